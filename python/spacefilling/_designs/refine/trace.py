"""The history and the progress bar of a search that runs in Python."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spacefilling._designs.history import History

if TYPE_CHECKING:
    from spacefilling._common.progress import ProgressBar

_MOST_STEPS = 4096


class Trace:
    """Evenly spaced steps, with the first and the last."""

    def __init__(self, value: float, bar: ProgressBar | None) -> None:
        self.moves = 0
        self._last = (0, value, 0.0, 1.0)
        self._steps, self._stride, self._bar = [self._last], 1, bar
        self._done, self._per_move = 0.0, 0.0

    def expect(self, done: float, span: float, moves: int) -> None:
        """Say how much of the job is done, and how much the next moves will span."""
        self._done, self._per_move = done, span / max(moves, 1)

    def record(self, value: float, temperature: float = 0.0, acceptance: float = 1.0) -> None:
        """Note one more move."""
        self.moves += 1
        self._last = (self.moves, value, temperature, acceptance)
        if self.moves % self._stride == 0:
            self._steps.append(self._last)
        if len(self._steps) == _MOST_STEPS:
            self._steps, self._stride = self._steps[::2], 2 * self._stride
        self._done += self._per_move
        if self._bar is not None:
            self._bar.update(self._done)

    def history(self, measure: str) -> History:
        """Return the steps that were kept."""
        steps = self._steps if self._steps[-1] is self._last else [*self._steps, self._last]
        iteration, value, temperature, acceptance = map(np.array, zip(*steps, strict=True))
        return History(
            measure=measure,
            iteration=iteration,
            value=value,
            temperature=temperature,
            acceptance=acceptance,
        )
