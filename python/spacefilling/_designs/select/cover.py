"""Coverage designs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import (
    FloatArray,
    IndexArray,
    Seed,
    as_count,
    as_flag,
    as_number,
    as_numbers,
    as_points,
    as_seed,
    as_sides,
)
from spacefilling._common.columns import in_order_of
from spacefilling._common.result import draw, result
from spacefilling._core import select as _native
from spacefilling._designs.design import Design, columns_of_rows
from spacefilling._designs.history import History

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

Metric: TypeAlias = "str | ArrayLike | Callable[[FloatArray, FloatArray], ArrayLike]"
Scale: TypeAlias = "str | tuple[ArrayLike, ArrayLike] | None"


@result
class CoverDesign(Design):
    """A :class:`Design` from :func:`cover`. All rows are those of the candidates.

    Attributes
    ----------
    points, indices : ndarray
        The chosen points and then the fixed ones, unscaled; and their rows.
    fixed : ndarray of int
        The rows of the fixed points.
    value, minimax : float
        The criterion, and the largest distance from a candidate to its nearest design point.
    initial, initial_indices, initial_value : ndarray, ndarray of int, float
        The start of the best search: its points, rows and criterion.
    swaps : ndarray of int, shape (k, 3)
        Each swap of the best search: its pass, the row that left and the row that came in.
    swap_values : ndarray, shape (k,)
        The criterion after each swap.
    passes : int
        How many passes over the design the best search made.
    converged : bool
        Whether it ended because no swap helped, and not at the limit on passes.
    restart_indices, restart_values : ndarray
        The rows and the criterion at the end of every search, best first.
    center, spread : ndarray, shape (d,)
        Distances were measured on ``(x - center) / spread``.
    candidates : ndarray or None
        The candidates, unless ``keep_candidates`` was false.
    """

    indices: IndexArray
    value: float
    initial: FloatArray
    fixed: IndexArray
    minimax: float
    initial_indices: IndexArray
    initial_value: float
    swaps: IndexArray
    swap_values: FloatArray
    passes: int
    converged: bool
    restart_indices: IndexArray
    restart_values: FloatArray
    center: FloatArray
    spread: FloatArray
    candidates: FloatArray | None

    def summary(self) -> str:
        """Return an account of the design and its search, to print.

        Examples
        --------
        >>> import spacefilling as sf
        >>> print(sf.cover([[0], [1], [2], [3], [4]], 1, start=[0]).summary())
        Points             1 chosen, 0 fixed, of 5 candidates
        Distance           euclidean, unscaled
        Criterion          2.07053 (p = -20, q = 20), from 4.00063 at the start
        Minimax distance   2
        Search             1 swap in 2 passes, converged
        Neighbours         100
        """
        settings, fixed, swaps = self.settings, len(self.fixed), len(self.swaps)
        among = "" if self.candidates is None else f", of {len(self.candidates):,} candidates"
        scale = settings["scale"] if isinstance(settings["scale"], str) else "own scale"
        ending = "converged" if self.converged else "stopped at the limit"
        lines = {
            "Points": f"{self.n - fixed} chosen, {fixed} fixed{among}",
            "Distance": f"{settings['metric']}, {scale}",
            "Criterion": f"{self.value:.6g} (p = {settings['p']:g}, q = {settings['q']:g}), "
            f"from {self.initial_value:.6g} at the start",
            "Minimax distance": f"{self.minimax:.6g}",
            "Search": f"{swaps} swap{'s' * (swaps != 1)} in "
            f"{self.passes} pass{'es' * (self.passes != 1)}, {ending}",
            "Neighbours": settings["neighbors"] or "all",
        }
        if len(values := self.restart_values) > 1:
            lines["Restarts"] = (
                f"{len(values)}: best {values[0]:.6g}, median {np.median(values):.6g}, "
                f"worst {values[-1]:.6g}"
            )
        return "\n".join(f"{label:<19}{text}" for label, text in lines.items())

    def plot(
        self, *, swaps: bool = False, ax: Axes | None = None, fig: FigureBase | None = None
    ) -> Axes | FigureBase:
        """Draw the design among its candidates.

        Parameters
        ----------
        swaps : bool, default False
            Also draw the start, and an arrow for each swap.
        ax : matplotlib.axes.Axes, optional
            Where to draw one or two factors.
        fig : matplotlib.figure.Figure, optional
            Where to draw a panel for each pair of factors.

        Returns
        -------
        Axes or Figure
            The axes for one or two factors, and the figure for more.

        Examples
        --------
        >>> import spacefilling as sf
        >>> design = sf.cover(sf.lhs(300, 2, seed=1), 8, seed=1)
        >>> design.plot(swaps=True).figure.savefig("cover.png")  # doctest: +SKIP
        """
        return draw("cover.cover", self, swaps=swaps, ax=ax, fig=fig)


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
    return as_sides(scale, d, "scale", "a name or (center, spread)")
