"""A space as plain data that JSON holds, and back without running any code."""

import datetime
import math
from typing import Any

import numpy as np

from spacefilling._common.text import shown
from spacefilling._space.factors import Distribution, Factor, Integer, Levels, Log, Range
from spacefilling._space.labels import as_level
from spacefilling._space.space import Space

_BOUNDED: dict[str, Any] = {"range": Range, "log": Log, "integer": Integer}
#: A datetime is also a date, so it comes first.
_CALENDAR: dict[str, Any] = {
    "datetime": datetime.datetime,
    "date": datetime.date,
    "time": datetime.time,
}


def to_data(space: Space) -> dict[str, Any]:
    """Return dicts, lists, text and finite numbers. ``"left_out"`` names function constraints."""
    factors = []
    for name, factor in space.factors.items():
        try:
            factors.append({"name": name, **_factor_data(factor)})
        except ValueError as error:
            raise ValueError(f"factor {shown(name)} cannot be stored as data: {error}") from None
    return {
        "factors": factors,
        "constraints": space._texts(),
        "correlation": [[*pair, r] for pair, r in space.correlation.items()],
        "only_if": space.only_if,
        "left_out": [predicate.label for predicate in space._predicates()],
    }


def from_data(data: Any) -> Space:
    """Return the space that `to_data` described, without its function constraints."""
    try:
        factors = {entry["name"]: _factor(entry) for entry in data["factors"]}
        if len(factors) < len(data["factors"]):
            raise ValueError("two factors have one name")
        correlation = {(a, b): r for a, b, r in data["correlation"]}
        return Space(factors, data["constraints"], correlation=correlation, only_if=data["only_if"])
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"the stored space is damaged: {reason}") from None


def _factor_data(factor: Factor) -> dict[str, Any]:
    if isinstance(factor, Levels):
        return {"kind": "levels", "levels": list(map(_level_data, factor.levels))}
    if isinstance(factor, Distribution):
        return {"kind": "distribution", **_distribution_data(factor)}
    kind = next(kind for kind, cls in _BOUNDED.items() if isinstance(factor, cls))
    return {"kind": kind, "low": vars(factor)["low"], "high": vars(factor)["high"]}


def _factor(entry: dict[str, Any]) -> object:
    if entry["kind"] == "levels":
        return list(map(_level, entry["levels"]))
    if entry["kind"] == "distribution":
        keywords = {key: _parameter(value) for key, value in entry["keywords"].items()}
        return _family(entry["family"])(*map(_parameter, entry["arguments"]), **keywords)
    return _BOUNDED[entry["kind"]](entry["low"], entry["high"])


def _level_data(level: Any) -> Any:
    if level is None or type(level) in (str, bool, int, float):
        return level
    if isinstance(level, np.datetime64 | np.timedelta64):
        return {"kind": level.dtype.str[1:], "value": int(level.astype(np.int64))}
    if isinstance(level, tuple):
        return {"kind": "tuple", "value": [_level_data(as_level(each)) for each in level]}
    for kind, cls in _CALENDAR.items():
        if isinstance(level, cls):
            return {"kind": kind, "value": level.isoformat()}
    raise ValueError(f"its level {level!r:.60} is not text, a number or a time")


def _level(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    kind, value = data["kind"], data["value"]
    if kind == "tuple":
        return tuple(map(_level, value))
    if kind in _CALENDAR:
        return _CALENDAR[kind].fromisoformat(value)
    if not kind.startswith(("M8", "m8")):
        raise ValueError(f"there is no kind of level {shown(kind)}")
    return np.int64(value).astype(kind)


def _family(name: str) -> Any:
    """Return a family of ``scipy.stats``, and never another of its functions."""
    from scipy import stats

    family = vars(stats).get(name)
    is_newer = isinstance(family, type) and hasattr(family, "icdf")
    if not (is_newer or isinstance(family, stats.rv_continuous | stats.rv_discrete)):
        raise ValueError(f"{shown(name)} is not a distribution of scipy.stats")
    return family


def _distribution_data(factor: Distribution) -> dict[str, Any]:
    law, places = factor.distribution, np.linspace(0.05, 0.95, 7)
    try:
        if hasattr(law, "dist"):
            family, arguments, keywords = law.dist.name, law.args, law.kwds
        else:
            family = type(law).__name__.replace("StandardNormal", "Normal")
            arguments, keywords = (), law._original_parameters
        data = {
            "family": family,
            "arguments": list(map(_parameter_data, arguments)),
            "keywords": {key: _parameter_data(value) for key, value in keywords.items()},
        }
        # A user's own family may have taken the name of one of SciPy's.
        again = Distribution(_factor({"kind": "distribution", **data}))
        if np.array_equal(again._from_unit(places), factor._from_unit(places)):
            return data
    except (AttributeError, TypeError, ValueError):
        pass
    raise ValueError(f"{factor!r:.60} is not a family of scipy.stats with numbers as parameters")


def _parameter_data(value: Any) -> float | str:
    number = np.asarray(value).item()
    # JSON has no infinity, which a truncated distribution may have as a bound.
    return number if math.isfinite(number) else str(number)


def _parameter(data: float | str) -> float:
    return data if type(data) is int else float(data)
