"""Linear constraints and counts from text, which is parsed and never evaluated."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, NoReturn, TypeAlias

from spacefilling._common.text import listed, shown
from spacefilling._space.factors import Factor

#: Coefficients by the position of their factor. The constant stands under None, and a count under
#: the positions that it counts.
Terms: TypeAlias = dict[int | tuple[int, ...] | None, float]

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SYMBOL = re.compile(r"\*\*|[<>=!]=|&&?|\|\|?|[-+*/()<>=≤≥≠^\u2212,~\[\]{}]")
_COUNT = re.compile(r"count\s*\(")
_WORD = re.compile(r"""`[^`]*`|'[^']*'|"[^"]*"|\w+""")
_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "=": "==", "\u2212": "-", "~": "not"}
_SPELLINGS |= {"&": "and", "&&": "and", "|": "or", "||": "or"}
_KEYWORDS = ("and", "or", "not", "in")
_HOLDS = {"<=": operator.le, "<": operator.lt, "==": operator.eq}
COMPARISONS = ("<=", "<", "==", ">=", ">")
_DEEPEST = 50


class Linear(NamedTuple):
    """``sum(coefficient * factor)`` against ``bound``, by "<=", "<" or "=="."""

    terms: list[tuple[int, float]]
    relation: str
    bound: float


class Count(NamedTuple):
    """How many of some factors may be other than zero."""

    columns: tuple[int, ...]
    least: int
    most: int


@dataclass(frozen=True)
class Word:
    """Text in quotes, or a word that names no factor."""

    text: str
    is_quoted: bool


def parse_constraint(text: str, factors: Mapping[str, Factor]) -> list[Linear | Count]:
    """Return one relation for each comparison in text such as ``0 <= a - 2 * b <= 1``."""
    return Parser(text, factors, "constraint").relations()


class Parser:
    """Sums and their comparisons, by recursive descent."""

    _advice = "give any other constraint as a function"

    def __init__(self, text: str, factors: Mapping[str, Factor], subject: str) -> None:
        self._text, self._subject = text, subject
        self._names, self._factors = list(factors), list(factors.values())
        # Reversed, so that the next token is the last.
        self._tokens = list(self._scan())[::-1]

    def _refuse(self, reason: str) -> NoReturn:
        raise ValueError(f"{self._subject} {self._text!r:.100}: {reason}")

    def _scan(self) -> Iterator[str | Word | Terms]:
        columns = {name: column for column, name in enumerate(self._names)}
        # The longest name first, so that "flow rate" and "x-ray" need no quoting.
        names = sorted((n for n in columns if n and not _NUMBER.fullmatch(n)), key=len)[::-1]
        known = re.compile("|".join(rf"{re.escape(name)}(?!\w)" for name in names) or "(?!)")
        text, at = self._text, 0
        while at < len(text):
            if text[at].isspace():
                at += 1
                continue
            found, call = known.match(text, at), _COUNT.match(text, at)
            if call and not (found and found.end() >= call.end()):
                found = call
                yield "count("
            elif found:
                yield {columns[found[0]]: 1.0}
            elif found := _NUMBER.match(text, at):
                yield {None: float(found[0])}
            elif found := _SYMBOL.match(text, at):
                yield _SPELLINGS.get(found[0], found[0])
            elif not (found := _WORD.match(text, at)):
                self._refuse(f"{text[at]!r} has no place here; {self._advice}")
            elif found[0] in _KEYWORDS:
                yield found[0]
            elif text[at] in "'\"":
                yield Word(found[0][1:-1], is_quoted=True)
            else:
                word = found[0].strip("`")
                yield {columns[word]: 1.0} if word in columns else Word(word, is_quoted=False)
            at = found.end()

    def _take(self, *symbols: str) -> str | None:
        if self._tokens and isinstance(token := self._tokens[-1], str) and token in symbols:
            self._tokens.pop()
            return token
        return None

    def _expect(self, symbol: str) -> None:
        if not self._take(symbol):
            self._unexpected()

    def _next_factor(self) -> int | None:
        """Return the position of the factor that comes next, if one does."""
        token = self._tokens[-1] if self._tokens else None
        key = next(iter(token)) if isinstance(token, dict) else None
        return key if isinstance(key, int) else None

    def relations(self) -> list[Linear | Count]:
        found = self._chain(self._sum(0), 0)
        if self._tokens:
            self._unexpected()
        if not found:
            self._refuse("it must compare two sides with <=, <, ==, >= or >")
        return found

    def _chain(self, left: Terms, depth: int) -> list[Linear | Count]:
        found = []
        while comparison := self._take(*COMPARISONS):
            right = self._sum(depth)
            lesser, greater = (right, left) if comparison[0] == ">" else (left, right)
            found.append(self._relation(lesser, greater, comparison.replace(">", "<")))
            left = right
        return found

    def _relation(self, left: Terms, right: Terms, relation: str) -> Linear | Count:
        terms = _added(left, right, -1)
        if not all(map(math.isfinite, terms.values())):
            self._refuse("its numbers must be finite")
        bound = -terms.pop(None, 0.0)
        if not (terms := {key: value for key, value in terms.items() if value}):
            self._refuse("each comparison must depend on a factor")
        plain = [(key, value) for key, value in terms.items() if isinstance(key, int)]
        if len(plain) == len(terms):
            if not math.isfinite(2 * sum(abs(c) * self._factors[k]._largest for k, c in plain)):
                self._refuse("its terms must stay finite over the ranges of the factors")
            return Linear(plain, relation, bound)
        (columns, weight), *others = terms.items()
        if others or not isinstance(columns, tuple):
            self._refuse("a count can only be compared with a number")
        allowed = [n for n in range(len(columns) + 1) if _HOLDS[relation](weight * n, bound)]
        if not allowed:
            self._refuse(f"no count from 0 to {len(columns)} meets it")
        return Count(columns, allowed[0], allowed[-1])

    def _sum(self, depth: int) -> Terms:
        terms = self._product(depth)
        while sign := self._take("+", "-"):
            terms = _added(terms, self._product(depth), -1 if sign == "-" else 1)
        return terms

    def _product(self, depth: int) -> Terms:
        terms = self._atom(depth)
        while (sign := self._take("*", "/")) or self._is_coefficient(terms):
            other = self._atom(depth)
            if sign != "/" and set(terms) == {None}:
                terms, other = other, terms
            if set(other) != {None}:
                self._refuse(f"it is not linear; {self._advice}")
            number = other[None]
            if sign == "/" and number == 0:
                self._refuse("it divides by zero")
            terms = {k: v / number if sign == "/" else v * number for k, v in terms.items()}
        return terms

    def _is_coefficient(self, terms: Terms) -> bool:
        """Tell whether a factor or a bracket follows a number, as in ``2 a``."""
        follows = self._next_factor() is not None or self._tokens[-1:] == ["("]
        return set(terms) == {None} and follows

    def _check_depth(self, depth: int) -> None:
        if depth > _DEEPEST:
            self._refuse(f"brackets and signs must nest at most {_DEEPEST} deep")

    def _atom(self, depth: int) -> Terms:
        self._check_depth(depth)
        if sign := self._take("+", "-"):
            return _added({}, self._atom(depth + 1), -1 if sign == "-" else 1)
        if self._take("count("):
            return {self._counted(): 1.0}
        if self._take("("):
            terms = self._sum(depth + 1)
            self._expect(")")
            return terms
        if self._next_factor() is not None:
            return {self._numeric_factor(): 1.0}
        if not self._tokens or not isinstance(token := self._tokens[-1], dict):
            self._unexpected()
        self._tokens.pop()
        return token

    def _numeric_factor(self) -> int:
        if (column := self._next_factor()) is None:
            if self._tokens and isinstance(self._tokens[-1], dict):
                self._refuse("count takes the names of factors, as in count(a, b, c) <= 2")
            self._unexpected()
        if not self._factors[column]._is_numeric:
            self._refuse(f"{shown(self._names[column])} has labels, not numbers; {self._advice}")
        self._tokens.pop()
        return column

    def _counted(self) -> tuple[int, ...]:
        columns = [self._numeric_factor()]
        while self._take(","):
            columns.append(self._numeric_factor())
        self._expect(")")
        if len(set(columns)) < len(columns):
            self._refuse("a count must name each factor once")
        return tuple(sorted(columns))

    def _unexpected(self) -> NoReturn:
        if not self._tokens:
            self._refuse("it ends too early")
        token = self._tokens[-1]
        if isinstance(token, Word):
            if token.is_quoted:
                self._refuse(f"{shown(token.text)} is a label; put a factor's name in backquotes")
            factors = listed(self._names)
            self._refuse(f"there is no factor {shown(token.text)}; the factors are {factors}")
        if isinstance(token, dict):
            column = self._next_factor()
            word = f"{token[None]:g}" if column is None else self._names[column]
            self._refuse(f"an operator is missing before {shown(word)}")
        if token == ",":
            self._refuse("a comma has no meaning here; write decimals with a point")
        if token in ("**", "^", "!=", "or"):
            self._refuse(f"{token!r} is not linear; {self._advice}")
        self._refuse(f"{token!r} is out of place")


def _added(terms: Terms, other: Terms, sign: int) -> Terms:
    return terms | {key: terms.get(key, 0.0) + sign * value for key, value in other.items()}
