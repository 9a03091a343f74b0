"""Finds the new rows: by arranging each column's values, or by moving rows within a region."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._core import region as _native
from spacefilling._space.factors import Distribution
from spacefilling._space.leaning import leaned
from spacefilling._space.predicate import LazyColumns
from spacefilling._space.quotas import Quotas
from spacefilling._space.region import Region, UnexpectedColumn
from spacefilling._space.sampling import feasible_pool, refuse_empty
from spacefilling._space.strata import new_values, shuffled

if TYPE_CHECKING:
    from numpy.random import Generator

    from spacefilling._common.checks import FloatArray
    from spacefilling._designs.optimize.methods import SearchSettings
    from spacefilling._space.space import Space

_LEAST_POOL = 4096
_PROBE_ROWS = 64


@dataclass(frozen=True, kw_only=True)
class Task:
    """What both searches need. The core reads these fields."""

    fixed: int
    #: For each column, its number of levels (0 if continuous), and whether they have an order.
    kinds: list[tuple[int, bool]]
    goal: object
    search: SearchSettings
    seed: int
    progress: bool


@dataclass(frozen=True)
class Placed:
    """The new rows, where they started, and the trace of the search if there was one."""

    rows: FloatArray
    initial: FloatArray
    trace: dict[str, Any] | None = None


def place(space: Space, old: FloatArray, n: int, task: Task) -> Placed:
    """Return ``n`` rows in the unit cube, to go with the ``old`` ones."""
    rng = np.random.Generator(np.random.PCG64(task.seed))
    combinations = math.prod(levels for levels, _ in task.kinds)
    # On a crowded grid, swaps alone seldom part all equal rows.
    if not space.constraints and not 0 < combinations <= 2 * (len(old) + n):
        placed = _in_cube(old, n, task, rng)
        if not combinations or not _repeats_a_row(placed.rows, old):
            return placed
    read = _columns_read(space, rng)
    while True:
        try:
            return _in_region(Region(space, read), old, n, task, rng)
        except UnexpectedColumn as unexpected:
            read.add(unexpected.column)


def _stratified(old: FloatArray, n: int, task: Task, rng: Generator) -> FloatArray:
    columns = (new_values(old[:, k], n, levels) for k, (levels, _) in enumerate(task.kinds))
    return np.column_stack([shuffled(values, rng) for values in columns])


def _in_cube(old: FloatArray, n: int, task: Task, rng: Generator) -> Placed:
    start = _stratified(old, n, task, rng)
    whole = np.vstack([old, start])
    is_phi_p = isinstance(task.goal, str) and task.goal.startswith("phi_")
    if len(old) > 1 and is_phi_p and not task.search.methods:
        # In phi_p, one close pair of old rows drowns all else. This search leaves such pairs out.
        points, trace = _native.spread(task, whole, whole, [], [], None)
    else:
        points, trace = _native.arrange(task, whole)
    rows = points[len(old) :]
    if len(old) and task.goal == "maxpro":
        rows = leaned(old, rows, task.kinds)
    return Placed(rows, start, trace)


def _repeats_a_row(new: FloatArray, old: FloatArray) -> bool:
    return len({*map(bytes, new)} - {*map(bytes, old)}) < len(new)


def _columns_read(space: Space, rng: Generator) -> set[int]:
    """Find the columns that the functions read, by trying them."""
    factors, unit = list(space.factors.values()), rng.random((space.d, _PROBE_ROWS))
    columns = LazyColumns(space.names, lambda k: factors[k]._from_unit(unit[k]))
    for predicate in space._predicates():
        # It may count on an earlier constraint. A real fault shows again on feasible rows.
        with contextlib.suppress(Exception):
            predicate(columns, _PROBE_ROWS)
    return {space.names.index(name) for name in columns.read}


def _in_region(region: Region, old: FloatArray, n: int, task: Task, rng: Generator) -> Placed:
    total = len(old) + n
    if not region.axes:
        if not region.admit(np.empty((1, 0)))[1].all():
            refuse_empty(region, "they allow nothing")
        return _in_cube(old, n, task, rng)
    pool = feasible_pool(region, max(_LEAST_POOL, 4 * total), rng)
    pool, limits = _without_far_tails(region, pool, total)
    quotas = Quotas(region, pool, total)
    weights, settled, fixed = quotas.weights, old[:0], old
    choices, chances = pool, weights
    if region.is_finite:
        is_unused = _is_unused(region, pool, old)
        choices, chances = pool[is_unused], weights[is_unused]
        if len(choices) <= n:
            # Every row gets used. Those left over after whole rounds form a design of their own.
            rounds, n = divmod(n - len(choices), len(pool))
            settled = np.vstack([shuffled(rows, rng) for rows in [choices, *[pool] * rounds]])
            choices, chances, fixed = pool, weights, old[:0]
            if not n:
                return Placed(settled, settled)
    start = _stratified(fixed, n, task, rng)
    if total == 1:
        middle = np.average(pool, axis=0, weights=weights)
        start[0, region.axes] = pool[np.square(pool - middle).sum(axis=1).argmin()]
        return Placed(start, start)
    # The least keys are a weighted sample without replacement.
    keys = -np.log1p(-rng.random(len(choices))) / chances
    start[:, region.axes] = choices[np.resize(keys.argsort(kind="stable"), n)]
    elsewhere = np.vstack([old, settled]) if len(fixed) < len(old) + len(settled) else old[:0]
    points, trace = _native.spread(
        replace(task, fixed=len(fixed)),
        np.vstack([fixed, start]),
        _sample(region, pool, weights, task, rng),
        list(zip(region.axes, limits, strict=True)),
        quotas.ranges(elsewhere),
        region.admit,
    )
    rows = np.vstack([settled, points[len(fixed) :]])
    return Placed(rows, np.vstack([settled, start]), None if len(elsewhere) else trace)


def _is_unused(region: Region, pool: FloatArray, old: FloatArray) -> Any:
    if not len(old):
        return np.ones(len(pool), dtype=np.bool_)
    # Solved columns follow from the others, and differ from given ones in their last digits.
    free = [column for column in region.axes if column not in region.solved]
    used = set(map(bytes, np.ascontiguousarray(old[:, free])))
    return np.array([bytes(row) not in used for row in np.ascontiguousarray(pool[:, free])])


def _without_far_tails(
    region: Region, pool: FloatArray, total: int
) -> tuple[FloatArray, list[list[float]]]:
    """Stop a distribution where a Latin hypercube would: criteria push rows to the very ends."""
    tail = 0.5 / max(total, 10)
    limits = [
        np.quantile(values, [tail, 1 - tail]).tolist()
        if isinstance(f, Distribution)
        else [0.0, 1.0]
        for values, f in zip(pool.T, region.factors, strict=True)
    ]
    lower, upper = np.array(limits).T
    inside = ((pool >= lower) & (pool <= upper)).all(axis=1)
    return pool[inside] if inside.sum() >= total else pool, limits


def _sample(
    region: Region, pool: FloatArray, weights: FloatArray, task: Task, rng: Generator
) -> FloatArray:
    """Return whole feasible rows, as dense as the design should be."""
    size = min(max(len(pool), _LEAST_POOL), 16 * _LEAST_POOL)
    sample = _stratified(np.empty((0, len(task.kinds))), size, task, rng)
    cumulative = np.cumsum(weights)
    picks = np.searchsorted(cumulative, (np.arange(size) + 0.5) / size * cumulative[-1])
    sample[:, region.axes] = shuffled(pool[picks], rng)
    return sample
