"""Chooses the next runs: by the prediction criterion at first, and then by the models."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import FloatArray, warn
from spacefilling._common.columns import Columns
from spacefilling._common.text import counted
from spacefilling._designs.plan.planning import design
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space
from spacefilling._study.adaptive import LIKELY_TO_FAIL, adaptive_points, distinct
from spacefilling._study.failures import Chance, failure_chance
from spacefilling._study.records import DONE, FAILED, PENDING, Records
from spacefilling._study.surrogates import LEAST_RUNS, Surrogates

if TYPE_CHECKING:
    from spacefilling.models import Auto

#: With more runs than this still to come, what a model knows now matters little.
_MOST_UNKNOWN = 500
#: The prediction criterion takes time in the cube of the runs, so MaxPro follows it.
_MOST_RUNS = 2000


def choose(
    space: Space,
    records: Records,
    n: int,
    surrogates: Surrogates,
    rng: np.random.Generator,
    progress: bool,
) -> Columns:
    """Return the factors of ``n`` new runs."""
    points = _points(space, records.factors)
    ended, seed = records.status != PENDING, int(rng.integers(2**31))
    chance = failure_chance(space, points[ended], records.status[ended] == FAILED, seed)
    new, is_small = points[:0], n + records.count(PENDING) <= _MOST_UNKNOWN
    if is_small and (models := _models(space, records, surrogates)):
        unknown = points[records.status != DONE][-_MOST_UNKNOWN:]
        new = adaptive_points(space, models, points, unknown, n, chance, rng)
    if len(new) < n:
        existing = _joined(records.factors, space.from_unit(new)) if len(new) else records.factors
        new = np.vstack([new, _designed(space, existing, n - len(new), chance, rng, progress)])
    return _without_failed(space, records, _shortened(space, new), rng)


def _points(space: Space, runs: Mapping[str, Any]) -> FloatArray:
    return read_runs(space, runs, "runs", beyond=True).points


def _joined(first: Columns, second: Columns) -> Columns:
    return {name: np.concatenate([column, second[name]]) for name, column in first.items()}


def _models(space: Space, records: Records, surrogates: Surrogates) -> list[Auto]:
    """Return the models that have seen enough to be followed."""
    models = []
    for name in records.measured():
        rows = records.usable(name)
        places = np.unique(_points(space, records.inputs(rows)), axis=0)
        if len(places) >= max(LEAST_RUNS, space.d + 2):
            models.append(surrogates.model(records, name))
    return [model for model in models if model._fits[0].members]


def _designed(
    space: Space,
    existing: Columns,
    n: int,
    chance: Chance,
    rng: np.random.Generator,
    progress: bool,
) -> FloatArray:
    """Return points by the prediction criterion: more than wanted, less those likely to fail."""
    safe = float(np.mean(chance(space._sample(500, 0)) < LIKELY_TO_FAIL / 2))
    count = math.ceil(n / max(safe, 0.25))
    # What it would say of the existing runs was said when they were told.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        criterion = (
            "prediction" if count + len(existing[space.names[0]]) <= _MOST_RUNS else "maxpro"
        )
        runs = design(
            space, count, criterion=criterion, existing=existing, seed=rng, progress=progress
        )
    old, points = runs.points[:-count], runs.points[-count:]
    points = points[np.argsort(chance(points), kind="stable")]
    return np.vstack([distinct(points, old), points])[:n]


def _shortened(space: Space, points: FloatArray) -> Columns:
    """Return the real values to about six digits, which input files and spreadsheets keep."""
    exact = space.from_unit(points)
    beside = space.from_unit(points + np.where(points < 0.5, 1e-5, -1e-5))
    short = dict(exact)
    for name, factor in space.factors.items():
        if factor._count or exact[name].dtype.kind != "f":
            continue
        steps = np.abs(np.nan_to_num(beside[name] - exact[name]))
        places = np.ceil(-np.log10(np.where(steps > 0, steps, 1e-300))).astype(int)
        values = np.array(list(map(round, exact[name].tolist(), places.tolist()))) + 0.0
        unit = factor._to_unit(values)
        is_close = (np.abs(unit - points[:, space.names.index(name)]) < 2e-5) & (unit >= 0)
        short[name] = np.where(is_close & (unit <= 1), values, exact[name])
    try:
        read_runs(space, short, "runs")
    except ValueError:
        # A value crossed the limit of a condition.
        return exact
    allowed = space._allows(short, 0.0)
    return {name: np.where(allowed, short[name], exact[name]) for name in space.names}


def _without_failed(
    space: Space, records: Records, new: Columns, rng: np.random.Generator
) -> Columns:
    """Where a space has run out of distinct rows, see that no repeat is one of a failed run."""
    old, points = _points(space, records.factors), _points(space, new)
    if repeats := len(points) - len(distinct(points, old)):
        warn(f"{counted(repeats, 'run')} must repeat another: the space has no distinct row left")
        failed = old[records.rows(FAILED)]
        bad = [row for row in range(len(points)) if not len(distinct(points[[row]], failed))]
        if bad:
            others = distinct(
                np.vstack([space._sample(1000, int(rng.integers(2**53))), old]), failed
            )
            if not len(others):
                raise ValueError("every run that the space allows has failed")
            spare = space.from_unit(np.resize(others, (len(bad), space.d)).clip(0, 1))
            for name, column in new.items():
                column[bad] = spare[name]
    return new
