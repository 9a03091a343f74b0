"""Finding the delimiter."""

import re

from spacefilling._common.text import shown

from .cells import COMMENT_STARTS, quoted_pattern
from .messages import FileProblemError, option
from .numerals import is_number

_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_SAMPLE_LINES = 200
_SAMPLE_CHARS = 1 << 20


def parse_delimiter(delimiter: str) -> str:
    """Return the character that the option names."""
    char = _NAMES.get(delimiter.lower(), delimiter)
    if len(char) != 1 or char.isalnum() or char in '"\r\n.+-' or (char < " " and char != "\t"):
        raise ValueError(
            "delimiter must be comma, semicolon, tab, space or one punctuation mark that numbers "
            f"do not use, not {shown(delimiter)}"
        )
    return char


def find_delimiter(text: str, decimal: str | None) -> str:
    """Judge by the later of the first lines, which are past any title."""
    sample = re.sub(r"\A(?:[#%](?: [^\r\n]*+)?[\r\n]++)++", "", text[:_SAMPLE_CHARS], count=1)
    sample = quoted_pattern(",;\t| ").sub('""', sample)
    lines = [
        line[:10_000]
        for line in re.split(r"[\r\n]+", sample, maxsplit=_SAMPLE_LINES)[:_SAMPLE_LINES]
        if line.strip() and not line.startswith((*COMMENT_STARTS, "```"))
    ]
    body = lines[len(lines) // 2 :]

    def is_usual(delimiter: str) -> bool:
        # A tab at the end alone is stray white space.
        holders = [line for line in body if delimiter in line.rstrip()]
        return 2 * len(holders) >= len(body) > 0

    for delimiter in "\t;|":
        if is_usual(delimiter) and not _commas_fit_better(lines, delimiter):
            return delimiter
    if _is_one_decimal_column(lines, decimal):
        return ";"
    if is_usual(","):
        return " " if _has_spaced_decimal_commas(lines, body) else ","
    spaced = [words for line in body if len(words := line.split()) > 1]
    telling = [words for words in spaced if '""' in words or any(map(is_number, words))]
    if 2 * len(telling) >= len(body) > 0 or any(map(_is_spaced_numbers, lines)):
        return " "
    return next((char for char in "\t;" if any(char in line.strip() for line in lines)), ",")


def _is_spaced_numbers(line: str) -> bool:
    words = line.split(" ")
    return sum(map(bool, words)) > 1 and all(map(is_number, filter(None, words)))


def _number_share(lines: list[str], delimiter: str) -> float:
    cells = [cell for line in lines for cell in line.split(delimiter)[:50] if cell.strip()]
    return sum(map(is_number, cells)) / max(len(cells), 1)


def _commas_fit_better(lines: list[str], rival: str) -> bool:
    """Tell whether `rival` is only a character inside comma-separated cells."""
    first = next(index for index, line in enumerate(lines) if rival in line)
    rows = lines[first:]
    commas = {line.count(",") for line in rows}
    if len(commas) > 1 or commas == {0}:
        return False
    gain = _number_share(rows, ",") - _number_share(rows, rival)
    return gain > 0 or (gain == 0 and first > 0 and lines[first - 1].count(",") in commas)


def _has_spaced_decimal_commas(lines: list[str], body: list[str]) -> bool:
    rows = [line.split() for line in body if "," in line]
    with_commas = [word for words in rows for word in words[:50] if "," in word]
    return (
        all(len(words) > 1 for words in rows)
        and all(is_number(word) and "," not in (word[0], word[-1]) for word in with_commas)
        and not ("," in lines[0] and _is_comma_header(lines[0], body[-1]))
    )


def _is_comma_header(line: str, row: str) -> bool:
    return line.count(",") == row.count(",") and not any(map(is_number, line.split()))


def _is_one_decimal_column(lines: list[str], decimal: str | None) -> bool:
    """Tell "0,25" as one number from the two numbers 0 and 25."""
    named = bool(lines) and not is_number(lines[0])
    rows = [line.strip() for line in lines[named:]]
    if decimal == "." or (named and "," in lines[0]) or not any("," in row for row in rows):
        return False
    if decimal == ",":
        return all(map(is_number, rows[len(rows) // 2 :]))
    if not all(re.fullmatch(r"-?[0-9]+(,[0-9]+([eE][+-]?[0-9]+)?)?", row) for row in rows):
        return False
    fractions = [row for row in rows if "," in row]
    below_one = len(fractions) > 1 and all(row.startswith(("0,", "-0,")) for row in fractions)
    if not below_one and not any(re.search(",0[0-9]", row) for row in fractions):
        return False
    if named:
        return True
    raise FileProblemError(
        f"{shown(fractions[0])} could be one number or two; set {option('decimal')} to ',' for "
        "one or to '.' for two"
    )
