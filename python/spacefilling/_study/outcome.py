"""What a simulator gives back for one run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spacefilling._common.checks import is_real
from spacefilling._common.text import listed, printable
from spacefilling._study.records import RESERVED

_LONGEST_REASON = 300


@dataclass(frozen=True)
class Outcome:
    """The responses of a run, or why it failed."""

    values: dict[str, float] = field(default_factory=dict)
    #: One line; empty for a run that succeeded.
    reason: str = ""
    #: A traceback, or the end of a program's error output.
    detail: str = ""


def failure(reason: str, detail: str = "") -> Outcome:
    """Return the outcome of a failed run, with a reason that fits a cell."""
    line = printable(" ".join(reason.split()))
    if len(line) > _LONGEST_REASON:
        line = line[: _LONGEST_REASON - 3] + "..."
    return Outcome({}, line, detail)


def outcome_of(answer: object, inputs: Mapping[str, Any], wanted: Sequence[str] | None) -> Outcome:
    """Return the responses in a number or a mapping. Inputs that it repeats are left out."""
    if hasattr(answer, "_asdict"):
        answer = answer._asdict()
    named: Any = answer
    if not hasattr(answer, "items"):
        named = {wanted[0] if wanted and len(wanted) == 1 else "y": answer}
    values = {
        str(name): number
        for name, value in named.items()
        if name not in (*inputs, *RESERVED, "") and (number := _number(value)) is not None
    }
    if answer is None or not values:
        return failure(f"it gave {answer!r:.80}, which is neither a number nor a dict of numbers")
    if lacking := [name for name in wanted or () if name not in values]:
        return failure(f"it gave {listed(list(values))}, but not {listed(lacking)}")
    values = {name: values[name] for name in wanted or values}
    if bad := [name for name, value in values.items() if not math.isfinite(value)]:
        finite = {name: value for name, value in values.items() if name not in bad}
        return Outcome(finite, failure(f"{listed(bad)} was {values[bad[0]]}").reason)
    return Outcome(values)


def _number(value: Any) -> float | None:
    if value is None:
        return math.nan
    if hasattr(value, "item") and np.size(value) == 1:
        value = value.item()
    try:
        return float(value) if is_real(value) else None
    except OverflowError:
        return math.inf
