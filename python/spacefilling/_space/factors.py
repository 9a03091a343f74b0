"""The kinds of factor, each a map between the unit interval and its own values."""

from __future__ import annotations

import math
import numbers
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import FloatArray, as_number
from spacefilling._common.stored import part, public
from spacefilling._common.text import listed
from spacefilling._space.labels import as_array, as_level, positions, spelling

#: Beyond this, a float no longer tells the centre of one level from that of the next.
_LARGEST_INTEGER = 10**14
_MOST_LISTED = 1_000_000
#: Spreadsheets keep 15 digits, which may put a bound just outside its range.
ROUNDING = 1e-13
_LEAST_TAIL = 2.0**-53
_CHECKED_TAIL = 1e-3


def centres(indices: NDArray[Any], count: int) -> FloatArray:
    """Return the places in the unit interval of these levels, or strata, out of ``count``."""
    return np.asarray((indices + 0.5) / count, dtype=np.float64)


def cells(unit: FloatArray, count: int) -> NDArray[np.int64]:
    """Return the level, out of ``count``, that each place in the unit interval belongs to."""
    return np.minimum((unit * count).astype(np.int64), count - 1)


@part
class Factor(ABC):
    """What designs need to know of a factor."""

    @property
    def _count(self) -> int:
        """The number of levels; zero for a continuous factor."""
        return 0

    @property
    def _is_numeric(self) -> bool:
        return True

    @property
    def _largest(self) -> float:
        """The greatest size of a number, short of a distribution's far tails."""
        return float(np.abs(self._from_unit(np.array([_CHECKED_TAIL, 1 - _CHECKED_TAIL]))).max())

    @property
    @abstractmethod
    def _rule(self) -> str:
        """What a value must be, to follow "is not"."""

    @abstractmethod
    def _from_unit(self, unit: FloatArray) -> NDArray[Any]:
        """Return the values at these places."""

    @abstractmethod
    def _to_unit(self, values: NDArray[Any]) -> FloatArray:
        """Return the places of these values.

        A number beyond the range gets a place outside the unit interval, and any other value that
        the factor does not have gets NaN.
        """


def _is_rounded(values: FloatArray, exact: float | FloatArray) -> NDArray[np.bool_]:
    """Tell which values differ from ``exact`` only as a spreadsheet or a float32 makes them."""
    with np.errstate(over="ignore"):
        single, exact_single = values.astype(np.float32), np.float32(exact)
    is_close = np.isclose(values, exact, rtol=ROUNDING, atol=0)
    found: NDArray[np.bool_] = is_close | (values == exact_single) | (single == exact)
    return found & np.isfinite(values)


def _beyond(unit: FloatArray, values: FloatArray, low: float, high: float) -> FloatArray:
    """Give a place past the end to each number that lies outside a range with no scale."""
    outside = np.where(values < low, -0.5, np.where(values > high, 1.5, np.nan))
    return np.where(np.isnan(unit) & np.isfinite(values), outside, unit)


@dataclass(frozen=True)
class Bounded(Factor):
    """A continuous factor between two bounds. Equal bounds fix it."""

    low: float
    high: float

    def __post_init__(self) -> None:
        vars(self).update(low=as_number(self.low, "low"), high=as_number(self.high, "high"))

    def _check(self) -> None:
        """Refuse bad bounds. `Space` asks, so that the message can name the factor."""
        if not (self.low <= self.high and math.isfinite(self.high - self.low)):
            raise ValueError(f"the bounds must be finite with low <= high, got {self!r}")

    @property
    def _count(self) -> int:
        return int(self.low == self.high)

    @property
    def _rule(self) -> str:
        return f"{self.low:.15g}" if self._count else f"from {self.low:.15g} to {self.high:.15g}"

    def _to_unit(self, values: FloatArray) -> FloatArray:
        is_end = _is_rounded(values, self.low) | _is_rounded(values, self.high)
        values = np.where(is_end, values.clip(self.low, self.high), values)
        if self._count:
            return _beyond(np.where(is_end, 0.5, np.nan), values, self.low, self.high)
        with np.errstate(all="ignore"):
            scale = np.log10 if isinstance(self, Log) else np.asarray
            unit = (scale(values) - scale(self.low)) / (scale(self.high) - scale(self.low))
        return np.where(np.isfinite(unit), unit, np.nan)


@dataclass(frozen=True, repr=False)
class Range(Bounded):
    """What a tuple stands for."""

    def __repr__(self) -> str:
        return f"({self.low:.15g}, {self.high:.15g})"

    def _from_unit(self, unit: FloatArray) -> FloatArray:
        values = np.minimum(self.low + unit * (self.high - self.low), self.high)
        # Zero often means "off", so the place nearest to it must give it exactly.
        values = np.where(np.abs(values) <= -4 * _LEAST_TAIL * self.low, 0.0, values)
        return np.where(unit == 1, self.high, values)


