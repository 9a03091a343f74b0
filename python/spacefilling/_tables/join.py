"""Matching a table of results to the table of runs that they came from."""

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.text import counted, shown

from .columns import Column
from .matrix import names_runs, reason_to_omit
from .numerals import MISSING
from .table import Table

_Key = float | str
#: Inputs that a simulator echoes with three digits are off by this share of their size.
_ROUNDING = 5e-3


def match_rows(runs: Table, results: Table, inputs: list[str]) -> tuple[NDArray[np.int64], str]:
    """Return the row of `runs` that each result belongs to, and by what they were matched.

    Those of the `inputs` that the results repeat must agree, so no result lands on another run.
    """
    rows, way = _by_key(runs, results) or _by_position(runs, results)
    for name in filter(results.__contains__, inputs):
        own, echoed = (_column(table, name).reading.numbers for table in (runs, results))
        with np.errstate(invalid="ignore"):
            scale = np.abs(own[np.isfinite(own)]).max(initial=0)
            differs = np.abs(own[rows] - echoed) > _ROUNDING * scale
        if differs.any():
            row = int(differs.argmax())
            raise ValueError(
                f"{results._locate(row, name)} has {echoed[row]:g}, but the run that it matches "
                f"by {way} has {own[rows[row]]:g} in {runs._source}; give both a column run"
            )
    return rows, way


def _column(table: Table, name: str) -> Column:
    return table._content.with_row_names[name and table._resolve(name)]


def _keys(table: Table, name: str) -> list[_Key]:
    """Return the cells so that 7, 7.0 and 007 are equal."""
    column = _column(table, name)
    pairs = zip(column.reading.numbers.tolist(), column.texts(), strict=True)
    return [number if abs(number) < 2**53 else text for number, text in pairs]


def _by_key(runs: Table, results: Table) -> tuple[NDArray[np.int64], str] | None:
    own, other = (list(filter(names_runs, table.names)) for table in (runs, results))
    # A run column of one name in both must match. Other columns count only if they do.
    if shared := [name for name in own if name in results]:
        return _matched(runs, results, shared[0], shared[0])
    pairs = [(a, b) for a in own for b in other] + [
        (name, name)
        for name, column in runs._content.columns.items()
        if name in results and reason_to_omit(name, column) in ("identifiers", "text")
    ]
    if runs.row_names and results.row_names:
        pairs.append(("", ""))
    for a, b in pairs:
        known = set(_keys(runs, a))
        if len(known) == len(runs) and known >= set(_keys(results, b)):
            return _matched(runs, results, a, b)
    return None


def _matched(runs: Table, results: Table, own: str, other: str) -> tuple[NDArray[np.int64], str]:
    known, rows = _distinct(runs, own), []
    for key, row in _distinct(results, other).items():
        if key not in known:
            cell = shown(_column(results, other).texts()[row])
            raise ValueError(f"{results._locate(row, other)}: {runs._source} has no run {cell}")
        rows.append(known[key])
    return np.array(rows), shown(own) if own else "row name"


def _distinct(table: Table, name: str) -> dict[_Key, int]:
    rows: dict[_Key, int] = {}
    for row, key in enumerate(_keys(table, name)):
        if key in MISSING or rows.setdefault(key, row) != row:
            cell = shown(_column(table, name).texts()[row])
            raise ValueError(
                f"{table._locate(row, name)}: each run needs a number of its own, got {cell}"
                + ("" if key in MISSING else " again")
            )
    return rows


def _by_position(runs: Table, results: Table) -> tuple[NDArray[np.int64], str]:
    """Go by row. Run numbers in the results alone count the rows of the runs, from 0 or from 1."""
    count = len(runs)
    if name := next(filter(names_runs, results.names), None):
        keys = list(_distinct(results, name))
        starts = [first for first in (0, 1) if set(keys) <= set(range(first, count + first))]
        if len(starts) == 1:
            return np.array(keys).astype(np.int64) - starts[0], shown(name)
        if len(keys) != count or (np.diff(_column(results, name).reading.numbers) < 0).any():
            raise ValueError(
                f"{results._source} numbers its runs in {shown(name)}, but it is not clear which "
                f"rows of {runs._source} those are; give that file the same column"
            )
    if len(results) != count:
        raise ValueError(
            f"{runs._source} has {counted(count, 'run')} and {results._source} has "
            f"{len(results):,}; give both a column run, or write NA for each missing result"
        )
    return np.arange(count), "row"
