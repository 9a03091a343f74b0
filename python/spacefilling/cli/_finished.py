"""Finished runs for ``fit``: inputs and responses in one file or two, and runs that failed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray, warn
from spacefilling._common.columns import Columns, numbered
from spacefilling._common.text import counted, listed, shown
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space
from spacefilling._tables import Table
from spacefilling._tables.join import match_rows
from spacefilling._tables.matrix import describe_cell, reason_to_omit

from ._files import parse_columns

_USUAL_MARKS = (-1, -99, -999, -9999, -99999, 9999, 99999)


@dataclass(frozen=True)
class Finished:
    """A table of runs, and the table that holds their responses, which may be the same."""

    runs: Table
    results: Table
    #: The row of `runs` that each row of `results` belongs to.
    rows: list[int]

    @classmethod
    def of(cls, runs: Table, results: Table, inputs: list[str]) -> "Finished":
        """Join the tables, if they are two."""
        if results is runs:
            return cls(runs, runs, list(range(len(runs))))
        rows, way = match_rows(runs, results, inputs)
        warn(f"joined {results._source} to {runs._source} by {way}")
        return cls(runs, results, rows.tolist())

    def response(self, name: str, marks: list[str], skip: bool) -> FloatArray:
        """Return the value for each run: NaN for one that failed, if it may be skipped."""
        values = np.full(len(self.runs), np.nan)
        values[self.rows] = self.results._outcomes(name, marks)
        done = np.isfinite(values)
        _point_out_marks(name, values[done])
        if done.all():
            return values
        first = int(done.argmin())
        if first in self.rows:
            row = self.rows.index(first)
            place = self.results._locate(row, name)
            fault = describe_cell(self.results._content.columns[self.results._resolve(name)], row)
        else:
            place = f"{self.runs._source}: row {self.runs._content.row_numbers[first]}"
            fault = f"{self.results._source} has no result for it; add one"
        if not skip:
            raise ValueError(f"{place}: {fault}, or pass over failed runs with --skip-failed")
        if not done.any():
            raise ValueError(f"{self.results._source}: no run has a value of {shown(name)}")
        failed = counted(len(done) - int(done.sum()), "failed run")
        warn(f"skipped {failed} of {len(done):,} for {shown(name)}; the first is in {place}")
        return values

    def inputs(self, rows: NDArray[np.bool_], space: Space | None, names: list[str]) -> Columns:
        """Return the factors of these runs, or else these columns, as numbers or labels."""
        table = self.runs if rows.all() else self.runs._take(np.flatnonzero(rows).tolist())
        if space is None:
            columns = {name: table._content.columns[table._resolve(name)] for name in names}
            labels = {name for name in names if reason_to_omit(name, columns[name]) == "text"}
            return {n: table[n] if n in labels else table.numeric(n)[:, 0] for n in names}
        runs = read_runs(space, table, "runs", beyond=True)
        if outside := int(runs.outside.sum()):
            warn(f"{counted(outside, 'run')} outside the ranges of the factors are used too")
        return runs.columns


def _point_out_marks(name: str, values: FloatArray) -> None:
    """Warn of a usual mark of failure that lies far from all other values, or below zero alone."""
    for mark in _USUAL_MARKS:
        rest = values[values != mark]
        if not 2 < len(rest) < len(values):
            continue
        gap = np.abs(rest - mark).min()
        if gap > np.ptp(rest) or (mark < 0 <= rest.min() and (rest % 1).any()):
            warn(
                f"{shown(name)} is {mark} in {counted(len(values) - len(rest), 'run')}; "
                f"if that marks a failure, give --failed {mark}"
            )


def as_results(table: Table) -> Table:
    """Call the columns of a file without a header y, or y1, y2, ..., since inputs are x1, x2."""
    count = len(table.names)
    if table.names != numbered("x", count):
        return table
    return table._renamed(numbered("y", count) if count > 1 else ("y",))


def response_names(asked: list[str] | None, runs: Table, results: Table) -> list[str]:
    """Return the responses as the file spells them. By default, what a second file adds."""
    if asked:
        lists = ([text] if text in results else parse_columns(text, "--response") for text in asked)
        return list({results._resolve(name): None for names in lists for name in names or ()})
    given = runs.numeric_names()
    if names := [
        n for n in results.numeric_names() if n not in runs or runs._resolve(n) not in given
    ]:
        return names
    raise ValueError(f"--response must name the columns to predict, of {listed(results.names)}")
