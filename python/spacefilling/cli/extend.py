"""``spacefilling extend``: add runs to those in a file."""

from typing import Annotated, Any

import numpy as np

import spacefilling as sf
from spacefilling._common.checks import RescaledWarning, warn
from spacefilling._common.text import listed
from spacefilling._space.runs import column_names
from spacefilling._tables.numerals import Numeral

from . import _files, _options, _spaces


def extend(
    file: _files.TableFile,
    n: Annotated[int, _options.option("-n", "--runs", help="The number of runs to add.")],
    seed: _options.Seed = None,
    output: _options.Output = None,
    factor: _spaces.Factors = None,
    space: _spaces.SpaceFile = None,
    constraint: _spaces.Constraints = None,
    bounds: _spaces.Bounds = None,
    criterion: _options.Criterion = None,
    effort: _options.Effort = None,
    time_limit: _options.TimeLimit = None,
    restarts: _options.Restarts = None,
    columns: _files.Columns = None,
    delimiter: _files.Delimiter = None,
    decimal: _files.Decimal = None,
    encoding: _files.Encoding = None,
    header: _files.Header = None,
    sheet: _files.Sheet = None,
    skip: _files.Skip = 0,
) -> None:
    """Add runs to a table. Its rows and its other columns are kept."""
    _options.check_output(output)
    described = _spaces.described_space(factor, space)
    table = _files.read(file, delimiter, decimal, encoding, header, sheet, skip)
    known = _spaces.space_of_table(table, described, bounds, columns) or _guessed(table, columns)
    search: dict[str, Any] = {
        "criterion": criterion,
        "effort": effort,
        "time_limit": time_limit,
        "restarts": restarts,
    }
    given = {name: value for name, value in search.items() if value is not None}
    runs = sf.design(_spaces.constrained(known, constraint), n, existing=table, seed=seed, **given)
    cells = _options.cells_to_copy(table)
    added = {own: runs[name][-n:].tolist() for name, own in column_names(known, table).items()}
    if "" in cells:
        added[""] = _next_row_names(cells[""].tolist(), n)
    whole = {name: [*old, *added.get(name, [None] * n)] for name, old in cells.items()}
    _options.write_output(output, whole, f"{runs._summary()}; factors {listed(known.names)}")


def _guessed(table: sf.Table, columns: str | None) -> sf.Space:
    names, values = _spaces.chosen_columns(table, columns)
    if _spaces.in_unit_cube(values):
        return sf.Space(dict.fromkeys(names, (0, 1)))
    if columns is None:
        # A response that was taken for a factor would get made-up values.
        outside = np.flatnonzero(((values < 0) | (values > 1)).any(axis=0))
        raise ValueError(
            f"{listed([names[k] for k in outside])} must lie from 0 to 1, unless the factors are "
            "given by --factor, --space or --bounds; --columns leaves responses out"
        )
    warn(
        "new runs stay between each column's least and greatest value; --bounds sets the ranges",
        RescaledWarning,
    )
    return sf.Space(_spaces.own_ranges(names, values))


def _next_row_names(names: list[str], n: int) -> list[str]:
    """Count on, as R and pandas would: row names must be present and distinct."""
    numbers = [int(name) for name in names if name.isascii() and name.isdigit() and len(name) < 19]
    first = max(numbers, default=len(names)) + 1
    kind = Numeral if isinstance(names[-1], Numeral) else str
    return [kind(number) for number in range(first, first + n)]
