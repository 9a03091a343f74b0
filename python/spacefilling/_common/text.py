"""Pieces of one-line messages and options."""

import csv
from collections.abc import Sequence


def shown(value: object) -> str:
    """Quote text from a file so that it is short, on one line and safe for a terminal."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(values: Sequence[object], most: int = 12) -> str:
    """Quote the first few values."""
    rest = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + rest


def printable(text: str) -> str:
    """Spell out line breaks and control codes."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "2 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def split_names(text: str) -> list[str]:
    """Split at the commas outside double quotes. Text that is not such a list gives no names."""
    try:
        return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error:
        return []
