"""``spacefilling extend``: add runs to those in a file."""

import re
from typing import Annotated, Any

import numpy as np

import spacefilling as sf
from spacefilling._common.checks import warn
from spacefilling._common.scaling import RescaledWarning, own_ranges
from spacefilling._common.text import listed
from spacefilling._space.runs import column_names
from spacefilling._tables.append import append_rows
from spacefilling._tables.matrix import names_runs, reason_to_omit
from spacefilling._tables.numerals import MISSING
from spacefilling._tables.write import with_whole_numbers

from . import _files, _options, _output, _spaces

_NUMBERED = re.compile(r"(.*[^0-9.]|)([0-9]{1,18})(\.0|[^0-9]*)")


def extend(
    file: _files.TableFile,
    *,
    n: Annotated[int, _options.option("-n", "--runs", help="The number of runs to add.")],
    seed: _options.Seed = None,
    output: _output.Output = None,
    region: _spaces.Region,
    search: _options.Search,
    columns: _files.Columns = None,
    reading: _files.Reading,
) -> None:
    """Add runs to a table. Its rows and its other columns are kept."""
    _output.check_output(output)
    rules: dict[str, Any] = {}
    described = region.described(rules)
    if rules:
        warn(f"the new runs do not keep to the {' and '.join(rules)} of {region.space}")
    table = reading.read(file)
    known = _spaces.space_of_table(table, described, region.bounds, columns) or _guessed(
        table, columns
    )
    known = region.tied(known)
    runs = sf.design(known, n, existing=table, seed=seed, **search.given())
    added: dict[str, list[Any]] = _numbering(table, n)
    for name, own in column_names(known, table).items():
        values = runs[name]
        added[own] = (with_whole_numbers(values) if values.dtype == float else values)[-n:].tolist()
    summary = f"{runs._summary()}; factors {listed(known.names)}"
    in_place = _output.is_same_file(output, file)
    if in_place and append_rows(file, added, reading.options()):
        return _output.summarise(summary)
    cells = _output.cells_to_copy(table, output, in_place=in_place)
    whole = {name: [*old, *added.get(name, [None] * n)] for name, old in cells.items()}
    _output.write_output(output, whole, summary, made=added, like=table if in_place else None)


def _guessed(table: sf.Table, columns: str | None) -> sf.Space:
    names, values = _spaces.chosen_columns(table, columns)
    outside = np.flatnonzero(((values < 0) | (values > 1)).any(axis=0))
    if not len(outside):
        return sf.Space(dict.fromkeys(names, (0, 1)))
    if columns is None:
        # A response that was taken for a factor would get made-up values.
        raise ValueError(
            f"{listed([names[k] for k in outside])} must lie from 0 to 1, unless the factors are "
            "given by --factor, --space or --bounds; --columns leaves responses out"
        )
    warn(
        "new runs stay between each column's least and greatest value; --bounds sets the ranges",
        RescaledWarning,
    )
    ends = zip(names, *own_ranges(values, names, _spaces.IF_CONSTANT), strict=True)
    return sf.Space({name: (low, high) for name, low, high in ends})


def _numbering(table: sf.Table, n: int) -> dict[str, list[str]]:
    """Count on in the row names and in each column that numbers the runs, such as 7 or run_007."""
    added = {}
    for name, column in table._content.with_row_names.items():
        if name and not names_runs(name) and reason_to_omit(name, column) != "identifiers":
            continue
        cells = [cell for cell in column.cells() if cell not in MISSING]
        parts = [part for cell in cells if (part := _NUMBERED.fullmatch(cell))]
        numbers = [int(part[2]) for part in parts]
        if name and (len(parts) < len(cells) or len({(part[1], part[3]) for part in parts}) != 1):
            continue
        # Other identifiers, such as those of jobs or parts, are not ours to invent.
        if name and not names_runs(name) and set(np.diff(numbers)) != {1}:
            continue
        # Row names must be present and distinct, whatever the old ones look like.
        first = max(numbers, default=len(cells)) + 1
        last = parts[-1] if parts else ("", "", "", "")
        digits = max((len(part[2]) for part in parts if part[2][0] == "0"), default=0)
        kind = type(cells[-1])
        added[name] = [kind(f"{last[1]}{k:0{digits}}{last[3]}") for k in range(first, first + n)]
    return added
