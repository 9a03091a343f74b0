"""`design`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spacefilling._common.checks import FloatArray, Seed, as_count, as_flag, as_seed, warn
from spacefilling._common.text import counted, listed, shown
from spacefilling._core import space as _native
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import Criterion, IncrementalCriterion, as_goal
from spacefilling._designs.optimize.methods import Method, SearchSettings
from spacefilling._designs.plan.result import SpaceDesign
from spacefilling._space.factors import Distribution, centres
from spacefilling._space.runs import Runs, read_runs
from spacefilling._space.space import Space, as_space

#: Every criterion takes time in n squared.
_MOST_ROWS = 1_000_000
#: Runs that were rounded for a file should not be reported as infeasible.
_ROUNDED = 1e-3
#: A rank correlation that misses by more is reported.
_CORRELATION_SLACK = 0.05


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
    goal, name = ("prediction", "prediction") if predicts else as_goal(criterion)
    search = SearchSettings.parse(method, effort, time_limit, restarts)
    if search.methods and space.constraints:
        raise ValueError(f"method must be left out when there are constraints, got {method!r:.80}")
    if isinstance(criterion, IncrementalCriterion) and space.constraints:
        raise ValueError(
            "criterion must not be an IncrementalCriterion when there are constraints, since rows "
            "then move instead of swapping values; give a plain function of the design"
        )
    seed, progress = as_seed(seed), as_flag(progress, "progress")
    old = read_runs(space, [] if existing is None else existing, "existing", beyond=True)
    fixed = len(old.points)
    if fixed + n > _MOST_ROWS:
        raise ValueError(f"n must leave at most {_MOST_ROWS:,} runs in all, got {fixed + n:,}")
    _warn_of_outside(space, old)
    _warn_of_infeasible(space, old)
    # The search starts from the real values, so a design and its file are extended alike.
    inside = old.points[~old.outside]
    rows, initial, trace, value, lost = space._in_core(
        lambda described: _native.design(described, inside, n, goal, search, seed, progress)
    )
    kept = old.points
    if isinstance(existing, SpaceDesign) and _has_same_places(existing.space, space):
        kept = existing.points
    points = np.vstack([kept, rows[-n:]])
    if value is None:
        value = space._value(np.vstack([kept[~old.outside], rows[-n:]]), goal)
    new = space.from_unit(rows[-n:])
    values = tuple(np.concatenate([old.columns[name], new[name]]) for name in space.names)
    _warn_of_repeats(space, points, values, fixed)
    _warn_of_lost(space, lost)
    _warn_of_correlation(space, points)
    return SpaceDesign(
        points=points,
        generator="design",
        names=space.names,
        settings=search.recorded(name),
        seed=seed,
        value=value,
        initial=np.vstack([kept, initial[-n:]]),
        history=None if trace is None else History(measure=search.traced(name), **trace),
        space=space,
        n_existing=fixed,
        _values=values,
    )


def _has_same_places(first: Space, second: Space) -> bool:
    is_same = list(first.factors.items()) == list(second.factors.items())
    return is_same and first.only_if == second.only_if


def _warn_of_outside(space: Space, old: Runs) -> None:
    if count := int(old.outside.sum()):
        beyond = ((old.points < 0) | (old.points > 1)).any(axis=0)
        names = listed([space.names[k] for k in np.flatnonzero(beyond)])
        warn(
            f"the range of {names} leaves {count} of the existing runs outside; they are kept, "
            "and the new runs lie inside"
        )


def _warn_of_infeasible(space: Space, old: Runs) -> None:
    if count := int(np.count_nonzero(~space._allows(space._in_effect(old), _ROUNDED))):
        warn(f"the constraints rule out {count} of the existing runs, which are kept all the same")


def _warn_of_repeats(space: Space, points: FloatArray, values: tuple[Any, ...], fixed: int) -> None:
    # Where equalities leave one point, rows still differ in their last digits.
    columns = (
        np.nan_to_num(real, nan=np.inf)
        if isinstance(factor, Distribution)
        else unit.round(15 if factor._count else 11)
        for factor, unit, real in zip(space.factors.values(), points.T, values, strict=True)
    )
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    distinct = len({*rows})
    if repeats := len(rows) - fixed - (distinct - len({*rows[:fixed]})):
        warn(
            f"{counted(repeats, 'run')} of {len(rows)} must repeat another: only "
            f"{counted(distinct, 'distinct row')} could be found in the space"
        )


def _warn_of_lost(space: Space, lost: list[tuple[int, int]]) -> None:
    for column in sorted({column for column, _ in lost}):
        factor = space.factors[name := space.names[column]]
        places = centres(np.array([level for k, level in lost if k == column]), factor._count)
        warn(
            f"no run has {shown(name)} at {listed(list(factor._from_unit(places)))}: the "
            "constraints leave no room there, or too little to be found"
        )


def _warn_of_correlation(space: Space, points: FloatArray) -> None:
    def ranks(name: str) -> FloatArray:
        values = space.factors[name]._from_unit(points[:, space.names.index(name)].clip(0, 1))
        _, levels, counts = np.unique(values, return_inverse=True, return_counts=True)
        centred = (np.cumsum(counts) - counts / 2)[levels] - len(values) / 2
        return np.asarray(centred / (np.linalg.norm(centred) or 1.0))

    for (a, b), wanted in space.correlation.items():
        if abs((found := ranks(a) @ ranks(b)) - wanted) > _CORRELATION_SLACK:
            warn(
                f"the rank correlation of {shown(a)} and {shown(b)} is {found:.2f}, not "
                f"{wanted:g}: so few runs or levels, or the existing runs, allow no closer one"
            )
