"""Labels, and how to know them again after a file or a frame has retyped them."""

import datetime
import math
import re
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray

_TIMES = np.datetime64 | np.timedelta64
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d(:\d\d){0,2}(\.\d+)?)?")


def as_level(given: Any) -> Any:
    """Return a NumPy scalar as Python's own, except a time, which might become an integer."""
    is_plain = isinstance(given, np.generic) and not isinstance(given, _TIMES)
    return given.item() if is_plain else given


def as_array(levels: tuple[Any, ...]) -> NDArray[Any]:
    """Return the levels in the type that they share, if that loses nothing."""
    kinds = set(map(type, levels))
    if kinds in ({np.datetime64}, {np.timedelta64}):
        times = np.array(levels)
        # Polars takes no unit between a day and a millisecond, nor a duration in days.
        is_date = times.dtype.kind == "M" and np.can_cast(times.dtype, "M8[D]")
        unit = "D" if is_date else "ms"
        return times.astype(np.promote_types(times.dtype, f"{times.dtype.kind}8[{unit}]"))
    if kinds <= {int, float} or kinds == {bool}:
        values = np.array(levels)
        if values.tolist() == list(levels):
            return values
    return np.fromiter(levels, dtype=object, count=len(levels))


def with_missing(values: NDArray[Any], present: NDArray[np.bool_]) -> NDArray[Any]:
    """Return numbers as floats with NaN where they are missing, and labels as objects with None."""
    if values.dtype.kind in "iuf":
        return np.where(present, values, np.nan)
    labels = np.fromiter(map(as_level, values), dtype=object, count=len(values))
    labels[~present] = None
    return labels


def spelling(level: object) -> str:
    """Return the text that a file holds for a label."""
    return "" if level is None or (isinstance(level, float) and math.isnan(level)) else str(level)


def positions(levels: tuple[Any, ...], labels: NDArray[Any]) -> FloatArray:
    """Return the position of each label among the levels, or NaN."""
    exact = {spelling(level): index for index, level in enumerate(levels)}
    keys = list(map(_retyped, levels))
    shared = Counter(keys)
    loose = {key: index for index, key in enumerate(keys) if shared[key] == 1}

    def position(text: str, label: object) -> float:
        # Our files put an apostrophe before text that a spreadsheet would run, and pandas keeps it.
        found = exact.get(text, exact.get(text.removeprefix("'")))
        return loose.get(_retyped(label), math.nan) if found is None else found

    given = list(labels) if labels.dtype.kind in "mM" else labels.tolist()
    texts = list(map(spelling, given))
    known = {text: position(text, x) for text, x in dict(zip(texts, given, strict=True)).items()}
    return np.array([known[text] for text in texts], dtype=np.float64)


def _retyped(label: Any) -> object:
    """Return what is left of a label whatever its type, case or unit of time."""
    text = spelling(label).strip()
    try:
        if isinstance(label, np.timedelta64 | datetime.timedelta):
            return "duration", np.timedelta64(label) / np.timedelta64(1, "s")
        if isinstance(label, np.datetime64) or _ISO_DATE.fullmatch(text):
            return "time", np.datetime_as_string(np.datetime64(text), unit="auto")
        if math.isfinite(number := float(text)):
            return number
    except (TypeError, ValueError):
        pass
    return text.casefold()
