"""Optimised Latin hypercubes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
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
from spacefilling._designs.optimize.methods import Method, SearchSettings
from spacefilling._designs.optimize.rules import Rules
from spacefilling._designs.optimize.run import Job

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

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
