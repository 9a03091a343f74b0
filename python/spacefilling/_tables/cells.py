"""Quoting: text to lines that split plainly on the delimiter, and a raw cell to its text.

Delimiters and line ends inside quotes are swapped for control codes, so that `str.split` does
the bulk of the work. A raw cell keeps its quotes, since they tell the label "1" from the
number 1; the `csv` module loses that.
"""

import re
import unicodedata

from .decoding import MOST_STRAY_CODES, describe_unreadable, row_at
from .limits import check_size
from .messages import FileProblemError
from .numerals import is_number

RESERVED = "\0\1\2\3\4"
COMMENT_STARTS = ("# ", "% ", "! ", "// ")


def without_reserved(text: str) -> str:
    """Mark as unreadable any stray control code of those that stand in for quoted delimiters."""
    for code in filter(text.__contains__, RESERVED):
        escaped = chr(0xDC00 + ord(code))
        if text.count(code) > MOST_STRAY_CODES:
            row = row_at(text, text.index(code))
            raise FileProblemError(f"row {row} {describe_unreadable(escaped, '')}")
        text = text.replace(code, escaped)
    return text


def quoted_pattern(delimiters: str) -> re.Pattern[str]:
    """Match a quoted cell, with inner quotes doubled or, as R writes them, after a backslash."""
    edge = re.escape(delimiters) + r"\r\n"
    start = rf'"(?:(?<![^{edge}]")|(?<=[{edge} ] ")|(?<=^ "))'
    end = rf'"(?= *+(?:[{edge}]|\Z)|[{edge}])'
    return re.compile(rf'({start}(?:[^"]*+(?:""[^"]*+)*+{end}|(?:[^"\\]++|\\.)*+{end}))')


def _masks(delimiter: str) -> list[tuple[str, str]]:
    return [(delimiter, "\1"), ("\n", "\2"), ("\r", "\3"), ("\t", "\4")]


def mask(text: str, delimiter: str) -> str:
    """Hide the delimiters and line ends in `text`."""
    for char, code in _masks(delimiter):
        text = text.replace(char, code)
    return text


def unmask(text: str, delimiter: str) -> str:
    """Undo `mask`."""
    if not text.isprintable():
        for char, code in _masks(delimiter):
            text = text.replace(code, char)
    return text


def split_lines(text: str, delimiter: str) -> list[str]:
    """Split into one line a row. The delimiter " " stands for any run of spaces and tabs."""
    check_size(rows=max(text.count("\n"), text.count("\r")) - 1)
    if delimiter != " ":
        check_size(cells=text.count(delimiter))
    if '"' in text and _has_intricate_quotes(text, delimiter):
        parts = quoted_pattern(" \t" if delimiter == " " else delimiter).split(text)
        quoted = "\0".join(parts[1::2])
        if (masked := mask(quoted, delimiter)) != quoted:
            parts[1::2] = masked.split("\0")
            text = "".join(parts)
        del parts, quoted, masked
    if "\r" in text:
        # Writing "\r\n" to a Windows text stream doubles the "\r".
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix("\x1a").split("\n")


def single_spaced(lines: list[str]) -> list[str]:
    """Leave one space between the cells of aligned lines."""
    text = "\n".join(lines).replace("\t", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    text = text.replace(" \n", "\n").replace("\n ", "\n").strip(" ")
    check_size(cells=text.count(" "))
    return text.split("\n")


def _has_intricate_quotes(text: str, delimiter: str) -> bool:
    """Tell whether any quoted cell may hold a delimiter, a line end or another quote."""
    edge = re.escape(delimiter) + r"\t\r\n"
    return re.search(rf'"(?<![^{edge} ]")(?![^"{edge}]*+"(?:[{edge}]|\Z))', text) is not None


def quote(text: str) -> str:
    """Put text in quotes."""
    return '"' + text.replace('"', '""') + '"'


def is_quoted(raw: str) -> bool:
    """Tell whether a raw cell is in quotes."""
    return len(raw) > 1 and raw[0] == '"' == raw[-1]


def unquote(raw: str, delimiter: str) -> str:
    """Return what a raw cell holds. Quoted text is exact; other text gets composed accents."""
    if is_quoted(raw):
        raw = raw[1:-1]
        if '"' in raw:
            doubled = '"' not in raw.replace('""', "")
            raw = raw.replace('""' if doubled else '\\"', '"')
    elif not raw.isascii():
        raw = unicodedata.normalize("NFC", raw)
    return unmask(raw, delimiter)


def is_formula(text: str) -> bool:
    """Tell whether a spreadsheet would run the text. A lone sign or a signed number is safe."""
    body = text.lstrip()
    if body.startswith(("+", "-")):
        return len(body) > 1 and not (is_number(body) and body[-1].isdigit())
    return body.startswith(("=", "@"))


def is_guarded(text: str) -> bool:
    """Tell whether a leading apostrophe is there to keep a formula or a number as text."""
    if not text.startswith("'"):
        return False
    body = text.lstrip("'")
    return is_formula(body) or is_number(body)


def unguard(text: str) -> str:
    """Remove the apostrophe that marks a formula or a number as text."""
    return text[1:] if is_guarded(text) else text


def quotes_mean_text(cells: list[str], delimiter: str, bare_points: bool) -> bool:
    """Tell whether quoted cells are labels, in a file that leaves other numbers unquoted.

    Between commas, "1,5" and "1,234.5" need their quotes even as numbers.
    """
    if delimiter != "," or not all("," in cell for cell in cells if cell):
        return True
    return bare_points and not any("." in cell for cell in cells)
