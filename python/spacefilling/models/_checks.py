"""The ranges of the settings that no Rust code sees."""

import math
from collections.abc import Sequence

from spacefilling._common.checks import as_count, as_name, as_number


def check_number(name: str, value: object, minimum: float, maximum: float = math.inf) -> float:
    """Return a finite number within the limits."""
    number = as_number(value, name)
    if not (math.isfinite(number) and minimum <= number <= maximum):
        rule = f"finite and at least {minimum}"
        if maximum < math.inf:
            rule = f"from {minimum} to {maximum}"
        raise ValueError(f"{name} must be {rule}, got {value}")
    return number


def check_integer(name: str, value: object, minimum: int, maximum: float = math.inf) -> int:
    """Return an integer within the limits."""
    count = as_count(value, name, minimum)
    check_number(name, count, minimum, maximum)
    return count


def check_choice(name: str, value: object, valid: Sequence[str]) -> str:
    """Return one of the valid names."""
    choice = as_name(value, name)
    if choice not in valid:
        raise ValueError(f"{name} must be one of {', '.join(valid)}, got {choice!r}")
    return choice
