"""A sheet of an .xlsx workbook as lines of tab-separated cells, and rows as a workbook."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from importlib import import_module
from typing import IO, Any

from spacefilling._common.text import listed, shown

from .cells import mask, quote, without_reserved
from .limits import check_size
from .messages import FileProblemError, option
from .numerals import is_number

ZIP_START = b"PK\x03\x04"

_DAMAGED = "the workbook is damaged or cut short; save it again"
_ERROR_CELL = re.compile(rb"""(<(?:\w+:)?c\s[^<>]{0,200}?\bt=)["']e["']""")


def require(module: str) -> Any:
    """Import a library of the xlsx extra."""
    try:
        return import_module(module)
    except ImportError:
        raise FileProblemError(
            '.xlsx needs the xlsx extra: run pip install ".[xlsx]" in a clone of spacefilling, '
            "or use CSV"
        ) from None


def read_sheets(content: bytes, sheet: str | int | None) -> dict[str, list[str]]:
    """Return the lines of the chosen sheet, or else of each visible one with numbers."""
    content = _checked_archive(content)
    calamine = require("python_calamine")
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
    except (FileProblemError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        # The library's panics are no Exception, and their class cannot be imported.
        is_date = isinstance(error, OverflowError) or "delta" in str(error).lower()
        dates = "a cell formatted as a date or time is out of range; format it as a number"
        raise FileProblemError(dates if is_date else _DAMAGED) from None
    filled = [name for name in names if sheets[name]] or names[:1]
    likely = [name for name in filled if _has_numbers(sheets[name])] or filled
    return {name: ["\t".join(map(_raw_cell, row)) for row in sheets[name]] for name in likely}


def read_sheet(content: bytes, sheet: str | int | None) -> tuple[str, list[str]]:
    """Return the name and the lines of the chosen sheet, or of the only one with numbers."""
    sheets = read_sheets(content, sheet)
    if len(sheets) != 1:
        names = listed(list(sheets)) or "that are hidden"
        raise FileProblemError(f"choose one of the sheets {names} with {option('sheet')}")
    return sheets.popitem()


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
    text = without_reserved(str(value).strip())
    if isinstance(value, str) and (is_number(text) or '"' in text or text.startswith("# ")):
        text = quote(text)
    return mask(text, "\t")


def _checked_archive(content: bytes) -> bytes:
    """Apply the size limits before the sheet reader, which holds a sheet's whole rectangle.

    That reader also leaves cells such as #DIV/0! empty, so they are handed to it as text.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise FileProblemError(
                    "this archive is not an .xlsx workbook; unpack it, or save it as CSV or .xlsx"
                )
            check_size(bytes=sum(member.file_size for member in archive.infolist()))
            has_errors = False
            for member in archive.infolist():
                # Reading to the end also exposes a member that understates its size.
                with archive.open(member) as file:
                    has_errors |= _scan(file)
            if not has_errors:
                return content
            with zipfile.ZipFile(copy := io.BytesIO(), "w") as retyped:
                for name in dict.fromkeys(archive.namelist()):
                    retyped.writestr(name, _ERROR_CELL.sub(rb'\1"str"', archive.read(name)))
            return copy.getvalue()
    except (FileProblemError, MemoryError):
        raise
    except Exception:
        # Each method of compression fails in its own way.
        raise FileProblemError(_DAMAGED) from None


def _scan(file: IO[bytes]) -> bool:
    """Check the extent of a sheet, and tell whether it has cells with errors."""
    filled_cell = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,7})([0-9]{1,12})"[^>/]*+>')
    rows = columns = 0
    block, has_errors = b"", False
    while more := file.read(1 << 20):
        block = block[-256:] + more
        has_errors = has_errors or _ERROR_CELL.search(block) is not None
        if references := filled_cell.findall(block):
            rows = max(rows, *map(int, {digits for _, digits in references}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in references}))
            check_size(rows=rows, columns=columns, cells=rows * columns)
    return has_errors


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and a float may need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0")


def workbook_bytes(rows: Iterable[Sequence[float | str]], header: int, name: str) -> bytes:
    """Return a workbook of one sheet, in which text is never a formula. `header` is a position."""
    book = require("xlsxwriter").Workbook(file := io.BytesIO(), {"in_memory": True})
    # With a fixed date, equal tables give equal bytes.
    book.set_properties({"created": datetime(2000, 1, 1)})
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if isinstance(cell, float) and math.isfinite(cell):
                refused = sheet.write_number(i, j, _Exact(cell))
            elif (text := str(cell)).startswith("<r>"):
                # XlsxWriter would take the whole for markup.
                refused = sheet.write_rich_string(i, j, text[0], text[1], text[2:])
            else:
                refused = text and sheet.write_string(i, j, text, bold if i == header else None)
            if refused:
                raise ValueError(f"row {i + 1}, column {j + 1} does not fit in a sheet; use CSV")
            if i == header:
                sheet.set_column(j, j, min(max(len(str(cell)) + 2, 12), 60))
    sheet.freeze_panes(header + 1, 0)
    book.close()
    return file.getvalue()
