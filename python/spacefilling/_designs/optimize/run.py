"""Runs a swap search in the core, or its restarts on an executor."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

from spacefilling._common.executor import map_in_order
from spacefilling._core import optimize as _native
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import Criterion, as_goal
from spacefilling._designs.optimize.rules import Rules

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from spacefilling._common.checks import FloatArray
    from spacefilling._designs.optimize.methods import SearchSettings


@dataclass(frozen=True, kw_only=True)
class Job:
    """Everything but the seed, in a form that can be sent to another process.

    The core reads these fields.
    """

    n: int
    factors: int | list[int]
    criterion: Criterion
    search: SearchSettings
    start: FloatArray | None
    jitter: bool = False
    lattices: bool = True
    rules: Rules = field(default_factory=Rules)

    def run(self, seed: int, executor: Executor | None, progress: bool) -> dict[str, Any]:
        """Return the fields of an `OptimizedDesign`, all but the generator."""
        _, name = as_goal(self.criterion)
        if executor is None:
            best = self._search(seed, progress)
        else:
            once = replace(self, search=replace(self.search, restarts=1))
            seeds = (_native.restart_seed(seed, index) for index in range(self.search.restarts))
            search = partial(once._search, progress=False)
            results = map_in_order(executor, search, seeds, self.search.restarts, progress)
            best = reduce(_better, results)
        del best["rank"]
        self.rules.warn_if_missed(best["points"])
        return best | {
            "history": History(measure=self.search.traced(name), **best["history"]),
            "seed": seed,
            "settings": self.search.recorded(name) | self.rules.recorded(),
        }

    def _search(self, seed: int, progress: bool) -> dict[str, Any]:
        return _native.optimize(self, as_goal(self.criterion)[0], seed, progress)


def _better(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    swaps = first["swaps_tried"] + second["swaps_tried"]
    return (second if second["rank"] < first["rank"] else first) | {"swaps_tried": swaps}
