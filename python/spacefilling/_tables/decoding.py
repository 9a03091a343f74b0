"""Bytes to text."""

import codecs
import re

from spacefilling._common.text import shown

from .messages import FileProblemError, option

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow file",
    b"\x89HDF": "an HDF5 file",
    b"\x89PNG": "a picture",
    b"%PDF-": "a PDF document",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"RDX3\n": "an R data file",
    b"X\n\0\0": "an R data file",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"\x1f\x8b": "compressed twice",
}
_NAME_IT = f"name its encoding with {option('encoding')}, such as cp1252, cp1251, gbk or cp932"


def check_encoding(encoding: str) -> None:
    """Refuse a name that is not that of a text encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, UnicodeError):
        raise ValueError(
            f"unknown encoding {shown(encoding)}; use a name such as utf-8, utf-16 or cp1252"
        ) from None


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode by the byte-order mark, else `encoding`, else as UTF-8 or Western Windows text."""
    for start, description in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise FileProblemError(f"this is {description}; save the table as CSV or .xlsx")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content[:4096])
    try:
        return content.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(known or "utf-8", "replace")
    row = row_at(before, len(before))
    if known:
        fix = "save it again as UTF-8" if marked else _NAME_IT
        raise FileProblemError(f"row {row} is not {known} text; {fix}")
    if b"\0" in content[:4096]:
        raise FileProblemError("this is not a text file; save the table as CSV or .xlsx")
    text = _western(content) if before.isascii() else None
    if text is None:
        raise FileProblemError(f"row {row} is not UTF-8 text; save the file as UTF-8 or {_NAME_IT}")
    sample = re.split(r"[\r\n,;\t]", text[max(len(before) - 15, 0) : len(before) + 15])
    word = next(part for part in sample if not part.isascii())
    notes.append(
        f"not UTF-8, so read as Windows-1252, which gives {shown(word)} in row {row}; "
        f"if that is wrong, set {option('encoding')}"
    )
    return text


def row_at(text: str, position: int) -> int:
    """Return the line, counted from 1, that holds `position`."""
    feeds, returns, both = (text.count(end, 0, position) for end in ("\n", "\r", "\r\n"))
    return feeds + returns - both + 1


def _unmarked_utf16(start: bytes) -> str | None:
    """Recognise UTF-16 by the zero half of each digit and delimiter."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western(content: bytes) -> str | None:
    """Decode as Windows-1252, unless the bytes suggest another script or damaged UTF-8."""
    if re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]", content):
        return None
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return None
