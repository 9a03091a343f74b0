"""The box that is mapped to the unit cube, for functions that answer in the user's units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
    as_bounds,
    as_flag,
    as_points,
    unit_points,
)
from spacefilling._core import criteria as _criteria
from spacefilling._core import select as _native


def finite_points(x: object, name: str) -> FloatArray:
    """Return points that are fit for arithmetic before the core has seen them."""
    points = as_points(x, name)
    if points.size == 0:
        raise ValueError(f"{name} must have a row and a column, got an empty array")
    _require_all(np.isfinite(points), points, f"{name} must be finite")
    return points


def _require_all(holds: np.typing.NDArray[np.bool_], points: FloatArray, rule: str) -> None:
    if not holds.all():
        row, column = np.argwhere(~holds)[0]
        raise ValueError(f"{rule}, got {points[row, column]} at row {row}, column {column}")


@dataclass(frozen=True)
class Domain:
    """A box, and whether distances are measured after mapping it to the unit cube."""

    lower: FloatArray
    upper: FloatArray
    is_mapped: bool

    @classmethod
    def around(cls, bounds: Bounds | None, rescale: bool, **arrays: FloatArray | None) -> Domain:
        """Return the one domain of these arguments, by the convention of the criteria."""
        rescale = as_flag(rescale, "rescale")
        given = {name: points for name, points in arrays.items() if points is not None}
        first = next(iter(given))
        d = given[first].shape[1]
        for name, points in given.items():
            if points.shape[1] != d:
                raise ValueError(
                    f"{name} must have as many columns as the {first} ({d}), got {points.shape[1]}"
                )
        if bounds is not None:
            domain = cls.of_bounds(bounds, d)
            for name, points in given.items():
                inside = (domain.lower <= points) & (points <= domain.upper)
                _require_all(inside, points, f"{name} must lie within bounds")
            return domain
        if all(map(_criteria.in_unit_cube, given.values())):
            return cls.of_bounds(None, d)
        lower = np.min([points.min(axis=0) for points in given.values()], axis=0)
        upper = np.max([points.max(axis=0) for points in given.values()], axis=0)
        # For its warning, and its error about a constant column.
        unit_points([lower, upper], None, rescale)
        return cls(lower, upper, is_mapped=rescale)

    @classmethod
    def of_bounds(cls, bounds: Bounds | None, d: int) -> Domain:
        """Return the given box, or else the unit cube."""
        if bounds is None:
            return cls(np.zeros(d), np.ones(d), is_mapped=False)
        lower, upper = as_bounds(bounds, d)
        # The core checks the sides before it looks at the point.
        _criteria.to_unit_cube(np.nan_to_num([lower]), lower, upper)
        return cls(np.array(lower), np.array(upper), is_mapped=True)

    def measured(self, points: FloatArray) -> FloatArray:
        """Return the coordinates in which distances are measured."""
        if not self.is_mapped:
            return points
        return _criteria.to_unit_cube(points, self.lower.tolist(), self.upper.tolist())

    def restored(self, measured: FloatArray) -> FloatArray:
        """Undo :meth:`measured`."""
        return self.filled(measured) if self.is_mapped else measured

    def filled(self, unit: FloatArray) -> FloatArray:
        """Map the unit cube to the box."""
        return np.clip((1 - unit) * self.lower + unit * self.upper, self.lower, self.upper)

    def settings(self) -> dict[str, object]:
        """Return the arguments that give this domain again."""
        if not self.is_mapped:
            return {"bounds": None, "rescale": False}
        return {"bounds": (tuple(self.lower.tolist()), tuple(self.upper.tolist()))}


def sobol_points(at_least: int, d: int, seed: int) -> FloatArray:
    """Return scrambled Sobol' points. Their number is a power of two, which keeps them balanced."""
    from scipy.stats import qmc

    exponent = (at_least - 1).bit_length()
    _native.ensure_fits(
        f"the default set of {2**exponent} x {d} candidates", 2.0**exponent * d * 48
    )
    return qmc.Sobol(d, seed=seed).random_base2(exponent)
