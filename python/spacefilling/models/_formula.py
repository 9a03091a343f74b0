"""Expands a model formula into terms, and terms into a model matrix."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ._data import Array
from ._expression import TOO_LONG, Node, evaluate, label, parse, substitute, walk

Term = tuple[Node, ...]
"""A product of variables. The empty product is the intercept."""

INTERCEPT: Term = ()
LINEAR = "y ~ ."
QUADRATIC = "y ~ .^2 + I(.^2)"

_MAX_TERMS = 20_000
# Products formed, most of which may be repeats: under a second's work.
_MAX_PRODUCTS = 1_000_000
# Trees are printed, evaluated and pickled by recursion.
_MAX_NODES = 400


def expand(formula: object, names: Sequence[str]) -> list[Term]:
    """Return the terms of a formula in R's order: intercept, main effects, interactions."""
    expansion = _Expansion(str(formula), names)
    try:
        products = sorted(expansion.terms(parse(formula)[1]), key=len)
    except RecursionError:
        raise ValueError(TOO_LONG) from None
    variables = list(expansion.variables)
    terms = [tuple(variables[i] for i in sorted(product)) for product in products]
    return [INTERCEPT, *terms] if expansion.intercept else terms


def term_label(term: Term) -> str:
    """Return the name that R gives a term."""
    return ":".join(map(label, term)) or "(Intercept)"


def model_matrix(terms: Sequence[Term], x: Array, names: Sequence[str]) -> Array:
    """Return one column for each term."""
    columns = dict(zip(names, x.T, strict=True))
    matrix = np.ones((len(x), len(terms)), order="F")
    for term, column in zip(terms, matrix.T, strict=True):
        with np.errstate(all="ignore"):
            for variable in term:
                column *= evaluate(variable, columns)
        if not np.isfinite(column).all():
            row = np.argmin(np.isfinite(column))
            raise ValueError(
                f"the term {term_label(term)} must be finite, but is {column[row]} in row {row}"
            )
    return matrix


def require_rows(terms: int, rows: int, advice: str = "use a shorter formula") -> None:
    """Refuse a formula whose coefficients the data cannot determine."""
    if terms > rows:
        samples = "1 sample" if rows == 1 else f"{rows} samples"
        raise ValueError(
            f"the formula has more terms than X has rows ({terms} terms, {samples}); "
            f"add runs or {advice}"
        )


_Product = frozenset[int]


class _Expansion:
    """The algebra of Wilkinson and Rogers (1973), on sets of variable numbers."""

    def __init__(self, formula: str, names: Sequence[str]) -> None:
        self.formula = formula
        self.names = names
        self.variables: dict[Node, int] = {}
        self.intercept = True
        self.products = 0

    def terms(self, node: Node, adding: bool = True) -> list[_Product]:
        match node:
            case ("+" | "-", _, _):
                return self.sum(node, adding)
            case ("group", inner):
                return self.terms(inner, adding)
            case ("negate", inner):
                self.terms(inner, not adding)
                return []
            case ("number", 0 | 1 as value):
                self.intercept = adding == bool(value)
                return []
            case ("^", base, ("number", order)) if order >= 1 and order.is_integer():
                return self.power(self.terms(base, adding), int(order))
            case ("^", _, _) | ("number", _):
                raise ValueError(
                    f"formula {self.formula!r} has {label(node)}, which is no term; "
                    "put arithmetic inside I(), as in I(2 * x1^0.5)"
                )
            case (":" | "*" | "/" as operator, left, right):
                return self.combine(operator, self.terms(left, adding), self.terms(right, adding))
        if ("dot",) in walk(node):
            each = (substitute(node, ("dot",), ("name", name)) for name in self.names)
            return self.unique(map(self.variable, each))
        return [self.variable(node)]

    def sum(self, node: Node, adding: bool) -> list[_Product]:
        # A loop, since a generated formula can have more terms than the stack has frames.
        operands = []
        while node[0] in ("+", "-"):
            operands.append((node[0] == "+", node[2]))
            node = node[1]
        result = dict.fromkeys(self.terms(node, adding))
        for plus, operand in reversed(operands):
            for term in self.terms(operand, adding == plus):
                if plus:
                    result[term] = None
                else:
                    result.pop(term, None)
        return self.unique(result)

    def combine(self, operator: str, left: list[_Product], right: list[_Product]) -> list[_Product]:
        if operator == "/":
            return self.unique([*left, *(term.union(*left) for term in right)])
        crossed = self.unique(a | b for a in left for b in right)
        return crossed if operator == ":" else self.unique([*left, *right, *crossed])

    def power(self, base: list[_Product], order: int) -> list[_Product]:
        result = base
        for _ in range(min(order, len(base)) - 1):
            result = self.combine(":", base, result)
        return result

    def unique(self, terms: Iterable[_Product]) -> list[_Product]:
        result: dict[_Product, None] = {}
        for term in terms:
            result[term] = None
            self.products += 1
            if self.products > _MAX_PRODUCTS:
                raise ValueError(f"formula {self.formula!r} takes too long to expand; simplify it")
            if len(result) > _MAX_TERMS:
                raise ValueError(f"formula {self.formula!r} has more than {_MAX_TERMS} terms")
        return list(result)

    def variable(self, node: Node) -> _Product:
        if node[0] == "call" and "pi" not in self.names:
            node = substitute(node, ("name", "pi"), ("number", math.pi))
        for count, part in enumerate(walk(node)):
            if count > _MAX_NODES:
                raise ValueError(TOO_LONG)
            if part[0] == "name" and part[1] not in self.names:
                raise ValueError(
                    f"formula {self.formula!r} names the unknown column {part[1]!r}; "
                    f"the columns are {', '.join(self.names)}"
                )
        return frozenset([self.variables.setdefault(node, len(self.variables))])
