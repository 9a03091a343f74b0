"""Where a study stands: its runs, how good its models are, and whether more runs would pay."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from spacefilling._common.stored import part
from spacefilling._common.text import counted, printable
from spacefilling._study.history import Accuracy, Score
from spacefilling._study.records import DONE, FAILED, PENDING, Records
from spacefilling._study.surrogates import LEAST_RUNS, Surrogates

#: Up to so many runs a fit takes seconds, and `status` makes one unasked.
_QUICK_FIT = 200
_SHOWN_FITS = 6
_SHOWN_REASONS = 5
#: Below this error, more runs would change nothing that a plot could show.
_EXACT = 0.001
#: An error that falls with a lower power of the runs loses under a third when they double.
_SLOW = 0.6


@part
@dataclass(frozen=True, repr=False)
class Status:
    """What `Study.status` returns."""

    done: int
    failed: int
    pending: int
    #: For each response, the finished runs that have it.
    counts: Mapping[str, int]
    #: For each response, its latest cross-validation, if there has been one.
    accuracy: Mapping[str, Score | None]
    #: For each response, the errors of earlier models on the runs that came next, oldest first.
    history: Mapping[str, Sequence[Accuracy]]
    #: Why each failed run failed, by its number.
    reasons: Mapping[int, str]

    @classmethod
    def _of(cls, records: Records, surrogates: Surrogates, refit: bool | None) -> Status:
        """Return the status of these records, after testing the latest models if that is wanted."""
        counts = {name: len(records.usable(name)) for name in records.measured()}
        for name, count in counts.items():
            wanted = count <= _QUICK_FIT if refit is None else refit
            if wanted and count >= LEAST_RUNS:
                surrogates.validated(records, name)
                surrogates.look_back(records, name)
        rows, history = records.rows(FAILED), surrogates.history
        return cls(
            done=records.count(DONE),
            failed=len(rows),
            pending=records.count(PENDING),
            counts=counts,
            accuracy={name: history.validation(name, count) for name, count in counts.items()},
            history={name: history.trend(name, count) for name, count in counts.items()},
            reasons=dict(zip(records.numbers[rows].tolist(), records.reasons[rows], strict=True)),
        )

    def advice(self, response: str) -> str:
        """Say whether more runs are likely to improve a response's model."""
        fits = self.history[response]
        last = self.accuracy[response] or (fits[-1] if fits else None)
        if last is not None and last.error <= _EXACT:
            return "The model is all but exact; more runs would add little."
        if last is None or (trend := _power(fits)) is None:
            return "It is too early to tell how much more runs would help."
        least, most = trend
        if least > _SLOW / 2:
            # Early gains seldom last, so the forecast is no better than the square of the runs.
            forecast = last.error * 2 ** -min(least, 2)
            return f"The error is falling: perhaps {percent(forecast)} at {2 * last.runs:,} runs."
        if last.error > 0.5:
            return "The model has not found the pattern yet; that may take many more runs."
        if most < _SLOW:
            return "The error is hardly falling; noise or a sharp feature may be the limit."
        return "The error varies too much from batch to batch to show a trend."

    def __repr__(self) -> str:
        total = counted(self.done + self.failed + self.pending, "run")
        lines = [f"{total}: {self.done:,} done, {self.failed:,} failed, {self.pending:,} pending"]
        for response in self.counts:
            lines += ["", *self._about(response)]
        if any([*self.history.values(), *self.accuracy.values()]):
            lines += ["", "An error is the RMSE, as a share of the response's standard deviation."]
        if self.reasons:
            lines += ["", "Failed:", *self._failures()]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    def _about(self, response: str) -> list[str]:
        fits, count, last = self.history[response], self.counts[response], self.accuracy[response]
        lines = [f"{response}: {counted(count, 'result')}"]
        if last is not None:
            of = "" if last.runs == count else f" of the first {last.runs:,}"
            lines[0] += (
                f", error {percent(last.error)} in cross-validation{of}; "
                f"95% intervals held {last.coverage:.0%}"
            )
        if fits:
            picked = np.unique(np.linspace(0, len(fits) - 1, _SHOWN_FITS).round().astype(int))
            runs = "".join(f"{fits[k].runs:>8,}" for k in picked)
            errors = "".join(f"{percent(fits[k].error):>8}" for k in picked)
            lines += [f"  model of so many runs {runs}", f"  error on the next ones{errors}"]
        if fits or last:
            lines.append(f"  {self.advice(response)}")
        if count >= LEAST_RUNS and (last is None or last.runs != count):
            lines.append("  status with refit=True (--refit) tests the model of all results.")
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


def _power(fits: Sequence[Accuracy]) -> tuple[float, float] | None:
    """Return p in error ~ runs^-p over the last doubling, less and plus its standard error."""
    if len(fits) < 2:
        return None
    start = max((k for k, fit in enumerate(fits) if 2 * fit.runs <= fits[-1].runs), default=0)
    if fits[-1].runs < 1.3 * fits[start].runs:
        return None
    runs, errors = np.log([(fit.runs, max(fit.error, 1e-12)) for fit in fits[start:]]).T
    slope, intercept = np.polyfit(runs, errors, 1)
    misses = ((errors - slope * runs - intercept) ** 2).sum()
    # Two points show no scatter of their own.
    doubt = np.sqrt(misses / (len(runs) - 2) / len(runs)) / runs.std() if len(runs) > 2 else 0.5
    return float(-slope - doubt), float(doubt - slope)
