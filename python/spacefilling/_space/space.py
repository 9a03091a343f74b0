"""`Space`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from html import escape
from types import MappingProxyType
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import FloatArray, as_number, as_points
from spacefilling._common.columns import Columns, as_names
from spacefilling._common.result import FrozenMapping
from spacefilling._common.stored import public
from spacefilling._common.text import counted, printable
from spacefilling._core import space as _native
from spacefilling._space.conditions import Tree, as_tree, parse_conditions
from spacefilling._space.core import Description
from spacefilling._space.factors import Factor, as_factor
from spacefilling._space.labels import with_missing
from spacefilling._space.linear import Count, Linear, parse_constraint
from spacefilling._space.predicate import Function, LazyColumns, Mask, Predicate
from spacefilling._space.runs import Runs, read_runs

_Result = TypeVar("_Result")

#: How far given runs may miss a linear constraint, relative to its terms: files are rounded.
_TOLERANCE = 1e-9


@public
class Space:
    """Named factors in their own units, and the constraints between them.

    Parameters
    ----------
    factors : mapping
        For each name, one of:

        - a tuple ``(low, high)``, for a continuous range, or with equal bounds a fixed value;
        - a list of levels: numbers, which have an order, or labels, which have none;
        - :class:`Log` or :class:`Integer`;
        - a SciPy distribution, such as ``scipy.stats.norm(10, 2)``.
    constraints : str, callable or a list of them, optional
        Text is a linear inequality or equality in real units, such as ``"a + 2 * b <= 10"``, or
        ``"a + b + c == 1"`` for a mixture. ``"count(a, b, c) <= 2"`` limits how many are not zero.
        Text is parsed, never evaluated. A function is given an array for each name, and returns
        whether each row is allowed.
    correlation : mapping, optional
        Rank correlations, such as ``{("load", "wind"): 0.7}``. Other pairs get none. A correlated
        factor must have numbers, no condition, and no constraint that reads it.
    only_if : mapping, optional
        The condition under which a factor exists, such as ``{"restart": "solver == 'gmres'"}``:
        comparisons of labels or of sums, ``in``, ``and``, ``or`` and ``not``. Elsewhere its cell
        is missing: NaN for a number, None for a label, empty in a file, and 0.5 in the unit cube.

    Notes
    -----
    A pickle keeps the text and any function that can be imported. A lambda is left out: the space
    still opens and says so, but makes no more designs.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.Space({"temp": (20, 80), "layers": sf.Integer(1, 8)}, "temp + 5 * layers <= 100")
    Space of 2 factors
      temp    (20, 80)
      layers  Integer(1, 8)
    where
      temp + 5 * layers <= 100
    """

    _correlation: Mapping[tuple[str, str], float] = MappingProxyType({})
    _only_if: Mapping[str, str] = MappingProxyType({})

    def __init__(
        self,
        factors: Mapping[str, Any],
        constraints: str | Function | Iterable[str | Function] | None = None,
        *,
        correlation: Mapping[tuple[str, str], float] | None = None,
        only_if: Mapping[str, str] | None = None,
    ) -> None:
        if not isinstance(factors, Mapping):
            raise TypeError(
                f"factors must be a mapping such as {{'temp': (20, 80)}}, got {factors!r:.60}"
            )
        if not factors:
            raise ValueError("factors must have at least one factor, got none")
        names = as_names(list(factors), len(factors))
        self._factors = {name: as_factor(name, factors[name]) for name in names}
        self._constraints = _as_constraints(constraints)
        self._correlation = _as_correlation(correlation)
        self._only_if = _as_dict(only_if, "only_if", """{"restart": "solver == 'gmres'"}""")
        if self._described.correlation:
            _native.check(self._described)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the factors, in order."""
        return tuple(self._factors)

    @property
    def d(self) -> int:
        """The number of factors."""
        return len(self._factors)

    @property
    def factors(self) -> Mapping[str, Factor]:
        """The factors by name, as opaque objects that another ``Space`` takes."""
        return FrozenMapping(self._factors)

    @property
    def constraints(self) -> tuple[str | Function, ...]:
        """The constraints, as they were given."""
        return tuple(c if isinstance(c, str) else c.function or c for c in self._constraints)

    @property
    def correlation(self) -> Mapping[tuple[str, str], float]:
        """The rank correlations, as they were given."""
        return dict(self._correlation)

    @property
    def only_if(self) -> Mapping[str, str]:
        """The conditions under which factors exist, as they were given."""
        return dict(self._only_if)

    def from_unit(self, points: ArrayLike) -> Columns:
        """Return the real values of points in the unit cube, whatever the constraints say.

        Each column is mapped by itself, so no correlation is brought in.

        Examples
        --------
        >>> import spacefilling as sf
        >>> sf.Space({"temp": (20, 80)}).from_unit(sf.faure(3, 1))
        {'temp': array([50., 35., 65.])}
        """
        unit = as_points(points, "points")
        if unit.shape[1] != self.d:
            raise ValueError(f"points must have {self.d} columns, got {unit.shape[1]}")
        if (outside := ~((unit >= 0) & (unit <= 1))).any():
            raise ValueError(f"points must lie in the unit cube, got {unit[outside][0]}")
        present = self._present(unit)
        return {name: self._described.column(unit, present, k) for k, name in enumerate(self.names)}

    def to_unit(self, runs: Any) -> FloatArray:
        """Return runs as points in the unit cube, for criteria and models.

        ``runs`` is anything that :func:`design` takes as ``existing``.

        Examples
        --------
        >>> import spacefilling as sf
        >>> space = sf.Space({"temp": (20, 80), "solver": ["cg", "gmres"]})
        >>> space.to_unit({"temp": [35, 80], "solver": ["gmres", "cg"]}).tolist()
        [[0.25, 0.75], [1.0, 0.25]]
        """
        return read_runs(self, runs, "runs").points

    def allows(self, runs: Any) -> Mask:
        """Return whether each run meets all constraints; linear ones to within 1e-9 of their terms.

        ``runs`` is anything that :func:`design` takes as ``existing``.

        Examples
        --------
        >>> import spacefilling as sf
        >>> space = sf.Space({"a": (0, 1), "b": (0, 1)}, "a + b <= 1")
        >>> space.allows([[0.2, 0.3], [0.9, 0.9]]).tolist()
        [True, False]
        """
        return self._allows(self._in_effect(read_runs(self, runs, "runs")))

    def _kinds(self) -> list[tuple[int, bool]]:
        """Return each factor's number of levels, and whether they have an order."""
        return [(factor._count, factor._is_numeric) for factor in self._factors.values()]

    def _extended(self, constraints: Iterable[str | Function] = (), **more: Any) -> Space:
        """Return this space with more constraints, ``correlation`` or ``only_if``; theirs win."""
        return Space(
            self._factors,
            [*self.constraints, *constraints],
            correlation={**self._correlation, **more.get("correlation", {})},
            only_if={**self._only_if, **more.get("only_if", {})},
        )

    @cached_property
    def _described(self) -> Description:
        """The space for the core, but for its functions."""
        relations = [
            each for text in self._texts() for each in parse_constraint(text, self._factors)
        ]
        return Description(
            factors=self._factors,
            linear=[each for each in relations if isinstance(each, Linear)],
            counts=[each for each in relations if isinstance(each, Count)],
            conditions=parse_conditions(self._only_if, self._factors),
            correlation=[(*pair, r) for pair, r in self._correlation.items()],
        )

    def _rules(self) -> dict[str, list[tuple[Any, Tree]]]:
        """Return the text constraints, and the conditions in their order, as plain data."""
        texts = self._texts()
        trees = (("and", *map(as_tree, parse_constraint(text, self._factors))) for text in texts)
        conditions = [(each.column, each.test) for each in self._described.conditions]
        return {"constraints": list(zip(texts, trees, strict=True)), "only_if": conditions}

    def _in_core(self, work: Callable[[Description], _Result]) -> _Result:
        """Call ``work`` with the whole space as the core takes it."""
        return self._described.with_predicates(self._constraints, work)

    def _sample(self, count: int, seed: int) -> FloatArray:
        """Return random feasible points in the unit cube, by the space's own distribution."""
        return self._in_core(lambda described: _native.sample(described, count, seed))

    def _present(self, points: FloatArray) -> Mask:
        """Return which cells of these points in the unit cube exist."""
        return self._described.present(np.asarray(points))

    def _value(self, points: FloatArray, goal: object = "maxpro", progress: bool = False) -> float:
        """Return a criterion of points in the unit cube, with MaxPro in its mixed form."""
        if goal != "prediction":
            return _native.value(self._described, points, goal, progress)
        return self._in_core(lambda described: _native.value(described, points, goal, progress))

    def _in_effect(self, runs: Runs) -> Columns:
        """Return the columns, less any value that was given where its factor does not exist."""
        present = dict(zip(self.names, self._present(runs.points).T, strict=True))
        return runs.columns | {k: with_missing(runs.columns[k], present[k]) for k in self._only_if}

    def _allows(self, columns: Columns, tolerance: float = _TOLERANCE) -> Mask:
        """Judge columns in real units, whose cells are missing where they do not exist."""
        values = [columns[name] for name in self.names]
        numbers = np.zeros((len(values[0]), self.d))
        for k, factor in enumerate(self._factors.values()):
            numbers[:, k] = values[k] if factor._is_numeric else 0.0
        allowed = _native.meets(self._described, numbers, tolerance)
        for predicate in self._predicates():
            if len(rows := np.flatnonzero(allowed)):
                picked = [column[rows] for column in values]
                allowed[rows] = predicate(LazyColumns(self.names, picked.__getitem__), len(rows))
        return allowed

    def _texts(self) -> list[str]:
        return [each for each in self._constraints if isinstance(each, str)]

    def _predicates(self) -> list[Predicate]:
        return [each for each in self._constraints if isinstance(each, Predicate)]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_described"}

    def __deepcopy__(self, memo: object) -> Self:
        # Nothing in it changes, and a copy by way of a pickle would lose lambdas.
        return self

    def __repr__(self) -> str:
        width = max(map(len, self.names))
        lines = [f"Space of {counted(self.d, 'factor')}"]
        for name, factor in self._factors.items():
            condition = f", only if {self._only_if[name]}" if name in self._only_if else ""
            lines.append(f"  {name:{width}}  {factor!r}{condition}")
        ties = [*map(str, self._constraints)]
        ties += [
            f"{a} and {b} have rank correlation {r:g}" for a, b, r in self._described.correlation
        ]
        if ties:
            lines += ["where", *(f"  {tie}" for tie in ties)]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        # MathJax leaves preformatted text alone.
        return f"<pre>{escape(repr(self))}</pre>"


