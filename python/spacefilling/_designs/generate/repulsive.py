"""Designs drawn from the Strauss-Gibbs point process."""

from __future__ import annotations

from spacefilling._common.checks import Seed, as_count, as_flag, as_number, as_seed
from spacefilling._common.result import result
from spacefilling._core import generate as _native
from spacefilling._designs.design import Design
from spacefilling._designs.history import History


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

    _value_name = "energy"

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
