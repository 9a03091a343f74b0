"""The conditions under which factors exist, from text that is parsed and never evaluated."""

import graphlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any, TypeAlias, TypeVar

import numpy as np

from spacefilling._common.checks import FloatArray
from spacefilling._common.text import listed, shown
from spacefilling._space.factors import ROUNDING, Factor, Levels, cells
from spacefilling._space.labels import positions, spelling
from spacefilling._space.linear import COMPARISONS, Count, Linear, Parser, Terms, Word
from spacefilling._space.predicate import Mask

#: A test as plain data: ``("or" | "and", *trees)``, ``("not", tree)``, ``("in", column, positions,
#: negated)``, ``("linear", terms, relation, bound, negated)`` or ``("count", columns, least, most,
#: negated)``. Whether negated or not, "in" and "linear" are false if they read a missing cell.
Tree: TypeAlias = tuple[Any, ...]
_Item = TypeVar("_Item")
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Condition:
    """The test that decides where the factor in ``column`` exists."""

    column: int
    reads: list[int]
    factors: list[Factor]
    test: Tree

    def __call__(self, points: FloatArray, present: Mask) -> Mask:
        """Judge points in the unit cube, given which cells of the columns that it reads exist."""

        @cache
        def numbers(column: int) -> FloatArray:
            """Return real values, with its position for a label and NaN for a missing cell."""
            factor, unit = self.factors[column], points[:, column].clip(0, 1)
            found = factor._from_unit(unit) if factor._is_numeric else cells(unit, factor._count)
            return np.where(present[:, column], found, np.nan)

        with np.errstate(all="ignore"):
            return _holds(self.test, numbers)


def parse_conditions(texts: Mapping[str, str], factors: Mapping[str, Factor]) -> list[Condition]:
    """Return the conditions, each after those of the factors that it reads."""
    names, found = list(factors), {}
    for name, text in texts.items():
        if name not in factors:
            raise ValueError(
                f"only_if must name factors, got {name!r:.60}; the factors are {listed(names)}"
            )
        if not isinstance(text, str):
            raise TypeError(
                f"only_if[{shown(name)}] must be text such as \"solver == 'cg'\", got {text!r:.60}"
            )
        if isinstance(factor := factors[name], Levels) and "" in map(spelling, factor.levels):
            raise ValueError(
                f"only_if[{shown(name)}]: an empty level could not be told from a missing cell"
            )
        parser = _ConditionParser(text, factors, f"only_if[{shown(name)}] =")
        test, column = parser.condition(), names.index(name)
        found[column] = Condition(column, parser.reads, list(factors.values()), test)
    try:
        order = list(
            graphlib.TopologicalSorter({k: c.reads for k, c in found.items()}).static_order()
        )
    except graphlib.CycleError as error:
        circle = " needs ".join(shown(names[column]) for column in reversed(error.args[1]))
        raise ValueError(f"only_if must not run in a circle, but {circle}") from None
    return [found[column] for column in order if column in found]


