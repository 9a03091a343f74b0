"""Bytes to text."""

import codecs
import re

from spacefilling._common.text import shown

from .messages import FileProblemError, option

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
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
_UNREADABLE = re.compile("[\ud800-\udfff]")
#: More control codes than this are no accident in a text file.
MOST_STRAY_CODES = 8


def check_encoding(encoding: str) -> None:
    """Refuse a name that is not that of a text encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, UnicodeError):
        raise ValueError(
            f"unknown encoding {shown(encoding)}; use a name such as utf-8, utf-16 or cp1252"
        ) from None


def find_encoding(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Go by the byte-order mark, else `encoding`, else take UTF-8 or Western Windows text."""
    for start, description in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise FileProblemError(f"this is {description}; save the table as CSV or .xlsx")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(content[:4096]):
        return known
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", content[:4096])) > MOST_STRAY_CODES:
        raise FileProblemError("this is not a text file; save the table as CSV or .xlsx")
    text = content.decode("utf-8", "surrogateescape")
    if not (stray := unreadable(text)) or not _is_western(content, text):
        return "utf-8"
    text, at = content.decode("cp1252"), len(text[: stray.start()].encode())
    sample = re.split(r"[\r\n,;\t]", text[max(at - 15, 0) : at + 15])
    word = next(part for part in sample if not part.isascii())
    notes.append(
        f"not UTF-8, so read as Windows-1252, which gives {shown(word)} in row {row_at(text, at)}; "
        f"if that is wrong, set {option('encoding')}"
    )
    return "cp1252"


def decode(content: bytes, encoding: str) -> str:
    """Decode. Bytes that do not fit are kept as surrogates, since their column may go unused."""
    try:
        return content.decode(encoding, "surrogateescape")
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding, "replace")
    raise FileProblemError(f"row {row_at(before, len(before))} {describe_unreadable('', encoding)}")


def unreadable(text: str) -> re.Match[str] | None:
    """Find the first byte that could not be decoded."""
    return None if text.isascii() else _UNREADABLE.search(text)


def readable(text: str) -> str:
    """Put the replacement character for each byte that could not be decoded."""
    return _UNREADABLE.sub("\ufffd", text)


def describe_unreadable(found: str, encoding: str) -> str:
    """Say what is wrong with a row that holds `found`, and what to do."""
    if "\udc00" <= found < "\udc20":
        return (
            f"holds the control code {chr(ord(found) - 0xDC00)!r}; remove it or, if this is "
            f"UTF-16 text, set {option('encoding')}"
        )
    return (
        f"is not {encoding.upper()} text; save the file as UTF-8 or name its encoding with "
        f"{option('encoding')}, such as cp1252, cp1251, gbk or cp932"
    )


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


def _is_western(content: bytes, as_utf8: str) -> bool:
    """Tell Windows-1252 from other scripts and from UTF-8 with a stray byte."""
    if re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]", content):
        return False
    beyond_ascii = len(as_utf8) - len(as_utf8.encode("ascii", "ignore"))
    return 2 * len(_UNREADABLE.findall(as_utf8)) > beyond_ascii
