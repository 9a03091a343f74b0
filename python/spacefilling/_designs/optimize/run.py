"""The settings of a swap search, and its run: in the core, or its restarts on an executor."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import FloatArray, as_count, as_number, warn
from spacefilling._common.executor import map_in_order
from spacefilling._core import optimize as _native
from spacefilling._designs.history import History
from spacefilling._designs.optimize.goal import Criterion, as_goal
from spacefilling._designs.optimize.methods import Method

if TYPE_CHECKING:
    from concurrent.futures import Executor


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """How hard to search, and by which methods. The core reads these fields."""

    methods: tuple[Method, ...]
    effort: float
    time_limit: float | None
    restarts: int

    @classmethod
    def parse(
        cls,
        method: Method | Sequence[Method] | None,
        effort: float,
        time_limit: float | None,
        restarts: int,
    ) -> SearchSettings:
        """Check the types of the arguments that every swap search takes."""
        listed = method if isinstance(method, list | tuple) else [method]
        methods = tuple(each for each in listed if isinstance(each, Method))
        if method is not None and (not methods or len(methods) < len(listed)):
            raise TypeError(
                "method must be Annealing(), Ese(), Exchange() or a list of them, "
                f"got {method!r:.80}"
            )
        return cls(
            methods=methods,
            effort=as_number(effort, "effort"),
            time_limit=None if time_limit is None else as_number(time_limit, "time_limit"),
            restarts=as_count(restarts, "restarts", most=_native.MOST_RESTARTS),
        )

    def recorded(self, criterion: str) -> dict[str, object]:
        """Return the arguments that give this search again."""
        return {
            "criterion": criterion,
            "method": self.methods or None,
            "effort": self.effort,
            "time_limit": self.time_limit,
            "restarts": self.restarts,
        }

    def traced(self, criterion: str) -> str:
        """Return the name of what the history holds."""
        if criterion != "maximin":
            return criterion
        return _native.criterion_name("phi_p") if self.methods else "mindist"


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a design must keep beyond its strata. The core reads these fields, and checks them."""

    slices: int | None = None
    nested: tuple[int, ...] = ()
    max_correlation: float | None = None

    @classmethod
    def parse(
        cls, slices: int | None, nested: Sequence[int] | None, max_correlation: float | None
    ) -> Rules:
        """Check the types of the arguments."""
        sizes = () if nested is None else nested
        if isinstance(sizes, str) or (not isinstance(sizes, Sequence) and np.ndim(sizes) != 1):
            raise TypeError(f"nested must be a list of numbers of runs, got {nested!r:.60}")
        limit = max_correlation
        return cls(
            slices=None if slices is None else as_count(slices, "slices"),
            nested=tuple(as_count(size, "nested") for size in sizes),
            max_correlation=None if limit is None else as_number(limit, "max_correlation"),
        )

    def recorded(self) -> dict[str, object]:
        """Return the arguments that were given."""
        return {name: value for name, value in vars(self).items() if value not in (None, ())}

    def warn_if_missed(self, points: FloatArray) -> None:
        """Say what correlation was reached, if it is beyond the limit."""
        limit = self.max_correlation
        if limit is not None and (reached := _native.missed_correlation(points, limit)):
            warn(
                f"max_correlation={limit:g} was not reached: the largest correlation of this "
                f"design is {reached:.3g}. More runs, fewer factors or more effort may lower it"
            )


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
