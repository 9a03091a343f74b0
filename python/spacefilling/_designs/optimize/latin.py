"""Optimised Latin hypercubes, and balanced designs for factors with a few levels each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
    IndexArray,
    Seed,
    as_count,
    as_flag,
    as_points,
    as_seed,
)
from spacefilling._common.result import result
from spacefilling._common.scaling import unit_points
from spacefilling._designs.design import Design, names_for_new_points
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import Criterion
from spacefilling._designs.optimize.methods import Method
from spacefilling._designs.optimize.run import Job, Rules, SearchSettings

if TYPE_CHECKING:
    from concurrent.futures import Executor

LATTICE_NOTE = "; grown from a lattice, whose runs may line up (lattices=False avoids that)"


@result
class OptimizedDesign(Design):
    """A :class:`Design` from a swap search.

    Attributes
    ----------
    swaps_tried : int
        How many swaps were tried, over all restarts.
    lattice : bool
        Whether the design grew from a lattice, so that its runs may lie on a few lines or planes.
    """

    value: float
    seed: int
    initial: FloatArray
    history: History
    swaps_tried: int
    lattice: bool = False

    def _summary(self) -> str:
        return super()._summary() + (LATTICE_NOTE if self.lattice else "")


def optimal_lhs(
    n: int | None = None,
    d: int | None = None,
    criterion: Criterion = "maxpro",
    *,
    method: Method | Sequence[Method] | None = None,
    effort: float = 1.0,
    time_limit: float | None = None,
    restarts: int = 1,
    start: ArrayLike | None = None,
    bounds: Bounds | None = None,
    jitter: bool = False,
    slices: int | None = None,
    nested: Sequence[int] | None = None,
    max_correlation: float | None = None,
    lattices: bool = True,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> OptimizedDesign:
    """Search for the Latin hypercube that fills the space best.

    Parameters
    ----------
    n, d : int
        The numbers of runs and of factors. They may be left out with ``start``.
    criterion : str, PhiP, callable or IncrementalCriterion, default "maxpro"
        ``"maxpro"``, ``"maximin"``, a kind of :func:`discrepancy`, ``PhiP(p)``, or your own
        function of the ``(n, d)`` points, to be minimised.
    method : Annealing, Ese, Exchange or a list of them, optional
        A published search, or several run in turn. The default search tunes itself, and does
        better in less time.
    effort : float, default 1
        Scales the work of the default search, from 1e-4 to 1e4.
    time_limit : float, optional
        Seconds to spend in place of a fixed amount of work; a seed then no longer fixes the
        result. A ``method`` stops there if it has not ended.
    restarts : int, default 1
        Run the whole search this many times, in parallel, and keep the best.
    start : array_like, shape (n, d), optional
        Any design. The result has the same values in each column, and is never worse.
    bounds : (lower, upper), optional
        The domain of ``start``, as for :func:`mindist`. The result keeps the units of ``start``.
    jitter : bool, default False
        Draw each value anywhere in its stratum, not at the centre, before the search.
    slices : int, optional
        Make each of this many equal blocks of consecutive rows a Latin hypercube too. The blocks
        are optimised with the whole.
    nested : sequence of int, optional
        Rising numbers of runs, at each of which the leading rows are a Latin hypercube too. Each
        stage is optimised with the whole. Numbers that each divide the next always work.
    max_correlation : float, optional
        The most that two columns may correlate. If that is not reached, a warning says what was.
    lattices : bool, default True
        With two factors, and for ``"maximin"``, also start from lattices. They give the best
        values, but may put the runs on a few lines; the result's ``lattice`` says if one won.
    seed : int or numpy.random.Generator, optional
        Fixes the design, on any number of threads and any processor.
    executor : concurrent.futures.Executor, optional
        Runs the restarts, with the same result as here. Each then has the whole ``time_limit``.
    progress : bool, default True
        Show a bar if the search takes long.

    Returns
    -------
    OptimizedDesign
        The best design met. Its ``value`` is the criterion, computed afresh from the points; for
        ``"maximin"``, the minimum distance.

    Examples
    --------
    >>> import spacefilling as sf
    >>> design = sf.optimal_lhs(50, 5, "maximin", seed=1)
    >>> design.points.shape, design.value > 0.55
    ((50, 5), True)
    """
    given = unit = None
    if start is not None:
        given = as_points(start, "start")
        unit = unit_points(given, bounds, name="start")
        n, d = len(given) if n is None else n, given.shape[1] if d is None else d
    elif bounds is not None:
        raise ValueError("bounds describe a start; for a new design in real units, use a Space")
    job = Job(
        n=as_count(n, "n"),
        factors=as_count(d, "d"),
        criterion=criterion,
        search=SearchSettings.parse(method, effort, time_limit, restarts),
        start=unit,
        jitter=as_flag(jitter, "jitter"),
        lattices=as_flag(lattices, "lattices"),
        rules=Rules.parse(slices, nested, max_correlation),
    )
    found = job.run(as_seed(seed), executor, as_flag(progress, "progress"))
    found["settings"] |= {"jitter": job.jitter} | ({} if job.lattices else {"lattices": False})
    if given is not None and unit is not given:
        found.update(points=_in_order_of(found["points"], given), initial=given.copy())
    names = names_for_new_points(start, found["points"].shape[1])
    return OptimizedDesign(generator="optimal_lhs", names=names, **found)


def _in_order_of(pattern: FloatArray, values: FloatArray) -> FloatArray:
    """Arrange each column of values by the ranks of the pattern; scaling back would round them."""
    arranged = np.empty_like(values)
    np.put_along_axis(arranged, pattern.argsort(axis=0), np.sort(values, axis=0), axis=0)
    return arranged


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
