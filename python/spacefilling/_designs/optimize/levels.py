"""Balanced designs for factors with a few levels each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import (
    FloatArray,
    IndexArray,
    Seed,
    as_count,
    as_flag,
    as_points,
    as_seed,
)
from spacefilling._common.result import result
from spacefilling._designs.design import names_for_new_points
from spacefilling._designs.optimize.goal import Criterion
from spacefilling._designs.optimize.latin import OptimizedDesign
from spacefilling._designs.optimize.methods import Method, SearchSettings
from spacefilling._designs.optimize.run import Job

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike


@result
class DiscreteDesign(OptimizedDesign):
    """An :class:`OptimizedDesign` of discrete factors.

    Attributes
    ----------
    levels : ndarray of int, shape (n, d)
        The level of each run and factor, from 0. Level ``i`` of ``L`` lies at ``(i + 0.5) / L``.
    """

    levels: IndexArray


def discrete(
    n: int,
    levels: Sequence[int] | IndexArray,
    criterion: Criterion = "wraparound",
    *,
    method: Method | Sequence[Method] | None = None,
    effort: float = 1.0,
    time_limit: float | None = None,
    restarts: int = 1,
    start: ArrayLike | None = None,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> DiscreteDesign:
    """Search for a uniform design of factors that have different numbers of levels.

    Parameters
    ----------
    n : int
        Any number of runs. In each column, the counts of the levels differ by at most one.
        Without a ``start`` or a criterion of your own, no row repeats while another is left.
    levels : sequence of int
        The number of levels of each factor.
    criterion : str, PhiP, callable or IncrementalCriterion, default "wraparound"
        As for :func:`optimal_lhs`. Plain MaxPro is infinite when levels repeat, so the search
        then follows its form for discrete factors, and ``value`` is infinite.
    start : array_like, shape (n, d), optional
        A design as levels from 0, or as points in the unit cube. Its counts are kept.
    method, effort, time_limit, restarts, seed, executor, progress
        As for :func:`optimal_lhs`.

    Returns
    -------
    DiscreteDesign

    Examples
    --------
    >>> import spacefilling as sf
    >>> sorted(sf.discrete(6, [2, 3], seed=1).levels.tolist())
    [[0, 0], [0, 1], [0, 2], [1, 0], [1, 1], [1, 2]]
    """
    if (
        isinstance(levels, str)
        or not isinstance(levels, Sequence | np.ndarray)
        or not np.ndim(levels)
    ):
        raise TypeError(f"levels must be a list with a count for each factor, got {levels!r:.60}")
    counts = [as_count(count, "levels") for count in levels]
    job = Job(
        n=as_count(n, "n"),
        factors=counts,
        criterion=criterion,
        search=SearchSettings.parse(method, effort, time_limit, restarts),
        start=None if start is None else _level_centres(as_points(start, "start"), counts),
    )
    found = job.run(as_seed(seed), executor, as_flag(progress, "progress"))
    found["settings"]["levels"] = tuple(counts)
    return DiscreteDesign(
        generator="discrete",
        names=names_for_new_points(start, len(counts)),
        levels=(found["points"] * counts).astype(np.intp),
        **found,
    )


def _level_centres(start: FloatArray, counts: list[int]) -> FloatArray:
    if start.shape[1] != len(counts):
        raise ValueError(f"start must have {len(counts)} columns, got {start.shape[1]}")
    # A centre is never a whole number, so the two forms cannot be confused.
    found = start if np.array_equal(start, start.round()) else start * counts - 0.5
    nearest = found.round()
    valid = np.isclose(found, nearest, rtol=0, atol=1e-4) & (nearest >= 0) & (nearest < counts)
    if not valid.all():
        row, column = np.argwhere(~valid)[0]
        raise ValueError(
            "start must hold levels from 0, or their centres (level + 0.5) / count, got "
            f"{start[row, column]} at row {row}, column {column}, which has {counts[column]} levels"
        )
    return (nearest + 0.5) / np.array(counts, dtype=np.float64)
