"""The feasible part of the unit cube, in the columns that the constraints read."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._space.factors import (
    ROUNDING,
    Bounded,
    Distribution,
    Factor,
    Range,
    cells,
    centres,
    stretched,
)
from spacefilling._space.linear import Linear
from spacefilling._space.predicate import LazyColumns, Mask

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from spacefilling._common.checks import FloatArray


class UnexpectedColumn(BaseException):
    """A function read a column that it had not read before. No handler of its own may catch it."""

    def __init__(self, column: int) -> None:
        self.column = column


class Region:
    """Judges places: rows that hold only the columns in ``axes``.

    Each equality is solved for one continuous factor, which then follows from the others.
    """

    def __init__(self, space: Any, read: Iterable[int]) -> None:
        self.space = space
        self._factors = list(space.factors.values())
        self._predicates = space._predicates()
        relations = space._relations()
        self.solved, self._tests = _solve(relations, self._factors, space.names)
        #: Whether the whole space has a finite number of rows, all of which must then be watched.
        self.is_finite = all(f._count or k in self.solved for k, f in enumerate(self._factors))
        named = {column for relation in relations for column in relation.coefficients}
        self.axes = list(range(space.d)) if self.is_finite else sorted({*read, *named})
        self.factors = [self._factors[column] for column in self.axes]
        self._position = {column: position for position, column in enumerate(self.axes)}
        # A mixture may have a hundred parts, so plain ranges are converted all at once.
        ranges = {
            k: f
            for k in sorted(named - set(self.solved))
            if isinstance(f := self._factors[k], Range)
        }
        self._ranges = {column: self._position[column] for column in ranges}
        self._ends = np.reshape([(f.low, f.high) for f in ranges.values()], (-1, 2)).T[:, :, None]
        self._sizes = [_size(test, self._factors) for test in self._tests]

    def snapped(self, places: FloatArray) -> FloatArray:
        """Move each discrete value to the centre of its level, in place."""
        for position, factor in enumerate(self.factors):
            if count := factor._count:
                places[:, position] = centres(cells(places[:, position], count), count)
        return places

    def _reader(self, places: FloatArray) -> Callable[[int], NDArray[Any]]:
        ranges = stretched(places.T[list(self._ranges.values())], *self._ends)
        known: dict[int, NDArray[Any]] = dict(zip(self._ranges, ranges, strict=True))

        def column(index: int) -> NDArray[Any]:
            if index not in self._position:
                raise UnexpectedColumn(index)
            if index not in known:
                known[index] = self._factors[index]._from_unit(places[:, self._position[index]])
            return known[index]

        return column

    def complete(self, places: FloatArray) -> FloatArray:
        """Set the solved columns in place, and return how far each row is from the linear part."""
        column, misses = self._reader(places), np.zeros(len(places))
        for index, (factor, rest) in self.solved.items():
            terms = (coefficient * column(k) for k, coefficient in rest.coefficients.items())
            wanted = rest.bound - sum(terms, np.zeros(len(places)))
            held = wanted.clip(factor.low, factor.high)
            miss = np.abs(wanted - held) / (factor.high - factor.low)
            misses += np.where(miss > ROUNDING, miss, 0.0)
            places[:, self._position[index]] = factor._to_unit(held).clip(0, 1)
        for test, size in zip(self._tests, self._sizes, strict=True):
            # Levels may lie right on the boundary, as 0.1 + 0.2 does on 0.3. A continuous factor
            # loses nothing by meeting its constraints to the last digit.
            is_exact = test.relation == "<=" and not all(
                self._factors[k]._count or k in self.solved for k in test.coefficients
            )
            misses += test.misses(column, 0.0 if is_exact else ROUNDING) / size
        return misses

    def admit(self, places: FloatArray) -> tuple[FloatArray, Mask]:
        """Return the completed places, and which of them are feasible."""
        allowed = self.complete(places) == 0
        for predicate in self._predicates:
            if len(rows := np.flatnonzero(allowed)):
                columns = LazyColumns(self.space.names, self._reader(places[rows]))
                allowed[rows] = predicate(columns, len(rows))
        return places, allowed


def _extent(factor: Factor) -> float:
    ends = np.array([0.05, 0.95] if isinstance(factor, Distribution) else [0.0, 1.0])
    low, high = factor._from_unit(ends).tolist()
    return float(high - low) or 1.0


def _size(relation: Linear, factors: list[Factor]) -> float:
    return math.fsum(abs(c) * _extent(factors[k]) for k, c in relation.coefficients.items())


def _solve(
    relations: list[Linear], factors: list[Factor], names: tuple[str, ...]
) -> tuple[dict[int, tuple[Bounded, Linear]], list[Linear]]:
    """Return the solved factors, each its relation's bound less its terms, and what is left."""
    tests = [relation for relation in relations if relation.relation != "=="]
    solved: dict[int, tuple[Bounded, Linear]] = {}
    for equation in (relation for relation in relations if relation.relation == "=="):
        reduced = equation
        for index, (_, rest) in solved.items():
            reduced = _substituted(reduced, index, rest)
        terms = reduced.coefficients
        bounded = {k: f for k in terms if isinstance(f := factors[k], Bounded) and not f._count}
        if not bounded:
            if unbounded := [names[k] for k in terms if not factors[k]._count]:
                raise ValueError(
                    f"an equality on the distribution {unbounded[0]!r:.60} must also have a "
                    "factor with a range, which can take up the difference"
                )
            tests.append(equation)
            continue
        # The widest factor is the one most often able to take up the difference.
        pivot = max(bounded, key=lambda k: abs(terms[k]) * _extent(factors[k]))
        others = {k: value / terms[pivot] for k, value in terms.items() if k != pivot}
        rest = Linear(others, "==", reduced.bound / terms[pivot])
        solved = {k: (f, _substituted(known, pivot, rest)) for k, (f, known) in solved.items()}
        solved[pivot] = (bounded[pivot], rest)
    return solved, tests


def _substituted(equation: Linear, index: int, rest: Linear) -> Linear:
    terms = dict(equation.coefficients)
    weight = terms.pop(index, 0.0)
    for k, value in rest.coefficients.items():
        before = terms.pop(k, 0.0)
        if abs(after := before - weight * value) > ROUNDING * abs(before):
            terms[k] = after
    return Linear(terms, "==", equation.bound - weight * rest.bound)