class _ConditionParser(Parser):
    """Comparisons, joined by and, or and not. One that reads a missing factor is false."""

    _advice = "a condition looks like solver == 'cg', kind in ('a', 'b') or 2 <= a + b and c != 0"

    def __init__(self, text: str, factors: Mapping[str, Factor], subject: str) -> None:
        super().__init__(text, factors, subject)
        keys = (key for token in self._tokens if isinstance(token, dict) for key in token)
        self.reads = sorted({key for key in keys if isinstance(key, int)})

    def condition(self) -> Tree:
        test = self._either(0)
        if self._tokens:
            self._unexpected()
        return test

    def _either(self, depth: int) -> Tree:
        tests = [self._both(depth)]
        while self._take("or"):
            tests.append(self._both(depth))
        return ("or", *tests)

    def _both(self, depth: int) -> Tree:
        tests = [self._single(depth)]
        while self._take("and"):
            tests.append(self._single(depth))
        return ("and", *tests)

    def _single(self, depth: int) -> Tree:
        self._check_depth(depth)
        if self._take("not"):
            return ("not", self._single(depth + 1))
        if self._opens_a_condition() and self._take("("):
            test = self._either(depth + 1)
            self._expect(")")
            return test
        match self._tokens[-3:]:
            case [name, "==" | "!=" as relation, Word() as label] if self._is_label(name):
                self._tokens[-3:] = [label, relation, name]
        column = self._next_factor()
        if (
            column is not None
            and isinstance(f := self._factors[column], Levels)
            and not f._is_numeric
        ):
            self._tokens.pop()
            return self._of_label(column, f)
        return self._of_sum(self._sum(depth), depth)

    def _is_label(self, token: object) -> bool:
        keys = token if isinstance(token, dict) else ()
        return any(key is not None and not self._factors[key]._is_numeric for key in keys)

    def _opens_a_condition(self) -> bool:
        """Tell a bracket around a condition from one around a sum."""
        depth = 0
        for token in reversed(self._tokens):
            depth += (token in ("(", "count(")) - (token == ")")
            if depth <= 0:
                break
            if token in (*COMPARISONS, "!=", "and", "or", "not", "in") or self._is_label(token):
                return True
        return False

    def _membership(self) -> str | None:
        if self._tokens[-2:] == ["in", "not"]:
            del self._tokens[-2:]
            return "not in"
        return self._take("in")

    def _list(self, item: Callable[[], _Item]) -> list[_Item]:
        if not (opening := self._take(*_BRACKETS)):
            self._refuse("a list in brackets must follow in, as in kind in ('a', 'b')")
        items = [item()]
        while self._take(",") and self._tokens[-1:] != [_BRACKETS[opening]]:
            items.append(item())
        self._expect(_BRACKETS[opening])
        return items

    def _of_label(self, column: int, factor: Levels) -> Tree:
        name = shown(self._names[column])

        def label() -> float:
            if not self._tokens or isinstance(token := self._tokens[-1], str):
                self._unexpected()
            other = self._next_factor()
            self._tokens.pop()
            if isinstance(token, Word):
                text = token.text
            else:
                text = f"{token[None]:.15g}" if other is None else self._names[other]
            [position] = positions(factor.levels, np.array([text], dtype=object))
            if np.isnan(position):
                self._refuse(f"{name} is never {shown(text)}, but {factor._rule}")
            return float(position)

        if relation := self._membership():
            wanted = self._list(label)
        elif relation := self._take("==", "!="):
            wanted = [label()]
        elif set(map(type, factor.levels)) == {bool} and not self._take(*COMPARISONS):
            wanted = [position for position, level in enumerate(factor.levels) if level]
        else:
            self._refuse(f"{name} has labels, so ==, !=, in or not in must follow it")
        return ("in", column, wanted, relation in ("!=", "not in"))

    def _of_sum(self, left: Terms, depth: int) -> Tree:
        if chain := self._chain(left, depth):
            return ("and", *map(as_tree, chain))
        if relation := self._membership():
            sides = self._list(lambda: self._sum(depth))
        else:
            # A sum that stands alone, such as a switch, is true unless it is zero.
            sides = [self._sum(depth) if self._take("!=") else {}]
        is_in = relation == "in"
        tests = (as_tree(self._relation(left, side, "=="), negated=not is_in) for side in sides)
        return ("or" if is_in else "and", *tests)


def as_tree(relation: Linear | Count, *, negated: bool = False) -> Tree:
    """Return a comparison as a test."""
    return ("count" if isinstance(relation, Count) else "linear", *relation, negated)


def _holds(tree: Tree, numbers: Callable[[int], FloatArray]) -> Mask:
    found: Mask
    match tree:
        case ("not", inner):
            found = ~_holds(inner, numbers)
        case ("in", column, wanted, negated):
            found = (np.isin(numbers(column), wanted) != negated) & ~np.isnan(numbers(column))
        case ("count", columns, least, most, negated):
            count = np.sum([np.abs(numbers(column)) > 0 for column in columns], axis=0)
            found = ((least <= count) & (count <= most)) != negated
        case ("linear", terms, relation, bound, negated):
            parts = np.array([coefficient * numbers(column) for column, coefficient in terms])
            excess = parts.sum(axis=0) - bound
            # A level may lie right on the boundary, as 0.1 + 0.2 does on 0.3.
            slack = ROUNDING * (np.abs(parts).sum(axis=0) + abs(bound))
            holds = {"<": excess < -slack, "<=": excess <= slack, "==": np.abs(excess) <= slack}
            found = (holds[relation] != negated) & ~np.isnan(excess)
        case _:
            join = np.logical_or if tree[0] == "or" else np.logical_and
            found = reduce(join, (_holds(inner, numbers) for inner in tree[1:]))
    return found