def as_space(space: Space | Mapping[str, Any]) -> Space:
    """Return a space as it is, or make one of a mapping."""
    if isinstance(space, Space):
        return space
    if isinstance(space, Mapping):
        return Space(space)
    raise TypeError(f"space must be a Space or a mapping of names to factors, got {space!r:.60}")


def _as_constraints(given: Any) -> tuple[str | Predicate, ...]:
    if given is None:
        return ()
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    constraints: list[str | Predicate] = []
    for position, each in enumerate([given] if is_one else given):
        if not (isinstance(each, str) or callable(each)):
            raise TypeError(f"constraints must be text or functions, got {each!r:.60}")
        constraints.append(each if isinstance(each, str | Predicate) else Predicate(each, position))
    return tuple(constraints)


def _as_dict(given: Any, argument: str, example: str) -> dict[Any, Any]:
    if not (given is None or isinstance(given, Mapping)):
        raise TypeError(f"{argument} must be a mapping such as {example}, got {given!r:.60}")
    return dict(given or {})


def _as_correlation(given: Any) -> dict[tuple[str, str], float]:
    pairs = _as_dict(given, "correlation", '{("a", "b"): 0.7}')
    for pair in pairs:
        if not (isinstance(pair, tuple) and [isinstance(name, str) for name in pair] == [True] * 2):
            raise TypeError(f"correlation must have pairs of names as its keys, got {pair!r:.60}")
    return {pair: as_number(r, f"correlation[{pair!r:.60}]") for pair, r in pairs.items()}
