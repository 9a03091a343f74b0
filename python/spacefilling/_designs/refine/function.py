"""A user's criterion, as the core calls it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from spacefilling._common.checks import FloatArray, as_flag, as_numbers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Function: TypeAlias = "Callable[[FloatArray], Any]"
Gradient: TypeAlias = "bool | Callable[[FloatArray], ArrayLike] | None"


class OwnCriterion:
    """Checks what the functions return. They get copies, and may do with them as they like."""

    def __init__(self, function: Function, gradient: Gradient, argument: str) -> None:
        self._function, self._gradient, self._argument = function, gradient, argument
        self._together = not (gradient is None or callable(gradient)) and as_flag(
            gradient, "gradient"
        )
        name = getattr(function, "__name__", "").strip("_")
        self.name = name if name.isidentifier() and name != "maximin" else "own criterion"

    def value(self, points: FloatArray) -> float:
        """Return the criterion."""
        return self._call(points)[0]

    def gradient(self, points: FloatArray) -> tuple[float, FloatArray] | None:
        """Return the criterion and its flat gradient, or None if differences must be taken."""
        if not (self._together or callable(self._gradient)):
            return None
        value, slopes = self._call(points)
        if not math.isfinite(value):
            return value, np.zeros(points.size)
        if callable(self._gradient):
            slopes = self._gradient(points)
        flat = as_numbers(slopes, "the gradient")
        if flat.shape not in (points.shape, (points.size,)):
            raise ValueError(f"the gradient must have shape {points.shape}, got {flat.shape}")
        return value, flat.flatten()

    def _call(self, points: FloatArray) -> tuple[float, object]:
        result, slopes, name = self._function(points.copy()), None, self._argument
        if self._together:
            if not isinstance(result, tuple | list) or len(result) != 2:
                raise TypeError(f"with gradient=True, {name} must return (value, gradient)")
            result, slopes = result
        if isinstance(result, tuple) or np.ndim(result) != 0:
            raise TypeError(f"{name} must return one number, got {result!r:.60}")
        return float(as_numbers(result, f"the result of {name}")), slopes
