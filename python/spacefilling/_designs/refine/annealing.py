"""The finish that works on the criterion itself, smooth or not."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from spacefilling._common.checks import FloatArray
    from spacefilling._designs.refine.objectives import Objective

#: Moves that are tried, and not taken, to learn the size of an uphill step.
_PROBES = 50
#: The first and the last temperature, as shares of that size. A hot spell looks for another
#: basin; a cool one, from the best design so far, suits criteria that only the worst pair sets.
_SPELLS = ((30.0, 0.1), (0.1, 1e-4))
#: Steps are log-uniform between these powers of ten: some cross the cube, and some polish.
_STEP_DECADES = (-4.0, -0.3)


def anneal_from(
    start: FloatArray,
    objective: Objective,
    moves: int,
    rng: np.random.Generator,
    on_move: Callable[[float, float, float], None],
) -> FloatArray:
    """Move one point at a time by Metropolis' rule, and return the best design that is met.

    ``on_move`` gets the current value, the temperature and the chance that the move had.
    """

    def neighbour(points: FloatArray) -> FloatArray:
        moved, row = points.copy(), rng.integers(len(points))
        step = 10 ** rng.uniform(*_STEP_DECADES) * rng.standard_normal(points.shape[1])
        moved[row] = (moved[row] + step).clip(0, 1)
        return moved

    best, best_value = start, objective.value(start)
    least = objective.cost(best_value)
    rises = [objective.cost(objective.value(neighbour(start))) - least for _ in range(_PROBES)]
    logs = [math.log(rise) for rise in rises if 0 < rise < math.inf]
    typical = math.exp(sum(logs) / len(logs)) if logs else 0.0
    for (hot, cold), length in zip(_SPELLS, (moves // 2, moves - moves // 2), strict=True):
        current, value = best, best_value
        for move in range(length):
            temperature = typical * hot * (cold / hot) ** (move / length)
            trial = neighbour(current)
            trial_value = objective.value(trial)
            rise = objective.cost(trial_value) - objective.cost(value)
            chance = math.exp(-rise / temperature) if rise > 0 < temperature else float(rise <= 0)
            if rng.random() < chance:
                current, value = trial, trial_value
                if objective.cost(value) < objective.cost(best_value):
                    best, best_value = current, value
            on_move(value, temperature, chance)
    return best
