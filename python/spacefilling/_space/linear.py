"""Linear constraints from text, which is parsed and never evaluated."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from spacefilling._common.text import listed, shown
from spacefilling._space.factors import Factor

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from spacefilling._common.checks import FloatArray

#: Coefficients by the position of their factor, with the constant under None.
_Terms: TypeAlias = dict[int | None, float]

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SYMBOL = re.compile(r"\*\*|[<>=!]=|[-+*/()<>=≤≥^\u2212]")
_WORD = re.compile(r"`[^`]*`|\w+")
_SPELLINGS = {"≤": "<=", "≥": ">=", "=": "==", "\u2212": "-"}
_COMPARISONS = ("<=", "<", "==", ">=", ">")
_DEEPEST = 50
_USE_FUNCTION = "give any other constraint as a function"


@dataclass(frozen=True)
class Linear:
    """``sum(coefficient * factor)`` against ``bound``, by "<=", "<" or "=="."""

    coefficients: dict[int, float]
    relation: str
    bound: float

    def misses(self, column: Callable[[int], NDArray[Any]], tolerance: float) -> FloatArray:
        """Return by how much each row fails, or zero. The tolerance is relative to the terms."""
        terms = [coefficient * column(k) for k, coefficient in self.coefficients.items()]
        excess = sum(terms[1:], terms[0]) - self.bound
        slack = tolerance * (sum(map(np.abs, terms)) + abs(self.bound)) if tolerance else 0.0
        if self.relation == "<":
            # Rounding must not let a tie pass.
            return np.where(excess < -slack, 0.0, np.maximum(excess, 1e-100))
        excess = np.abs(excess) if self.relation == "==" else excess
        return np.where(excess <= slack, 0.0, excess)


def parse_linear(text: str, factors: Mapping[str, Factor]) -> list[Linear]:
    """Return one relation for each comparison in text such as ``0 <= a - 2 * b <= 1``."""
    return _Parser(text, factors).relations()


class _Parser:
    def __init__(self, text: str, factors: Mapping[str, Factor]) -> None:
        self._text = text
        self._factors = factors
        self._names = list(factors)
        # Reversed, so that the next token is the last.
        self._tokens = list(self._scan())[::-1]

    def _refuse(self, reason: str) -> NoReturn:
        raise ValueError(f"constraint {self._text!r:.100}: {reason}")

    def _scan(self) -> Iterator[str | _Terms]:
        # The longest name first, so that "flow rate" and "x-ray" need no quoting.
        names = sorted((n for n in self._names if not _NUMBER.fullmatch(n)), key=len, reverse=True)
        known = re.compile("|".join(rf"{re.escape(name)}(?!\w)" for name in names) or "(?!)")
        text, at = self._text, 0
        while at < len(text):
            if text[at].isspace():
                at += 1
                continue
            if found := known.match(text, at):
                yield self._factor(found[0])
            elif found := _NUMBER.match(text, at):
                yield {None: float(found[0])}
            elif found := _SYMBOL.match(text, at):
                yield _SPELLINGS.get(found[0], found[0])
            elif found := _WORD.match(text, at):
                yield self._factor(found[0].strip("`"))
            elif text[at] == ",":
                self._refuse("a comma has no meaning; write decimals with a point")
            else:
                self._refuse(f"{text[at]!r} has no place in a linear constraint; {_USE_FUNCTION}")
            at = found.end()

    def _factor(self, name: str) -> _Terms:
        if name not in self._factors:
            self._refuse(f"there is no factor {shown(name)}; the factors are {listed(self._names)}")
        if not self._factors[name]._is_numeric:
            self._refuse(f"{shown(name)} has labels, not numbers; {_USE_FUNCTION}")
        return {self._names.index(name): 1.0}

    def _take(self, *symbols: str) -> str | None:
        if self._tokens and isinstance(token := self._tokens[-1], str) and token in symbols:
            self._tokens.pop()
            return token
        return None

    def relations(self) -> list[Linear]:
        found, left = [], self._sum(0)
        while comparison := self._take(*_COMPARISONS):
            right = self._sum(0)
            lesser, greater = (right, left) if comparison[0] == ">" else (left, right)
            found.append(self._relation(_added(lesser, greater, -1), comparison.replace(">", "<")))
            left = right
        if self._tokens:
            self._unexpected()
        if not found:
            self._refuse("it must compare two sides with <=, <, ==, >= or >")
        return found

    def _relation(self, terms: _Terms, relation: str) -> Linear:
        if not all(map(math.isfinite, terms.values())):
            self._refuse("its numbers must be finite")
        coefficients = {key: value for key, value in terms.items() if key is not None and value}
        if not coefficients:
            self._refuse("each comparison must depend on a factor")
        return Linear(coefficients, relation, -terms.get(None, 0.0))

    def _sum(self, depth: int) -> _Terms:
        terms = self._product(depth)
        while sign := self._take("+", "-"):
            terms = _added(terms, self._product(depth), -1 if sign == "-" else 1)
        return terms

    def _product(self, depth: int) -> _Terms:
        terms = self._atom(depth)
        while (operator := self._take("*", "/")) or self._is_coefficient(terms):
            other = self._atom(depth)
            if operator != "/" and set(terms) == {None}:
                terms, other = other, terms
            if set(other) != {None}:
                self._refuse(f"it is not linear; {_USE_FUNCTION}")
            number = other[None]
            if operator == "/" and number == 0:
                self._refuse("it divides by zero")
            terms = {k: v / number if operator == "/" else v * number for k, v in terms.items()}
        return terms

    def _is_coefficient(self, terms: _Terms) -> bool:
        """Tell whether a factor or a bracket follows a number, as in ``2 a``."""
        following = self._tokens[-1] if self._tokens else ""
        is_factor = isinstance(following, dict) and None not in following
        return set(terms) == {None} and (is_factor or following == "(")

    def _atom(self, depth: int) -> _Terms:
        if depth > _DEEPEST:
            self._refuse(f"brackets and signs must nest at most {_DEEPEST} deep")
        if sign := self._take("+", "-"):
            return _added({}, self._atom(depth + 1), -1 if sign == "-" else 1)
        if self._take("("):
            terms = self._sum(depth + 1)
            if not self._take(")"):
                self._unexpected()
            return terms
        if not self._tokens or isinstance(token := self._tokens[-1], str):
            self._unexpected()
        self._tokens.pop()
        return token

    def _unexpected(self) -> NoReturn:
        if not self._tokens:
            self._refuse("it ends too early")
        token = self._tokens[-1]
        if isinstance(token, dict):
            [(key, value)] = token.items()
            word = f"{value:g}" if key is None else self._names[key]
            self._refuse(f"an operator is missing before {shown(word)}")
        if token in ("**", "^", "!="):
            self._refuse(f"{token!r} is not linear; {_USE_FUNCTION}")
        self._refuse(f"{token!r} is out of place")


def _added(terms: _Terms, other: _Terms, sign: int) -> _Terms:
    return terms | {key: terms.get(key, 0.0) + sign * value for key, value in other.items()}
