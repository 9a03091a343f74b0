"""The result of `sensitivity`."""

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from spacefilling._common.result import Result, draw, result
from spacefilling._common.text import printable
from spacefilling.models._text import table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

_TITLES = {"shapley": "Shapley effect", "first": "First order", "total": "Total"}
#: The printed form lists up to so many pairs, of at least this share.
_PAIRS, _NOTABLE = 5, 0.005


@result
class Sensitivity(Result):
    """The result of `sensitivity`: shares of the response's variance, by the names of the inputs.

    Attributes
    ----------
    first : mapping of float
        What knowing an input alone explains: Var(E[y | x]) / Var(y).
    total : mapping of float
        What stays unexplained when all the other inputs are known. For independent inputs that is
        the input's effect with all its interactions. For dependent ones it may be below `first`,
        and in a mixture it is 0.
    pairs : mapping of float
        By ``(name, name)`` in the order of the space: what two inputs explain together beyond
        their first-order indices. Empty if the inputs are dependent.
    shapley : mapping of float, or None
        For dependent inputs, shares that add up to 1.
    intervals : mapping
        ``intervals["total"]["temp"]`` is ``(lower, upper)``; likewise for the other measures.
    effects : mapping
        For each input that varies, the columns ``value``, ``mean``, ``lower`` and ``upper``: the
        mean response where the input has that value, with its interval.
    mean, sd : float
        Of the response over the space.
    response : str
    note : str
        What limits the meaning of the figures, if anything.
    level : float
        Of the intervals. The printed form says whether they hold the model's own uncertainty
        besides the sampling error.
    seed : int
    """

    first: Mapping[str, float]
    total: Mapping[str, float]
    pairs: Mapping[tuple[str, str], float]
    shapley: Mapping[str, float] | None
    intervals: Mapping[str, Mapping[Any, tuple[float, float]]]
    effects: Mapping[str, Mapping[str, Any]]
    mean: float
    sd: float
    response: str
    note: str
    level: float
    seed: int
    _has_model_error: bool
    _factors: Mapping[str, Any]

    def to_dict(self) -> dict[str, list[Any]]:
        """Return columns for a data frame, the most important input first."""
        names = self._ranked()
        columns: dict[str, list[Any]] = {"input": names}
        for measure in self._measures():
            columns[measure] = [getattr(self, measure)[name] for name in names]
            for side, end in enumerate(("lower", "upper")):
                columns[f"{measure}_{end}"] = [self.intervals[measure][n][side] for n in names]
        return columns

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a bar for each share with its interval, on `ax` or new axes, and return those."""
        columns = self.to_dict()
        bars = {
            _TITLES[measure]: [columns[measure + end] for end in ("", "_lower", "_upper")]
            for measure in (("shapley",) if self.shapley else ("total", "first"))
        }
        return draw("sensitivity.shares", columns["input"], bars, self.response, ax)

    def plot_effects(self, *, fig: "FigureBase | None" = None) -> "FigureBase":
        """Draw the mean response against each input, all on one scale, and return the figure."""
        effects = {name: self.effects[name] for name in self._ranked() if name in self.effects}
        return draw("sensitivity.effects", effects, self._factors, self.response, self.mean, fig)

    def _measures(self) -> list[str]:
        return [measure for measure in _TITLES if getattr(self, measure) is not None]

    def _ranked(self) -> list[str]:
        shares = self.shapley or self.total
        return sorted(shares, key=lambda name: -shares[name])

    def _cell(self, measure: str, key: Any) -> str:
        lower, upper = self.intervals[measure][key]
        return f"{getattr(self, measure)[key]:.3f} ({lower:.3f} to {upper:.3f})"

    def __repr__(self) -> str:
        measures = self._measures()
        rows = ([printable(n), *(self._cell(m, n) for m in measures)] for n in self._ranked())
        parts = [
            f"Shares of the variance of {printable(self.response)} "
            f"(mean {self.mean:.5g}, sd {self.sd:.5g})",
            table(["Input", *map(_TITLES.__getitem__, measures)], rows),
        ]
        largest = sorted(self.pairs, key=lambda pair: -self.pairs[pair])[:_PAIRS]
        if pairs := [pair for pair in largest if self.pairs[pair] >= _NOTABLE]:
            rows = ([printable(", ".join(pair)), self._cell("pairs", pair)] for pair in pairs)
            parts.append(table(["Pair", "Interaction"], rows))
        held = "and the model's uncertainty" if self._has_model_error else "alone, not the model's"
        text = f"{self.note} The {100 * self.level:g}% intervals hold the sampling error {held}."
        return "\n\n".join([*parts, textwrap.fill(text.strip(), 88)])
