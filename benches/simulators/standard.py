"""The ten simulators of `peers_surrogates.csv`, on the ranges of Surjanovic and Bingham."""

import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt
from numpy import ndarray as Array

from .simulator import UNIT, Simulator, collector

STANDARD: list[Simulator] = []
simulator = collector(STANDARD)


@simulator("smooth", (-5, 10), (0, 15))
def branin(a: Array, b: Array) -> Array:
    valley = b - 5.1 / (4 * pi**2) * a**2 + 5 / pi * a - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(a) + 10


@simulator("peaks", UNIT, UNIT)
def franke(a: Array, b: Array) -> Array:
    a, b = 9 * a, 9 * b
    return (
        0.75 * exp(-((a - 2) ** 2 + (b - 2) ** 2) / 4)
        + 0.75 * exp(-((a + 1) ** 2) / 49 - (b + 1) / 10)
        + 0.5 * exp(-((a - 7) ** 2 + (b - 3) ** 2) / 4)
        - 0.2 * exp(-((a - 4) ** 2) - (b - 7) ** 2)
    )


@simulator("waves", *[(-pi, pi)] * 3)
def ishigami(a: Array, b: Array, c: Array) -> Array:
    return sin(a) * (1 + 0.1 * c**4) + 7 * sin(b) ** 2


@simulator("smooth", *[UNIT] * 3)
def curved(a: Array, b: Array, c: Array) -> Array:
    valley = 4 * (a - 2 + 8 * b - 8 * b**2) ** 2
    return valley + (3 - 4 * b) ** 2 + 16 * sqrt(c + 1) * (2 * c - 1) ** 2


@simulator("smooth", *[UNIT] * 5)
def friedman(a: Array, b: Array, c: Array, d: Array, e: Array) -> Array:
    return 10 * sin(pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e


@simulator("physical", (50, 150), (25, 70), (0.5, 3), (1.2, 2.5), (0.25, 1.2), (50, 300))
def circuit(rb1: Array, rb2: Array, rf: Array, rc1: Array, rc2: Array, gain: Array) -> Array:
    base, load = 12 * rb2 / (rb1 + rb2), gain * (rc2 + 9)
    return ((base + 0.74) * load + 11.35 * rf + 0.74 * rf * load / rc1) / (load + rf)


PISTON = (30, 60), (0.005, 0.02), (0.002, 0.01), (1e3, 5e3), (9e4, 11e4), (290, 296), (340, 360)


@simulator("physical", *PISTON)
def piston(*x: Array) -> Array:
    mass, area, start, spring, pressure, ambient, gas = x
    force = pressure * area + 19.62 * mass - spring * start / area
    energy = pressure * start * ambient / gas
    volume = area / (2 * spring) * (sqrt(force**2 + 4 * spring * energy) - force)
    return 2 * pi * sqrt(mass / (spring + area**2 * energy / volume**2))


@simulator("waves", *[(0, 2 * pi)] * 4, *[UNIT] * 4)
def arm(*x: Array) -> Array:
    return np.abs((np.array(x[4:]) * exp(1j * np.cumsum(x[:4], axis=0))).sum(axis=0))


@simulator(
    "physical",
    *[(0.05, 0.15), (100, 50_000), (63_070, 115_600), (990, 1110)],
    *[(63.1, 116), (700, 820), (1120, 1680), (9855, 12_045)],
)
def borehole(*x: Array) -> Array:
    rw, r, tu, hu, tl, hl, length, kw = x
    reach = log(r / rw)
    return 2 * pi * tu * (hu - hl) / reach / (1 + 2 * length * tu / (reach * rw**2 * kw) + tu / tl)


@simulator(
    "physical",
    *[(150, 200), (220, 300), (6, 10), (-10, 10), (16, 45)],
    *[(0.5, 1), (0.08, 0.18), (2.5, 6), (1700, 2500), (0.025, 0.08)],
)
def wing(*x: Array) -> Array:
    area, fuel, aspect, sweep, pressure, taper, thickness, load, gross, paint = x
    swept = cos(np.radians(sweep))
    shape = (aspect / swept**2) ** 0.6 * taper**0.04 * (100 * thickness / swept) ** -0.3
    duty = fuel**0.0035 * pressure**0.006 * (load * gross) ** 0.49
    return 0.036 * area**0.758 * shape * duty + area * paint
