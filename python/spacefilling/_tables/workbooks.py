"""A sheet of an .xlsx workbook as lines of tab-separated cells."""

import io
import re
from typing import IO, Any

from spacefilling._common.text import listed, shown

from .cells import RESERVED, mask, quote
from .limits import check_size
from .messages import FileProblemError, option
from .numerals import is_number

ZIP_START = b"PK\x03\x04"

_DAMAGED = "the workbook is damaged or cut short; save it again"


def read_sheet(content: bytes, sheet: str | int | None) -> tuple[str, list[str]]:
    """Return the name and the lines of the chosen sheet, or of the only one with numbers."""
    _check_archive(content)
    try:
        import python_calamine as calamine
    except ImportError:
        raise FileProblemError(
            'reading .xlsx needs the xlsx extra: run pip install ".[xlsx]" in a clone of '
            "spacefilling, or save the sheet as CSV"
        ) from None
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is None:
            names = [
                about.name
                for about in book.sheets_metadata
                if about.visible == calamine.SheetVisibleEnum.Visible
                and about.typ == calamine.SheetTypeEnum.WorkSheet
            ]
        else:
            names = [_resolve(sheet, book.sheet_names)]
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names
        }
    except calamine.CalamineError:
        raise FileProblemError(_DAMAGED) from None
    filled = [name for name in names if sheets[name]] or names[:1]
    likely = [name for name in filled if _has_numbers(sheets[name])] or filled
    if len(likely) != 1:
        raise FileProblemError(
            f"choose one of the sheets {listed(likely or book.sheet_names)} with {option('sheet')}"
        )
    return likely[0], ["\t".join(map(_raw_cell, row)) for row in sheets[likely[0]]]


def _resolve(sheet: str | int, names: list[str]) -> str:
    if isinstance(sheet, int):
        matches = names[sheet : sheet + 1] if sheet >= 0 else []
    else:
        matches = [name for name in names if name.casefold() == sheet.casefold()]
    if not matches:
        raise FileProblemError(f"there is no sheet {shown(sheet)}; the sheets are {listed(names)}")
    return matches[0]


def _has_numbers(rows: list[list[Any]]) -> bool:
    return any(type(value) in (int, float) for row in rows for value in row)


def _raw_cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = str(value).strip()
    if not text.isprintable() and any(code in text for code in RESERVED):
        raise FileProblemError(f"the cell {shown(text)} holds a control code; remove it")
    if isinstance(value, str) and (is_number(text) or '"' in text or text.startswith("# ")):
        text = quote(text)
    return mask(text, "\t")


def _check_archive(content: bytes) -> None:
    """Apply the size limits before the sheet reader, which holds a sheet's whole rectangle."""
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise FileProblemError(
                    "this archive is not an .xlsx workbook; unpack it, or save it as CSV or .xlsx"
                )
            check_size(bytes=sum(member.file_size for member in archive.infolist()))
            for member in archive.infolist():
                # Reading to the end also exposes a member that understates its size.
                with archive.open(member) as file:
                    _check_extent(file)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise FileProblemError(_DAMAGED) from None


def _check_extent(file: IO[bytes]) -> None:
    filled_cell = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,7})([0-9]{1,12})"[^>/]*+>')
    rows = columns = 0
    block = b""
    while more := file.read(1 << 20):
        block = block[-256:] + more
        if references := filled_cell.findall(block):
            rows = max(rows, *map(int, {digits for _, digits in references}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in references}))
            check_size(rows=rows, columns=columns, cells=rows * columns)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
