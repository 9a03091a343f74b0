"""The record of how well a study's models have done on runs that they had not seen."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

from spacefilling._study.folder import Memory
from spacefilling._tables import open_table, write_table

HISTORY = "history.csv"
NEXT_RUNS, CROSS_VALIDATION = "next runs", "cross-validation"
#: An error on fewer runs is mostly chance, so it is pooled with the next.
LEAST_TESTED = 4


class Score(NamedTuple):
    """One test of one model: a row of the file."""

    response: str
    test: str
    #: The runs that the model was fitted on.
    runs: int
    tested: int
    #: The root mean squared error, as a share of the response's standard deviation.
    error: float
    #: The share of the tested runs within their 95% interval.
    coverage: float


class Accuracy(NamedTuple):
    """The error of the model of so many runs, on the runs that came next."""

    runs: int
    error: float


class History:
    """Scores, in the folder if it can be written, and in memory in any case."""

    def __init__(self, store: Memory) -> None:
        self._store = store
        self._scores: dict[tuple[str, str, int], Score] = {}

    def add(self, score: Score) -> None:
        """Keep a score, in place of any earlier one of that test and size."""
        score = score._replace(error=float(f"{score.error:.4g}"), coverage=round(score.coverage, 3))
        if self._read().get(score[:3]) == score:
            return
        self._scores[score[:3]] = score
        if self._store.path is not None:
            with suppress(OSError), self._store.lock("history"):
                self._read()[score[:3]] = score
                columns = zip(*sorted(self._scores.values()), strict=True)
                table = dict(zip(Score._fields, columns, strict=True))
                write_table(self._store.path / HISTORY, table)

    def validation(self, response: str, count: int) -> Score | None:
        """Return the latest cross-validation, of at most `count` runs."""
        return max(self._of(response, CROSS_VALIDATION, count), default=None)

    def trend(self, response: str, count: int) -> tuple[Accuracy, ...]:
        """Return the errors of earlier models, oldest first."""
        trend, pool = [], []
        for score in sorted(self._of(response, NEXT_RUNS, count - 1)):
            pool.append(score)
            if (tested := sum(each.tested for each in pool)) >= LEAST_TESTED:
                square = sum(each.tested * each.error**2 for each in pool) / tested
                runs = sum(each.runs for each in pool) // len(pool)
                trend.append(Accuracy(runs, math.sqrt(square)))
                pool = []
        return tuple(trend)

    def _of(self, response: str, test: str, most: int) -> list[Score]:
        scores = self._read().values()
        return [score for score in scores if score[:2] == (response, test) and score.runs <= most]

    def _read(self) -> dict[tuple[str, str, int], Score]:
        if self._store.path is not None:
            with suppress(OSError, ValueError, KeyError):
                table = open_table(self._store.path / HISTORY)
                cells, figures = table.cells(), table.numeric(Score._fields[2:]).tolist()
                for response, test, (runs, tested, *rest) in zip(
                    cells["response"], cells["test"], figures, strict=True
                ):
                    score = Score(str(response), test, int(runs), int(tested), *rest)
                    self._scores[score[:3]] = score
        return self._scores
