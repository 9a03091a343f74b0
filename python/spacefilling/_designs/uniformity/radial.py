"""The radial scans."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from spacefilling._common.checks import Bounds, as_count, as_flag, as_name, as_number, as_numbers
from spacefilling._common.scaling import unit_points
from spacefilling._core import uniformity as _native
from spacefilling._designs.design import columns_as_given
from spacefilling._designs.uniformity.scan import Scan

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def rss2d(
    x: ArrayLike,
    *,
    test: str = "greenwood",
    angles: int | ArrayLike = 360,
    bounds: Bounds | None = None,
    threshold: float | None = None,
    transform: str | None = None,
    progress: bool = True,
) -> Scan:
    """Look for alignments, clusters and gaps in every direction of every pair of factors.

    The points are projected on each direction, and tested against the exact distribution that
    uniform points would have there.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design, with two factors or more.
    test : {"greenwood", "qm", "ks", "kuiper", "cvm"}, default "greenwood"
        See :func:`uniformity_statistic`.
    angles : int or array_like, default 360
        The number of equal steps in the half turn, or the angles themselves in radians.
    bounds : (lower, upper), optional
        The domain, by default the unit cube. Without it, points outside the cube are rescaled by
        their column ranges with a warning.
    threshold : float, optional
        Replaces the 5% critical value of the test.
    transform : {"spacings"}, optional
        See :func:`uniformity_statistic`. It flags more designs.
    progress : bool, default True
        Show a bar during a long call.

    Returns
    -------
    Scan

    References
    ----------
    Roustant, Franco, Carraro and Jourdan (2010), A radial scanning statistic for selecting
    space-filling designs in computer experiments, mODa 9.

    Examples
    --------
    >>> import spacefilling as sf
    >>> scan = sf.rss2d(sf.factorial(2, 5))
    >>> round(scan.worst_statistic, 6), scan.worst_direction.tolist(), scan.p_value()
    (0.25, [1.0, 0.0], 0.001)
    """
    grid = as_count(angles, "angles") if _is_single(angles) else (_radians(angles), [0.0])
    return _scan(x, 2, test, grid, bounds, threshold, transform, progress)


def rss3d(
    x: ArrayLike,
    *,
    test: str = "greenwood",
    angles: int | tuple[ArrayLike, ArrayLike] = 60,
    bounds: Bounds | None = None,
    threshold: float | None = None,
    transform: str | None = None,
    progress: bool = True,
) -> Scan:
    """Look for planes, clusters and gaps in every direction of every triplet of factors.

    A direction is ``(cos(theta) cos(phi), sin(theta) cos(phi), sin(phi))``.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design, with three factors or more.
    angles : int or (theta, phi), default 60
        The number of equal steps of ``theta`` from 0 and of ``phi`` from ``-pi / 2``, each over a
        half turn, or the two lists of angles in radians.
    test, bounds, threshold, transform, progress
        As for :func:`rss2d`.

    Returns
    -------
    Scan

    Examples
    --------
    >>> import spacefilling as sf
    >>> scan = sf.rss3d((sf.datasets.load_oa131().points + 0.5) / 7)
    >>> (3 * scan.worst_direction).round().tolist()
    [-2.0, 1.0, -2.0]
    """
    if _is_single(angles):
        count = as_count(angles, "angles")
        return _scan(x, 3, test, count, bounds, threshold, transform, progress)
    try:
        theta, phi = angles  # type: ignore[misc]
    except ValueError:
        raise ValueError(f"angles must be a count or (theta, phi), got {angles!r:.60}") from None
    grid = _radians(theta), _radians(phi)
    return _scan(x, 3, test, grid, bounds, threshold, transform, progress)


def _is_single(angles: object) -> bool:
    return not hasattr(angles, "__len__") or getattr(angles, "ndim", None) == 0


def _radians(angles: object) -> list[float]:
    values = as_numbers(angles, "angles")
    if values.ndim != 1:
        raise ValueError(f"angles must be a count or lists of radians, got shape {values.shape}")
    radians: list[float] = values.tolist()
    return radians


def _scan(
    x: Any,
    dimensions: int,
    test: str,
    grid: int | tuple[list[float], list[float]],
    bounds: Bounds | None,
    threshold: float | None,
    transform: str | None,
    progress: bool,
) -> Scan:
    test = _native.test_name(as_name(test, "test"))
    if transform is not None:
        transform = as_name(transform, "transform")
    if threshold is not None:
        threshold = as_number(threshold, "threshold")
    points = unit_points(x, bounds).copy()
    settings = (dimensions, test, transform, grid)
    found = _native.scan(points, settings, threshold, as_flag(progress, "progress"))
    found["worst_axes"] = tuple(found["worst_axes"].tolist())
    if dimensions == 3:
        found["statistic"] = found["statistic"].reshape(len(found["theta"]), -1)
    found |= columns_as_given(x, points)
    return Scan(points=points, test=test, transform=transform, **found)
