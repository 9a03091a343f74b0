"""Which cells are numbers, and how a column spells them."""

import re
import unicodedata
from functools import cache
from itertools import islice
from typing import NamedTuple

from spacefilling._common.stored import part

MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NULL", "null"})
# No number starts with these letters; "inf" and "nan" start with the others.
WORD_STARTS = frozenset("abcdefghjklmopqrstuvwxyzABCDEFGHJKLMOPQRSTUVWXYZ")

# What spreadsheets, Python and C on Windows write in place of a result.
_NO_RESULT = r"#[A-Z/0_]+[!?]|None|none|missing|-?(?i:nan\(\w+\))|-?1[.,]#(?:IND|INF|[QS]NAN)0*"
_SPACERS = " '\u2019"
_EITHER_WAY = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_TYPOGRAPHY = str.maketrans("\u2212\u2013", "--")


@part
class Numeral(str):
    """A number with the digits that its file gave it; `write_table` leaves it as it is."""

    __slots__ = ()


@part
class Notation(NamedTuple):
    """A column's decimal mark, and whether the other mark may separate thousands."""

    mark: str = "."
    grouped: bool = False


POINT = Notation()
_GROUPED = (Notation(".", grouped=True), Notation(",", grouped=True))


@cache
def _pattern(mark: str, grouped: bool) -> re.Pattern[str]:
    separators = _SPACERS + (".,".replace(mark, "") if grouped else "")
    whole = rf"(?:[1-9][0-9]{{0,2}}([{separators}])[0-9]{{3}}(?:\1[0-9]{{3}})*|[0-9]++)"
    digits = rf"(?:{whole}(?:[{mark}][0-9]*+)?|[{mark}][0-9]++)"
    # Fortran writes 1.5D+03; without the sign, 1D3 is more likely a label.
    exponent = r"(?:(?:e[+-]?|d[+-])[0-9]++)?"
    return re.compile(rf"[+-]?(?:{digits}{exponent}|inf|infinity|nan)", re.IGNORECASE | re.ASCII)


def respell(cell: str, notation: Notation) -> str | None:
    """Return the cell as `float` reads it, or None if it is not a number."""
    if not cell.isascii():
        # Only widths and spaces are folded: full compatibility would turn 10² into 102.
        cell = "".join(
            unicodedata.normalize("NFKC", char) if char >= "\uff00" or char.isspace() else char
            for char in cell.translate(_TYPOGRAPHY)
        )
    cell = cell.strip(" ")
    match = _pattern(notation.mark, notation.grouped).fullmatch(cell)
    if match is None:
        return None
    if match[1]:
        cell = cell.replace(match[1], "")
    return cell.replace(",", ".").replace("D", "e").replace("d", "e")


def is_number(cell: str) -> bool:
    """Tell whether the cell is a number in any notation."""
    if cell[:1] in WORD_STARTS:
        return False
    return respell(cell, _GROUPED[0]) is not None or respell(cell, _GROUPED[1]) is not None


def is_no_result(cell: str) -> bool:
    """Tell whether the cell is empty, or says that a value could not be computed."""
    return cell in MISSING or re.fullmatch(_NO_RESULT, cell) is not None


def is_near_number(cell: str) -> bool:
    """Tell whether the cell looks more like a mistyped number, such as "O.5", than a name."""
    return re.fullmatch(r"-?[0-9O]++[.,][0-9O.,]++[A-Za-z]?[0-9]*+", cell) is not None


def is_ambiguous(cell: str) -> bool:
    """Tell whether the cell's one mark could be decimal or separate thousands."""
    return re.fullmatch(_EITHER_WAY, cell) is not None


def evident_notation(column: str) -> Notation | None:
    """Return the notation that most cells, one to a line, prove; None if none proves any."""
    if "." not in column and "," not in column:
        return None
    marked = rf"(?m)^(?!{_EITHER_WAY}$)[^\n.,A-Za-z]*+[.,].*"
    cells = [match[0] for match in islice(re.finditer(marked, column), 100)]
    votes = {
        notation.mark: [cell for cell in cells if notation.mark in cell and respell(cell, notation)]
        for notation in _GROUPED
    }
    mark = max(votes, key=lambda mark: len(votes[mark]))
    if not votes[mark]:
        return None
    both = r"[0-9],[0-9]{3}\." if mark == "." else r"[0-9]\.[0-9]{3},"
    return Notation(mark, "." in column and "," in column and bool(re.search(both, column)))