@public
@dataclass(frozen=True, repr=False)
class Log(Bounded):
    """A continuous factor whose runs are spread evenly over its orders of magnitude.

    Parameters
    ----------
    low, high : float
        The bounds, with ``0 < low <= high``.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sorted(sf.design({"rate": sf.Log(1, 10_000)}, 2)["rate"].tolist())
    [10.0, 1000.0]
    """

    def __repr__(self) -> str:
        return f"Log({self.low:.15g}, {self.high:.15g})"

    def _check(self) -> None:
        super()._check()
        if self.low <= 0 or (math.log10(self.low) == math.log10(self.high) and not self._count):
            raise ValueError(f"the bounds must have 0 < low <= high, got {self!r}")

    def _from_unit(self, unit: FloatArray) -> FloatArray:
        low, high = math.log10(self.low), math.log10(self.high)
        values = np.clip(10.0 ** (low + unit * (high - low)), self.low, self.high)
        return np.where(unit == 0, self.low, np.where(unit == 1, self.high, values))


@public
@dataclass(frozen=True, repr=False)
class Integer(Factor):
    """A factor that takes the whole numbers from ``low`` to ``high``, both included.

    Parameters
    ----------
    low, high : int
        The bounds, at most 1e14 in size. For steps other than one, give a list or a ``range``.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sorted(sf.design({"layers": sf.Integer(1, 3), "x": (0, 1)}, 6)["layers"].tolist())
    [1, 1, 2, 2, 3, 3]
    """

    low: int
    high: int

    def __post_init__(self) -> None:
        for name in ("low", "high"):
            value = getattr(self, name)
            if not as_number(value, name).is_integer():
                raise ValueError(f"{name} of an Integer must be a whole number, got {value!r}")
            vars(self)[name] = int(value)

    def __repr__(self) -> str:
        return f"Integer({self.low}, {self.high})"

    def _check(self) -> None:
        if not -_LARGEST_INTEGER <= self.low <= self.high <= _LARGEST_INTEGER:
            raise ValueError(f"the bounds must have -1e14 <= low <= high <= 1e14, got {self!r}")

    @property
    def _count(self) -> int:
        return self.high - self.low + 1

    @property
    def _rule(self) -> str:
        return f"a whole number from {self.low} to {self.high}"

    def _from_unit(self, unit: FloatArray) -> NDArray[np.int64]:
        return self.low + cells(unit, self._count)

    def _to_unit(self, values: FloatArray) -> FloatArray:
        valid = (np.abs(values) <= _LARGEST_INTEGER) & (values == values.round())
        return np.where(valid, centres(values - self.low, self._count), np.nan)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)


@dataclass(frozen=True, repr=False)
class Levels(Factor):
    """What a list stands for. Numbers are in rising order; anything else has no order."""

    levels: tuple[Any, ...]

    @classmethod
    def of(cls, given: Iterable[Any]) -> Levels:
        levels = list(map(as_level, given))
        if not levels:
            raise ValueError("a list must have at least one level, got []")
        for level in levels:
            if _is_number(level) and not math.isfinite(as_number(level, "a level")):
                raise ValueError(f"levels must be finite, got {level!r}")
            if type(level).__hash__ is None:
                raise TypeError(f"levels must be numbers or labels, got {level!r:.60}")
        # Files hold text, so 1 and "1" could not be told apart again.
        for keys in (levels, map(spelling, levels)):
            [(level, times)] = Counter(keys).most_common(1)
            if times > 1:
                raise ValueError(f"levels must differ, got {level!r:.60} more than once")
        return cls(tuple(sorted(levels) if all(map(_is_number, levels)) else levels))

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self.levels[:12]))
        return f"[{shown}{', ...' if len(self.levels) > 12 else ''}]"

    def __getstate__(self) -> dict[str, Any]:
        return {"levels": self.levels}

    @cached_property
    def _values(self) -> NDArray[Any]:
        return as_array(self.levels)

    @property
    def _count(self) -> int:
        return len(self.levels)

    @property
    def _is_numeric(self) -> bool:
        return self._values.dtype.kind in "iuf"

    @property
    def _rule(self) -> str:
        return f"one of {self!r}" if self._is_numeric else f"one of {listed(self.levels)}"

    def _from_unit(self, unit: FloatArray) -> NDArray[Any]:
        return self._values[cells(unit, self._count)]

    def _to_unit(self, values: NDArray[Any]) -> FloatArray:
        if not self._is_numeric:
            return centres(positions(self.levels, values), self._count)
        known = self._values.astype(np.float64)
        nearest = np.searchsorted(known[:-1] / 2 + known[1:] / 2, values)
        unit = np.where(_is_rounded(values, known[nearest]), centres(nearest, self._count), np.nan)
        return _beyond(unit, values, known[0], known[-1])


