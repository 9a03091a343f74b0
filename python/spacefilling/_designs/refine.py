"""Continuous optimisation of a design."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from spacefilling._common.checks import (
    Bounds,
    FloatArray,
    Seed,
    as_count,
    as_flag,
    as_number,
    as_numbers,
    as_seed,
    finite_points,
)
from spacefilling._common.result import result
from spacefilling._common.scaling import Domain
from spacefilling._core import refine as _native
from spacefilling._designs.design import Design, names_for_new_points
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import PhiP, builtin_name
from spacefilling._designs.plan.prediction import prediction_error

Function: TypeAlias = "Callable[[FloatArray], Any]"
Gradient: TypeAlias = "bool | Callable[[FloatArray], ArrayLike] | None"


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
    iterations: int = _native.DEFAULT_ITERATIONS,
    factorial_starts: bool = False,
    anneal: bool | Callable[[FloatArray], float] = False,
    anneal_moves: int = 20_000,
    time_limit: float | None = None,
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
        ``"maximin"``, ``"maxpro"``, ``"prediction"``, a kind of :func:`discrepancy`, a
        :class:`PhiP`, or a function to minimise, which takes ``(n, d)`` points in the unit cube.
        Where a function is not finite, the search steps back. ``"prediction"`` lowers
        :func:`prediction_error` by the search of :func:`design`, which keeps each column spread.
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
    time_limit : float, optional
        Seconds to spend. What the descent leaves of them goes into looking for other optima; a
        seed then no longer fixes the result. For ``"maximin"``, a few seconds mostly reach the
        best known packings of up to 100 points.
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
    goal = _as_goal(criterion, gradient)
    own_judge = OwnCriterion(anneal, None, "anneal") if callable(anneal) else None
    judge = own_judge or goal
    name = judge if isinstance(judge, str) else judge.name
    delta = as_number(delta, "delta")
    settings = {
        "power": None if power is None else as_number(power, "power"),
        "delta": delta,
        "iterations": as_count(iterations, "iterations", 0),
        "factorial_starts": as_flag(factorial_starts, "factorial_starts"),
        "anneal": callable(anneal) or as_flag(anneal, "anneal"),
        "anneal_moves": as_count(anneal_moves, "anneal_moves", 0),
        "time_limit": None if time_limit is None else as_number(time_limit, "time_limit"),
    }
    domain = Domain.around(bounds, True, design=given)
    found = _native.refine(
        domain.measured(given), goal, own_judge, settings, seed, as_flag(progress, "progress")
    )
    best = domain.restored(found["points"])
    value, initial_value = found["value"], found["initial_value"]
    if domain.is_mapped:
        # Judged as the user will see it, after the rounding of the way back to their units.
        value = _value(judge, domain.measured(best), delta)
    if not (value > initial_value if name == "maximin" else value < initial_value):
        best, value = given, initial_value
    # A single point has no pairs to judge.
    has_value = len(found["restart_values"]) > 0
    settings["power"] = found["power"]
    for option, owner in (("power", "maximin"), ("delta", "maxpro")):
        if goal != owner:
            del settings[option]
    starts = domain.restored(found["starts"].reshape(-1, *given.shape))
    return RefinedDesign(
        points=best,
        generator="refine",
        names=names_for_new_points(design, given.shape[1]),
        settings={"criterion": name, **settings, **domain.settings()},
        seed=seed,
        value=value if has_value else None,
        history=History(measure=name, **found["history"]) if has_value else None,
        initial=given,
        initial_value=initial_value if has_value else None,
        starts=np.array([given, *starts[1:]]),
        restart_values=found["restart_values"],
    )


def _as_goal(criterion: object, gradient: Gradient) -> str | OwnCriterion:
    if callable(criterion):
        return OwnCriterion(criterion, gradient, "criterion")
    if gradient is not None:
        raise ValueError("gradient must be left out unless the criterion is a function")
    if not isinstance(criterion, str | PhiP):
        raise TypeError(f"criterion must be a name, a PhiP or a function, got {criterion!r:.60}")
    return "prediction" if criterion == "prediction" else builtin_name(criterion)


def _value(judge: str | OwnCriterion, points: FloatArray, delta: float) -> float:
    if not isinstance(judge, str):
        return judge.value(points)
    if judge == "prediction":
        return prediction_error(points, progress=False)
    return _native.value(points, judge, delta)


class OwnCriterion:
    """Checks what the functions return. They get copies, and may do with them as they like."""

    def __init__(self, function: Function, gradient: Gradient, argument: str) -> None:
        self._function, self._gradient, self._argument = function, gradient, argument
        self._together = not (gradient is None or callable(gradient)) and as_flag(
            gradient, "gradient"
        )
        name = getattr(function, "__name__", "").strip("_")
        self.name = name if name.isidentifier() and name != "maximin" else "own criterion"

    def value(self, points: FloatArray) -> float:
        """Return the criterion."""
        return self._call(points)[0]

    def gradient(self, points: FloatArray) -> tuple[float, FloatArray] | None:
        """Return the criterion and its flat gradient, or None if differences must be taken."""
        if not (self._together or callable(self._gradient)):
            return None
        value, slopes = self._call(points)
        if not math.isfinite(value):
            return value, np.zeros(points.size)
        if callable(self._gradient):
            slopes = self._gradient(points)
        flat = as_numbers(slopes, "the gradient")
        if flat.shape not in (points.shape, (points.size,)):
            raise ValueError(f"the gradient must have shape {points.shape}, got {flat.shape}")
        return value, flat.flatten()

    def _call(self, points: FloatArray) -> tuple[float, object]:
        result, slopes, name = self._function(points.copy()), None, self._argument
        if self._together:
            if not isinstance(result, tuple | list) or len(result) != 2:
                raise TypeError(f"with gradient=True, {name} must return (value, gradient)")
            result, slopes = result
        if isinstance(result, tuple) or np.ndim(result) != 0:
            raise TypeError(f"{name} must return one number, got {result!r:.60}")
        return float(as_numbers(result, f"the result of {name}")), slopes
