"""Designs made from nothing but a size and a seed."""

from __future__ import annotations

from collections.abc import Iterable

from spacefilling._common.checks import Seed, as_count, as_flag, as_number, as_seed
from spacefilling._common.result import result
from spacefilling._core import generate as _native
from spacefilling._designs.design import Design
from spacefilling._designs.history import History

#: With two levels, 64 factors already fill any memory; this only keeps the list of levels small.
_MOST_FACTORS = 1_000_000


def lhs(n: int, d: int, *, centered: bool = False, seed: Seed = None) -> Design:
    """Draw a Latin hypercube: each of the ``n`` equal strata of each column holds one point.

    Parameters
    ----------
    n, d : int
        The numbers of runs and of factors.
    centered : bool, default False
        Put points at the centres of their cells, not anywhere in them.
    seed : int or numpy.random.Generator, optional
        The design for an integer seed is the same in every release.

    Returns
    -------
    Design

    See Also
    --------
    optimal_lhs : A Latin hypercube that also fills the space well.

    References
    ----------
    McKay, Beckman and Conover (1979), Technometrics 21, 239-245.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sorted(sf.lhs(4, 2, centered=True, seed=1).points[:, 0].tolist())
    [0.125, 0.375, 0.625, 0.875]
    """
    n, d, centered = as_count(n, "n"), as_count(d, "d"), as_flag(centered, "centered")
    seed = as_seed(seed)
    points = _native.lhs(n, d, centered, seed)
    return Design(points=points, generator="lhs", settings={"centered": centered}, seed=seed)


def faure(n: int, d: int, *, start: int = 1) -> Design:
    """Take points of Faure's low-discrepancy sequence.

    The base ``b`` is the least prime that is at least ``d``. Any ``b**m`` points that start at a
    multiple of ``b**m`` are a Latin hypercube and more; far fewer than ``b**2`` lie on a few lines.

    Parameters
    ----------
    n, d : int
        The numbers of runs and of factors.
    start : int, default 1
        The index of the first point; point 0 is the origin. ``start=n + 1`` continues a design.

    Returns
    -------
    Design
        The same in every release.

    References
    ----------
    Faure (1982), Acta Arithmetica 41, 337-351.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.faure(3, 2).points.tolist()
    [[0.5, 0.5], [0.25, 0.75], [0.75, 0.25]]
    """
    n, d, start = as_count(n, "n"), as_count(d, "d"), as_count(start, "start", least=0)
    return Design(points=_native.faure(n, d, start), generator="faure", settings={"start": start})


def factorial(d: int, levels: int | Iterable[int]) -> Design:
    """List every combination of equally spaced levels from 0 to 1.

    Parameters
    ----------
    d : int
        The number of factors.
    levels : int or sequence of int
        How many levels every factor has, or each of them. One level is 0.5.

    Returns
    -------
    Design
        The last factor changes fastest.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.factorial(2, [2, 3]).points.tolist()
    [[0.0, 0.0], [0.0, 0.5], [0.0, 1.0], [1.0, 0.0], [1.0, 0.5], [1.0, 1.0]]
    """
    d = as_count(d, "d")
    if d > _MOST_FACTORS:
        raise ValueError(f"d is too large: it must be at most {_MOST_FACTORS}, got {d}")
    is_single = isinstance(levels, str | bytes) or getattr(levels, "ndim", None) == 0
    if isinstance(levels, Iterable) and not is_single:
        counts = [as_count(count, "levels") for count in levels]
    else:
        counts = [as_count(levels, "levels")] * d
    if len(counts) != d:
        raise ValueError(f"levels must be one count or d = {d} counts, got {len(counts)} counts")
    points = _native.factorial(counts)
    return Design(points=points, generator="factorial", settings={"levels": tuple(counts)})


@result
class StraussDesign(Design):
    """The last state of a Strauss chain. ``value`` is its energy, and ``history`` the energy's.

    Attributes
    ----------
    acceptance_rate : float
        The share of all proposals that were taken.
    radius : float
        The radius that was given or chosen.
    """

    acceptance_rate: float

    @property
    def radius(self) -> float:
        """The radius that was given or chosen."""
        return float(self.settings["radius"])


