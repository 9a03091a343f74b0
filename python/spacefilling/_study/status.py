"""Where a study stands: its runs, how good its models are, and whether more runs would pay."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import numpy as np

from spacefilling._common.text import counted, printable

_SHOWN_FITS = 6
_SHOWN_REASONS = 5
#: Below this error, more runs would change nothing that a plot could show.
_EXACT = 0.001


class Accuracy(NamedTuple):
    """How well a model predicted each run from the others."""

    runs: int
    #: The root mean squared error, as a share of the response's standard deviation.
    error: float


@dataclass(frozen=True, repr=False)
class Status:
    """What `Study.status` returns."""

    done: int
    failed: int
    pending: int
    #: For each response, the finished runs that have it.
    counts: Mapping[str, int]
    #: For each response, every fit so far, oldest first.
    history: Mapping[str, Sequence[Accuracy]]
    #: Why each failed run failed, by its number.
    reasons: Mapping[int, str]

    def advice(self, response: str) -> str:
        """Say whether more runs are likely to improve a response's model."""
        fits = self.history[response]
        if not fits:
            return "There is no model yet."
        last = fits[-1]
        if last.error <= _EXACT:
            return "The model is all but exact; more runs would add little."
        if (power := _power(fits)) is None:
            return "It is too early to tell how much more runs would help."
        if power < 0.15:
            if last.error > 0.5:
                return "The model has not found the pattern yet; that may take many more runs."
            return "The error has stopped falling; noise or a sharp feature may be the limit."
        # Early gains seldom last, so the forecast is no better than the square of the runs.
        forecast = last.error * 2 ** -min(power, 2)
        return f"The error is falling: about {percent(forecast)} at {2 * last.runs:,} runs."

    def __repr__(self) -> str:
        total = counted(self.done + self.failed + self.pending, "run")
        lines = [f"{total}: {self.done:,} done, {self.failed:,} failed, {self.pending:,} pending"]
        for response in self.counts:
            lines += ["", *self._about(response)]
        if any(self.history.values()):
            lines += ["", "Error: RMSE / sd, leaving one run out. The report has a stricter test."]
        if self.reasons:
            lines += ["", "Failed:", *self._failures()]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    def _about(self, response: str) -> list[str]:
        fits, count = self.history[response], self.counts[response]
        if not fits:
            return [f"{response}: {counted(count, 'result')}, and no model yet"]
        last = fits[-1]
        lines = [f"{response}: error {percent(last.error)} with {last.runs:,} runs"]
        if len(fits) > 1:
            picked = np.unique(np.linspace(0, len(fits) - 1, _SHOWN_FITS).round().astype(int))
            lines.append("  runs " + "".join(f"{fits[k].runs:>8,}" for k in picked))
            lines.append("  error" + "".join(f"{percent(fits[k].error):>8}" for k in picked))
        lines.append(f"  {self.advice(response)}")
        if last.runs != count:
            lines.append(f"  There are {count:,} results now; refit=True (--refit) takes them in.")
        return lines

    def _failures(self) -> list[str]:
        kinds = Counter(self.reasons.values())
        lines = []
        for reason, times in kinds.most_common(_SHOWN_REASONS):
            runs = [str(run) for run, why in self.reasons.items() if why == reason]
            listed = ", ".join(runs[:8]) + (f" and {times - 8:,} more" if times > 8 else "")
            lines.append(f"  run{'s' * (times > 1)} {listed}: {reason or 'marked as failed'}")
        if len(kinds) > _SHOWN_REASONS:
            lines.append(f"  and {counted(len(kinds) - _SHOWN_REASONS, 'other reason')}")
        return lines


def percent(share: float) -> str:
    """Spell a share to two digits."""
    return "<0.01%" if share < 1e-4 else f"{float(f'{100 * share:.2g}'):g}%"


def _power(fits: Sequence[Accuracy]) -> float | None:
    """Return p in error ~ runs^-p, over the last doubling of the runs or the nearest to it."""
    start = max((k for k, fit in enumerate(fits) if 2 * fit.runs <= fits[-1].runs), default=0)
    if fits[-1].runs < 1.3 * fits[start].runs:
        return None
    runs, errors = np.log([(fit.runs, max(fit.error, 1e-12)) for fit in fits[start:]]).T
    return -float(np.polyfit(runs, errors, 1)[0])
