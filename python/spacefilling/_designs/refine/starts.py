"""Other designs to descend from."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._designs.generate import factorial
from spacefilling._designs.select import augment, thin

if TYPE_CHECKING:
    from spacefilling._common.checks import FloatArray

#: A factorial with more runs than this for each point is sampled, not thinned.
_MOST_RUNS_PER_POINT = 32


def factorial_designs(n: int, d: int, rng: np.random.Generator) -> list[FloatArray]:
    """Return the factorials next to ``n`` in size, thinned or augmented to ``n`` points.

    They are those with equal numbers of levels, and those whose numbers differ by one.
    """
    if 2**d > _MOST_RUNS_PER_POINT * n:
        corners = rng.integers(2, size=(_MOST_RUNS_PER_POINT * n, d)).astype(float)
        return [augment(corners[:1], n - 1, candidates=corners, progress=False).points]
    side = 1
    while (side + 1) ** d <= n:
        side += 1
    ladder = [(side + 1,) * more + (side,) * (d - more) for more in range(d + 1)]
    below = [levels for levels in ladder if math.prod(levels) <= n]
    chosen = dict.fromkeys([ladder[0], below[-1], ladder[len(below)], ladder[-1]])
    return [
        _resized(factorial(d, levels).points, n, rng)
        for levels in chosen
        if min(levels) > 1 and math.prod(levels) <= _MOST_RUNS_PER_POINT * n
    ]


def _resized(grid: FloatArray, n: int, rng: np.random.Generator) -> FloatArray:
    if len(grid) >= n:
        return thin(grid, len(grid) - n, progress=False).points
    return augment(grid, n - len(grid), seed=rng, progress=False).points


def has_ties(points: FloatArray) -> bool:
    """Whether two points share a coordinate, where a gradient is missing or cannot part them."""
    return not np.diff(np.sort(points, axis=0), axis=0).all()


def shaken(points: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return the points moved by a share of the mean gap, reflected at the faces."""
    moved = points + rng.uniform(-0.25, 0.25, points.shape) / len(points)
    return np.asarray(1 - np.abs(1 - np.abs(moved)))
