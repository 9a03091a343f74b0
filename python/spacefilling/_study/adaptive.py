"""Finds the runs that would lower the fitted models' errors most, over the whole space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import FloatArray
from spacefilling._space.factors import Distribution
from spacefilling._space.space import Space
from spacefilling._study.failures import Chance
from spacefilling._study.reduction import best_set
from spacefilling._study.target import Target

if TYPE_CHECKING:
    from spacefilling.models import Auto

#: No run is placed where its chance of failing is above this, while another place is left.
LIKELY_TO_FAIL = 0.5
_REGION = 800
_CANDIDATES = 400
#: The runs that are optimised together.
_GROUP = 24
#: The typical move of a run in each round of polishing, in the unit cube.
_STEPS = (0.25, 0.15, 0.08)
_NEIGHBOURS = 200
#: How far into its tails a distribution is followed.
_TAIL = 0.002


def adaptive_points(
    space: Space,
    models: Sequence[Auto],
    taken: FloatArray,
    unknown: FloatArray,
    n: int,
    chance: Chance,
    rng: np.random.Generator,
) -> FloatArray:
    """Return ``n`` points in the unit cube, or as many as differ from those ``taken``.

    The ``unknown`` runs, pending or failed, count as made. ``chance`` is that of failing.
    """
    new, some = taken[:0], space._sample(100, int(rng.integers(2**53)))
    targets = [Target(space, model, some) for model in models]
    while len(new) < n:
        sample = space._sample(_REGION + 4 * _CANDIDATES, int(rng.integers(2**53)))
        region, others = sample[:_REGION], sample[_REGION:]
        weights = (1 - chance(region)) ** 2
        fixed, used = np.vstack([unknown, new]), np.vstack([taken, new])
        fresh = np.vstack(
            [_pushed_out(space, others[: 2 * _CANDIDATES]), others[2 * _CANDIDATES :]]
        )
        group, size = new[:0], _CANDIDATES
        for step in (*_STEPS, None):
            candidates = distinct(np.vstack([group, rng.permutation(fresh)]), used)
            risk = chance(candidates) if len(candidates) else np.empty(0)
            if (is_safe := risk < LIKELY_TO_FAIL).any():
                candidates, risk = candidates[is_safe], risk[is_safe]
            candidates, risk = candidates[: size + len(group)], risk[: size + len(group)]
            if not len(candidates):
                return new
            both = np.vstack([fixed, candidates])
            reductions = [each.reduction(region, weights, both, len(fixed)) for each in targets]
            count = min(n - len(new), _GROUP, len(candidates))
            start = range(min(len(group), count))
            group = candidates[best_set(reductions, (1 - risk) ** 4, count, start)]
            if step is not None:
                fresh, size = _neighbours(space, group, others, step, rng), _NEIGHBOURS
        new = np.vstack([new, group])
    return new


def distinct(points: FloatArray, others: FloatArray) -> FloatArray:
    """Return the points, in order, that repeat neither an earlier one nor one of the others."""
    seen = set(map(tuple, others.round(9).tolist()))
    rows = []
    for row, key in enumerate(map(tuple, points.round(9).tolist())):
        if key not in seen:
            seen.add(key)
            rows.append(row)
    return points[rows]


def _pushed_out(space: Space, points: FloatArray) -> FloatArray:
    """Move points towards the faces, where good runs often lie and random ones seldom do."""
    return _feasible(space, (1 - np.cos(np.pi * points)) / 2)


def _neighbours(
    space: Space, group: FloatArray, others: FloatArray, step: float, rng: np.random.Generator
) -> FloatArray:
    """Return feasible points near those of the group."""
    starts = np.resize(group, (2 * _NEIGHBOURS, space.d))
    moves = step * rng.standard_normal(starts.shape)
    moves *= rng.random(starts.shape) < max(0.3, min(2 / space.d, 1))
    moved = _feasible(space, starts + moves)
    if len(moved) >= _NEIGHBOURS:
        return moved
    # Along a line through another feasible point, equalities keep holding.
    towards = others[rng.integers(len(others), size=len(starts))] - starts
    slid = _feasible(space, starts + step * rng.standard_normal((len(starts), 1)) * towards)
    return np.vstack([moved, slid])


def _feasible(space: Space, points: FloatArray) -> FloatArray:
    """Return those points that the constraints allow, each at the place of its real values."""
    margins = np.array([_TAIL * isinstance(f, Distribution) for f in space.factors.values()])
    values = space.from_unit(points.clip(margins, 1 - margins))
    return space.to_unit(values)[space._allows(values, 1e-14)]
