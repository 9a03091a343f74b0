"""Constraints that are functions of the columns."""

import contextlib
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacefilling._common.stored import part
from spacefilling._common.text import listed

Mask: TypeAlias = NDArray[np.bool_]
Function: TypeAlias = Callable[[Mapping[str, NDArray[Any]]], ArrayLike]


class LazyColumns(Mapping[str, NDArray[Any]]):
    """What a constraint is given: each column is computed when it is first read."""

    def __init__(self, names: Sequence[str], column: Callable[[int], NDArray[Any]]) -> None:
        self._names = names
        self._column = column
        self.read: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if not isinstance(name, str) or name not in self._names:
            raise KeyError(
                f"a constraint reads columns by name, and there is no factor {name!r:.60}; "
                f"the factors are {listed(self._names)}"
            )
        if name not in self.read:
            self.read[name] = self._column(self._names.index(name))
        # A copy, so that `x["a"] *= 2` in one constraint cannot change what the next one sees.
        return self.read[name].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@part
class Predicate:
    """A user's function, which a pickle keeps if it can and otherwise remembers by name."""

    def __init__(self, function: Function, position: int) -> None:
        self.function: Function | None = function
        name = getattr(function, "__name__", type(function).__name__)
        self.label = f"constraints[{position}] ({name})"

    def __getstate__(self) -> dict[str, Any]:
        # Pickled apart, so that a design still opens where the function no longer exists.
        stored = None
        with contextlib.suppress(Exception):
            stored = pickle.dumps(self.function)
        return {"label": self.label, "function": stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.label, self.function = state["label"], None
        with contextlib.suppress(Exception):
            self.function = pickle.loads(state["function"])

    def __repr__(self) -> str:
        return self.label + (", left out of the pickle" if self.function is None else "")

    def __call__(self, columns: Mapping[str, NDArray[Any]], rows: int | None = None) -> Mask:
        """Return which of the rows are allowed."""
        if self.function is None:
            raise ValueError(
                f"{self.label} was left out when this space was pickled, as a lambda or a local "
                "function must be; build the Space again, and pass the old runs as existing="
            )
        rows = len(next(iter(columns.values()))) if rows is None else rows
        try:
            # Trial rows may lie where a formula is undefined. NaN then compares as not allowed.
            with np.errstate(all="ignore"):
                answer = np.asarray(self.function(columns))
        except Exception as error:
            error.add_note(
                f"Raised by {self.label}, which is given an array for each factor: "
                "use &, |, ~ and NumPy's functions in place of and, or, not, if and math."
            )
            raise
        if answer.dtype != np.bool_:
            raise TypeError(
                f"{self.label} must return True or False for each row, as a comparison does, "
                f"got values of type {answer.dtype}"
            )
        is_constant = answer.ndim == 0 and isinstance(columns, LazyColumns) and not columns.read
        if answer.shape != (rows,) and not is_constant:
            raise ValueError(
                f"{self.label} must return one answer for each of {rows} rows, "
                f"got shape {answer.shape}"
            )
        return np.broadcast_to(answer, rows)
