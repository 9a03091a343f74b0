"""The further simulators on which defaults may be tuned.

Genz (1984) gives families of functions; the coefficients here are ours.
"""

import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt
from numpy import ndarray as Array

from .simulator import UNIT, Simulator, collector
from .standard import friedman

TUNING: list[Simulator] = []
simulator = collector(TUNING)


def weighted(weights: list[float], x: tuple[Array, ...] | list[Array]) -> Array:
    return sum(weight * column for weight, column in zip(weights, x, strict=True))


def hartmann(widths: list[list[float]], centres: list[list[int]], x: tuple[Array, ...]) -> Array:
    peaks = [
        exp(-weighted(width, [(u - c / 1e4) ** 2 for u, c in zip(x, centre, strict=True)]))
        for width, centre in zip(widths, centres, strict=True)
    ]
    return -weighted([1.0, 1.2, 3.0, 3.2], peaks)


@simulator("peaks", *[UNIT] * 3)
def hartmann3(*x: Array) -> Array:
    centres = [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]
    return hartmann([[3, 10, 30], [0.1, 10, 35]] * 2, centres, x)


@simulator("peaks", *[UNIT] * 4)
def genz_gaussian(*x: Array) -> Array:
    gaps = [(u - centre) ** 2 for u, centre in zip(x, [0.35, 0.6, 0.5, 0.7], strict=True)]
    return exp(-weighted([9, 6, 4, 2], gaps))


@simulator("ridge", *[UNIT] * 6)
def genz_oscillatory(*x: Array) -> Array:
    return cos(0.6 * pi + weighted([2.5, 2.0, 1.7, 1.3, 1.0, 0.5], x))


@simulator("kinks", *[UNIT] * 8)
def sobol_g(*x: Array) -> Array:
    """Saltelli and Sobol' (1995)."""
    dampers = [0, 1, 4.5, 9, 99, 99, 99, 99]
    return np.prod([(abs(4 * u - 2) + a) / (1 + a) for u, a in zip(x, dampers, strict=True)], 0)


@simulator("step", *[UNIT] * 3)
def genz_discontinuous(a: Array, b: Array, c: Array) -> Array:
    return np.where((a > 0.7) | (b > 0.8), 0, exp(0.8 * a + 0.5 * b + c))


@simulator("idle inputs", *[(-0.5, 0.5)] * 20)
def welch(*x: Array) -> Array:
    """Welch et al. (1992)."""
    slopes = [0, 0.05, 0.08, 0, 1, -0.03, 0.03, 0, -0.09, -0.01, -0.07, 0, 0, -0.04, 0.06, 0]
    linear = weighted([*slopes, -0.01, -0.03, -5, 0], x)
    curves = 5 * (x[3] - x[19]) ** 2 + 40 * x[18] ** 3 + 0.25 * x[12] ** 2
    return 5 * x[11] / (1 + x[0]) + curves + linear


@simulator("idle inputs", *[UNIT] * 6)
def gramacy_lee(*x: Array) -> Array:
    """Gramacy and Lee (2009), without their noise."""
    return exp(sin((0.9 * (x[0] + 0.48)) ** 10)) + x[1] * x[2] + x[3]


@simulator("smooth", UNIT, UNIT)
def currin(a: Array, b: Array) -> Array:
    """Currin et al. (1988)."""
    ratio = np.polyval([2300, 1900, 2092, 60], a) / np.polyval([100, 500, 4, 20], a)
    return (1 - exp(-0.5 / np.maximum(b, 1e-9))) * ratio


@simulator("smooth", *[UNIT] * 4)
def park(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Park (1991)."""
    return (sqrt(a**2 + (b + c**2) * d) - a) / 2 + (a + 3 * d) * exp(1 + sin(c))


@simulator("smooth", *[UNIT] * 8)
def dette8(*x: Array) -> Array:
    """Dette and Pepelyshev (2010)."""
    a, b, c = x[:3]
    curved = 4 * (a - 2 + 8 * b - 8 * b**2) ** 2 + (3 - 4 * b) ** 2
    logs = sum(k * log(1 + sum(x[2:k])) for k in range(4, 9))
    return curved + 16 * sqrt(c + 1) * (2 * c - 1) ** 2 + logs


@simulator("polynomial", *[(-2.048, 2.048)] * 4)
def rosenbrock(*x: Array) -> Array:
    return sum(100 * (x[k + 1] - x[k] ** 2) ** 2 + (x[k] - 1) ** 2 for k in range(3))


@simulator("physical", (2, 4), (2, 4), (2.5e7, 3.3e7), (200, 800), (700, 1300))
def cantilever(width: Array, depth: Array, modulus: Array, side: Array, down: Array) -> Array:
    """Return the tip's displacement (Wu et al. 2001), on ranges of ours."""
    return 4e6 / (modulus * width * depth) * np.hypot(down / depth**2, side / width**2)


@simulator("physical", (0, 100), (40 * pi, 560 * pi), UNIT, (1, 11))
def phase_shift(resistance: Array, frequency: Array, coil: Array, capacity: Array) -> Array:
    """Friedman (1991), his third function."""
    return np.arctan2(frequency * coil - 1 / (frequency * capacity), resistance)


@simulator("noise", *[UNIT] * 7, noise=0.1)
def noisy_friedman(*x: Array) -> Array:
    return friedman(*x[:5])


@simulator("labels", (-5, 10), (0, 15), ["a", "b", "c"])
def labelled_branin(a: Array, b: Array, label: Array) -> Array:
    """Return Branin's function, scaled and shifted by a label, after Pelamatti et al. (2019)."""
    valley = b - 5 / (4 * pi**2) * a**2 + 5 / pi * a - 6
    h = (valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(a) - 44.81) / 51.95
    return np.select([label == "a", label == "b"], [h, 0.4 * h + 1.1], -0.75 * h + 3)
