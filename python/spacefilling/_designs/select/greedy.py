"""Choosing, adding and removing points one at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import (
    Bounds,
    IndexArray,
    Seed,
    as_count,
    as_flag,
    as_name,
    as_number,
    as_seed,
    finite_points,
)
from spacefilling._common.columns import in_order_of
from spacefilling._common.result import result
from spacefilling._common.scaling import Domain
from spacefilling._core import criteria as _criteria
from spacefilling._core import select as _native
from spacefilling._designs.design import Design, columns_of_rows, names_for_new_points


@result
class Selection(Design):
    """A :class:`Design` from :func:`wsp`, :func:`augment` or :func:`thin`.

    Attributes
    ----------
    indices : ndarray of int
        The rows of the input that were chosen, in the order chosen; for ``thin``, those that were
        kept, in ascending order.
    left_out : ndarray of int
        The other rows, in ascending order; for ``thin``, in the order removed.
    """

    indices: IndexArray
    left_out: IndexArray


def augment(
    design: ArrayLike,
    n_new: int,
    criterion: str = "maximin",
    *,
    candidates: ArrayLike | None = None,
    power: float | None = None,
    delta: float = 0.0,
    bounds: Bounds | None = None,
    rescale: bool = True,
    seed: Seed = None,
    progress: bool = True,
) -> Selection:
    """Add points to a design, each time the candidate that it crowds least.

    Parameters
    ----------
    design : array_like, shape (n, d)
        The runs so far. They stay as they are.
    n_new : int
        How many points to add.
    criterion : {"maximin", "maxpro"}, default "maximin"
        Crowding is the sum over the design of ``distance ** -power``, or of
        ``1 / (prod(gap ** 2) + delta)``.
    candidates : array_like, shape (N, d), optional
        The points to choose from; one that repeats another point is passed over. The default is
        scrambled Sobol' points, at least 100 for each point of the result.
    power : float, optional
        For ``"maximin"``. The default is ``2 * d``.
    delta : float, default 0
        For ``"maxpro"``.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, points that leave the unit cube make their column ranges the domain,
        with a warning. If false, distances are measured as given.
    seed : int or numpy.random.Generator, optional
        Fixes the default candidates.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    Selection
        The old rows and then the new ones, whose rows among the candidates are ``indices``.
        ``value`` is the minimum distance or the MaxPro criterion of them all.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.augment([[0.0], [1.0]], 1, candidates=[[0.2], [0.5], [0.9]]).points.tolist()
    [[0.0], [1.0], [0.5]]
    >>> sf.augment(sf.lhs(10, 3, seed=1), 5, "maxpro", seed=1).shape
    (15, 3)
    """
    points, n_new = finite_points(design, "design"), as_count(n_new, "n_new", 0)
    rule, settings = _as_greedy(criterion, power, delta)
    candidates = in_order_of(design, candidates, "candidates")
    pool = None if candidates is None else finite_points(candidates, "candidates")
    domain = Domain.around(bounds, rescale, design=points, candidates=pool)
    used_seed = as_seed(seed) if pool is None or seed is not None else None
    if pool is None:
        pool = domain.filled(
            _native.default_candidates(len(points) + n_new, points.shape[1], as_seed(used_seed))
        )
    found = _native.augment(
        domain.measured(points), n_new, domain.measured(pool), rule, as_flag(progress, "progress")
    )
    return Selection(
        points=np.vstack([points, pool[found["indices"]]]),
        generator="augment",
        names=names_for_new_points(design, points.shape[1]),
        settings=settings | domain.settings(),
        seed=used_seed,
        initial=points.copy(),
        **found,
    )


def thin(
    design: ArrayLike,
    n_remove: int,
    criterion: str = "maximin",
    *,
    power: float | None = None,
    delta: float = 0.0,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> Selection:
    """Remove points from a design, each time the one that the rest crowd most.

    Parameters
    ----------
    design : array_like, shape (n, d)
        The design.
    n_remove : int
        How many points to remove, fewer than ``n``.
    criterion, power, delta, bounds, rescale, progress
        As for :func:`augment`.

    Returns
    -------
    Selection
        The kept points in their old order, their ``indices``, and the rows ``left_out`` in the
        order removed. ``value`` is the minimum distance or the MaxPro criterion.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.thin([[0.0], [0.1], [0.5], [1.0]], 1).indices.tolist()
    [0, 2, 3]
    """
    points, n_remove = finite_points(design, "design"), as_count(n_remove, "n_remove", 0)
    rule, settings = _as_greedy(criterion, power, delta)
    domain = Domain.around(bounds, rescale, design=points)
    found = _native.thin(domain.measured(points), n_remove, rule, as_flag(progress, "progress"))
    return Selection(
        points=points[found["indices"]],
        generator="thin",
        **columns_of_rows(design, points.shape[1], found["indices"]),
        settings=settings | domain.settings(),
        initial=points.copy(),
        **found,
    )


def _as_greedy(
    criterion: str, power: float | None, delta: float
) -> tuple[_native._Greedy, dict[str, object]]:
    """Return the rule for the core, and its settings. Each option has its own criterion."""
    criterion = "maximin" if as_name(criterion, "criterion") == "mindist" else criterion
    power = None if power is None else as_number(power, "power")
    delta = as_number(delta, "delta")
    if power is not None and criterion != "maximin":
        raise ValueError(f"power must be left out unless the criterion is 'maximin', got {power}")
    if delta != 0 and criterion != "maxpro":
        raise ValueError(f"delta must be left out unless the criterion is 'maxpro', got {delta}")
    option = {"power": power} if criterion == "maximin" else {"delta": delta}
    return (criterion, power, delta), {"criterion": criterion, **option}


def wsp(
    candidates: ArrayLike,
    min_distance: float | None = None,
    *,
    n: int | None = None,
    start: int | None = None,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> Selection:
    """Thin candidates until no two are close.

    From the current point the walk removes every candidate within ``min_distance``, then steps
    to the nearest survivor. Ties go to the lowest row, so nothing is random.

    Parameters
    ----------
    candidates : array_like, shape (N, d)
        The points to choose from.
    min_distance : float, optional
        Any two chosen points are further apart than this, in the unit cube.
    n : int, optional
        Instead of ``min_distance``: choose exactly so many points. The distance is found by
        bisection and stored in ``settings["min_distance"]``; any surplus goes by :func:`thin`.
    start : int, optional
        The row to begin at. The default is the one nearest the centre.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale candidates that leave the unit cube by their column ranges,
        with a warning. If false, measure them as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    Selection
        The chosen candidates in their own units, their ``indices``, the rows ``left_out``, and
        their minimum distance as ``value``.

    References
    ----------
    Santiago, Claeys-Bruno and Sergent (2012), Chemometrics and Intelligent Laboratory Systems
    113, 26-31.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.wsp([[0.0], [0.1], [0.45], [0.5], [0.8]], 0.2).indices.tolist()
    [3, 4, 1]
    >>> sf.wsp(sf.lhs(1000, 3, seed=1), n=40).shape
    (40, 3)
    """
    if (min_distance is None) == (n is None):
        given = "neither" if n is None else "both"
        raise ValueError(f"wsp needs either min_distance or n, got {given}")
    points = finite_points(candidates, "candidates")
    domain = Domain.around(bounds, rescale, candidates=points)
    measured, progress = domain.measured(points), as_flag(progress, "progress")
    found = _native.wsp(
        measured,
        0.0 if min_distance is None else as_number(min_distance, "min_distance"),
        None if n is None else as_count(n, "n"),
        None if start is None else as_count(start, "start", 0),
        progress,
    )
    indices = found["indices"]
    return Selection(
        points=points[indices],
        generator="wsp",
        **columns_of_rows(candidates, points.shape[1], indices),
        settings={name: found[name] for name in ("min_distance", "start")} | domain.settings(),
        value=_criteria.mindist(measured[indices], progress) if len(indices) > 1 else None,
        initial=points.copy(),
        indices=indices,
        left_out=found["left_out"],
    )
