"""A space as the Rust core takes it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray
from spacefilling._common.text import printable
from spacefilling._space.conditions import Condition
from spacefilling._space.factors import Bounded, Factor, Integer, Levels
from spacefilling._space.labels import with_missing
from spacefilling._space.linear import Count, Linear
from spacefilling._space.predicate import LazyColumns, Mask, Predicate

_Result = TypeVar("_Result")
_PROBE_ROWS = 64


class _UnexpectedColumn(BaseException):
    """A function read a column that it had not read before. No handler of its own may catch it."""

    def __init__(self, column: int) -> None:
        self.column = column


@dataclass(frozen=True)
class Judge:
    """A user's function, called with rows in the unit cube and the mask of the cells that exist."""

    space: Description
    predicate: Predicate
    reads: list[int]

    def __call__(self, points: FloatArray, present: Mask) -> Mask:
        def column(index: int) -> NDArray[Any]:
            if index not in self.reads:
                raise _UnexpectedColumn(index)
            return self.space.column(points, present, index)

        return self.predicate(LazyColumns(list(self.space.factors), column), len(points))


@dataclass(frozen=True, kw_only=True)
class Description:
    """The core reads these fields."""

    factors: Mapping[str, Factor]
    linear: list[Linear]
    counts: list[Count]
    conditions: list[Condition]
    correlation: list[tuple[str, str, float]]
    #: Only `with_predicates` fills these in, since it must try them first.
    predicates: tuple[Judge, ...] = ()

    @property
    def domains(self) -> list[tuple[str, str, Any]]:
        """The name, kind and parameters of each factor."""
        return [(name, *_domain(factor)) for name, factor in self.factors.items()]

    def present(self, points: FloatArray) -> Mask:
        """Return which cells of these points in the unit cube exist."""
        present = np.ones(points.shape, dtype=np.bool_)
        for condition in self.conditions:
            present[:, condition.column] = condition(points, present)
        return present

    def column(self, points: FloatArray, present: Mask, index: int) -> NDArray[Any]:
        """Return one column in real units."""
        values = list(self.factors.values())[index]._from_unit(points[:, index])
        is_conditional = any(condition.column == index for condition in self.conditions)
        return with_missing(values, present[:, index]) if is_conditional else values

    def with_predicates(
        self, constraints: tuple[str | Predicate, ...], work: Callable[[Description], _Result]
    ) -> _Result:
        """Call ``work`` with the functions among the constraints, and the columns that they read.

        Only those columns lose their strata, so ``work`` starts again if a function reads another.
        """
        predicates = [each for each in constraints if isinstance(each, Predicate)]
        reads = self._probe(predicates)
        while True:
            judges = (Judge(self, predicate, sorted(reads)) for predicate in predicates)
            try:
                return work(replace(self, predicates=tuple(judges)))
            except _UnexpectedColumn as unexpected:
                reads.add(unexpected.column)
            except ValueError as error:
                if not str(error).startswith("constraints must leave"):
                    raise
                given = printable("; ".join(map(str, constraints)))
                raise ValueError(f"{error}: {given:.300}") from None

    def _probe(self, predicates: list[Predicate]) -> set[int]:
        if not predicates:
            return set()
        names = list(self.factors)
        points = np.random.Generator(np.random.PCG64(0)).random((_PROBE_ROWS, len(names)))
        columns = LazyColumns(names, partial(self.column, points, self.present(points)))
        for predicate in predicates:
            # It may count on an earlier constraint. A real fault shows again on feasible rows.
            with contextlib.suppress(Exception):
                predicate(columns, _PROBE_ROWS)
        return set(map(names.index, columns.read))


def _domain(factor: Factor) -> tuple[str, Any]:
    if isinstance(factor, Bounded | Integer):
        return type(factor).__name__.lower(), (factor.low, factor.high)
    if isinstance(factor, Levels):
        return ("levels", factor.levels) if factor._is_numeric else ("labels", factor._count)
    return "distribution", lambda unit: factor._from_unit(unit).astype(np.float64)
