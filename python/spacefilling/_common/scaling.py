"""The one rule by which points reach the unit cube.

``bounds`` are mapped to the cube. Without them, points inside the cube stay as they are, and others
are rescaled by their column ranges, with a warning.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
    as_bounds,
    as_flag,
    as_points,
    finite_points,
    require_all,
    warn,
)
from spacefilling._common.stored import public
from spacefilling._common.text import shown
from spacefilling._core import criteria as _criteria


@public
class RescaledWarning(UserWarning):
    """Points outside the unit cube were rescaled by their column ranges."""


def warn_of_rescaling() -> None:
    """Say that points were rescaled."""
    warn(
        "points lie outside the unit cube, so each column was rescaled by its own range; "
        "give bounds to set the ranges",
        RescaledWarning,
    )


def unit_points(
    x: object, bounds: Bounds | None, rescale: bool = True, name: str = "x"
) -> FloatArray:
    """Return the points in the unit cube."""
    points = as_points(x, name)
    if bounds is None and (not as_flag(rescale, "rescale") or _criteria.in_unit_cube(points)):
        return points
    points = finite_points(points, name)
    if bounds is None:
        bounds = own_ranges(points)
        warn_of_rescaling()
    return _criteria.to_unit_cube(points, *as_bounds(bounds, points.shape[1]))


def own_ranges(
    points: FloatArray,
    names: Sequence[str] | None = None,
    advice: str = "give bounds or leave the column out",
) -> tuple[FloatArray, FloatArray]:
    """Return the least and the greatest value of each column, which must differ."""
    lower, upper = points.min(axis=0), points.max(axis=0)
    for k in np.flatnonzero(lower == upper).tolist():
        raise ValueError(
            f"column {k if names is None else shown(names[k])} is constant ({lower[k]:.15g}), "
            f"so it cannot be rescaled to the unit cube: {advice}"
        )
    return lower, upper


@dataclass(frozen=True)
class Domain:
    """A box, and whether distances are measured after mapping it to the unit cube."""

    lower: FloatArray
    upper: FloatArray
    is_mapped: bool

    @classmethod
    def around(cls, bounds: Bounds | None, rescale: bool, **arrays: FloatArray | None) -> Domain:
        """Return the one domain of these arguments, which all of them must lie in."""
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
                require_all(inside, points, f"{name} must lie within bounds")
            return domain
        if all(map(_criteria.in_unit_cube, given.values())):
            return cls.of_bounds(None, d)
        points = np.vstack(list(given.values()))
        if not rescale:
            return cls(points.min(axis=0), points.max(axis=0), is_mapped=False)
        domain = cls(*own_ranges(points), is_mapped=True)
        warn_of_rescaling()
        return domain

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
