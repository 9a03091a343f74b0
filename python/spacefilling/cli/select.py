"""``spacefilling select``: pick well-spread rows of a file."""

import os
from typing import Annotated

import numpy as np

import spacefilling as sf
from spacefilling._common.checks import FloatArray, warn
from spacefilling._common.text import counted, listed, shown
from spacefilling._core import select as _native
from spacefilling._designs.design import Design
from spacefilling._space.factors import Levels

from . import _files, _options, _output, _spaces
from ._options import option

#: Values in the table times rows to pick, from which full passes take over five seconds in all.
_LARGE_WORK = 5e7
#: Beyond this, a file that is written over gets a backup without being compared with the table.
_MOST_ROWS_COMPARED = 100_000


def select(
    file: _files.TableFile,
    *,
    n: Annotated[int | None, option("-n", "--runs", help="The rows to pick.")] = None,
    method: Annotated[
        str | None,
        option(
            metavar="NAME",
            help="cover: every row lies near a picked one (the default). wsp: picks lie far apart.",
        ),
    ] = None,
    min_distance: Annotated[
        float | None,
        option(help="Instead of -n, by wsp: the least distance, in the unit cube."),
    ] = None,
    seed: _options.Seed = None,
    output: _output.Output = None,
    box: _spaces.Box,
    columns: _files.Columns = None,
    reading: _files.Reading,
) -> None:
    """Pick well-spread rows of a table, and write them whole, in the table's order."""
    method = _checked_method(method, n, min_distance)
    _output.check_output(output)
    described = box.described()
    table = reading.read(file)
    known = _spaces.space_of_table(table, described, box.bounds, columns)
    names, points = _spaces.table_in_unit_cube(table, known, columns)
    rows = np.arange(len(table))
    if known is not None and known.constraints:
        rows = rows[known.allows(table)]
        if not len(rows):
            raise ValueError("the constraints must allow a row of the table, but allow none")
        if len(rows) < len(table):
            warn(f"the constraints rule out {counted(len(table) - len(rows), 'row')}")
    picked = _picked(_labels_apart(known, points)[rows], method, n, min_distance, seed)
    rows = np.sort(rows[picked.indices])
    in_place = _output.is_same_file(output, file)
    # The other rows are slow to spell, and serve only to recognise an earlier selection.
    is_whole = output is not None and os.path.exists(output) and len(table) <= _MOST_ROWS_COMPARED
    source = table if is_whole else table._take(rows.tolist())
    cells = _output.cells_to_copy(source, output, in_place=in_place)
    _output.write_output(
        output,
        {name: column[rows] for name, column in cells.items()} if is_whole else cells,
        f"{picked._summary()}; of {counted(len(table), 'row')}, by {listed(names)}",
        copied=None if in_place else cells,
        like=table if in_place else None,
    )


def _labels_apart(space: sf.Space | None, points: FloatArray) -> FloatArray:
    """Put any two labels of a factor as far apart as the two ends of a range."""
    if space is None:
        return points
    columns: list[FloatArray] = []
    for factor, unit in zip(space.factors.values(), points.T, strict=True):
        if isinstance(factor, Levels) and not factor._is_numeric:
            columns += [0.5**0.5 * (unit == place) for place in np.unique(unit)]
        else:
            columns.append(unit)
    return np.column_stack(columns)


def _checked_method(method: str | None, n: int | None, min_distance: float | None) -> str:
    if method not in (None, "cover", "wsp"):
        raise ValueError(f"--method must be one of cover, wsp, got {shown(method)}")
    if (n is None) == (min_distance is None):
        raise ValueError("select needs either -n or --min-distance")
    if method == "cover" and n is None:
        raise ValueError("--min-distance cannot be used with the method cover; give -n")
    return method or ("wsp" if n is None else "cover")


def _picked(
    points: FloatArray, method: str, n: int | None, min_distance: float | None, seed: int | None
) -> Design:
    if method == "wsp" or n is None:
        return sf.wsp(points, min_distance, n=n)
    # The start is then within about 1% of the end, which full passes would take minutes to reach.
    is_large = _native.is_sampled(len(points), n) and points.size * n > _LARGE_WORK
    passes = 0 if is_large else _native.DEFAULT_PASSES
    return sf.cover(points, n, passes=passes, seed=seed, keep_candidates=False)
