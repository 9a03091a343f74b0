"""The public face of continuous optimisation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
    Seed,
    as_count,
    as_flag,
    as_seed,
    finite_points,
)
from spacefilling._common.progress import ProgressBar
from spacefilling._common.result import result
from spacefilling._common.scaling import Domain
from spacefilling._designs.design import Design, names_for_new_points
from spacefilling._designs.refine.annealing import anneal_from
from spacefilling._designs.refine.descent import descend
from spacefilling._designs.refine.objectives import Function, Gradient, Objective, builtin, own
from spacefilling._designs.refine.starts import factorial_designs, has_ties, shaken
from spacefilling._designs.refine.trace import Trace
from spacefilling._designs.select.greedy import criterion_options

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from spacefilling._designs.optimize import PhiP


@result
class RefinedDesign(Design):
    """A :class:`Design` from :func:`refine`.

    Attributes
    ----------
    initial, initial_value : ndarray, float or None
        The design that was given, and its criterion. ``value`` is never worse.
    starts : ndarray, shape (k, n, d)
        Every design that was descended from, the given one first.
    restart_values : ndarray, shape (k,)
        The criterion that each of them led to, before any annealing.
    history : History
        The criterion after each iteration from the best start, and then each step of the finish.
    """

    initial: FloatArray
    initial_value: float | None
    starts: FloatArray
    restart_values: FloatArray


def refine(
    design: ArrayLike,
    criterion: str | PhiP | Function,
    *,
    gradient: Gradient = None,
    power: float | None = None,
    delta: float = 0.0,
    iterations: int = 500,
    factorial_starts: bool = False,
    anneal: bool | Callable[[FloatArray], float] = False,
    anneal_moves: int = 20_000,
    bounds: Bounds | None = None,
    seed: Seed = None,
    progress: bool = True,
) -> RefinedDesign:
    """Improve a design by moving its points freely within the cube. It never gets worse.

    The search is L-BFGS-B, so it finds a nearby optimum: start from a good design. The result is
    in general no longer a Latin hypercube.

    Parameters
    ----------
    design : array_like, shape (n, d)
        The design to start from.
    criterion : str, PhiP or callable
        ``"maximin"``, ``"maxpro"``, a kind of :func:`discrepancy`, a :class:`PhiP`, or a function
        to minimise, which takes ``(n, d)`` points in the unit cube. Where a function is not
        finite, the search steps back.
    gradient : callable or bool, optional
        For a function: its gradient with shape ``(n, d)``, or True if the function itself returns
        ``(value, gradient)``. Without it, finite differences take ``n * d`` calls a step.
    power : float, optional
        ``"maximin"`` descends :func:`phi_p` at rising powers. This is the first, by default
        ``16 * d``.
    delta : float, default 0
        The ``delta`` of :func:`maxpro`.
    iterations : int, default 500
        The most iterations of L-BFGS-B from each start, and for ``"maximin"`` at each power.
    factorial_starts : bool, default False
        Also start from the factorial designs next in size, thinned or augmented to ``n`` points,
        and keep the best. This often helps ``"maximin"``.
    anneal : bool or callable, default False
        Finish by simulated annealing on the criterion, and descend once more. Or anneal on this
        function of the points, which need not be smooth: it then judges the result and gives
        ``value``.
    anneal_moves : int, default 20000
        The length of that finish. Each move computes the whole criterion.
    bounds : (lower, upper), optional
        The domain, which is mapped to the unit cube. Without it, a design that leaves the cube
        has its column ranges as the domain, with a warning. The result is in the design's units.
    seed : int or numpy.random.Generator, optional
        For the annealing, the factorial starts, and parting points that share a coordinate.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    RefinedDesign

    References
    ----------
    Byrd, Lu, Nocedal and Zhu (1995), SIAM Journal on Scientific Computing 16, 1190-1208.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.refine([[0.1], [0.2], [0.7]], "maximin").points.round(3).tolist()
    [[0.0], [0.5], [1.0]]
    """
    given, seed = finite_points(design, "design").copy(), as_seed(seed)
    (n, d), progress = given.shape, as_flag(progress, "progress")
    settings = {
        "iterations": as_count(iterations, "iterations", 0),
        "factorial_starts": as_flag(factorial_starts, "factorial_starts"),
        "anneal": callable(anneal) or as_flag(anneal, "anneal"),
        "anneal_moves": as_count(anneal_moves, "anneal_moves", 0),
    }
    objective = _as_objective(criterion, gradient, power, delta, d)
    judge = own(anneal, None, "anneal") if callable(anneal) else objective
    domain = Domain.around(bounds, True, design=given)
    starts, rng = [domain.measured(given)], np.random.default_rng(seed)
    best, value, initial_value, history = starts[0], None, None, None
    values: list[float] = []
    if n > 1 or not objective.needs_pairs:
        initial_value = judge.value(best)
        if math.isnan(initial_value):
            raise ValueError("the criterion must be a number at the given design, got nan")
        if factorial_starts and n > 1:
            starts += factorial_designs(n, d, rng)
        bar = ProgressBar("Refining") if progress else None
        search = _Search(objective, judge, settings["iterations"], rng, bar)
        try:
            best, values, trace = search.run(starts, settings["anneal_moves"] * settings["anneal"])
        finally:
            if bar is not None:
                bar.close()
        best, history = domain.restored(best), trace.history(judge.name)
        # Judged as the user will see it, after the rounding of the way back to their units.
        value = judge.value(domain.measured(best))
    if value is None or initial_value is None or judge.cost(value) >= judge.cost(initial_value):
        best, value = given, initial_value
    return RefinedDesign(
        points=best,
        generator="refine",
        names=names_for_new_points(design, d),
        settings={"criterion": judge.name, **objective.options, **settings, **domain.settings()},
        seed=seed,
        value=value,
        history=history,
        initial=given,
        initial_value=initial_value,
        starts=np.array([given, *map(domain.restored, starts[1:])]),
        restart_values=np.array(values),
    )


def _as_objective(
    criterion: object, gradient: Gradient, power: float | None, delta: float, d: int
) -> Objective:
    if callable(criterion):
        criterion_options("a function", power, delta)
        return own(criterion, gradient)
    if gradient is not None:
        raise ValueError("gradient must be left out unless the criterion is a function")
    return builtin(criterion, power, delta, d)


@dataclass(frozen=True)
class _Search:
    objective: Objective
    judge: Objective
    iterations: int
    rng: np.random.Generator
    bar: ProgressBar | None

    def run(self, starts: list[FloatArray], moves: int) -> tuple[FloatArray, list[float], Trace]:
        """Return the best design, the value that each start led to, and the best one's trace."""
        span = (0.5 if moves else 1.0) / len(starts)
        ends = [self._descend(start, index * span, span) for index, start in enumerate(starts)]
        best, _, trace = min(ends, key=lambda end: self.judge.cost(end[1]))
        if moves:
            trace.expect(0.5, 0.5, moves)
            best = anneal_from(best, self.judge, moves, self.rng, trace.record)
            if self.judge is self.objective:
                best, _ = self._descend_stages(best, best, trace, 1.0, 0.0)
        return best, [value for _, value, _ in ends], trace

    def _descend(
        self, start: FloatArray, done: float, span: float
    ) -> tuple[FloatArray, float, Trace]:
        trace = Trace(self.judge.value(start), self.bar)
        points = self._unstuck(start, is_given=done == 0)
        return *self._descend_stages(points, start, trace, done, span), trace

    def _descend_stages(
        self, points: FloatArray, best: FloatArray, trace: Trace, done: float, span: float
    ) -> tuple[FloatArray, float]:
        """Return ``best`` or any better design on the way down from ``points``, and its value."""
        stages, judge, relative = self.objective.stages, self.judge, not self.objective.is_builtin
        value = judge.value(best)

        def note(points: FloatArray) -> None:
            nonlocal best, value
            trace.record(current := judge.value(points))
            if judge.cost(current) < judge.cost(value):
                best, value = points, current

        for index, stage in enumerate(stages):
            trace.expect(done + span * index / len(stages), span / len(stages), self.iterations)
            points = descend(stage, points, self.iterations, relative, note)
        return best, value

    def _unstuck(self, start: FloatArray, is_given: bool) -> FloatArray:
        if self.objective.is_builtin:
            return shaken(start, self.rng) if has_ties(start) else start
        [smooth] = self.objective.stages
        if self.iterations == 0 or smooth(start) is not None:
            return start
        moved = shaken(start, self.rng)
        if is_given and smooth(moved) is None:
            raise ValueError(
                "the criterion and its gradient must be finite at the design or close to it, "
                "got nan or infinity"
            )
        return moved
