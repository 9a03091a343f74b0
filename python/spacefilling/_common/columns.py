"""Names for columns, and their scaling and rounding on the way out."""

import functools
import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.checks import Bounds, FloatArray, as_bounds, as_count, as_points
from spacefilling._common.frames import as_frame

Columns: TypeAlias = dict[str, NDArray[Any]]
_Given = TypeVar("_Given")

#: No float has a digit further from the decimal point than this.
_MOST_DECIMALS = 308


@functools.lru_cache(maxsize=8)
def numbered(prefix: str, d: int) -> tuple[str, ...]:
    """Return ``prefix`` followed by 1, 2, ..., d."""
    return tuple(f"{prefix}{number}" for number in range(1, d + 1))


def as_names(names: str | Iterable[str], d: int) -> tuple[str, ...]:
    """Return ``d`` different names, from a sequence of them or from a prefix."""
    if isinstance(names, str):
        return numbered(names, d)
    if not isinstance(names, Iterable) or isinstance(names, set | frozenset):
        raise TypeError(f"names must be a prefix or a sequence of strings, got {names!r:.60}")
    given = tuple(names)
    for name in given:
        if not isinstance(name, str):
            raise TypeError(f"names must be strings, got {name!r:.60}")
        if not name:
            raise ValueError("names must not be empty, got ''")
    if len(given) != d:
        raise ValueError(f"names must have one name for each of {d} factors, got {len(given)}")
    if len(set(given)) < d:
        [(repeated, _)] = Counter(given).most_common(1)
        raise ValueError(f"names must differ, got {repeated!r:.60} more than once")
    return tuple(map(str, given))


def names_of(x: object, d: int) -> tuple[str, ...]:
    """Return the names that a design, table or frame has for its ``d`` columns, or x1, x2, ..."""
    names = _own_names(x)
    return names if len(names) == d else numbered("x", d)


def _own_names(x: object) -> tuple[str, ...]:
    try:
        found = x.numeric_names() if hasattr(x, "numeric_names") else tuple(as_frame(x) or ())
        return as_names(found, len(found))
    except (TypeError, ValueError):
        return ()


def in_order_of(model: object, x: _Given, name: str) -> _Given | FloatArray:
    """Return ``x`` with its columns in the order of ``model``'s, if the two share their names."""
    wanted, found = _own_names(model), _own_names(x)
    if all(a == b or a not in found for a, b in zip(wanted, found, strict=False)):
        return x
    if set(wanted) != set(found):
        raise ValueError(f"{name} must have the columns {wanted!r:.80}, got {found!r:.80}")
    return as_points(x, name)[:, [found.index(column) for column in wanted]]


def present(
    columns: Columns, names: str | Iterable[str] | None, bounds: Bounds | None, decimals: int | None
) -> Columns:
    """Return copies of the columns: scaled, then rounded, then renamed."""
    new_names = tuple(columns) if names is None else as_names(names, len(columns))
    if bounds is None:
        arrays = [values.copy() for values in columns.values()]
    else:
        ranges = zip(columns.items(), *as_bounds(bounds, len(columns)), strict=True)
        arrays = [_scaled(name, values, low, high) for (name, values), low, high in ranges]
    if decimals is not None:
        places = min(as_count(decimals, "decimals", least=-_MOST_DECIMALS), _MOST_DECIMALS)
        arrays = [_rounded(values, places) for values in arrays]
    return dict(zip(new_names, arrays, strict=True))


def _scaled(name: str, values: NDArray[Any], low: float, high: float) -> NDArray[Any]:
    if not (low < high and math.isfinite(low) and math.isfinite(high)):
        raise ValueError(
            f"bounds must be finite with lower < upper, got ({low}, {high}) for {name!r:.60}"
        )
    if values.dtype.kind != "f" or values.min() < 0 or values.max() > 1:
        raise ValueError(f"bounds scale columns from [0, 1], but {name!r:.60} has its own units")
    # This form reaches both ends exactly, and cannot overflow.
    scaled: NDArray[Any] = np.clip((1 - values) * low + values * high, low, high)
    return scaled


def _rounded(values: NDArray[Any], places: int) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        rounded = np.round(values, places)
    # NumPy overflows only on values that have no digits to lose. Adding zero turns -0.0 into 0.0.
    return np.where(np.isfinite(rounded), rounded, values) + 0.0
