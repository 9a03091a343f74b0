"""Moves new values within their strata to lower MaxPro, once the swap search has arranged them.

Old values lie anywhere in their strata, often on an edge, so no fixed place suits the new ones.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spacefilling._space.factors import cells
from spacefilling._space.strata import MARGIN

if TYPE_CHECKING:
    from spacefilling._common.checks import FloatArray

#: In larger designs a stratum is too narrow to matter.
_MOST_PAIR_CELLS = 2_000_000
_PLACES = np.linspace(MARGIN, 1 - MARGIN, 9)
_SWEEPS = 3


def leaned(old: FloatArray, new: FloatArray, kinds: list[tuple[int, bool]]) -> FloatArray:
    """Return the new rows, each continuous value at the best of a few places in its stratum."""
    points = np.vstack([old, new])
    total, d = points.shape
    if len(new) * total * d > _MOST_PAIR_CELLS:
        return new
    counts = np.array([levels for levels, _ in kinds])
    is_label = np.array([not is_ordered for _, is_ordered in kinds])
    # The tiny part keeps a gap to one of the old rows from being zero.
    offsets = np.where(counts > 0, 1 / np.maximum(counts, 1), 1e-12)
    for row in list(range(len(old), total)) * _SWEEPS:
        others = np.delete(points, row, axis=0)
        gaps = np.abs(others - points[row])
        gaps = np.where(is_label, gaps > 0, gaps) + offsets
        terms = gaps.prod(axis=1)
        if terms.min() < 1e-280:
            return new
        terms = np.square(terms.min() / terms)
        places = (cells(points[row], total)[:, None] + _PLACES) / total
        for column in np.flatnonzero(counts == 0):
            moved = np.abs(places[column, :, None] - others[:, column]) + offsets[column]
            trials = terms * np.square(gaps[:, column] / moved)
            if (sums := trials.sum(axis=1)).min() < terms.sum():
                points[row, column], terms = places[column, sums.argmin()], trials[sums.argmin()]
    return points[len(old) :]