def strauss(
    n: int,
    d: int,
    radius: float | None = None,
    *,
    alpha: float = 0.5,
    repulsion: float = 1e-3,
    sweeps: int = 1000,
    marginal_repulsion: float | None = None,
    seed: Seed = None,
    progress: bool = True,
) -> StraussDesign:
    r"""Draw points that repel each other, by Metropolis-Hastings.

    The density is proportional to :math:`e^{-U}`, where :math:`h_{ij}` is a distance and

    .. math:: U = -\ln(\text{repulsion}) \sum_{i<j,\ h_{ij} < r} (1 - h_{ij} / r)^\alpha.

    Parameters
    ----------
    n, d : int
        The numbers of runs and of factors.
    radius : float, optional
        The distance ``r`` within which points repel. Too small a radius leaves gaps, and too
        large a one makes clusters. By default it is chosen for a large minimum distance, from
        ``n``, ``d`` and the potential.
    alpha : float, default 0.5
        The power of the potential. With 0, all close pairs count the same.
    repulsion : float, default 0.001
        In (0, 1]. Smaller repels harder, and 1 not at all.
    sweeps : int, default 1000
        The length of the chain. A sweep is ``n`` proposals, each of which moves a random point to
        a uniform position.
    marginal_repulsion : float, optional
        In (0, 1]. The density is also multiplied by this for each pair that is within
        ``0.75 / n`` on each axis, which spreads each factor's values. A third of the proposals
        then move along one axis only.
    seed : int or numpy.random.Generator, optional
        Fixes the design.
    progress : bool, default True
        Show a bar during a long call.

    Returns
    -------
    StraussDesign

    References
    ----------
    Dupuy, Helbert and Franco (2015), Journal of Statistical Software 65(11), section 2.2.

    Examples
    --------
    >>> import spacefilling as sf
    >>> design = sf.strauss(20, 2, alpha=0.2, repulsion=1e-4, seed=1)
    >>> sf.mindist(design) > 2 * sf.mindist(design.initial)
    True
    """
    shape, seed = (as_count(n, "n"), as_count(d, "d")), as_seed(seed)
    settings = {
        "radius": None if radius is None else as_number(radius, "radius"),
        "alpha": as_number(alpha, "alpha"),
        "repulsion": as_number(repulsion, "repulsion"),
        "sweeps": as_count(sweeps, "sweeps", least=0),
        "marginal_repulsion": None,
    }
    if marginal_repulsion is not None:
        settings["marginal_repulsion"] = as_number(marginal_repulsion, "marginal_repulsion")
    found = _native.strauss(shape, settings, seed, as_flag(progress, "progress"))
    settings["radius"] = found.pop("radius")
    found["history"] = History(measure="energy", **found["history"])
    return StraussDesign(generator="strauss", settings=settings, seed=seed, **found)


@result
class DmaxDesign(Design):
    """A maximum entropy design. ``value`` is the log-determinant of its correlation matrix.

    Attributes
    ----------
    initial_value : float
        The log-determinant of ``initial``.
    correlation_range : float
        The range that was given or chosen.
    """

    value: float
    initial_value: float

    @property
    def correlation_range(self) -> float:
        """The range that was given or chosen."""
        return float(self.settings["correlation_range"])


def dmax(
    n: int,
    d: int,
    correlation_range: float | None = None,
    *,
    iterations: int | None = None,
    seed: Seed = None,
    progress: bool = True,
) -> DmaxDesign:
    """Maximise the determinant of a design's correlation matrix, and so its entropy.

    Two points that are ``r`` ranges apart have the spherical correlation
    ``1 - 1.5 r + 0.5 r**3``, or none beyond one range. Each iteration draws a candidate, anywhere
    or near a point, and exchanges it for the point that gives the greatest gain, if any does.

    Parameters
    ----------
    n, d : int
        The numbers of runs and of factors. Memory grows as ``n**2``.
    correlation_range : float, optional
        Too short a range leaves gaps, and a long one drives points to the faces of the cube. By
        default it is chosen for a large minimum distance, from ``n`` and ``d``.
    iterations : int, optional
        The number of candidates; by default ``20 * n``, and at least 1000.
    seed : int or numpy.random.Generator, optional
        Fixes the design.
    progress : bool, default True
        Show a bar during a long call.

    Returns
    -------
    DmaxDesign
        Its ``value`` can be compared with others of the same size and range only.

    Notes
    -----
    Above three dimensions the spherical model need not give a positive definite matrix. No
    exchange is made that would lose definiteness, and a start without it raises ``ValueError``.

    References
    ----------
    Shewry and Wynn (1987), Journal of Applied Statistics 14, 165-170.

    Examples
    --------
    >>> import spacefilling as sf
    >>> design = sf.dmax(20, 2, 0.9, seed=1)
    >>> design.value > design.initial_value
    True
    """
    shape, seed = (as_count(n, "n"), as_count(d, "d")), as_seed(seed)
    if correlation_range is not None:
        correlation_range = as_number(correlation_range, "correlation_range")
    iterations = None if iterations is None else as_count(iterations, "iterations", least=0)
    given = {"correlation_range": correlation_range, "iterations": iterations}
    found = _native.dmax(shape, given, seed, as_flag(progress, "progress"))
    settings = {name: found.pop(name) for name in given}
    found["history"] = History(measure="log-determinant", **found["history"])
    return DmaxDesign(generator="dmax", settings=settings, seed=seed, **found)
