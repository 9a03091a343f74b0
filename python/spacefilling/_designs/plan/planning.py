"""`design`, and its result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacefilling._common.checks import FloatArray, Seed, as_count, as_flag, as_seed
from spacefilling._common.result import result
from spacefilling._core import space as _native
from spacefilling._designs.design import Design
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import Criterion, IncrementalCriterion, as_goal
from spacefilling._designs.optimize.latin import LATTICE_NOTE
from spacefilling._designs.optimize.methods import Method
from spacefilling._designs.optimize.run import Rules, SearchSettings
from spacefilling._designs.plan import notes
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space, as_space

#: Every criterion takes time in n squared.
_MOST_ROWS = 1_000_000


@result
class SpaceDesign(Design):
    """A :class:`Design` in a :class:`Space`.

    Columns by name, frames, files and the printed form are in real units, each factor in its own
    type. ``points`` and ``np.asarray`` stay in the unit cube, where level ``i`` of ``L`` lies at
    ``(i + 0.5) / L``. :meth:`~Design.take` picks runs and keeps their units.

    Attributes
    ----------
    space : Space
        The factors and constraints.
    n_existing : int
        How many of the first rows were given as ``existing``.
    lattice : bool
        Whether the design grew from a lattice, so that its runs may lie on a few lines or planes.
    """

    value: float
    seed: int
    space: Space
    n_existing: int = 0
    lattice: bool = False

    def _subset(self, **fields: Any) -> Design:
        return SpaceDesign(space=self.space, **fields)

    def _summary(self) -> str:
        added = f", the last {self.n - self.n_existing} new" if self.n_existing else ""
        return super()._summary() + added + (LATTICE_NOTE if self.lattice else "")


@dataclass(frozen=True, kw_only=True)
class _Task:
    """The core reads these fields."""

    old: FloatArray
    n: int
    goal: object
    search: SearchSettings
    rules: Rules
    lattices: bool
    seed: int
    progress: bool


def design(
    space: Space | Mapping[str, Any],
    n: int,
    *,
    criterion: Criterion = "maxpro",
    existing: Any = None,
    method: Method | Sequence[Method] | None = None,
    effort: float = 1.0,
    time_limit: float | None = None,
    restarts: int = 1,
    slices: int | None = None,
    nested: Sequence[int] | None = None,
    max_correlation: float | None = None,
    lattices: bool = True,
    seed: Seed = None,
    progress: bool = True,
) -> SpaceDesign:
    """Choose ``n`` well-spread runs in a space, or add ``n`` to those already made.

    All factors are optimised together. A continuous factor gets one run in each of its strata and
    a discrete one uses its levels equally often, as far as the constraints on it allow. No row is
    repeated while a distinct one is left; after that, a warning says so.

    Parameters
    ----------
    space : Space or mapping
        The factors and constraints, or just the factors.
    n : int
        The number of new runs.
    criterion : str, PhiP, callable or IncrementalCriterion, default "maxpro"
        As for :func:`optimal_lhs`, on the points in the unit cube. MaxPro takes its form for mixed
        factors, and is the only one that knows labels to have no order. Under constraints, a
        discrepancy is minimised against the feasible region, and MaxPro among designs that are
        spread as the region is; an ``IncrementalCriterion`` is refused, since whole rows move.
        ``"prediction"`` lowers :func:`prediction_error`, which gives the most accurate models; its
        strata are narrower towards the ends of a range.
    existing : design, frame, mapping, array or file, optional
        Runs in real units, which become the first rows, unchanged. Columns are matched by name,
        or by position if they have none; others, such as responses, are passed over. A design
        from a generator without a space, such as :func:`lhs`, is taken to be in the unit cube.
        Runs outside a range that has since been narrowed are kept, with a warning.
    method : Annealing, Ese, Exchange or a list of them, optional
        As for :func:`optimal_lhs`. These only swap values, so they cannot meet constraints.
    slices, nested : optional
        As for :func:`optimal_lhs`; each block also uses the levels of a factor evenly. Not with
        constraints, ``existing`` or ``"prediction"``.
    max_correlation : float, optional
        As for :func:`optimal_lhs`, in the unit cube. Not with constraints, ``"prediction"``, or a
        space that has ``correlation`` or ``only_if``.
    effort, time_limit, restarts, lattices, seed, progress
        As for :func:`optimal_lhs`.

    Returns
    -------
    SpaceDesign
        The existing runs and then the new ones. Its ``value`` is the criterion of them all.

    Raises
    ------
    ValueError
        If no feasible row is found, or an existing value is not one that its factor has.

    References
    ----------
    Joseph, Gul and Ba (2020), Journal of Quality Technology 52, 343-354.

    Examples
    --------
    >>> import spacefilling as sf
    >>> space = sf.Space({"temp": (20, 80), "solver": ["cg", "gmres"]})
    >>> runs = sf.design(space, 4, seed=1)
    >>> sorted(runs["temp"].tolist()), sorted(runs["solver"])
    ([27.5, 42.5, 57.5, 72.5], ['cg', 'cg', 'gmres', 'gmres'])
    >>> len(sf.design(space, 6, existing=runs, seed=2))
    10
    """
    space, n = as_space(space), as_count(n, "n")
    predicts = isinstance(criterion, str) and criterion == "prediction"
    goal, name = ("prediction", "prediction") if predicts else as_goal(criterion)
    search = SearchSettings.parse(method, effort, time_limit, restarts)
    if search.methods and space.constraints:
        raise ValueError(f"method must be left out when there are constraints, got {method!r:.80}")
    if isinstance(criterion, IncrementalCriterion) and space.constraints:
        raise ValueError(
            "criterion must not be an IncrementalCriterion when there are constraints, since rows "
            "then move instead of swapping values; give a plain function of the design"
        )
    old = read_runs(space, [] if existing is None else existing, "existing", beyond=True)
    fixed = len(old.points)
    if fixed + n > _MOST_ROWS:
        raise ValueError(f"n must leave at most {_MOST_ROWS:,} runs in all, got {fixed + n:,}")
    task = _Task(
        # The search starts from the real values, so a design and its file are extended alike.
        old=old.points[~old.outside],
        n=n,
        goal=goal,
        search=search,
        rules=Rules.parse(slices, nested, max_correlation),
        lattices=as_flag(lattices, "lattices"),
        seed=as_seed(seed),
        progress=as_flag(progress, "progress"),
    )
    notes.warn_of_outside(space, old)
    notes.warn_of_infeasible(space, old)
    found = space._in_core(lambda described: _native.design(described, task))
    kept = old.points
    if isinstance(existing, SpaceDesign) and _has_same_places(existing.space, space):
        kept = existing.points
    rows, trace = found["rows"][-n:], found["trace"]
    points, measured = np.vstack([kept, rows]), np.vstack([kept[~old.outside], rows])
    new = space.from_unit(rows)
    values = tuple(np.concatenate([old.columns[name], new[name]]) for name in space.names)
    notes.warn_of_repeats(space, points, values, fixed)
    notes.warn_of_lost(space, found["lost"])
    notes.warn_of_correlation(space, points)
    if varying := [k for k, (levels, _) in enumerate(space._kinds()) if levels != 1]:
        task.rules.warn_if_missed(measured[:, varying])
    return SpaceDesign(
        points=points,
        generator="design",
        names=space.names,
        settings=search.recorded(name)
        | task.rules.recorded()
        | ({} if task.lattices else {"lattices": False}),
        seed=task.seed,
        value=space._value(measured, goal) if found["value"] is None else found["value"],
        initial=np.vstack([kept, found["initial"][-n:]]),
        history=None if trace is None else History(measure=search.traced(name), **trace),
        space=space,
        n_existing=fixed,
        lattice=found["lattice"],
        _values=values,
    )


def _has_same_places(first: Space, second: Space) -> bool:
    is_same = list(first.factors.items()) == list(second.factors.items())
    return is_same and first.only_if == second.only_if
