"""`design`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spacefilling._common.checks import FloatArray, Seed, as_count, as_flag, as_seed, warn
from spacefilling._common.text import counted, listed
from spacefilling._core import region as _native
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import Criterion, as_goal
from spacefilling._designs.optimize.methods import Method, SearchSettings
from spacefilling._designs.plan.placement import Task, place
from spacefilling._designs.plan.prediction import error_in, place_for_prediction
from spacefilling._designs.plan.result import SpaceDesign
from spacefilling._space.factors import Bounded
from spacefilling._space.runs import Runs, read_runs
from spacefilling._space.space import Space, as_space

#: Every criterion takes time in n squared.
_MOST_ROWS = 1_000_000
#: Runs that were rounded for a file should not be reported as infeasible.
_ROUNDED = 1e-3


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
        discrepancy is minimised against the feasible region. ``"prediction"`` lowers
        :func:`prediction_error`, which gives the most accurate models; its strata are narrower
        towards the ends of a range.
    existing : design, frame, mapping, array or file, optional
        Runs in real units, which become the first rows, unchanged. Columns are matched by name,
        or by position if they have none; others, such as responses, are passed over. A design
        from a generator without a space, such as :func:`lhs`, is taken to be in the unit cube.
        Runs outside a range that has since been narrowed are kept, with a warning.
    method : Annealing, Ese, Exchange or a list of them, optional
        As for :func:`optimal_lhs`. These only swap values, so they cannot meet constraints.
    effort, time_limit, restarts, seed, progress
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
    goal, name = (None, "prediction") if predicts else as_goal(criterion)
    search = SearchSettings.parse(method, effort, time_limit, restarts)
    if search.methods and space.constraints:
        raise ValueError(f"method must be left out when there are constraints, got {method!r:.80}")
    old = read_runs(space, [] if existing is None else existing, "existing", beyond=True)
    fixed = len(old.points)
    if fixed + n > _MOST_ROWS:
        raise ValueError(f"n must leave at most {_MOST_ROWS:,} runs in all, got {fixed + n:,}")
    _native.check(fixed + n, space.d, search)
    inside = ~old.outside
    task = Task(
        fixed=int(inside.sum()),
        kinds=space._kinds(),
        goal=getattr(goal, "value", goal),
        search=search,
        seed=as_seed(seed),
        progress=as_flag(progress, "progress"),
    )
    _warn_of_outside(space, old)
    _warn_of_infeasible(space, old)
    # The search starts from the real values, so a design and its file are extended alike.
    placed = (place_for_prediction if predicts else place)(space, old.points[inside], n, task)
    kept = old.points
    if isinstance(existing, SpaceDesign) and existing.space.factors == space.factors:
        kept = existing.points if existing.names == space.names else kept
    points = np.vstack([kept, placed.rows])
    new = space.from_unit(placed.rows)
    values = tuple(np.concatenate([old.columns[name], new[name]]) for name in space.names)
    _warn_of_repeats(space, points, values, fixed)
    trace, seen = placed.trace, points[np.append(inside, [True] * n)]
    return SpaceDesign(
        points=points,
        generator="design",
        names=space.names,
        settings=search.recorded(name),
        seed=task.seed,
        value=error_in(space, seen) if predicts else _native.value(seen, task.kinds, task.goal),
        initial=np.vstack([kept, placed.initial]),
        history=None if trace is None else History(measure=search.traced(name), **trace),
        space=space,
        n_existing=fixed,
        _values=values,
    )


def _warn_of_outside(space: Space, old: Runs) -> None:
    if count := int(old.outside.sum()):
        beyond = ((old.points < 0) | (old.points > 1)).any(axis=0)
        names = listed([space.names[k] for k in np.flatnonzero(beyond)])
        warn(
            f"the range of {names} leaves {count} of the existing runs outside; they are kept, "
            "and the new runs lie inside"
        )


def _warn_of_infeasible(space: Space, old: Runs) -> None:
    if count := int(np.count_nonzero(~space._allows(old.columns, _ROUNDED))):
        warn(f"the constraints rule out {count} of the existing runs, which are kept all the same")


def _warn_of_repeats(space: Space, points: FloatArray, values: tuple[Any, ...], fixed: int) -> None:
    # Where equalities leave one point, rows still differ in their last digits.
    columns = (
        unit.round(11) if isinstance(factor, Bounded) else real
        for factor, unit, real in zip(space.factors.values(), points.T, values, strict=True)
    )
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    distinct = len({*rows})
    if repeats := len(rows) - fixed - (distinct - len({*rows[:fixed]})):
        warn(
            f"{counted(repeats, 'run')} of {len(rows)} must repeat another: only "
            f"{counted(distinct, 'distinct row')} could be found in the space"
        )
