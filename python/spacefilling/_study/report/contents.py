"""What a report is made from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from spacefilling._space.space import Space
    from spacefilling.models import Auto


@dataclass(frozen=True)
class Contents:
    """A study at one moment."""

    title: str
    space: Space
    #: The columns ``run``, the factors, the responses and ``status``.
    runs: Mapping[str, NDArray[Any]]
    responses: Sequence[str]
    #: For each response that has enough results, the model of its `usable` runs.
    models: Mapping[str, Auto]
    #: Why each failed run failed, by its number.
    reasons: Mapping[int, str]
    #: For each response's earlier models: their runs, and their RMSE / sd on the next ones.
    history: Mapping[str, Sequence[Sequence[float]]]
    #: For each response that has been cross-validated: its runs then, and its RMSE / sd.
    accuracy: Mapping[str, tuple[int, float]]
    #: For each response, whether more runs would pay.
    advice: Mapping[str, str] = field(default_factory=dict)
    #: Of the sensitivity analyses.
    seed: int = 0

    def having(self, status: str) -> NDArray[np.bool_]:
        return np.asarray(self.runs["status"] == status, dtype=np.bool_)

    def usable(self, response: str) -> NDArray[np.bool_]:
        return np.asarray(self.having("done") & np.isfinite(self.runs[response]))
