"""The expected error of a model that is fitted at a design, and runs that lower it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from spacefilling._common.checks import Bounds, FloatArray, as_flag
from spacefilling._common.scaling import unit_points
from spacefilling._core import prediction as _native
from spacefilling._designs.plan.placement import Placed, Task, _columns_read, place
from spacefilling._designs.plan.result import SpaceDesign
from spacefilling._space.quotas import Quotas
from spacefilling._space.region import Region, UnexpectedColumn
from spacefilling._space.runs import read_runs
from spacefilling._space.sampling import feasible_pool
from spacefilling._space.space import Space, as_space

if TYPE_CHECKING:
    from typing import TypeAlias

    Inputs: TypeAlias = tuple[list[tuple[int, bool]], list[int], FloatArray | None]

_T = TypeVar("_T")

#: The rows that stand for a region, for each run and at least.
_SAMPLE_PER_RUN, _LEAST_SAMPLE = 8, 2048
#: The share of the effort or the time that goes into the start.
_START_SHARE = 0.1


def prediction_error(
    x: Any,
    space: Space | Mapping[str, Any] | None = None,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    """Return the expected mean squared error of a model fitted at ``x``. Lower is better.

    The simulator is taken to be a smooth random function, in which main effects outweigh
    interactions and low degrees outweigh high ones. The error is that of the best predictor of
    such a function, averaged over the inputs. It ranks designs of one space; it does not forecast
    the error on your simulator.

    Parameters
    ----------
    x : array_like, shape (n, d), or a table
        The design. With ``space``, runs in real units, as :func:`design` takes ``existing``.
    space : Space or mapping, optional
        The error is averaged over its distributions, levels and feasible region. A result of
        :func:`design` brings its own.
    bounds : (lower, upper), optional
        Without a space: the domain, as for :func:`discrepancy`.
    rescale : bool, default True
        Without a space: as for :func:`discrepancy`.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        A share of the simulator's prior variance, from 0 to 1. The time grows with ``n**3``.

    References
    ----------
    Sacks, Welch, Mitchell and Wynn (1989), Statistical Science 4, 409-423.

    Examples
    --------
    >>> import spacefilling as sf
    >>> runs = sf.design({"temp": (20, 80), "load": (1, 5)}, 12, criterion="prediction", seed=1)
    >>> sf.prediction_error(runs) < sf.prediction_error(sf.optimal_lhs(12, 2, seed=1))
    True
    """
    progress = as_flag(progress, "progress")
    if space is None and not isinstance(x, SpaceDesign):
        points = unit_points(x, bounds, rescale)
        return _native.error(points, ([(0, True)] * points.shape[1], [], None), progress)
    if bounds is not None:
        raise ValueError(f"bounds must be left out when there is a space, got {bounds!r:.60}")
    space = x.space if space is None else as_space(space)
    # As in `design`, runs outside the ranges do not count.
    runs = read_runs(space, x, "x", beyond=True)
    return error_in(space, runs.points[~runs.outside], progress)


def error_in(space: Space, points: FloatArray, progress: bool = False) -> float:
    """Return the prediction error of rows in the unit cube of a space."""
    return _with_inputs(space, len(points), lambda i, _: _native.error(points, i, progress))


def place_for_prediction(space: Space, old: FloatArray, n: int, task: Task) -> Placed:
    """Return ``n`` rows: spread evenly by a short search, and then moved to lower the error."""
    search, limit = task.search, task.search.time_limit
    if search.methods:
        raise ValueError(
            "method must be left out for the criterion prediction, which has its own search, "
            f"got {search.methods!r:.80}"
        )
    _native.check(len(old) + n)
    if limit is None:
        short = replace(search, effort=max(search.effort * _START_SHARE, 1e-4), restarts=1)
    else:
        short = replace(search, time_limit=limit * _START_SHARE, restarts=1)
        task = replace(task, search=replace(search, time_limit=limit * (1 - _START_SHARE)))
    start = place(space, old, n, replace(task, goal="centered", search=short))

    def improve(inputs: Inputs, region: Region | None) -> Placed:
        admit = None if region is None else region.admit
        points, trace = _native.improve(task, np.vstack([old, start.rows]), inputs, admit)
        return Placed(points[len(old) :], start.rows, trace)

    return _with_inputs(space, len(old) + n, improve)


def _with_inputs(space: Space, runs: int, work: Callable[[Inputs, Region | None], _T]) -> _T:
    """Describe the space to ``work``. Its sample has a fixed seed, so that values compare."""
    kinds, rng = space._kinds(), np.random.Generator(np.random.PCG64(0))
    read = _columns_read(space, rng)
    while space.constraints:
        try:
            region = Region(space, read)
            if not region.axes:
                break
            size = max(_SAMPLE_PER_RUN * runs, _LEAST_SAMPLE)
            pool = feasible_pool(region, size, rng)
            cumulative = np.cumsum(Quotas(region, pool, runs).weights)
            picks = np.searchsorted(cumulative, (np.arange(size) + 0.5) / size * cumulative[-1])
            sample = np.full((size, space.d), 0.5)
            sample[:, region.axes] = pool[picks]
            return work((kinds, region.axes, sample), region)
        except UnexpectedColumn as unexpected:
            read.add(unexpected.column)
    return work((kinds, [], None), None)
