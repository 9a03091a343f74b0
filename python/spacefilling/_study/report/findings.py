"""What a report is made from, and its models in words for a reader who knows no statistics."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray
from spacefilling._common.frames import is_missing
from spacefilling._common.text import counted
from spacefilling._space.space import Space
from spacefilling._study.status import Status

if TYPE_CHECKING:
    from spacefilling.models import Auto

#: Up to each error, as a share of the standard deviation: a grade, and what the model is good for.
_GRADES = (
    (0.1, "Accurate", "The model can stand in for the simulator within the ranges studied."),
    (0.25, "Good", "The model is fit for comparing options; check a final choice with a run."),
    (0.5, "Rough", "The model shows the main trends, but single predictions may be well off."),
    (math.inf, "Not reliable", "Do not base decisions on this model, or on its ranking of inputs."),
)
#: Below this share of the variance, an input or a pair is not worth a mention.
_NEGLIGIBLE = 0.01
#: Inputs are named until they make up this share of the importance.
_MOST_OF_IT = 0.8


@dataclass(frozen=True)
class Contents:
    """A study at one moment."""

    title: str
    space: Space
    #: The columns ``run``, the factors, the responses and ``status``.
    runs: Mapping[str, NDArray[Any]]
    status: Status
    #: The model of each response that has enough results.
    models: Mapping[str, Auto]
    #: Of the sensitivity analyses.
    seed: int

    def having(self, status: str) -> NDArray[np.bool_]:
        return np.asarray(self.runs["status"] == status, dtype=np.bool_)


class Findings:
    """One response."""

    def __init__(self, contents: Contents, name: str) -> None:
        from spacefilling.models import sensitivity

        model = contents.models[name]
        check = model._fits[0].validation
        self.name, self.advice = name, contents.status.advice(name)
        #: Of all runs.
        self.values = model._fits[0].y
        #: Of the runs that were cross-validated, which in a large study are a sample.
        self.observed, self.predicted = check.observed, check.predicted
        #: The error is the RMSE, as a share of the standard deviation.
        self.error, self.coverage = check.error, check.coverage
        inputs = sum(count != 1 for count, _ in contents.space._kinds())
        self._is_early = len(self.values) < max(10, 2 * inputs)
        with warnings.catch_warnings():
            # The page itself shows how much of each range the runs cover.
            warnings.filterwarnings("ignore", "the model extrapolates")
            self.sensitivity = sensitivity(model, contents.space, seed=contents.seed)

    @property
    def rmse(self) -> float:
        return math.hypot(*(self.observed - self.predicted)) / math.sqrt(len(self.observed))

    @property
    def misses(self) -> FloatArray:
        """The median and the largest."""
        return np.quantile(np.abs(self.observed - self.predicted), [0.5, 1])

    @property
    def rank(self) -> int:
        """The position in the grades. Very few runs can seem to be predicted well by chance."""
        rank = next(k for k, (limit, _, _) in enumerate(_GRADES) if not self.error > limit)
        return max(rank, 2 * self._is_early)

    @property
    def grade(self) -> str:
        return _GRADES[self.rank][1]

    @property
    def trust(self) -> str:
        if not np.ptp(self.values):
            return "Every run gave the same value, so there is nothing to model yet."
        sentences = [_GRADES[self.rank][2]]
        if self._is_early:
            sentences.append(f"With only {counted(len(self.values), 'run')}, its check is weak.")
        if self.rank and self.rmse > 4 * self.misses[0]:
            sentences.append("A few runs account for most of the error.")
        if self.coverage < 0.85 and self.error > 0.001:
            sentences.append("Its intervals are too narrow.")
        return " ".join([*sentences, self.advice])

    @property
    def shares(self) -> list[dict[str, Any]]:
        """The inputs that vary, the most important first, each with its share and interval."""
        table = self.sensitivity.to_dict()
        measure = "shapley" if self.sensitivity.shapley else "total"
        keys = {"name": "input", "share": measure, "alone": "first"}
        keys |= {"lower": f"{measure}_lower", "upper": f"{measure}_upper"}
        rows = [{key: table[k][i] for key, k in keys.items()} for i in range(len(table["input"]))]
        return [row for row in rows if row["name"] in self.sensitivity.effects]

    @property
    def unattributed(self) -> float:
        total = sum(row["share"] for row in self.shares)
        return float(1 - total) if self.sensitivity.shapley and total else 0.0

    @property
    def drivers(self) -> str:
        shares = {row["name"]: row["share"] for row in self.shares}
        if not (total := sum(shares.values())):
            return "No input changes the prediction."
        count = int(np.searchsorted(np.cumsum([*shares.values()]), _MOST_OF_IT * total)) + 1
        leading = list(shares)[:count]
        idle = [row["name"] for row in self.shares if row["upper"] < _NEGLIGIBLE]
        sentences = [f"It depends mostly on {joined(leading)}."]
        pairs = self.sensitivity.pairs
        if pairs and pairs[pair := max(pairs, key=pairs.__getitem__)] > 5 * _NEGLIGIBLE:
            sentences.append(f"The effect of {pair[0]} changes with {pair[1]}.")
        if idle := [name for name in idle if name not in leading]:
            sentences.append(f"It hardly depends on {joined(idle)}.")
        return " ".join(sentences)


def joined(names: list[str], most: int = 5) -> str:
    """Return "a, b and c"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def number(value: Any, digits: int = 4) -> str:
    """Spell a cell: a number to a few digits, a label as it is, and a dash where there is none."""
    if is_missing(value):
        return "\N{EN DASH}"
    if not isinstance(value, float | np.floating):
        return str(value)
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10**digits <= abs(rounded) < 1e9 else f"{rounded + 0.0:.{digits}g}"


def percent(share: float) -> str:
    """Spell a share with no more digits than it deserves."""
    return "<0.1%" if 0 < share < 0.001 else f"{share:.{int(0 < share < 0.0995)}%}"
