"""The same criteria for many designs."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
    as_bounds,
    as_flag,
    as_name,
    as_numbers,
    as_points,
)
from spacefilling._common.progress import ProgressBar
from spacefilling._common.scaling import warn_of_rescaling
from spacefilling._core import criteria as _criteria
from spacefilling._core import screening as _native
from spacefilling._designs.optimize.goal import PhiP, builtin_name

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

#: Designs go to the core in batches of about this many coordinates, so that a memory map is never
#: converted whole and the progress bar moves.
_BATCH_VALUES = 2**20
_LEAST_BATCH = 16


def as_measure(criterion: object) -> str:
    """Return the name that the core knows a criterion by, and that its values go by."""
    if isinstance(criterion, PhiP):
        return builtin_name(criterion)
    name = as_name(criterion, "criterion")
    _criteria.higher_is_better(name)
    return name


def screen(
    designs: ArrayLike | Iterable[ArrayLike],
    criteria: str | PhiP | Iterable[str | PhiP],
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> dict[str, FloatArray]:
    """Compute criteria for many designs, in parallel.

    Parameters
    ----------
    designs : ndarray of shape (m, n, d), or iterable of designs
        A float64 array in C order, memory-mapped or not, is read where it lies; any other is
        converted a few megabytes at a time. Designs in a list may differ in size. Each value is
        read once, so a thread that writes meanwhile changes only which values are judged.
    criteria : str, PhiP or a list of them
        Any of the names that :func:`assess` gives, or ``"maximin"`` for ``"mindist"``. Those
        that rest on distances share their passes over the pairs.
    bounds, rescale, progress
        As for :func:`mindist`; each design is rescaled by its own ranges.

    Returns
    -------
    dict of ndarray
        For each criterion, by the name given, one value a design. ``PhiP(20)`` is ``"phi_20"``.

    Examples
    --------
    >>> import numpy as np
    >>> import spacefilling as sf
    >>> designs = np.random.default_rng(1).random((1000, 20, 2))
    >>> scores = sf.screen(designs, ["mindist", "centered"])
    >>> best = designs[scores["mindist"].argmax()]
    >>> bool(sf.mindist(best) == scores["mindist"].max())
    True
    """
    listed = (
        criteria if isinstance(criteria, Iterable) and not isinstance(criteria, str) else [criteria]
    )
    measures = list(dict.fromkeys(map(as_measure, listed)))
    if not measures:
        raise ValueError("criteria must name at least one criterion, got none")
    rescale, progress = as_flag(rescale, "rescale"), as_flag(progress, "progress")
    parts: list[FloatArray] = []
    done, rescaled, bar = 0, False, ProgressBar("Screening")
    try:
        for batch in _batches(designs):
            box = None if bounds is None else as_bounds(bounds, batch[0].shape[1])
            values, outside = _native.screen(batch, done, measures, box, rescale)
            parts.append(values)
            done, rescaled = done + len(batch), rescaled or outside
            if progress and isinstance(designs, np.ndarray | list | tuple):
                bar.update(done / len(designs))
    finally:
        bar.close()
    if not parts:
        raise ValueError("designs must hold at least one design, got none")
    if rescaled:
        warn_of_rescaling()
    return dict(zip(measures, np.hstack(parts), strict=True))


def _batches(designs: object) -> Iterator[FloatArray | list[FloatArray]]:
    if isinstance(designs, np.ndarray) and designs.dtype != object:
        if designs.ndim != 3:
            raise ValueError(f"designs must have shape (m, n, d), got shape {designs.shape}")
        step = max(_LEAST_BATCH, _BATCH_VALUES // max(1, designs.shape[1] * designs.shape[2]))
        for start in range(0, len(designs), step):
            yield as_numbers(designs[start : start + step], "designs")
        return
    if isinstance(designs, str) or not isinstance(designs, Iterable):
        raise TypeError(f"designs must be an (m, n, d) array or a list, got {designs!r:.60}")
    each = (as_points(design, f"designs[{index}]") for index, design in enumerate(designs))
    for first in each:
        more = max(_LEAST_BATCH, _BATCH_VALUES // max(64, first.size))
        yield [first, *itertools.islice(each, more)]
