"""The default candidates."""

from spacefilling._common.checks import FloatArray
from spacefilling._core import select as _native


def sobol_points(at_least: int, d: int, seed: int) -> FloatArray:
    """Return scrambled Sobol' points. Their number is a power of two, which keeps them balanced."""
    from scipy.stats import qmc

    exponent = (at_least - 1).bit_length()
    _native.ensure_fits(
        f"the default set of {2**exponent} x {d} candidates", 2.0**exponent * d * 48
    )
    return qmc.Sobol(d, seed=seed).random_base2(exponent)
