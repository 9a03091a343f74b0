"""The further simulators that are only reported on. No default is chosen by looking at them."""

import numpy as np
from numpy import exp, pi, sin, sqrt
from numpy import ndarray as Array

from .simulator import UNIT, Simulator, collector
from .standard import PISTON, piston
from .tuning import hartmann, weighted

HELD_OUT: list[Simulator] = []
simulator = collector(HELD_OUT)


@simulator("peaks", *[UNIT] * 6)
def hartmann6(*x: Array) -> Array:
    widths = [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
    centres = [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
    return hartmann(widths, centres, x)


@simulator("peaks", *[UNIT] * 5)
def genz_product_peak(*x: Array) -> Array:
    shapes = zip(x, [4, 3, 2.5, 2, 1], [0.4, 0.55, 0.3, 0.65, 0.5], strict=True)
    return np.prod([1 / (a**-2 + (u - centre) ** 2) for u, a, centre in shapes], axis=0)


@simulator("ridge", *[UNIT] * 7)
def genz_corner_peak(*x: Array) -> Array:
    return (1 + weighted([0.3, 0.25, 0.2, 0.15, 0.1, 0.1, 0.05], x)) ** -8.0


@simulator("kinks", *[UNIT] * 4)
def genz_continuous(*x: Array) -> Array:
    gaps = [abs(u - centre) for u, centre in zip(x, [0.3, 0.6, 0.45, 0.75], strict=True)]
    return exp(-weighted([2.5, 2, 1.5, 1], gaps))


@simulator("step", UNIT, UNIT)
def franke_cliff(a: Array, b: Array) -> Array:
    """Franke (1979), his second function: a steep step along the diagonal."""
    return (np.tanh(9 * (b - a)) + 1) / 9


@simulator("step", *[UNIT] * 4)
def stepped_park(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Return the second function of Park (1991), with a jump of ours."""
    return 2 / 3 * exp(a + b) - d * sin(c) + c + 1.5 * (c > 0.55)


@simulator("idle inputs", *[UNIT] * 30)
def morris(*x: Array) -> Array:
    """Morris, Moore and McKay (2006), with ten active inputs."""
    alpha, beta = sqrt(12) - 6 * sqrt(0.9), 12 * sqrt(0.1) / 3
    total, squares = sum(x[:10]), sum(u**2 for u in x[:10])
    return alpha * total + beta * (total**2 - squares) / 2


@simulator("idle inputs", *[UNIT] * 10)
def linkletter(*x: Array) -> Array:
    """Linkletter et al. (2006), their sinusoidal function without noise."""
    return sin(x[0]) + sin(5 * x[1])


@simulator("smooth", UNIT, UNIT)
def lim(a: Array, b: Array) -> Array:
    """Lim et al. (2002)."""
    return ((30 + 5 * a * sin(5 * a)) * (4 + exp(-5 * b)) - 100) / 6


@simulator("smooth", *[UNIT] * 3)
def dette_exponential(*x: Array) -> Array:
    """Dette and Pepelyshev (2010)."""
    powers = zip(x, [1.75, 1.5, 1.25], strict=True)
    return 100 * sum(exp(-2 / np.maximum(u, 1e-9) ** power) for u, power in powers)


@simulator("polynomial", (-2, 2), (-2, 2))
def goldstein_price(a: Array, b: Array) -> Array:
    first = 19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2
    second = 18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2
    return (1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second)


@simulator("physical", (7, 13), (0.02, 0.12), (0.01, 3), (30.01, 30.295))
def pollutant(mass: Array, diffusion: Array, place: Array, delay: Array) -> Array:
    """Return the concentration at s = 1.5, t = 40 after two spills (Bliznyuk et al. 2008)."""
    spills = [(1.5, 40), (1.5 - place, 40 - delay)]
    return sum(mass / sqrt(diffusion * t) * exp(-(s**2) / (4 * diffusion * t)) for s, t in spills)


@simulator("physical", (0.85, 1.15), (0.7, 1.3), (0.07, 0.13), (0.35, 0.65), *[(0.4, 1.6)] * 2)
def oscillator(*x: Array) -> Array:
    """Return the safety margin of an undamped oscillator (Echard et al. 2011), over +-3 sd."""
    mass, first, second, limit, force, pulse = x
    spring = first + second
    return 3 * limit - abs(2 * force / spring * sin(sqrt(spring / mass) * pulse / 2))


@simulator("noise", *PISTON, noise=0.1)
def noisy_piston(*x: Array) -> Array:
    return piston(*x)


SECTIONS = {"circle": pi / 64, "square": 0.0833, "I": 0.0449, "box": 0.0633, "tube": 0.0373}


@simulator("labels", (10, 20), (1, 2), list(SECTIONS))
def beam(length: Array, height: Array, section: Array) -> Array:
    """Return the bending of a beam with one of five sections (Zhang et al. 2020)."""
    inertia = np.vectorize(SECTIONS.get)(section)
    return length**3 / (3e9 * height**4 * inertia)
