"""How commands write tables and pictures, without losing what a file already holds."""

import filecmp
import json
import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from spacefilling._common.checks import warn
from spacefilling._common.text import printable, shown
from spacefilling._tables import Table, atomic, check_destination, save_table, write
from spacefilling._tables.cells import is_formula
from spacefilling._tables.decoding import readable, unreadable
from spacefilling._tables.read import Options, parse
from spacefilling._tables.source import load

from ._options import option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURE_MARK = "spacefilling --plot"

Output = Annotated[
    str | None,
    option(
        "-o", "--output", metavar="FILE", help="A .csv, .tsv, .gz or .xlsx. Default: print CSV."
    ),
]


def check_output(output: str | None) -> None:
    """Refuse a destination that cannot be written, before any long work."""
    if output is not None and output != "-":
        check_destination(output)


def is_same_file(output: str | None, file: str) -> bool:
    """Tell whether writing to `output` would replace `file`."""
    old, other = _replaced(output), _replaced(file)
    return old is not None and other is not None and old.samefile(other)


def write_output(
    output: str | None,
    columns: Mapping[str, Any],
    summary: str,
    *,
    made: Collection[str] = (),
    copied: Mapping[str, Any] | None = None,
    like: Table | None = None,
) -> None:
    """Write the table, and then one line about it on standard error.

    A file in the way is first copied, unless it is our own earlier output. That may differ in the
    columns `made`, which the command invents, and in rows of `copied`, which another file holds.
    `like` is a table whose comments and units to keep.
    """
    if (old := _replaced(output)) and not _is_spare(old, str(output), columns, made, copied):
        back_up(str(output))
    # As bytes, so that standard output gets UTF-8 whatever the locale.
    save_table("-" if output is None else output, columns, like)
    summarise(summary)


def print_json(report: object) -> None:
    """Print JSON, with null for the infinities that it lacks."""
    print(json.dumps(json.loads(json.dumps(report), parse_constant=lambda _: None), indent=2))


def summarise(summary: str) -> None:
    """Say on standard error what was written."""
    sys.stdout.flush()
    print(printable(summary), file=sys.stderr)


def back_up(path: str, *, unless: str | None = None) -> None:
    """Copy a file that is about to be replaced, `unless` it holds this mark of our own output."""
    if (old := _replaced(path)) is None or (unless and unless.encode() in old.read_bytes()):
        return
    for number in count(1):
        backup = old.with_name(f"{old.name}.bak{number if number > 1 else ''}")
        if not os.path.lexists(backup):
            with atomic.atomic_output(backup) as file, old.open("rb") as source:
                os.chmod(file.name, old.stat().st_mode & 0o777)
                shutil.copyfileobj(source, file)
        elif not filecmp.cmp(old, backup, shallow=False):
            continue
        warn(f"{printable(path)} held something else, which is kept as {printable(str(backup))}")
        return


def _replaced(path: str | None) -> Path | None:
    """Return the file that writing to `path` would replace, unless it is empty."""
    name = os.path.expanduser(path or "-")
    exists = not atomic.is_stream(name) and os.path.isfile(name) and os.path.getsize(name)
    return Path(name) if exists else None


def _is_spare(
    path: Path,
    output: str,
    columns: Mapping[str, Any],
    made: Collection[str],
    copied: Mapping[str, Any] | None,
) -> bool:
    notes: list[str] = []
    try:
        old = parse(data := load(path), Options(), notes)
        table = Table(old, output)
        if notes or old.remarks or list(old.with_row_names) != list(columns):
            return False
        if old.sheet is not None:
            # Formulas, formats and other sheets are not in the table.
            is_ours = data == write.as_workbook(table.cells())
        else:
            has_header = old.header_row < old.row_numbers[0]
            is_parted = len(columns) == 1 or old.delimiter == write.format_of(output)[0]
            is_ours = bool(has_header) and is_parted and old.encoding == "utf-8"
    except ValueError:
        return False
    if not is_ours or set(columns) <= set(made):
        return is_ours
    given = [j for j, name in enumerate(columns) if name not in made]
    kept = {*_spelled_rows(columns), *_spelled_rows(copied or {})}
    return all(
        row in kept or not any(row[j] for j in given) for row in _spelled_rows(table.cells())
    )


def _spelled_rows(columns: Mapping[str, Any]) -> Iterator[tuple[str, ...]]:
    cells = (map(write.as_text, np.asarray(column, object).tolist()) for column in columns.values())
    return zip(*cells, strict=True)


def cells_to_copy(table: Table, output: str | None, *, in_place: bool) -> dict[str, Any]:
    """Return every column as the file has it, and say what a copy changes or leaves behind."""
    if table.title and not in_place:
        warn(f"the lines above the table ({shown(table.title)}) are not copied")
    cells = table.cells()
    is_workbook = write.is_workbook(output or "-")
    texts = (cell for column in cells.values() for cell in column if type(cell) is str)
    if not is_workbook and (formula := next(filter(is_formula, texts), None)):
        warn(f"cells such as {shown(formula)} are written after an apostrophe, to stay text")
    if fault := next(filter(None, map(table._unreadable, table.names)), None):
        keeps_bytes = not (is_workbook or output in (None, "-") or "control code" in fault)
        warn(f"{fault}; {'its bytes are copied' if keeps_bytes else 'such characters are lost'}")
        if not keeps_bytes:
            return {readable(name): _readable(column) for name, column in cells.items()}
    return cells


def _readable(column: Any) -> Any:
    return np.array([readable(cell) if unreadable(cell) else cell for cell in column], object)


def check_picture(path: str | None) -> None:
    """Fail now, before the long work, if the picture could not be saved."""
    if path is None:
        return
    if _picture_format(path) not in ("png", "pdf", "svg"):
        raise ValueError(f"--plot must end in .png, .pdf or .svg, got {path!r}")
    atomic.check_output(path)


def save_picture(
    path: str, inches: tuple[float, float], draw: Callable[["Figure"], object]
) -> None:
    """Draw on a figure that needs no display, and save it whole or not at all."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=inches, layout="constrained")
    draw(figure)
    back_up(path, unless=_PICTURE_MARK)
    kind = _picture_format(path)
    metadata = {"Software" if kind == "png" else "Creator": _PICTURE_MARK}
    with atomic.atomic_output(path) as output:
        figure.savefig(output, format=kind, dpi=150, metadata=metadata)


def _picture_format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()
