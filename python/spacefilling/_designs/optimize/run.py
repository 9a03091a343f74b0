"""Runs a swap search in the core, or its restarts on an executor."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from spacefilling._common.executor import map_in_order
from spacefilling._core import optimize as _native
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import Criterion, as_goal

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from spacefilling._common.checks import FloatArray
    from spacefilling._designs.optimize.methods import SearchSettings


@dataclass(frozen=True, kw_only=True)
class Job:
    """Everything but the seed, in a form that can be sent to another process."""

    n: int
    factors: int | list[int]
    criterion: Criterion
    search: SearchSettings
    start: FloatArray | None
    jitter: bool = False

    def run(self, seed: int, executor: Executor | None, progress: bool) -> dict[str, Any]:
        """Return the fields of an `OptimizedDesign`, all but the generator."""
        _, name = as_goal(self.criterion)
        if executor is None:
            points, value, initial, trace, swaps, _ = self._search(seed, progress)
        else:
            once = replace(self, search=replace(self.search, restarts=1))
            seeds = (_native.restart_seed(seed, index) for index in range(self.search.restarts))
            search = partial(once._search, progress=False)
            results = map_in_order(executor, search, seeds, self.search.restarts, progress)
            points, value, initial, trace, swaps, rank = next(results)
            for other in results:
                swaps += other[4]
                if other[5] < rank:
                    points, value, initial, trace, _, rank = other
        return {
            "points": points,
            "value": value,
            "initial": initial,
            "history": History(measure=self.search.traced(name), **trace),
            "swaps_tried": swaps,
            "seed": seed,
            "settings": self.search.recorded(name),
        }

    def _search(
        self, seed: int, progress: bool
    ) -> tuple[FloatArray, float, FloatArray, dict[str, Any], int, list[float]]:
        goal, _ = as_goal(self.criterion)
        return _native.optimize(
            self.n, self.factors, goal, self.search, self.start, self.jitter, seed, progress
        )
