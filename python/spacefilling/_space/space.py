"""`Space`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from spacefilling._common.checks import FloatArray, as_points
from spacefilling._common.columns import Columns, as_names
from spacefilling._common.result import FrozenMapping
from spacefilling._common.stored import public
from spacefilling._common.text import counted, printable
from spacefilling._space.factors import ROUNDING, Factor, as_factor
from spacefilling._space.linear import Linear, parse_linear
from spacefilling._space.predicate import Function, LazyColumns, Mask, Predicate
from spacefilling._space.region import Region
from spacefilling._space.runs import read_runs
from spacefilling._space.sampling import feasible_pool

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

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
        ``"a + b + c == 1"`` for a mixture. It is parsed, never evaluated. A function is given an
        array for each name, and returns whether each row is allowed.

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

    def __init__(
        self,
        factors: Mapping[str, Any],
        constraints: str | Function | Iterable[str | Function] | None = None,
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
        self._relations()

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

    def from_unit(self, points: ArrayLike) -> Columns:
        """Return the real values of points in the unit cube, whatever the constraints say.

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
        return {name: f._from_unit(unit[:, k]) for k, (name, f) in enumerate(self._factors.items())}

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
        return self._allows(read_runs(self, runs, "runs").columns)

    def _kinds(self) -> list[tuple[int, bool]]:
        """Return each factor's number of levels, and whether they have an order."""
        return [(factor._count, factor._is_numeric) for factor in self._factors.values()]

    def _constrained(self, more: Iterable[str | Function]) -> Space:
        """Return this space with further constraints."""
        return Space(self._factors, [*self.constraints, *more])

    def _sample(self, count: int, seed: int) -> FloatArray:
        """Return feasible points spread evenly over the space, in the unit cube."""
        rng, region = np.random.default_rng(seed), Region(self, range(self.d))
        if not self._constraints:
            return region.snapped(rng.random((count, self.d)))
        pool = rng.permutation(feasible_pool(region, max(count, 4096), rng))
        return np.resize(pool, (count, self.d))

    def _present(self, points: FloatArray) -> Mask:
        """Return which cells of these points in the unit cube exist."""
        return np.ones(np.shape(points), dtype=np.bool_)

    def _allows(self, columns: Columns, tolerance: float = _TOLERANCE) -> Mask:
        values = list(columns.values())
        allowed = np.ones(len(values[0]), dtype=np.bool_)
        for relation in self._relations():
            slack = min(tolerance, ROUNDING) if relation.relation == "<" else tolerance
            allowed &= relation.misses(values.__getitem__, slack) == 0
        for predicate in self._predicates():
            if len(rows := np.flatnonzero(allowed)):
                picked = [column[rows] for column in values]
                allowed[rows] = predicate(LazyColumns(self.names, picked.__getitem__), len(rows))
        return allowed

    def _relations(self) -> list[Linear]:
        texts = (each for each in self._constraints if isinstance(each, str))
        return [relation for text in texts for relation in parse_linear(text, self._factors)]

    def _predicates(self) -> list[Predicate]:
        return [each for each in self._constraints if isinstance(each, Predicate)]

    def __deepcopy__(self, memo: object) -> Self:
        # Nothing in it changes, and a copy by way of a pickle would lose lambdas.
        return self

    def __repr__(self) -> str:
        width = max(map(len, self.names))
        lines = [f"Space of {counted(self.d, 'factor')}"]
        lines += [f"  {name:{width}}  {factor!r}" for name, factor in self._factors.items()]
        if self._constraints:
            lines += ["where", *(f"  {constraint}" for constraint in self._constraints)]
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
