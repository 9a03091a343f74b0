"""Maps the response to the scale on which it is modelled, and back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spacefilling.models._data import Array

#: A shifted logarithm's pole stays this share of the half-range away from the responses.
_POLE_GAP = 1e-3
#: No transform carries a prediction further than this many ranges beyond the responses.
_REACH = 3.0
_NEAR_ZERO = 1e-5


@dataclass(frozen=True)
class Transform:
    """A Box-Cox power ``(s ** power - 1) / power`` of ``s = (y - origin) / unit``.

    The result is then multiplied by ``stretch``. Predictions are held between ``low`` and
    ``high``, since the inverse may have a pole.
    """

    origin: float
    unit: float
    power: float
    stretch: float
    low: float
    high: float

    @classmethod
    def of(cls, y: Array, parameters: dict[str, Array]) -> Transform:
        """Return a ``power`` of y, a logarithm with a ``shift``, or else y on [-1, 1]."""
        low, high = float(y.min()), float(y.max())
        half = (high - low) / 2 or 1.0
        reach = (low - _REACH * 2 * half, high + _REACH * 2 * half)
        if "power" in parameters:
            typical = np.sign(high) * np.exp(np.log(np.abs(y)).mean())
            return cls(0.0, float(typical), float(off_zero(parameters["power"][0])), 1.0, *reach)
        if "shift" in parameters:
            bend = float(off_zero(np.tanh(parameters["shift"][0]) * (1 - _POLE_GAP)))
            return cls((low + high) / 2 - half / bend, half / bend, _NEAR_ZERO, 1 / bend, *reach)
        return cls((low + high) / 2 - half, half, 1.0, 1.0, -np.inf, np.inf)

    def forward(self, y: Array) -> Array:
        s = (y - self.origin) / self.unit
        if self.power == 1:
            return s - 1
        return np.asarray(self.stretch / self.power * np.expm1(self.power * np.log(s)))

    def slope(self, y: Array) -> Array:
        """Return the size of the derivative of `forward`."""
        s = np.maximum((y - self.origin) / self.unit, 1e-30)
        return np.asarray(abs(self.stretch / self.unit) * s ** (self.power - 1))

    def inverse(self, t: Array) -> Array:
        if self.power == 1:
            return self.origin + self.unit * (t + 1)
        logs = np.log1p(np.maximum(self.power / self.stretch * t, -1 + 1e-15)) / self.power
        y = self.origin + self.unit * np.exp(np.clip(logs, -200, 200))
        return np.asarray(np.clip(y, self.low, self.high))


def off_zero(values: Array | float) -> Array:
    """Keep clear of the limit at 0, so that one formula serves."""
    return np.where(np.abs(values) > _NEAR_ZERO, values, _NEAR_ZERO)
