"""Random Latin hypercubes."""

from __future__ import annotations

from spacefilling._common.checks import Seed, as_count, as_flag, as_seed
from spacefilling._core import generate as _native
from spacefilling._designs.design import Design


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
