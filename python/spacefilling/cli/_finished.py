"""Finished runs for ``fit``: inputs and responses in one file or two, and runs that failed."""

from dataclasses import dataclass

import numpy as np

from spacefilling._common.checks import FloatArray, warn
from spacefilling._common.columns import numbered
from spacefilling._common.text import counted, listed, shown
from spacefilling._tables import Table
from spacefilling._tables.join import match_rows
from spacefilling._tables.matrix import describe_cell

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

    def of_response(self, name: str, marks: list[str], *, skip: bool) -> tuple[Table, FloatArray]:
        """Return the runs that have this response, and its values."""
        values = np.full(len(self.runs), np.nan)
        values[self.rows] = self.results._outcomes(name, marks)
        done = np.isfinite(values)
        _point_out_marks(name, values[done])
        if done.all():
            return self.runs, values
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
        return self.runs._take(np.flatnonzero(done).tolist()), values[done]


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
