"""Turns what users pass into what the core takes, or says what is wrong with it.

Types are checked here. A range is checked in Rust if Rust sees the value,
so that each rule lives once.
"""

from __future__ import annotations

import math
import numbers
import operator
import os
import sys
import warnings
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IndexArray: TypeAlias = NDArray[np.intp]
Bounds: TypeAlias = tuple[ArrayLike, ArrayLike]
StrPath: TypeAlias = str | os.PathLike[str]
Seed: TypeAlias = "int | np.integer[Any] | np.random.Generator | None"

_FLOAT64 = np.dtype(np.float64)
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def as_numbers(values: object, name: str) -> FloatArray:
    """Return an aligned, C-ordered float64 array of any rank, with no copy if it is one."""
    if type(values) is np.ndarray and _is_ready(values):
        return values
    # `_mask` rather than `isinstance`, which would import numpy.ma.
    if isinstance(values, np.ndarray) and np.any(getattr(values, "_mask", False)):
        raise ValueError(f"{name} must have no masked values")
    if isinstance(values, (str, bytes)) or hasattr(values, "__fspath__"):
        raise TypeError(f"{name} must hold numbers, got {values!r}; use read_table for a file")
    try:
        array = np.asarray(values)
    except ValueError as error:
        if "inhomogeneous" not in str(error):
            raise
        raise ValueError(f"{name} must have rows of equal length, got ragged rows") from None
    if _is_ready(array):
        return array
    if array.dtype.kind not in "fiub":
        _require_numbers(np.asarray(values, dtype=object) if array.ndim else array, name)
    try:
        return np.require(array, np.float64, ["C", "A", "E"])
    except (TypeError, OverflowError):
        raise TypeError(f"{name} must hold real numbers that fit 64-bit floats") from None


def _is_ready(array: NDArray[Any]) -> bool:
    return array.dtype is _FLOAT64 and (flags := array.flags).c_contiguous and flags.aligned


def is_real(value: object) -> bool:
    """Tell whether this is a real number, a decimal or a truth value."""
    is_decimal = isinstance(value, numbers.Number) and not isinstance(value, numbers.Complex)
    return isinstance(value, numbers.Real | np.bool_) or is_decimal


def _require_numbers(cells: NDArray[Any], name: str) -> None:
    for index in np.ndindex(cells.shape):
        if not is_real(cell := cells[index]):
            place = " at row {}, column {}".format(*index) if len(index) == 2 else ""
            raise TypeError(f"{name} must hold real numbers, got {cell!r:.60}{place}")


def as_points(x: object, name: str = "x") -> FloatArray:
    """Return ``x`` as an ``(n, d)`` array. The core checks that it is finite and not empty."""
    points = as_numbers(x, name)
    if points.ndim != 2:
        if points.size == 0:
            raise ValueError(f"{name} must have a row and a column, got an empty array")
        hint = "; for one factor, pass a column: reshape(-1, 1)" if points.ndim == 1 else ""
        raise ValueError(f"{name} must have shape (n, d), got shape {points.shape}{hint}")
    return points


def as_sides(pair: Any, d: int, name: str, form: str) -> tuple[list[float], list[float]]:
    """Return two lists of ``d`` values; a single number serves every column."""
    rule = f"{name} must be {form}, each a number or {d} numbers"
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise ValueError(f"{rule}, got {pair!r:.80}") from None
    first, second = as_numbers(first, name), as_numbers(second, name)
    if not {first.shape, second.shape} <= {(), (d,)}:
        raise ValueError(f"{rule}, got shapes {first.shape} and {second.shape}")
    return np.broadcast_to(first, d).tolist(), np.broadcast_to(second, d).tolist()


def as_bounds(bounds: Bounds, d: int) -> tuple[list[float], list[float]]:
    """Return ``(lower, upper)`` with ``d`` values each."""
    lower, upper = as_sides(bounds, d, "bounds", "(lower, upper)")
    if d == 2 and not isinstance(bounds, tuple):
        (a, b), (c, e) = lower, upper
        if a < b and c < e and b != c:
            raise ValueError(
                "bounds must be a tuple (lower, upper), got a sequence that could be a range for "
                f"each factor; if it is, write ([{a}, {c}], [{b}, {e}])"
            )
    return lower, upper


def finite_points(x: object, name: str = "x") -> FloatArray:
    """Return points that are fit for arithmetic before the core has seen them."""
    points = as_points(x, name)
    if points.size == 0:
        raise ValueError(f"{name} must have a row and a column, got an empty array")
    require_all(np.isfinite(points), points, f"{name} must be finite")
    return points


def require_all(holds: NDArray[np.bool_], points: FloatArray, rule: str) -> None:
    """Name the first cell for which a rule does not hold."""
    if not holds.all():
        row, column = np.argwhere(~holds)[0]
        found = str(points[row, column]).replace("nan", "NaN")
        raise ValueError(f"{rule}, got {found} at row {row}, column {column}")


def as_count(value: object, name: str, least: int = 1, most: int = sys.maxsize) -> int:
    """Return an integer from ``least`` to ``most``, by default the core's largest index."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, got {value!r:.60}")
    count = operator.index(value)
    if most < count <= sys.maxsize:
        raise ValueError(f"{name} must be from {least} to {most}, got {count}")
    if count < least:
        raise ValueError(f"{name} must be at least {least}, got {count}")
    if count > most:
        raise ValueError(f"{name} is too large: it must be at most {most}, got {count}")
    return count


def as_number(value: object, name: str) -> float:
    """Return a real number as a float."""
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {value!r:.60}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} must fit a 64-bit float") from None


def as_bounded(value: object, name: str, least: float, most: float = math.inf) -> float:
    """Return a finite number from ``least`` to ``most``."""
    number = as_number(value, name)
    if not (math.isfinite(number) and least <= number <= most):
        rule = f"from {least} to {most}" if most < math.inf else f"finite and at least {least}"
        raise ValueError(f"{name} must be {rule}, got {value}")
    return number


def as_flag(value: object, name: str) -> bool:
    """Return a boolean; text such as ``"no"`` would otherwise count as true."""
    if value is True or value is False:
        return value
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise TypeError(f"{name} must be True or False, got {value!r:.60}")


def as_name(value: object, name: str) -> str:
    """Return the name of an option; the core lists the valid ones."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a name, got {value!r:.60}")
    return value


def as_choice(value: object, name: str, valid: Collection[str]) -> str:
    """Return one of the valid names."""
    choice = as_name(value, name)
    if choice not in valid:
        raise ValueError(f"{name} must be one of {', '.join(valid)}, got {choice!r:.60}")
    return choice


def as_seed(seed: Seed) -> int:
    """Return the integer that seeds the core. A generator advances; None is fresh entropy."""
    if seed is None:
        # 53 bits survive JSON, spreadsheets and R, where people note their seeds.
        return int.from_bytes(os.urandom(8)) >> 11
    if isinstance(seed, int | np.integer) and not isinstance(seed, bool):
        if not 0 <= int(seed) < 2**64:
            raise ValueError(f"seed must be from 0 to 2**64 - 1, got {seed}")
        return int(seed)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    raise TypeError(f"seed must be an integer, a NumPy Generator or None, got {seed!r:.60}")
