"""A test function with its ranges, and how a model of it is scored."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

Range = tuple[float, float] | list[str]
UNIT = (0.0, 1.0)
#: Smaller errors count as this, so that one exact fit cannot carry a geometric mean.
LEAST_ERROR = 0.001


@dataclass(frozen=True)
class Simulator:
    """A function of one array for each input. Its noise is a share of its standard deviation."""

    name: str
    kind: str
    function: Callable[..., np.ndarray]
    ranges: tuple[Range, ...]
    noise: float = 0.0

    @property
    def d(self) -> int:
        """The number of inputs."""
        return len(self.ranges)

    @property
    def n(self) -> int:
        """The usual budget of runs."""
        return max(10 * self.d, 30)

    @property
    def factors(self) -> dict[str, Range]:
        """What `Space` takes."""
        return {f"x{k + 1}": each for k, each in enumerate(self.ranges)}

    def columns(self, unit: np.ndarray) -> dict[str, np.ndarray]:
        """Return the real values of points in the unit cube."""
        return {
            name: np.array(each)[np.minimum(u * len(each), len(each) - 1).astype(int)]
            if isinstance(each, list)
            else each[0] + u * (each[1] - each[0])
            for (name, each), u in zip(self.factors.items(), np.asarray(unit).T, strict=True)
        }

    def run(self, runs: Mapping[str, Any], rng: np.random.Generator | None = None) -> np.ndarray:
        """Return the responses at runs in real units; with their noise if `rng` is given."""
        y = self.function(*(np.asarray(runs[name]) for name in self.factors))
        if rng is None or not self.noise:
            return y
        return y + self.noise * self.test_responses.std() * rng.standard_normal(np.shape(y))

    @cached_property
    def test_points(self) -> np.ndarray:
        """Uniform points in the unit cube, the same for every model."""
        return np.random.default_rng(2026).random((4000, self.d))

    @cached_property
    def test_responses(self) -> np.ndarray:
        """The responses at the test points, without noise."""
        return self.run(self.columns(self.test_points))

    def error(self, predicted: np.ndarray) -> float:
        """Return RMSE / sd of predictions at the test points."""
        truth = self.test_responses
        return max(float(np.sqrt(np.mean((predicted - truth) ** 2)) / truth.std()), LEAST_ERROR)


def collector(group: list[Simulator]) -> Callable[..., Callable[[Callable], Callable]]:
    """Return a decorator that adds a function to the group."""

    def simulator(kind: str, *ranges: Range, noise: float = 0.0) -> Callable[[Callable], Callable]:
        def add(function: Callable) -> Callable:
            group.append(Simulator(function.__name__, kind, function, ranges, noise))
            return function

        return add

    return simulator
