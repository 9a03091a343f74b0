"""Finds a program's answer in what it wrote."""

import json
import re

from spacefilling._tables.numerals import POINT, respell

#: A name, an equals sign, and a value that a unit or a comment may follow.
_PAIR = re.compile(r"([^=]{1,100}?)\s*=\s*(\S+?)[;,]?(?:\s+[^\s\d=][^=]{0,60})?")


def find_answer(text: str) -> float | dict[str, object] | None:
    r"""Return the number, the JSON object or the ``name = value`` lines in the text.

    Any log may surround them. Where there are several forms, the last one in the text counts.

    Examples
    --------
    >>> find_answer("meshing...\nstress = 1.5D+03 MPa\nmass = 12\nbye")
    {'stress': 1500.0, 'mass': 12.0}
    >>> find_answer('step = 1\n{"drag": 0.3}'), find_answer("solving\n42\n")
    ({'drag': 0.3}, 42.0)
    """
    lines = [line.rstrip() for line in text.removeprefix("\ufeff").splitlines() if line.strip()]
    numbers = [_number(line) for line in lines]
    pairs = [_pair(line) for line in lines]
    # A number among others, far from the end, is more likely part of a log.
    is_alone = len(numbers) - numbers.count(None) == 1 and not any(pairs)
    for end in reversed(range(len(lines))):
        if numbers[end] is not None and (is_alone or end == len(lines) - 1):
            return numbers[end]
        if lines[end].endswith("}") and (found := _json(lines, end)) is not None:
            return found
        if pairs[end]:
            return dict(filter(None, pairs))
    return None


def _number(text: str) -> float | None:
    # With a space, "1 234" may be two numbers.
    spelled = None if " " in text.strip() else respell(text.strip(), POINT)
    return None if spelled is None else float(spelled)


def _pair(line: str) -> tuple[str, object] | None:
    match = _PAIR.fullmatch(line.strip()) if "=" in line and len(line) < 300 else None
    if match is None or (value := _number(match[2])) is None:
        return None
    return match[1], value


def _json(lines: list[str], end: int) -> dict[str, object] | None:
    """Return the object that ends on this line. Those within another are indented."""
    starts = (start for start in range(end, -1, -1) if lines[start].startswith("{"))
    start = end if lines[end].lstrip().startswith("{") else next(starts, 0)
    try:
        found = json.loads("\n".join(lines[start : end + 1]))
    except (ValueError, RecursionError):
        return None
    return found if isinstance(found, dict) else None
