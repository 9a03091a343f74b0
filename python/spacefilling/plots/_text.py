"""Users' names and labels in a picture: as plain text, in a font that has them, and to size."""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from spacefilling._common.text import printable

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_MOST_LINES = 3
#: In ems, as all lengths here are: the room that a tick's label may take away from its axis.
_LABEL_DEPTH = 15
_LINE_HEIGHT = 1.25


def plain(*texts: str) -> dict[str, Any]:
    """Return text options that keep ``$x$`` from being mathematics, with fonts for these texts."""
    from matplotlib import rcParams

    options: dict[str, Any] = {"parse_math": False, "usetex": False}
    if unusual := frozenset(ord(char) for char in "".join(texts) if not char.isascii()):
        options["fontfamily"] = _families(tuple(rcParams["font.family"]), unusual)
    return options


@functools.lru_cache(maxsize=256)
def _families(chosen: tuple[str, ...], characters: frozenset[int]) -> list[str]:
    """Return the chosen families, then installed ones that have the characters which they lack."""
    from matplotlib import font_manager as fonts

    missing = set(characters)
    for family in chosen:
        missing -= _characters(fonts.findfont(fonts.FontProperties(family=[family])))
    families = list(chosen)
    for path in _installed() if missing else ():
        if missing & _characters(path):
            missing -= _characters(path)
            # Matplotlib's own list may date from before the font was installed.
            fonts.fontManager.addfont(path)
            families.append(fonts.get_font(path).family_name)
        if not missing:
            break
    return families


@functools.cache
def _installed() -> list[str]:
    """Return the system's font files, those most like Matplotlib's default first."""
    from matplotlib.font_manager import findSystemFonts

    def rank(path: str) -> tuple[bool, bool, str]:
        return bool(re.search("(?i)bold|italic|oblique|light|thin", path)), "Sans" not in path, path

    return sorted(findSystemFonts(), key=rank)


@functools.lru_cache(maxsize=8)
def _characters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    # Matplotlib cannot draw a bitmap font, and a font of last resort holds only boxes.
    is_usable = font.scalable and "lastresort" not in font.family_name.lower().replace(" ", "")
    return frozenset(font.get_charmap() if is_usable else ())


def width(text: str) -> float:
    """Estimate the widest line. Nothing can be measured before the figure is laid out."""

    def of(char: str) -> float:
        if unicodedata.east_asian_width(char) in "WF" or char in "mwMW":
            return 1
        return 0.35 if char in " .,:ijlft()[]-" else 0.7 if char.isupper() else 0.62

    return max(sum(map(of, line)) for line in text.split("\n"))


def wrapped(text: str, room: float, most_lines: int = _MOST_LINES) -> str:
    """Break text into lines, between words where it can. Too long a text loses its middle."""
    text = printable(text)
    if width(text) <= room:
        return text
    lines = _lines(re.findall(r"[^ _/-]+[ _/-]*|.", text), room)
    if len(lines) > most_lines:
        lines = _lines(text, room)
    # Names that are alike tend to differ at their ends.
    kept = min(len(text) // 2, int(2 * room * most_lines))
    while len(lines) > most_lines and kept:
        lines = _lines(f"{text[:kept]}…{text[-kept:]}", room)
        kept -= 1
    return "\n".join(line.strip() for line in lines)


def _lines(words: Iterable[str], room: float) -> list[str]:
    lines = [""]
    for word in words:
        for piece in [word] if width(word.rstrip()) <= room else word:
            if lines[-1] and width((lines[-1] + piece).rstrip()) > room:
                lines.append("")
            lines[-1] += piece
    return lines


def _panel(axis: Axis) -> tuple[float, float]:
    """Return the length of an axis in points, and the share of the usual type size that suits."""
    box = axis.axes.bbox
    pixels = box.width if axis is axis.axes.xaxis else box.height
    if axis.axes.get_box_aspect() == 1:
        pixels = min(box.width, box.height)
    length = 72 * pixels / axis.axes.figure.dpi
    return length, min(max(length / 130, 0.65), 1)


def _sized(axis: Axis, setting: Any) -> tuple[float, float]:
    from matplotlib.font_manager import FontProperties

    length, share = _panel(axis)
    size = share * FontProperties(size=setting).get_size_in_points()
    return length / size, size


def tick_room(axis: Axis) -> float:
    """Size the labels of the ticks to suit the panel, and return the length of the axis."""
    from matplotlib import rcParams

    room, size = _sized(axis, rcParams["xtick.labelsize"])
    axis.set_tick_params(labelsize=size)
    return room


def name_axis(axis: Axis, name: str) -> None:
    """Label an axis with text that is no longer than the axis."""
    from matplotlib import rcParams

    room, size = _sized(axis, rcParams["axes.labelsize"])
    axis.set_label_text(wrapped(name, 0.95 * room), fontsize=size, **plain(name))


def name_ticks(axis: Axis, positions: Sequence[float], labels: Sequence[str]) -> None:
    """Label evenly spread ticks: wrapped, turned or thinned out, so that none overlap."""
    room, is_across = tick_room(axis), axis is axis.axes.xaxis
    step = math.ceil(len(labels) * _LINE_HEIGHT / room) or 1
    positions, labels = positions[::step], labels[::step]
    slot = room / max(len(labels), 1)
    words = [word for label in labels for word in re.findall(r"[^ _/-]+[_/-]?", label)]
    lies_along = is_across and all(width(word) <= slot - 0.3 for word in words)
    if lies_along and all(width(label) <= 2 * slot for label in labels):
        shown, angle = [wrapped(label, slot - 0.3) for label in labels], 0
    else:
        lines = min(max(int(slot / (_LINE_HEIGHT + 0.1)), 1), _MOST_LINES)
        shown = [wrapped(label, _LABEL_DEPTH / lines**0.5, lines) for label in labels]
        angle = 90 if is_across else 0
    axis.set_ticks(positions, shown, rotation=angle, **plain(*labels))
