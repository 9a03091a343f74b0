"""What a swap search optimises: a named criterion, ``PhiP`` or the user's own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

from spacefilling._common.checks import FloatArray, as_number
from spacefilling._common.stored import public
from spacefilling._core import criteria as _criteria
from spacefilling._core import optimize as _native

_State = TypeVar("_State")


@public
@dataclass(frozen=True)
class PhiP:
    """The criterion :func:`phi_p` at the power ``p``. ``"phi_20"`` is short for ``PhiP(20)``.

    Examples
    --------
    >>> import spacefilling as sf
    >>> design = sf.optimal_lhs(10, 2, sf.PhiP(4), seed=1)
    >>> design.value == sf.phi_p(design, 4)
    True
    """

    p: float = _criteria.DEFAULT_P

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", as_number(self.p, "p"))
        builtin_name(self)


@public
@dataclass(frozen=True)
class IncrementalCriterion(Generic[_State]):
    """A criterion of your own that is updated after a swap, not computed afresh.

    Parameters
    ----------
    state : callable
        ``state(points)`` computes whatever is kept between swaps, such as all distances.
    value : callable
        ``value(state)`` gives the number to minimise.
    update : callable
        ``update(points, column, first, second, state)`` gives the state of ``points``, in which
        those two rows have just traded values in that column. It must return a new state and
        leave the old one as it is, because the swap may be turned down; a NumPy array is copied
        for you, so that may be changed in place.

    Examples
    --------
    >>> import spacefilling as sf
    >>> def update(x, column, first, second, products):
    ...     products[[first, second]] = (x[[first, second]] - 0.5).prod(axis=1)
    ...     return products
    >>> uncorrelated = sf.IncrementalCriterion(
    ...     state=lambda x: (x - 0.5).prod(axis=1), value=lambda p: abs(p.sum()), update=update
    ... )
    >>> sf.optimal_lhs(9, 2, uncorrelated, seed=1).value < 1e-12
    True
    """

    state: Callable[[FloatArray], _State]
    value: Callable[[_State], float]
    update: Callable[[FloatArray, int, int, int, _State], _State]

    def __post_init__(self) -> None:
        for name, function in vars(self).items():
            if not callable(function):
                raise TypeError(f"{name} must be a function, got {function!r:.60}")


Criterion: TypeAlias = "str | PhiP | Callable[[FloatArray], float] | IncrementalCriterion[Any]"


class _Recomputed:
    """The core's `Objective`, from a plain function."""

    def __init__(self, function: Callable[[FloatArray], float]) -> None:
        self.value = function

    def propose(self, points: FloatArray, column: int, first: int, second: int) -> float:
        return self.value(points)

    def accept(self) -> None:
        pass


class _Updated:
    """The core's `Objective`, from an incremental criterion."""

    def __init__(self, criterion: IncrementalCriterion[Any]) -> None:
        self._criterion = criterion
        self._current: Any = None
        self._proposed: Any = None

    def value(self, points: FloatArray) -> float:
        self._current = self._criterion.state(points)
        return self._criterion.value(self._current)

    def propose(self, points: FloatArray, column: int, first: int, second: int) -> float:
        state = self._current.copy() if isinstance(self._current, np.ndarray) else self._current
        self._proposed = self._criterion.update(points, column, first, second, state)
        if self._proposed is None:
            raise TypeError("update must return the new state, got None")
        return self._criterion.value(self._proposed)

    def accept(self) -> None:
        self._current = self._proposed


def builtin_name(criterion: str | PhiP) -> str:
    """Return the name that a criterion of the searches goes by, such as ``"phi_20"``."""
    given = f"phi_{criterion.p!r}" if isinstance(criterion, PhiP) else criterion
    return _native.criterion_name(given)


def as_goal(criterion: Criterion) -> tuple[object, str]:
    """Return the criterion as the core takes it, and its name."""
    if isinstance(criterion, str | PhiP):
        name = builtin_name(criterion)
        return name, name
    if isinstance(criterion, IncrementalCriterion):
        return _Updated(criterion), "own"
    if callable(criterion) and not isinstance(criterion, type):
        return _Recomputed(criterion), "own"
    raise TypeError(
        "criterion must be a name, PhiP(p), a function of the design or an "
        f"IncrementalCriterion, got {criterion!r:.60}"
    )
