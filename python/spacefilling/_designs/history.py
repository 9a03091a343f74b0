"""The trace of a search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray
from spacefilling._common.result import Result, draw, result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@result
class History(Result):
    """The trace of a search: its first step, its last, and at most 4096 in all, evenly spaced.

    Attributes
    ----------
    measure : str
        What ``value`` holds, such as ``"centered"`` or ``"phi_50"``.
    iteration : ndarray of int
        How many moves had been tried at each step.
    value : ndarray
        The value of the current design, which need not be the best so far.
    temperature : ndarray
        The temperature or threshold; zero where only improvements are taken.
    acceptance : ndarray
        The chance that the move had of being taken, or the share of recent moves that were.
    """

    measure: str
    iteration: NDArray[np.int64]
    value: FloatArray
    temperature: FloatArray
    acceptance: FloatArray

    def plot(self, quantity: str = "value", **options: Any) -> Axes:
        """Draw the value, temperature or acceptance by move; see :func:`plots.history`."""
        return draw("history.history", self, quantity, **options)

    def __len__(self) -> int:
        return len(self.iteration)

    def __repr__(self) -> str:
        if not len(self):
            return "<History: no steps>"
        return (
            f"<History: {self.measure} from {self.value[0]:.6g} to {self.value[-1]:.6g}, "
            f"{len(self)} steps kept of {self.iteration[-1]:,} moves>"
        )
