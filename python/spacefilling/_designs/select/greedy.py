"""Adding and removing points one at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import (
    Bounds,
    Seed,
    as_count,
    as_flag,
    as_name,
    as_number,
    as_seed,
    finite_points,
)
from spacefilling._common.columns import in_order_of
from spacefilling._common.scaling import Domain
from spacefilling._core import select as _native
from spacefilling._designs.design import columns_of_rows, names_for_new_points
from spacefilling._designs.select.results import Selection

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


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


def criterion_options(criterion: str, power: float | None, delta: float) -> dict[str, float | None]:
    """Return whichever of ``power`` and ``delta`` the criterion has, and refuse the other."""
    power = None if power is None else as_number(power, "power")
    delta = as_number(delta, "delta")
    if power is not None and criterion != "maximin":
        raise ValueError(f"power must be left out unless the criterion is 'maximin', got {power}")
    if delta != 0 and criterion != "maxpro":
        raise ValueError(f"delta must be left out unless the criterion is 'maxpro', got {delta}")
    if criterion == "maximin":
        return {"power": power}
    return {"delta": delta} if criterion == "maxpro" else {}


def _as_greedy(
    criterion: str, power: float | None, delta: float
) -> tuple[_native._Greedy, dict[str, object]]:
    criterion = "maximin" if as_name(criterion, "criterion") == "mindist" else criterion
    options = criterion_options(criterion, power, delta)
    rule = criterion, options.get("power"), options.get("delta") or 0.0
    return rule, {"criterion": criterion, **options}
