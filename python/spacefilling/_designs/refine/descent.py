"""L-BFGS-B within the unit cube."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from spacefilling._common.checks import FloatArray
    from spacefilling._designs.refine.objectives import Smooth

#: The first step moves no coordinate by more than this share of the mean gap in a column.
_FIRST_STEP = 0.1
#: A descent ends when a whole round gains less than this, and a round when an iteration does.
_ROUND_GAIN = 1e-5
_ITERATION_GAIN = 1e-8


def descend(
    smooth: Smooth,
    start: FloatArray,
    iterations: int,
    relative: bool,
    on_iteration: Callable[[FloatArray], None],
) -> FloatArray:
    """Return the lowest point that is met.

    A kink or a wall can end L-BFGS-B early, so it starts afresh for as long as that helps. Gains
    are shares of the starting value if ``relative``, and otherwise absolute.
    """
    found = smooth(start)
    if found is None:
        return start
    search = _Search(smooth, start, *found, on_iteration)
    while search.iterations < iterations and search.slopes.any():
        before, done = search.value, search.iterations
        unit = (abs(before) or float(np.abs(search.slopes).max())) if relative else 1.0
        search.run_round(iterations - done, unit)
        if before - search.value <= _ROUND_GAIN * unit or search.iterations == done:
            break
    return search.points


class _Search:
    """The best point so far, with its value and gradient."""

    def __init__(
        self,
        smooth: Smooth,
        points: FloatArray,
        value: float,
        slopes: FloatArray,
        on_iteration: Callable[[FloatArray], None],
    ) -> None:
        self.smooth, self.on_iteration = smooth, on_iteration
        self.points, self.value, self.slopes = points, value, slopes
        self.iterations = 0

    def run_round(self, iterations: int, unit: float) -> None:
        from scipy.optimize import Bounds, minimize

        # The first step is the gradient itself, which would throw points against the faces. The
        # variables are scaled to shorten it, by a power of two so that the faces stay exact.
        steepest = max(float(np.abs(self.slopes).max()) / unit, 1e-100)
        scale = 2.0 ** math.floor(math.log2(_FIRST_STEP / len(self.points) / steepest) / 2)
        origin = self.value

        def evaluate(variables: FloatArray, /) -> tuple[float, FloatArray]:
            points = (variables * scale).clip(0, 1).reshape(self.points.shape)
            found = self.smooth(points)
            if found is None:
                # A finite wall, from which the line search backs away; infinity would end it.
                return 1.0, self.slopes * (-scale / unit)
            if found[0] < self.value:
                self.points, (self.value, self.slopes) = points, found
            return (found[0] - origin) / unit, found[1] * (scale / unit)

        def count(xk: FloatArray) -> None:
            self.iterations += 1
            self.on_iteration(self.points)

        minimize(
            evaluate,
            self.points.ravel() / scale,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(np.zeros(self.points.size), 1 / scale),
            callback=count,
            options={
                "maxiter": iterations,
                "maxfun": min(20 * iterations, 2**31 - 1),
                "ftol": _ITERATION_GAIN,
                "gtol": 0.0,
            },
        )
