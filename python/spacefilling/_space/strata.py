"""The values that new rows bring to one column: empty strata, or the levels least used."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spacefilling._space.factors import cells, centres

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray

    from spacefilling._common.checks import FloatArray

#: In strata. A value this close to an edge lies on it, and so belongs to the stratum above.
_ON_EDGE = 1e-6
#: New values keep this far from the edges of their strata.
MARGIN = 0.1


def shuffled(values: FloatArray, rng: Generator) -> FloatArray:
    """Return the rows in random order. Only raw uniforms are drawn: NumPy never changes those."""
    return values[rng.random(len(values)).argsort(kind="stable")]


def new_values(old: FloatArray, n: int, levels: int) -> FloatArray:
    """Return ``n`` places for a column that has the ``old`` ones; ``levels`` is 0 if continuous."""
    total = len(old) + n
    if not levels:
        return _in_empty_strata(old, n)
    if levels > total:
        # This is sure to find unused levels once a stratum is a few of them wide.
        chosen = cells(_in_empty_strata(old, n), levels)
        if len(np.setdiff1d(chosen, cells(old, levels))) == n:
            return centres(chosen, levels)
    return centres(_least_used(np.bincount(cells(old, levels), minlength=levels), n), levels)


def _evenly(choices: NDArray[np.intp], count: int) -> NDArray[np.intp]:
    return choices[(2 * np.arange(count) + 1) * len(choices) // (2 * count)]


def _least_used(counts: NDArray[np.intp], n: int) -> NDArray[np.intp]:
    added = np.zeros_like(counts)
    while n:
        used = counts + added
        least = np.flatnonzero(used == used.min())
        if n < len(least):
            added[_evenly(least, n)] += 1
            break
        rounds = min(
            n // len(least), used[used > used.min()].min(initial=n + used.min()) - used.min()
        )
        added[least] += rounds
        n -= rounds * len(least)
    return np.repeat(np.arange(len(counts)), added)


def _in_empty_strata(old: FloatArray, n: int) -> FloatArray:
    total = len(old) + n
    if not len(old):
        return centres(np.arange(n), n)
    # When a design doubles, each old centre lies on an edge, and rounding must not pick the side.
    scaled = old * total
    scaled = np.where(np.abs(scaled - scaled.round()) < _ON_EDGE, scaled.round(), scaled)
    taken = np.minimum(scaled.astype(np.intp), total - 1)
    strata = _evenly(np.setdiff1d(np.arange(total), taken), n)
    # Each new value leans towards the middle of its neighbours, away from an old one beside it.
    values = np.concatenate([strata + 0.5, scaled])
    order = values.argsort(kind="stable")
    line, at = values[order], np.flatnonzero(order < n)
    for _ in range(8):
        padded = np.concatenate([[-line[0]], line, [2 * total - line[-1]]])
        line[at] = np.clip((padded[at] + padded[at + 2]) / 2, strata + MARGIN, strata + 1 - MARGIN)
    places: FloatArray = line[at] / total
    return places
