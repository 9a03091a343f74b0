"""What ``refine`` judges a design by, and the smooth functions that it descends to get there."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from spacefilling._common.checks import FloatArray, as_flag, as_numbers
from spacefilling._core import criteria as _criteria
from spacefilling._core import gradient as _native
from spacefilling._designs.optimize.goal import PhiP, builtin_name
from spacefilling._designs.select.greedy import criterion_options

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Function: TypeAlias = "Callable[[FloatArray], Any]"
Gradient: TypeAlias = "bool | Callable[[FloatArray], ArrayLike] | None"
#: A value and its flat gradient, or None where either is not finite.
Smooth: TypeAlias = "Callable[[FloatArray], tuple[float, FloatArray] | None]"

#: A lower first power herds the points into the corners, and the search ends worse.
_FIRST_POWER_PER_FACTOR = 16.0
#: The power rises by this factor from stage to stage, up to where phi_p is all but 1 / mindist.
_POWER_STEP = 4
_LAST_POWER = 2000
_DIFFERENCE_STEP = 1.5e-8


@dataclass(frozen=True)
class Objective:
    """A criterion, and the functions to minimise in turn."""

    name: str
    value: Callable[[FloatArray], float]
    stages: tuple[Smooth, ...]
    options: dict[str, float | None]
    needs_pairs: bool = False
    is_builtin: bool = True

    def cost(self, value: float) -> float:
        """Return what is lower for a better design; NaN is worst."""
        if math.isnan(value):
            return math.inf
        return -value if self.name == "maximin" else value


def builtin(criterion: object, power: float | None, delta: float, d: int) -> Objective:
    """Return a criterion of the library. Its logarithm is descended, which has no scale."""
    if not isinstance(criterion, str | PhiP):
        raise TypeError(f"criterion must be a name, a PhiP or a function, got {criterion!r:.60}")
    name = builtin_name(criterion)
    options = criterion_options(name, power, delta)
    if name.startswith("phi_"):
        p = float(name.removeprefix("phi_"))
        stages = (_logarithm(_native.phi_p, p),)
        return Objective(name, lambda x: _criteria.phi_p(x, p, False), stages, options, True)
    if name == "maximin":
        powers = [_FIRST_POWER_PER_FACTOR * d if power is None else float(power)]
        if not 0 < powers[0] < math.inf:
            raise ValueError(f"power must be positive and finite, got {power}")
        while powers[-1] < _LAST_POWER:
            powers.append(max(_POWER_STEP * powers[-1], 1))
        rising = tuple(_logarithm(_native.phi_p, p) for p in powers)
        options = {"power": powers[0]}
        return Objective(name, lambda x: _criteria.mindist(x, False), rising, options, True)
    if name == "maxpro":
        stages = (_logarithm(_native.maxpro, delta),)
        return Objective(name, lambda x: _criteria.maxpro(x, delta, False), stages, options, True)
    stages = (_logarithm(_native.discrepancy, name),)
    return Objective(name, lambda x: _criteria.discrepancy(x, name, False), stages, options)


def _logarithm(function: Callable[..., tuple[float, FloatArray] | None], option: object) -> Smooth:
    def smooth(points: FloatArray) -> tuple[float, FloatArray] | None:
        found = function(points, option)
        return None if found is None else (math.log(found[0]), found[1] / found[0])

    return smooth


def own(function: Function, gradient: Gradient, name: str = "criterion") -> Objective:
    """Return a user's function. It gets copies, so that it may do with them as it likes."""
    together = not (gradient is None or callable(gradient)) and as_flag(gradient, "gradient")

    def call(points: FloatArray) -> tuple[float, object]:
        result, slopes = function(points.copy()), None
        if together:
            if not isinstance(result, tuple | list) or len(result) != 2:
                raise TypeError(f"with gradient=True, {name} must return (value, gradient)")
            result, slopes = result
        if isinstance(result, tuple) or np.ndim(result) != 0:
            raise TypeError(f"{name} must return one number, got {result!r:.60}")
        return float(as_numbers(result, f"the result of {name}")), slopes

    def smooth(points: FloatArray) -> tuple[float, FloatArray] | None:
        value, slopes = call(points)
        if not math.isfinite(value):
            return None
        if callable(gradient):
            slopes = gradient(points.copy())
        elif not together:
            slopes = _differences(lambda x: call(x)[0], points, value)
        flat = as_numbers(slopes, "the gradient")
        if flat.shape not in (points.shape, (points.size,)):
            raise ValueError(f"the gradient must have shape {points.shape}, got {flat.shape}")
        return (value, flat.flatten()) if np.isfinite(flat).all() else None

    label = getattr(function, "__name__", "").strip("_")
    label = label if label.isidentifier() and label != "maximin" else "own criterion"
    return Objective(label, lambda x: call(x)[0], (smooth,), {}, is_builtin=False)


def _differences(
    function: Callable[[FloatArray], float], points: FloatArray, value: float
) -> FloatArray:
    """Step towards the centre, so that the function never sees a point outside the cube."""
    moved, slopes = points.copy(), np.empty_like(points)
    for index, x in np.ndenumerate(points):
        moved[index] = x + math.copysign(_DIFFERENCE_STEP, 0.5 - x)
        slopes[index] = (function(moved) - value) / float(moved[index] - x)
        moved[index] = x
    return slopes
