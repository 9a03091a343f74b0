"""Criteria that are one number."""

from __future__ import annotations

from numpy.typing import ArrayLike

from spacefilling._common.checks import Bounds, as_flag, as_name, as_number
from spacefilling._common.scaling import unit_points
from spacefilling._core import criteria as _native


def discrepancy(
    x: ArrayLike,
    kind: str = "centered",
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    r"""Measure how far a design is from uniform. Lower is better.

    An L2 discrepancy is the root mean square, over a family of boxes, of the share of the points
    in a box less its volume.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    kind : str, default "centered"
        ``"centered"``, ``"wraparound"``, ``"mixture"``, ``"star"``, ``"extreme"``, ``"modified"``
        or ``"symmetric"``; or, in that order, DiceDesign's ``"C2"``, ``"W2"``, ``"Mix2"``,
        ``"L2star"``, ``"L2"``, ``"M2"`` or ``"S2"``.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale points that leave the unit cube by their column ranges, with
        a warning. If false, such points are an error.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        The discrepancy itself. SciPy returns the square for all kinds but the star.

    References
    ----------
    Hickernell (1998), Mathematics of Computation 67, 299-322.

    Examples
    --------
    >>> import spacefilling as sf
    >>> round(sf.discrepancy([[0.5]]) ** -2)
    12
    """
    points = unit_points(x, bounds, rescale)
    return _native.discrepancy(points, as_name(kind, "kind"), as_flag(progress, "progress"))


def mindist(
    x: ArrayLike,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    r"""Return the smallest distance between two points. Higher is better.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale points that leave the unit cube by their column ranges, with
        a warning. If false, measure them as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        Zero if a point is repeated.

    References
    ----------
    Johnson, Moore and Ylvisaker (1990), Journal of Statistical Planning and Inference 26, 131-148.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.mindist([[0, 0], [0.3, 0.4], [1, 1]])
    0.5
    """
    points = unit_points(x, bounds, rescale)
    return _native.mindist(points, as_flag(progress, "progress"))


def coverage(
    x: ArrayLike,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    r"""Measure how much the distances to the nearest neighbour vary. Lower is better.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale points that leave the unit cube by their column ranges, with
        a warning. If false, measure them as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        Their standard deviation (with divisor ``n``) over their mean: zero for a regular grid,
        and infinite if every point is repeated.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.coverage([[0], [0.5], [1]])
    0.0
    """
    points = unit_points(x, bounds, rescale)
    return _native.coverage(points, as_flag(progress, "progress"))


def mesh_ratio(
    x: ArrayLike,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    r"""Return the largest distance to a nearest neighbour over the smallest. Lower is better.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale points that leave the unit cube by their column ranges, with
        a warning. If false, measure them as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        One for a regular grid, and infinite if a point is repeated.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.mesh_ratio([[0], [0.1], [0.2], [1]])
    8.0
    """
    points = unit_points(x, bounds, rescale)
    return _native.mesh_ratio(points, as_flag(progress, "progress"))


def phi_p(
    x: ArrayLike,
    p: float = _native.DEFAULT_P,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    r"""Return a smooth stand-in for ``1 / mindist``. Lower is better.

    .. math:: \phi_p = \Big(\sum_{i<j} \|x_i - x_j\|^{-p}\Big)^{1/p}

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    p : float, default 50
        The larger it is, the more the closest pairs count.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale points that leave the unit cube by their column ranges, with
        a warning. If false, measure them as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        Infinite if a point is repeated.

    References
    ----------
    Morris and Mitchell (1995), Journal of Statistical Planning and Inference 43, 381-402.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.phi_p([[0], [0.5], [1]], p=1)
    5.0
    """
    points = unit_points(x, bounds, rescale)
    return _native.phi_p(points, as_number(p, "p"), as_flag(progress, "progress"))


def reciprocal_distance(
    x: ArrayLike,
    power: float | None = None,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    r"""Return a power mean of the reciprocal distances. Lower is better.

    .. math:: \Big(\binom{n}{2}^{-1} \sum_{i<j} \|x_i - x_j\|^{-r}\Big)^{1/r}

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    power : float, optional
        The power :math:`r`; twice the dimension by default.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale points that leave the unit cube by their column ranges, with
        a warning. If false, measure them as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        Infinite if a point is repeated.

    Examples
    --------
    >>> import spacefilling as sf
    >>> round(sf.reciprocal_distance([[0], [0.5], [1]]) ** 2, 12)
    3.0
    """
    points = unit_points(x, bounds, rescale)
    power = None if power is None else as_number(power, "power")
    return _native.reciprocal_distance(points, power, as_flag(progress, "progress"))


def maxpro(
    x: ArrayLike,
    delta: float = 0.0,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    r"""Measure how well a design fills all its projections. Lower is better.

    .. math:: \Big(\binom{n}{2}^{-1} \sum_{i<j}
              \frac{1}{\prod_k (x_{ik} - x_{jk})^2 + \delta}\Big)^{1/d}

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    delta : float, default 0
        Added to each whole product, which keeps the value finite when coordinates repeat.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Each side is a number or ``d`` numbers.
    rescale : bool, default True
        Without ``bounds``, rescale points that leave the unit cube by their column ranges, with
        a warning. If false, measure them as given.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        Infinite if ``delta`` is zero and two points share a coordinate.

    References
    ----------
    Joseph, Gul and Ba (2015), Biometrika 102, 371-380.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.maxpro([[0.25, 0.75], [0.75, 0.25]])
    4.0
    """
    points = unit_points(x, bounds, rescale)
    return _native.maxpro(points, as_number(delta, "delta"), as_flag(progress, "progress"))
