"""A pool of feasible places, also where the region is a tiny part of the cube.

A small grid is listed whole. Otherwise a population is led into the linear constraints by how far
it misses them (subset simulation), sifted by the functions, and grown by a random walk.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from spacefilling._common.text import printable
from spacefilling._space.factors import centres

if TYPE_CHECKING:
    from numpy.random import Generator

    from spacefilling._common.checks import FloatArray
    from spacefilling._space.predicate import Mask
    from spacefilling._space.region import Region

_MOST_LISTED_CELLS = 4_000_000
_BATCH = 8192
_MOST_BATCHES = 512
_MOST_SIFTED_CELLS = 40_000_000
#: So many independent finds are likely to include each part of the region that deserves a run.
_ENOUGH_FINDS = 400
_POPULATION = 2048
#: Wide regions take many more stages, so they get fewer walkers.
_POPULATION_CELLS = 30_000
_MOST_STAGES = 400
_WALK_STEPS = 30


def feasible_pool(region: Region, size: int, rng: Generator) -> FloatArray:
    """Return distinct feasible places: all of a small grid, and otherwise about ``size``."""
    pairs = zip(region.axes, region.factors, strict=True)
    counts = [1 if column in region.solved else factor._count for column, factor in pairs]
    if 0 < math.prod(counts) * len(counts) <= max(_MOST_LISTED_CELLS, size * len(counts)):
        return _listed(region, counts)
    finds = _sifted(region, size, rng)
    if len(finds) < size:
        walkers = np.resize(finds, (size, finds.shape[1]))
        for _ in range(_WALK_STEPS):
            _step(region, walkers, lambda places: region.admit(places)[1], rng)
        finds = np.vstack([finds, walkers])
    return np.unique(finds, axis=0)


def refuse_empty(region: Region, reason: str) -> NoReturn:
    """Say that the constraints leave no room."""
    constraints = "; ".join(map(str, region.space._constraints))
    raise ValueError(
        f"constraints must leave a feasible row, but {reason}: {printable(constraints):.300}"
    )


def _listed(region: Region, counts: list[int]) -> FloatArray:
    left = np.arange(math.prod(counts))
    grid = np.empty((len(left), len(counts)))
    for position, count in enumerate(counts):
        left, levels = np.divmod(left, count)
        grid[:, position] = centres(levels, count)
    places, allowed = region.admit(grid)
    if not allowed.any():
        refuse_empty(region, "no combination of levels meets them")
    return places[allowed]


def _sifted(region: Region, size: int, rng: Generator) -> FloatArray:
    width = len(region.axes)

    def uniform() -> FloatArray:
        return region.snapped(rng.random((_BATCH, width)))

    first = uniform()
    misses = region.complete(first)
    walkers = None if np.mean(misses == 0) > 0.02 else _led_inside(region, first, misses, rng)
    finds, found, tried = [], 0, 0
    for batch in range(min(_MOST_BATCHES, max(_MOST_SIFTED_CELLS // (_BATCH * width), 8))):
        if walkers is not None:
            _step(region, walkers, lambda places: region.complete(places) == 0, rng)
        places, allowed = region.admit(uniform() if walkers is None else walkers)
        finds.append(places[allowed])
        found, tried = found + len(finds[-1]), tried + len(places)
        if found >= size or (found >= _ENOUGH_FINDS and batch >= 8):
            break
    if not found:
        refuse_empty(
            region,
            f"none of {tried:,} trial rows meets them (if the region is only very small, narrow "
            "the ranges, or give linear constraints and equalities as text)",
        )
    return np.vstack(finds)[:size]


def _led_inside(
    region: Region, walkers: FloatArray, misses: FloatArray, rng: Generator
) -> FloatArray:
    """Keep the quarter that misses least, let it walk within that miss, and so on down to none."""
    limit, stalls, width = math.inf, 0, walkers.shape[1]
    population = min(max(_POPULATION_CELLS // width, 4 * width), _POPULATION)
    for _ in range(_MOST_STAGES):
        last, limit = limit, float(np.sort(misses)[len(misses) // 4])
        stalls = stalls + 1 if limit > 0.999 * last else 0
        if stalls >= 3:
            # Levels make plateaus, which only the best walkers have left.
            limit = float(misses.min())
        walkers = np.resize(walkers[misses <= limit], (population, width))

        def is_within(places: FloatArray, limit: float = limit) -> Mask:
            return region.complete(places) <= limit

        for _ in range(_WALK_STEPS if limit == 0 else 6):
            _step(region, walkers, is_within, rng)
        if limit == 0:
            return walkers
        if stalls >= 10:
            break
        misses = region.complete(walkers)
    refuse_empty(region, "none was found within the ranges of the factors")


def _step(
    region: Region, walkers: FloatArray, allows: Callable[[FloatArray], Mask], rng: Generator
) -> None:
    """Take one step of a symmetric walk, in place."""
    count, width = walkers.shape
    draws = rng.random((7, count))
    first, second = (draws[:2] * count).astype(np.intp)
    halvings = (draws[2] * 6).astype(np.intp)
    # The difference of two walkers has the shape and the size of the region.
    steps = np.ldexp(walkers[first] - walkers[second], -halvings[:, None])
    # The others move in one column, by steps of any size, so that even one find can spread.
    alone = np.flatnonzero(draws[3] < 0.5)
    steps[alone] = 0.0
    sizes = np.ldexp(2 * draws[4] - 1, -(draws[5] ** 2 * 16).astype(np.intp))
    steps[alone, (draws[6, alone] * width).astype(np.intp)] = sizes[alone]
    moved = walkers + steps
    for position, column in enumerate(region.axes):
        if column in region.solved:
            moved[:, position] = 0.5
    inside = np.flatnonzero(((moved > 0) & (moved < 1)).all(axis=1))
    places = region.snapped(moved[inside])
    allowed = allows(places)
    walkers[inside[allowed]] = places[allowed]
