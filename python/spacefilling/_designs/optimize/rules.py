"""Slices, nesting and the limit on correlation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacefilling._common.checks import FloatArray, as_count, as_number, warn
from spacefilling._core import optimize as _native


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a design must keep beyond its strata. The core reads these fields, and checks them."""

    slices: int | None = None
    nested: tuple[int, ...] = ()
    max_correlation: float | None = None

    @classmethod
    def parse(
        cls, slices: int | None, nested: Sequence[int] | None, max_correlation: float | None
    ) -> Rules:
        """Check the types of the arguments."""
        sizes = () if nested is None else nested
        if isinstance(sizes, str) or (not isinstance(sizes, Sequence) and np.ndim(sizes) != 1):
            raise TypeError(f"nested must be a list of numbers of runs, got {nested!r:.60}")
        limit = max_correlation
        return cls(
            slices=None if slices is None else as_count(slices, "slices"),
            nested=tuple(as_count(size, "nested") for size in sizes),
            max_correlation=None if limit is None else as_number(limit, "max_correlation"),
        )

    def recorded(self) -> dict[str, object]:
        """Return the arguments that were given."""
        return {name: value for name, value in vars(self).items() if value not in (None, ())}

    def warn_if_missed(self, points: FloatArray) -> None:
        """Say what correlation was reached, if it is beyond the limit."""
        limit = self.max_correlation
        if limit is not None and (reached := _native.missed_correlation(points, limit)):
            warn(
                f"max_correlation={limit:g} was not reached: the largest correlation of this "
                f"design is {reached:.3g}. More runs, fewer factors or more effort may lower it"
            )
