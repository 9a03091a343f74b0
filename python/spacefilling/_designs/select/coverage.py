"""Coverage designs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from spacefilling._common.checks import (
    FloatArray,
    Seed,
    as_count,
    as_flag,
    as_number,
    as_numbers,
    as_points,
    as_seed,
)
from spacefilling._common.columns import in_order_of
from spacefilling._core import select as _native
from spacefilling._designs.design import columns_of_rows
from spacefilling._designs.history import History
from spacefilling._designs.select.results import CoverDesign

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Metric: TypeAlias = "str | ArrayLike | Callable[[FloatArray, FloatArray], ArrayLike]"
Scale: TypeAlias = "str | tuple[ArrayLike, ArrayLike] | None"


def cover(
    candidates: ArrayLike,
    n: int,
    *,
    fixed: ArrayLike | None = None,
    start: ArrayLike | None = None,
    p: float = _native.DEFAULT_P,
    q: float = _native.DEFAULT_Q,
    neighbors: int | None = _native.DEFAULT_NEIGHBORS,
    metric: Metric = "euclidean",
    scale: Scale = "unscaled",
    restarts: int = 1,
    passes: int = _native.DEFAULT_PASSES,
    keep_candidates: bool = True,
    seed: Seed = None,
    progress: bool = True,
) -> CoverDesign:
    """Choose the candidates that leave every other candidate close to one of them.

    Each pass takes the design points in turn, and moves each to the nearby candidate that lowers
    :func:`cover_criterion` most. Memory is linear in the number of candidates.

    Parameters
    ----------
    candidates : array_like, shape (N, d)
        The points to choose from and to cover, in any units. One that is repeated weighs more,
        but is chosen at most once.
    n : int
        How many points to choose, besides the fixed ones.
    fixed : array_like, optional
        Candidates that are in the design whatever happens: row numbers, or coordinates with
        shape ``(k, d)``.
    start : array_like, optional
        The ``n`` candidates that the first search starts from, as rows or coordinates. Fixed
        ones among them are ignored. By default a start is drawn that is already spread out.
    p : float, default -20
        The more negative, the more only the nearest design point counts.
    q : float, default 20
        The larger, the more only the worst covered candidate counts.
    neighbors : int or None, default 100
        How many of its nearest candidates a point may move to. None allows all.
    metric : str, array_like or callable, default "euclidean"
        ``"euclidean"``; ``"manhattan"``; ``"great_circle"``, in kilometres for longitude and
        latitude in degrees; an ``(N, N)`` matrix of distances; or a function of ``m`` candidates
        and ``k`` design points, both scaled, that returns their ``(m, k)`` distances.
    scale : str or (center, spread), default "unscaled"
        What is done to each column first: ``"unscaled"``, ``"range"`` (to 0 and 1), ``"sd"`` (to
        mean 0 and standard deviation 1), or ``(x - center) / spread``.
    restarts : int, default 1
        How many searches to make in all, each from its own start. They run in parallel.
    passes : int, default 50
        The most passes over the design in one search.
    keep_candidates : bool, default True
        Keep a copy of the candidates on the result, for its plot.
    seed : int or numpy.random.Generator, optional
        Fixes the starts.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    CoverDesign
        The chosen points, then the fixed ones, with ``summary()`` and ``plot()``.

    References
    ----------
    Royle and Nychka (1998), Computers and Geosciences 24, 479-488.

    Examples
    --------
    >>> import spacefilling as sf
    >>> line = [[x] for x in range(9)]
    >>> sorted(sf.cover(line, 3, seed=1).indices.tolist())
    [1, 4, 7]
    """
    points, seed = as_points(candidates, "candidates"), as_seed(seed)
    n, passes = as_count(n, "n"), as_count(passes, "passes", 0)
    neighbors = None if neighbors is None else as_count(neighbors, "neighbors")
    keep_candidates = as_flag(keep_candidates, "keep_candidates")
    criterion = p, q, metric, scale = _as_criterion(p, q, metric, scale, points.shape[1])
    found = _native.cover(
        points,
        n,
        criterion,
        [] if fixed is None else _as_rows(fixed, "fixed", candidates),
        None if start is None else _as_rows(start, "start", candidates),
        neighbors,
        as_count(restarts, "restarts"),
        passes,
        seed,
        as_flag(progress, "progress"),
    )
    found["history"] = History(measure="cover criterion", **found["history"])
    kind = "function" if callable(metric) else "matrix"
    return CoverDesign(
        points=points[found["indices"]],
        generator="cover",
        **columns_of_rows(candidates, points.shape[1], found["indices"]),
        settings={
            "p": p,
            "q": q,
            "neighbors": neighbors,
            "metric": metric if isinstance(metric, str) else kind,
            "scale": scale if isinstance(scale, str) else tuple(map(tuple, scale)),
            "restarts": len(found["restart_values"]),
            "passes": passes,
        },
        seed=seed,
        initial=points[found["initial_indices"]],
        fixed=found["indices"][n:].copy(),
        candidates=points.copy() if keep_candidates else None,
        **found,
    )


def cover_criterion(
    x: ArrayLike,
    candidates: ArrayLike,
    *,
    p: float = _native.DEFAULT_P,
    q: float = _native.DEFAULT_Q,
    metric: Metric = "euclidean",
    scale: Scale = "unscaled",
    progress: bool = True,
) -> float:
    r"""Measure how far the candidates are from a design. Lower is better.

    .. math:: \Big(\sum_{c} \big(\sum_{y} \mathrm{dist}(c, y)^p\big)^{q/p}\Big)^{1/q}

    Here :math:`y` runs over the distinct design points, and :math:`c` over the candidates that
    are not among them. As ``-p`` and ``q`` grow, it tends to the minimax distance.

    Parameters
    ----------
    x : array_like
        The design: rows of the candidates, or coordinates with shape ``(n, d)``. These need not
        be candidates, unless the metric is a matrix.
    candidates : array_like, shape (N, d)
        The points to cover.
    p, q, metric, scale, progress
        As for :func:`cover`.

    Returns
    -------
    float

    Examples
    --------
    >>> import spacefilling as sf
    >>> round(sf.cover_criterion([[3]], [[0], [3], [7]], q=2), 12)
    5.0
    """
    points = as_points(candidates, "candidates")
    criterion = _as_criterion(p, q, metric, scale, points.shape[1])
    return _native.cover_criterion(
        _as_rows(x, "x", candidates), points, criterion, as_flag(progress, "progress")
    )


def _as_rows(rows: ArrayLike, name: str, candidates: ArrayLike) -> FloatArray | list[int]:
    values = as_numbers(in_order_of(candidates, rows, name), name)
    if values.size == 0:
        return []
    if values.ndim >= 2:
        return as_points(values, name)
    given = np.atleast_1d(rows)
    if given.dtype.kind not in "iu":
        raise TypeError(
            f"{name} must be integer row numbers, or coordinates with shape (k, d), "
            f"got {given.dtype} values with shape {given.shape}"
        )
    return [as_count(row, f"each row number in {name}", 0) for row in given.tolist()]


def _as_criterion(p: float, q: float, metric: Metric, scale: Scale, d: int) -> _native._Coverage:
    return as_number(p, "p"), as_number(q, "q"), _as_metric(metric), _as_scale(scale, d)


def _as_metric(metric: Metric) -> _native._Metric:
    if isinstance(metric, str):
        return metric
    if not callable(metric):
        matrix = as_numbers(metric, "metric") if np.iterable(metric) else None
        if matrix is None or matrix.ndim != 2:
            raise TypeError(
                f"metric must be a name, an (N, N) matrix or a function, got {metric!r:.60}"
            )
        return matrix

    def checked(candidates: FloatArray, design: FloatArray) -> FloatArray:
        shape = len(candidates), len(design)
        distances = as_numbers(metric(candidates, design), "the result of metric")
        if distances.shape != shape:
            raise ValueError(
                f"metric must return shape {shape}, a row for each row of its first argument and "
                f"a column for each row of its second, got shape {distances.shape}"
            )
        return distances

    return checked


def _as_scale(scale: Scale, d: int) -> str | tuple[list[float], list[float]]:
    if scale is None or isinstance(scale, str):
        return "unscaled" if scale is None else scale
    rule = f"scale must be a name or (center, spread), each a number or {d} numbers"
    if not np.iterable(scale) or len(scale) != 2:
        raise ValueError(f"{rule}, got {scale!r:.60}")
    center, spread = (as_numbers(side, "scale") for side in scale)
    if not {center.shape, spread.shape} <= {(), (d,)}:
        raise ValueError(f"{rule}, got shapes {center.shape} and {spread.shape}")
    return np.broadcast_to(center, d).tolist(), np.broadcast_to(spread, d).tolist()
