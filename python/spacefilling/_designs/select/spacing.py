"""The WSP algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spacefilling._common.checks import Bounds, as_count, as_flag, as_number, finite_points
from spacefilling._common.scaling import Domain
from spacefilling._core import criteria as _criteria
from spacefilling._core import select as _native
from spacefilling._designs.design import columns_of_rows
from spacefilling._designs.select.results import Selection

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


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
