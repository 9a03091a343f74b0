"""The runs of a study, column by column."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray, IndexArray
from spacefilling._common.columns import Columns
from spacefilling._space.space import Space

RUN, STATUS, REASON = RESERVED = ("run", "status", "reason")
PENDING, DONE, FAILED = "pending", "done", "failed"


def texts(count: int, text: str = "") -> NDArray[Any]:
    """Return a column that can take text of any length."""
    return np.full(count, text, dtype=object)


@dataclass(frozen=True)
class Records:
    """Every run, in the order of the runs file. Nothing changes in place: threads share it."""

    numbers: NDArray[np.int64]
    factors: Columns
    #: NaN where a run has no value.
    responses: dict[str, FloatArray]
    status: NDArray[Any]
    reasons: NDArray[Any]
    #: The columns of text that a user added to the file.
    notes: Columns = field(default_factory=dict)

    @classmethod
    def empty(cls, space: Space) -> Self:
        """Return the records of a new study."""
        one = space.from_unit(np.full((1, space.d), 0.5))
        factors = {name: column[:0] for name, column in one.items()}
        return cls(np.empty(0, np.int64), factors, {}, texts(0), texts(0))

    def __len__(self) -> int:
        return len(self.numbers)

    def count(self, status: str) -> int:
        """Return how many runs have a status."""
        return int(np.count_nonzero(self.status == status))

    def rows(self, status: str) -> IndexArray:
        """Return the positions of the runs that have a status."""
        return np.flatnonzero(self.status == status)

    def usable(self, response: str) -> IndexArray:
        """Return the positions of the runs that a response's model is fitted on."""
        return np.flatnonzero((self.status == DONE) & ~np.isnan(self.responses[response]))

    def measured(self) -> tuple[str, ...]:
        """Return the responses that some finished run has."""
        return tuple(name for name in self.responses if len(self.usable(name)))

    def inputs(self, rows: IndexArray) -> Columns:
        """Return the factors of some runs."""
        return {name: column[rows] for name, column in self.factors.items()}

    def numbered(self, rows: IndexArray) -> Columns:
        """Return the numbers and the factors of some runs."""
        return {RUN: self.numbers[rows], **self.inputs(rows)}

    def columns(self) -> Columns:
        """Return what `Study.runs` shows."""
        return {RUN: self.numbers, **self.factors, **self.responses, STATUS: self.status}

    def extended(self, factors: Columns, wanted: list[int] | None = None) -> Self:
        """Return these and new pending runs, which take the `wanted` numbers where not zero."""
        count = len(next(iter(factors.values())))

        def longer(column: NDArray[Any], more: NDArray[Any]) -> NDArray[Any]:
            return np.concatenate([column, more])

        return replace(
            self,
            numbers=filled(longer(self.numbers, np.array(wanted or [0] * count, np.int64))),
            factors={name: longer(old, factors[name]) for name, old in self.factors.items()},
            responses={k: longer(old, np.full(count, np.nan)) for k, old in self.responses.items()},
            status=longer(self.status, texts(count, PENDING)),
            reasons=longer(self.reasons, texts(count)),
            notes={name: longer(old, texts(count)) for name, old in self.notes.items()},
        )

    def reopened(self, rows: IndexArray) -> Self:
        """Return the records with some runs pending again. Each keeps the reason why it failed."""
        chosen = np.isin(np.arange(len(self)), rows)
        responses = {name: np.where(chosen, np.nan, old) for name, old in self.responses.items()}
        return replace(self, responses=responses, status=np.where(chosen, PENDING, self.status))


def filled(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return run numbers with each zero replaced, counting on from the largest."""
    lacking = numbers == 0
    return np.where(lacking, numbers.max(initial=0) + np.cumsum(lacking), numbers)
