"""Reads R's expression syntax into a tree of plain tuples, and prints and evaluates it.

The nodes are ``("name", text)``, ``("number", value)``, ``("dot",)``, ``("group", node)``,
``("negate", node)``, ``("call", function, *arguments)`` and ``(operator, left, right)``.
Fitted models store them, so they stay plain.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NoReturn

import numpy as np

Node = tuple[Any, ...]

FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "I": np.positive,
    "abs": np.abs,
    "cos": np.cos,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "log1p": np.log1p,
    "log2": np.log2,
    "sin": np.sin,
    "sqrt": np.sqrt,
    "tan": np.tan,
    "tanh": np.tanh,
}
SMOOTH = "s"
TOO_LONG = "formula has a term that is too long; compute it as a column of X"

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, ":": 3, "^": 5}
_SIGN_PRECEDENCE = 4
_NAME = r"(?:[^\W\d]|\.(?=[^\W\d]))[\w.]*"
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    rf"|(?P<name>{_NAME}|`[^`]+`)"
    r"|(?P<symbol>\*\*|\S)"
)


def parse(formula: object) -> tuple[str | None, Node]:
    """Return the name of the response, if there is one, and the tree of the right side."""
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string such as 'y ~ .^2', got {formula!r}")
    try:
        return _Parser(formula).formula()
    except RecursionError:
        raise ValueError(TOO_LONG) from None


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(m.lastgroup, m.group(), m.start()) for m in _TOKEN.finditer(text)]
        self.tokens.append(("end", "", len(text)))
        self.position = 0

    def formula(self) -> tuple[str | None, Node]:
        response = None
        if self.tokens[0][0] == "name" and self.peek(1) == "~":
            response = self.take().strip("`")
        if not self.accept("~") and any(token[1] == "~" for token in self.tokens):
            raise ValueError(
                f"formula {self.text!r} must have one plain name before '~'; "
                "to transform the response, transform y itself"
            )
        tree = self.expression()
        if self.peek():
            self.fail("an operator (+ - * : / ^)")
        return response, tree

    def expression(self, tighter_than: int = 0) -> Node:
        left = self.operand()
        while _PRECEDENCE.get(self.peek(), 0) > tighter_than:
            operator = self.take()
            right_associative = operator == "^"
            left = (operator, left, self.expression(_PRECEDENCE[operator] - right_associative))
        return left

    def operand(self) -> Node:
        kind = self.tokens[self.position][0]
        if kind == "number":
            return ("number", float(self.take()))
        if kind == "name":
            name = self.take().strip("`")
            return self.call(name) if self.accept("(") else ("name", name)
        if self.accept("."):
            return ("dot",)
        if self.accept("-"):
            return ("negate", self.expression(_SIGN_PRECEDENCE))
        if self.accept("+"):
            return self.expression(_SIGN_PRECEDENCE)
        if self.accept("("):
            return self.closed(("group", self.expression()))
        self.fail("a column, a number or '('")

    def call(self, function: str) -> Node:
        if function not in FUNCTIONS and function != SMOOTH:
            raise ValueError(
                f"formula {self.text!r} calls the unknown function {function!r}; "
                f"the functions are {', '.join(FUNCTIONS)}"
            )
        arguments = [self.expression()]
        if function == SMOOTH and self.accept(","):
            if self.accept("df") and not self.accept("="):
                self.fail("'='")
            if self.tokens[self.position][0] != "number":
                self.fail("a number of degrees of freedom")
            arguments.append(self.operand())
        return self.closed(("call", function, *arguments))

    def closed(self, node: Node) -> Node:
        if not self.accept(")"):
            self.fail("')'")
        return node

    def peek(self, ahead: int = 0) -> str:
        text = self.tokens[self.position + ahead][1]
        return "^" if text == "**" else text

    def take(self) -> str:
        text = self.peek()
        self.position += 1
        return text

    def accept(self, text: str) -> bool:
        found = self.peek() == text
        self.position += found
        return found

    def fail(self, expected: str) -> NoReturn:
        _, text, start = self.tokens[self.position]
        found = f"{text!r} at character {start + 1}" if text else "its end"
        raise ValueError(f"formula {self.text!r} needs {expected} in place of {found}")


def walk(node: Node) -> Iterator[Node]:
    """Yield a node and all the nodes inside it."""
    yield node
    for part in node:
        if isinstance(part, tuple):
            yield from walk(part)


def substitute(node: Node, old: Node, new: Node) -> Node:
    """Return the tree with `new` wherever it has `old`."""
    if node == old:
        return new
    return tuple(substitute(part, old, new) if isinstance(part, tuple) else part for part in node)


def quote(name: str) -> str:
    """Return a column name as a formula must spell it."""
    return name if re.fullmatch(_NAME, name) else f"`{name}`"


def label(node: Node) -> str:
    """Return the text of a tree, spaced as R prints it."""
    match node:
        case ("name", name):
            return quote(name)
        case ("number", value):
            return f"{value:.15g}"
        case ("group", inner):
            return f"({label(inner)})"
        case ("negate", inner):
            return f"-{label(inner)}"
        case ("call", function, *arguments):
            return f"{function}({', '.join(map(label, arguments))})"
        case (operator, left, right):
            space = " " if operator in "+-*" else ""
            return f"{label(left)}{space}{operator}{space}{label(right)}"
    return "."


def evaluate(node: Node, columns: Mapping[str, Any]) -> Any:
    """Return the value of an arithmetic tree at each row."""
    match node:
        case ("name", name):
            return columns[name]
        case ("number", value):
            return value
        case ("group", inner):
            return evaluate(inner, columns)
        case ("negate", inner):
            return -evaluate(inner, columns)
        case ("call", function, argument) if function in FUNCTIONS:
            return FUNCTIONS[function](evaluate(argument, columns))
        case (operator, left, right) if operator in _ARITHMETIC:
            return _ARITHMETIC[operator](evaluate(left, columns), evaluate(right, columns))
        case (":", _, _):
            raise ValueError(f"formula has {label(node)} inside a function; multiply with '*'")
    raise ValueError(f"formula has {label(node)}, but s() is only for whole terms of Additive")