@dataclass(frozen=True, repr=False)
class Distribution(Factor):
    """A factor whose runs are spread evenly over the quantiles of a SciPy distribution."""

    distribution: Any

    def __repr__(self) -> str:
        law = self.distribution
        if not hasattr(law, "dist"):
            return str(getattr(law, "name", law))
        arguments = [*map(str, law.args), *(f"{key}={value}" for key, value in law.kwds.items())]
        return f"{law.dist.name}({', '.join(arguments)})"

    def _check(self) -> None:
        try:
            with np.errstate(all="ignore"):
                if self._is_too_wide():
                    raise ValueError(f"{self} has too many values for SciPy to find its quantiles")
                found = [
                    self._quantiles(np.array([p])) for p in (_CHECKED_TAIL, 0.5, 1 - _CHECKED_TAIL)
                ]
        except TypeError:
            raise TypeError(f"the distribution must be given its parameters, got {self}") from None
        except (ArithmeticError, RuntimeError):
            found = []
        if np.shape(found) != (3, 1) or not np.isfinite(found).all():
            raise ValueError(f"the distribution must have one valid set of parameters, got {self}")

    def _is_too_wide(self) -> bool:
        """SciPy's search for a discrete quantile may never end, or add up every mass below it."""
        law = self.distribution
        if not (hasattr(law, "pmf") and hasattr(law, "dist")):
            return False
        if any(np.any(np.abs(x) > _LARGEST_INTEGER) for x in (*law.args, *law.kwds.values())):
            return True
        if law.dist._cdf.__qualname__ != "rv_discrete._cdf":
            return False
        low, high = np.array(law.support(), dtype=np.float64)
        if np.isfinite(high).all():
            return bool(np.any(high - low > _MOST_LISTED))
        return bool(np.any(law.cdf(low + _MOST_LISTED) < 1 - _CHECKED_TAIL))

    @property
    def _is_whole(self) -> bool:
        # SciPy's newer distributions have a `pmf` whatever their kind.
        law = self.distribution
        if hasattr(law, "ppf") or not hasattr(law, "pmf"):
            return hasattr(law, "pmf")
        return bool(law.pmf(self._quantiles(np.array([0.5])))[0] > 0)

    @property
    def _rule(self) -> str:
        return f"a value that {self!r} can take"

    def _quantiles(self, unit: FloatArray) -> Any:
        law = self.distribution
        return (law.ppf if hasattr(law, "ppf") else law.icdf)(unit)

    def _from_unit(self, unit: FloatArray) -> NDArray[Any]:
        with np.errstate(all="ignore"):
            values = np.asarray(
                self._quantiles(unit.clip(_LEAST_TAIL, 1 - _LEAST_TAIL)), np.float64
            )
        if not np.isfinite(values).all():
            raise ValueError(f"{self!r} has no finite quantile at {unit[~np.isfinite(values)][0]}")
        is_whole = self._is_whole and (values == values.round().clip(-(2**62), 2**62)).all()
        return values.astype(np.int64) if is_whole else values

    def _to_unit(self, values: FloatArray) -> FloatArray:
        law = self.distribution
        low, high = law.support() if hasattr(law, "support") else (-np.inf, np.inf)
        valid = np.isfinite(values) & (values >= low) & (values <= high)
        unit = np.asarray(law.cdf(values), dtype=np.float64)
        if self._is_whole:
            mass = law.pmf(values)
            unit, valid = unit - mass / 2, valid & (mass > 0)
        return _beyond(np.where(valid, unit.clip(0, 1), np.nan), values, low, high)


def as_factor(name: str, given: object) -> Factor:
    """Return the factor that a user's value stands for, or an error that names it."""
    try:
        factor = _interpret(given)
        if isinstance(factor, Bounded | Integer | Distribution):
            factor._check()
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"factor {name!r:.60}: {error}") from None
    return factor


def _interpret(given: Any) -> Factor:
    if isinstance(given, Factor):
        return given
    if isinstance(given, tuple):
        if len(given) != 2 or not all(map(_is_number, given)):
            raise ValueError(
                f"a tuple is a range (low, high) of two numbers, got {given!r:.60}; "
                "put levels in a list"
            )
        return Range(*given)
    if isinstance(given, list | range) or (isinstance(given, np.ndarray) and given.ndim == 1):
        if len(given[: _MOST_LISTED + 1]) > _MOST_LISTED:
            raise ValueError(f"a list must have at most {_MOST_LISTED:,} levels; use Integer")
        return Levels.of(given)
    if hasattr(given, "cdf") and (hasattr(given, "ppf") or hasattr(given, "icdf")):
        return Distribution(given)
    hint = "; a set has no order, so use a list" if isinstance(given, set) else ""
    raise TypeError(
        "it must be a range (low, high), a list of levels, Log, Integer or a SciPy "
        f"distribution, got {given!r:.60}{hint}"
    )
