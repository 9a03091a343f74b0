"""Maximum entropy designs."""

from __future__ import annotations

from spacefilling._common.checks import Seed, as_count, as_flag, as_number, as_seed
from spacefilling._common.result import result
from spacefilling._core import generate as _native
from spacefilling._designs.design import Design
from spacefilling._designs.history import History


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

    _value_name = "log-determinant"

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
