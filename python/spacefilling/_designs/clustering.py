"""Designs that keep places near a run: on average, or at worst."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
    IndexArray,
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
from spacefilling._core import clustering as _native
from spacefilling._core import refine as _minimax
from spacefilling._designs.design import Design, names_for_new_points
from spacefilling._designs.history import History


@result
class ClusterDesign(Design):
    """A :class:`Design` from :func:`clustering`, whose ``value`` is its cluster error.

    Attributes
    ----------
    candidates : ndarray, shape (N, d)
        The points that were clustered.
    assignments : ndarray of int, shape (N,)
        For each candidate, the row of its nearest design point. Every row occurs.
    converged : bool
        Whether the best search met ``tolerance`` before ``iterations``.
    restart_values : ndarray
        The error at the end of every search, best first.
    """

    value: float
    candidates: FloatArray
    assignments: IndexArray
    converged: bool
    restart_values: FloatArray


def cluster_error(
    x: ArrayLike,
    candidates: ArrayLike | None = None,
    power: float = _native.DEFAULT_POWER,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    """Return the mean of ``distance ** power`` from a candidate to the design. Lower is better.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    candidates : array_like, shape (N, d), optional
        The points to average over. The default is a fixed set of scrambled Sobol' points in the
        domain: 65,536, or at least 256 for each design point if that is more.
    power : float, default 1
        1 is the objective of k-medians, and 2 that of k-means.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, points that leave the unit cube make their column ranges the domain,
        with a warning. If false, distances are measured as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float

    Examples
    --------
    >>> import spacefilling as sf
    >>> round(sf.cluster_error([[0.25], [0.75]]), 6)
    0.125
    """
    points, power = finite_points(x, "x"), as_number(power, "power")
    candidates = in_order_of(x, candidates, "candidates")
    pool = None if candidates is None else finite_points(candidates, "candidates")
    domain = Domain.around(bounds, rescale, x=points, candidates=pool)
    if pool is None:
        pool = domain.filled(_native.default_candidates(*points.shape))
    measured = domain.measured(points), domain.measured(pool)
    return _native.cluster_error(*measured, power, as_flag(progress, "progress"))


def clustering(
    n: int,
    d: int | None = None,
    *,
    power: float = _native.DEFAULT_POWER,
    candidates: ArrayLike | None = None,
    start: ArrayLike | None = None,
    restarts: int = 1,
    iterations: int = _native.DEFAULT_ITERATIONS,
    tolerance: float = _native.DEFAULT_TOLERANCE,
    center_iterations: int = _native.DEFAULT_CENTER_ITERATIONS,
    center_tolerance: float = _native.DEFAULT_CENTER_TOLERANCE,
    bounds: Bounds | None = None,
    rescale: bool = True,
    seed: Seed = None,
    progress: bool = True,
) -> ClusterDesign:
    """Place points at the centres of ``n`` clusters, so that no part of the region is far away.

    Lloyd's algorithm lowers :func:`cluster_error`. Centres move by Weiszfeld's steps up to power
    2, and by accelerated gradient steps above. One whose cluster is empty goes to the worst
    served candidate.

    Parameters
    ----------
    n : int
        The number of runs.
    d : int, optional
        The number of factors. It can be left out if there are candidates.
    power : float, default 1
        1 gives k-medians, 2 gives k-means, and a large power nearly a minimax design.
    candidates : array_like, shape (N, d), optional
        The points to cluster, which may fill a region of any shape. The default is that of
        :func:`cluster_error`.
    start : array_like, shape (n, d), optional
        The centres that the first search starts from. Other starts are drawn by k-means++.
    restarts : int, default 1
        How many searches to make in all. They run in parallel.
    iterations : int, default 100
        The most times that candidates are reassigned in one search.
    tolerance : float, default 3e-5
        A search ends when an iteration lowers the error by no more than this share.
    center_iterations : int, default 10
        The most steps towards the centre of one cluster in one iteration.
    center_tolerance : float, default 1e-4
        Those steps end when one changes the cluster's error by no more than this share.
    bounds, rescale, progress
        As for :func:`cluster_error`. The design is in the units of the candidates or bounds.
    seed : int or numpy.random.Generator, optional
        Fixes the starts.

    Returns
    -------
    ClusterDesign

    References
    ----------
    Mak and Joseph (2018), Journal of Computational and Graphical Statistics 27, 166-178.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sorted(sf.clustering(4, 2, seed=1).points.round(2).tolist())
    [[0.25, 0.25], [0.25, 0.75], [0.75, 0.25], [0.75, 0.75]]
    """
    n, seed = as_count(n, "n"), as_seed(seed)
    settings = {
        "power": as_number(power, "power"),
        "restarts": as_count(restarts, "restarts"),
        "iterations": as_count(iterations, "iterations", 0),
        "tolerance": as_number(tolerance, "tolerance"),
        "center_iterations": as_count(center_iterations, "center_iterations"),
        "center_tolerance": as_number(center_tolerance, "center_tolerance"),
    }
    start = in_order_of(candidates, start, "start")
    first = None if start is None else finite_points(start, "start")
    search = settings
    if candidates is None:
        d = as_count(d, "d")
        domain = Domain.of_bounds(bounds, d)
        pool = domain.filled(_native.default_candidates(n, d))
        if first is None and (n == 1 or d == 1):
            # The best design for the whole box is known, and a search would only blur it.
            first = domain.filled(np.tile((np.arange(n)[:, None] + 0.5) / n, d))
            search = settings | {"iterations": 0, "restarts": 1}
    else:
        pool = _as_pool(candidates, d).copy()
    domain = Domain.around(bounds, rescale, candidates=pool, start=first)
    first = None if first is None else domain.measured(first)
    found = _native.clustering(
        domain.measured(pool), n, first, search, seed, as_flag(progress, "progress")
    )
    return ClusterDesign(
        points=domain.restored(found.pop("points")),
        generator="clustering",
        names=names_for_new_points(candidates, pool.shape[1]),
        settings=settings | domain.settings(),
        seed=seed,
        initial=domain.restored(found.pop("initial")),
        history=History(measure="cluster error", **found.pop("history")),
        candidates=pool,
        converged=found.pop("converged") or search is not settings,
        **found,
    )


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
        return _minimax.fill_distance(unit_points(x, bounds, rescale), None, progress)
    points = finite_points(x, "x")
    pool = finite_points(in_order_of(x, candidates, "candidates"), "candidates")
    domain = Domain.around(bounds, rescale, x=points, candidates=pool)
    return _minimax.fill_distance(domain.measured(points), domain.measured(pool), progress)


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
) -> Design:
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
    Design
        Its ``value`` is its :func:`fill_distance`.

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
        pool = _as_pool(candidates, d)
        domain = Domain.around(bounds, rescale, candidates=pool)
        pool, d = domain.measured(pool), pool.shape[1]
    points, value = _minimax.least_fill(
        (n, d), pool, effort, time_limit, seed, as_flag(progress, "progress")
    )
    return Design(
        points=domain.restored(points),
        generator="minimax",
        names=names_for_new_points(candidates, d),
        settings={"effort": effort, "time_limit": time_limit, **domain.settings()},
        seed=seed,
        value=value,
    )


def _as_pool(candidates: ArrayLike, d: int | None) -> FloatArray:
    pool = finite_points(candidates, "candidates")
    if d is not None and as_count(d, "d") != pool.shape[1]:
        raise ValueError(f"candidates must have d = {d} columns, got {pool.shape[1]}")
    return pool
