"""The fill distance, and the designs that lower it."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from spacefilling._common.checks import (
    Bounds,
    Seed,
    as_count,
    as_flag,
    as_number,
    as_seed,
    finite_points,
)
from spacefilling._common.columns import in_order_of
from spacefilling._common.result import result
from spacefilling._common.scaling import Domain, unit_points
from spacefilling._core import refine as _native
from spacefilling._designs.design import Design, names_for_new_points

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@result
class MinimaxDesign(Design):
    """A :class:`Design` from :func:`minimax`, whose ``value`` is its :func:`fill_distance`."""

    value: float

    _value_name: ClassVar[str] = "fill distance"


def fill_distance(
    x: ArrayLike,
    candidates: ArrayLike | None = None,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    """Return the largest distance from any place to its nearest run. Lower is better.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    candidates : array_like, shape (N, d), optional
        The places that count. The default is the whole domain.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, points that leave the unit cube make their column ranges the domain,
        with a warning. If false, they are measured as given, which needs ``candidates``.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        Exact for candidates, and for the whole domain in up to three dimensions. In more, it is an
        estimate: the farthest place that a search finds. That is never too high, and is the same
        at every call.

    Examples
    --------
    >>> import spacefilling as sf
    >>> round(sf.fill_distance([[0.3, 0.4], [0.7, 0.6], [0.3, 0.6], [0.7, 0.4]]), 12)
    0.5
    """
    progress = as_flag(progress, "progress")
    if candidates is None:
        return _native.fill_distance(unit_points(x, bounds, rescale), None, progress)
    points = finite_points(x, "x")
    pool = finite_points(in_order_of(x, candidates, "candidates"), "candidates")
    domain = Domain.around(bounds, rescale, x=points, candidates=pool)
    return _native.fill_distance(domain.measured(points), domain.measured(pool), progress)


def minimax(
    n: int,
    d: int | None = None,
    *,
    candidates: ArrayLike | None = None,
    effort: float = 1.0,
    time_limit: float | None = None,
    bounds: Bounds | None = None,
    rescale: bool = True,
    seed: Seed = None,
    progress: bool = True,
) -> MinimaxDesign:
    """Search for the design that leaves no place far from a run.

    It has the least :func:`fill_distance` that is found. Runs keep away from the boundary, and may
    share their values in a column.

    Parameters
    ----------
    n : int
        The number of runs.
    d : int, optional
        The number of factors. It can be left out if there are candidates.
    candidates : array_like, shape (N, d), optional
        The places that must be near a run, which may fill a region of any shape. The runs need
        not be among them. The default is the whole domain.
    effort : float, default 1
        Scales the work, from 1e-4 to 1e4.
    time_limit : float, optional
        Seconds to spend in place of a fixed amount of work; a seed then no longer fixes the result.
    bounds, rescale, progress
        As for :func:`fill_distance`. The design is in the units of the candidates or bounds.
    seed : int or numpy.random.Generator, optional
        Fixes the design, on any number of threads and any processor.

    Returns
    -------
    MinimaxDesign

    References
    ----------
    Johnson, Moore and Ylvisaker (1990), Journal of Statistical Planning and Inference 26, 131-148.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sorted(sf.minimax(4, 2, seed=1).points.round(2).tolist())
    [[0.25, 0.25], [0.25, 0.75], [0.75, 0.25], [0.75, 0.75]]
    """
    n, seed, effort = as_count(n, "n"), as_seed(seed), as_number(effort, "effort")
    time_limit = None if time_limit is None else as_number(time_limit, "time_limit")
    pool = None
    if candidates is None:
        d = as_count(d, "d")
        domain = Domain.of_bounds(bounds, d)
    else:
        pool = finite_points(candidates, "candidates")
        if d is not None and as_count(d, "d") != pool.shape[1]:
            raise ValueError(f"candidates must have d = {d} columns, got {pool.shape[1]}")
        domain = Domain.around(bounds, rescale, candidates=pool)
        pool, d = domain.measured(pool), pool.shape[1]
    points, value = _native.least_fill(
        (n, d), pool, effort, time_limit, seed, as_flag(progress, "progress")
    )
    return MinimaxDesign(
        points=domain.restored(points),
        generator="minimax",
        names=names_for_new_points(candidates, d),
        settings={"effort": effort, "time_limit": time_limit, **domain.settings()},
        seed=seed,
        value=value,
    )
