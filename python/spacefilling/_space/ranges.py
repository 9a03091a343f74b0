"""Factors from a table with one row for each: its name, its least and its greatest value."""

import re
from dataclasses import dataclass
from itertools import dropwhile

from spacefilling._common.text import listed, shown
from spacefilling._tables.cells import is_quoted, single_spaced, unguard, unquote, without_reserved
from spacefilling._tables.decoding import unreadable
from spacefilling._tables.matrix import SUMMARY
from spacefilling._tables.numerals import MISSING, POINT, evident_notation, is_number, respell
from spacefilling._tables.read import Options, split_text
from spacefilling._tables.workbooks import read_sheets

_ROLES = {
    "name": r"(factor|param(eter)?|var(iable)?|input|feature)?(name)?s?",
    "min": r"[xp]?min(imum)?|low(er|est)?|lo|lb|from|start",
    "max": r"[xp]?max(imum)?|high(er|est)?|upper|hi|ub|up|to|end|stop",
    "default": r"default|nominal|initial|init|base(line)?|ref(erence)?|value",
    "scale": r"scal(e|ing)|d?type|kind|dist(ribution)?|transform|spacing|prior",
    "log": r"(is)?log(scale|arithmic)?",
    "integer": r"(is)?int(eger)?",
    "levels": r"levels|values|choices|options|categories",
    "unit": r"units?",
    "note": r"desc(ription)?|comments?|notes?|remarks?|meaning|label|symbol|group|source|id|no",
}
_SCALES = {
    "range": r"|lin(ear)?|unif(orm)?|float(64)?|double|real|continuous|cont|numeric|none|na|range",
    "log": r"log(10|2|arithmic|unif(orm)?|scale)?|ln",
    "integer": r"int(eger|32|64)?|discrete|whole",
    "levels": r"cat(egory|egorical)?|choice|levels|labels?|enum|str(ing)?|fixed|const(ant)?",
}
# Columns that are lined up by hand mix tabs and spaces, and their descriptions hold commas.
_SPACED_BOUNDS = re.compile(
    r"(?![^\t]*+\t *+\S++ *+\t)[^\s,;|#%]++(?:\s++[-+.0-9][-+.,0-9eE]*+(?<!,)){2}(?:\s|$)"
)
_LAYOUT = "a range table has the columns name, min and max"


@dataclass(frozen=True)
class _Row:
    number: int
    cells: list[str]
    #: The cells that a workbook holds as numbers.
    exact: frozenset[str] = frozenset()


_Record = tuple[_Row, dict[str, list[str]]]


def from_workbook(content: bytes, notes: list[str]) -> dict[str, object]:
    """Return the entries of ``[factors]`` for the one sheet of ranges."""
    sheets = [_rows(lines, "\t", 1, typed=True) for lines in read_sheets(content, None).values()]
    headed = [rows for rows in sheets if _header(rows) is not None] or sheets
    if len(headed) != 1:
        raise ValueError(f"exactly one sheet must hold ranges; {_LAYOUT}")
    return _entries(headed[0], notes, spaced=False)


def from_text(text: str, notes: list[str]) -> dict[str, object]:
    """Return the entries of ``[factors]`` for delimited text."""
    text = without_reserved(text)

    def split(asked: str | None) -> tuple[list[_Row], str]:
        lines, delimiter, skip = split_text(text, Options(asked))
        lines = single_spaced(lines) if delimiter == " " else lines
        return _rows(lines, delimiter, skip + 1), delimiter

    rows, delimiter = split(" " if any(map(_SPACED_BOUNDS.match, text.split("\n"))) else None)
    if _header(rows) is None:
        # A list of levels may hold another delimiter than that of the header.
        headed = (other for other in map(split, ",;\t|") if _header(other[0]) is not None)
        rows, delimiter = next(headed, (rows, delimiter))
    return _entries(rows, notes, spaced=delimiter == " ")


def _rows(lines: list[str], delimiter: str, first: int, *, typed: bool = False) -> list[_Row]:
    rows = []
    for number, line in enumerate(lines, first):
        raw = [cell.strip() for cell in line.split(delimiter)]
        cells = [unguard(unquote(cell, delimiter)).strip() for cell in raw]
        if any(cells) and not re.fullmatch(r"```\w*|[-=|:+\s]+", line):
            exact = frozenset(cell for cell in raw if typed and not is_quoted(cell))
            rows.append(_Row(number, cells, exact))
    if (first_cells := {_role(row.cells[0]) for row in rows}) >= {"min", "max"} and (
        None not in first_cells - {_role(rows[0].cells[0])} and len(rows[0].cells) > 1
    ):
        # One factor a column.
        padded = [row.cells + [""] * (len(rows[0].cells) - len(row.cells)) for row in rows]
        exact = frozenset().union(*(row.exact for row in rows))
        rows = [_Row(rows[0].number, list(cells), exact) for cells in zip(*padded, strict=False)]
    return rows


def _role(title: str) -> str | None:
    word = re.sub(r"[(\[].*|[\W_]", "", title.casefold())
    word = re.sub(r"(?<=.)(bound|limit|val(ue)?)$|^(range|bound)(?=min|max|lo|up|hi)", "", word)
    return next((role for role in _ROLES if word and re.fullmatch(_ROLES[role], word)), None)


def _header(rows: list[_Row]) -> int | None:
    is_header = (
        {"min", "max"} <= set(map(_role, row.cells)) and not any(map(is_number, row.cells))
        for row in rows[:50]
    )
    return next((index for index, found in enumerate(is_header) if found), None)


def _entries(rows: list[_Row], notes: list[str], *, spaced: bool) -> dict[str, object]:
    header = _header(rows)
    body = [_uncommented(row) for row in rows[0 if header is None else header + 1 :]]
    body = [row for row in body if any(row.cells)]
    if header is None:
        records = _by_position(body, notes, spaced=spaced)
    else:
        records = _by_header(rows[header], body, notes, spaced=spaced)
    if records and not records[0][1]["name"][0] and not any(map(is_number, records[0][0].cells)):
        notes.append(f"row {records.pop(0)[0].number} has no name and no numbers, and is not read")
    spelled = [
        cell
        for row, record in records
        for cell in (*record["min"], *record["max"], *record.get("default", ()))
        if cell not in row.exact
    ]
    notation = evident_notation("\n".join(spelled)) or POINT

    def value(row: _Row, cell: str) -> float:
        if (number := respell(cell, POINT if cell in row.exact else notation)) is None:
            hint = "; write one decimal mark, and none for thousands" if is_number(cell) else ""
            raise ValueError(f"{shown(cell)} is not a number{hint}")
        return float(number)

    entries: dict[str, object] = {}
    for row, record in records:
        name = record["name"][0]
        try:
            if not name or name in entries:
                raise ValueError(f"each factor needs a name of its own, got {shown(name)}")
            if unreadable("".join([name, *record.get("levels", ())])):
                raise ValueError("this is not UTF-8 text; save the file as UTF-8")
            bounds = [record["min"][0], record["max"][0]]
            if set(bounds) <= MISSING | {"-"}:
                if levels := record.get("levels", [""])[0]:
                    entries[name] = re.sub(r"\s*[;|]\s*", ",", levels.strip("[]{}"))
                    continue
                bounds = record.get("default", bounds)[:1] * 2
            entries[name] = {_scale(record): [value(row, cell) for cell in bounds]}
        except ValueError as error:
            raise ValueError(f"row {row.number}, factor {shown(name)}: {error}") from None
    if len(entries) > 2 and re.fullmatch(SUMMARY, name):
        notes.append(
            f"row {row.number} ({shown(name)}) is read as a factor; if it is a sum, delete it"
        )
    return entries


def _uncommented(row: _Row) -> _Row:
    """Cut the row at a comment. A name may start with a percent sign, and a unit may be one."""
    if re.match(r"[%!]( |$)|//", row.cells[0]) and sum(map(is_number, row.cells[1:3])) < 2:
        return _Row(row.number, [])
    comments = (j for j, cell in enumerate(row.cells) if re.match(r"#(?!N/A|[A-Z/0]+[!?]$)", cell))
    end = next((j for j in comments if not j or any(map(is_number, row.cells[:j]))), None)
    return _Row(row.number, row.cells[:end], row.exact)


def _joined_name(cells: list[str]) -> list[str]:
    """Put together the words of a name that spaces have parted."""
    end = next((j for j, cell in enumerate(cells) if j and is_number(cell)), 1)
    return [" ".join(cells[:end]), *cells[end:]]


def _by_header(header: _Row, body: list[_Row], notes: list[str], *, spaced: bool) -> list[_Record]:
    titles = header.cells
    if spaced:
        line = re.sub(r"(?i) (bound|limit|value)\b|(?<=[a-z]) name\b", "", " ".join(titles))
        titles = line.lstrip("#% ").split(" ")
    roles = list(map(_role, titles))
    if "name" not in roles:
        others = (j for j, role in enumerate(roles) if role in (None, "note"))
        at = next((j for j in others if any(any(row.cells[j : j + 1]) for row in body)), None)
        if at is None:
            raise ValueError(f"row {header.number} has no column of names; {_LAYOUT}")
        roles[at] = "name"
    if repeated := [role for role in ("min", "max") if roles.count(role) > 1]:
        raise ValueError(f"row {header.number} has two columns for the {repeated[0]}")
    if unused := [title for title, role in zip(titles, roles, strict=True) if title and not role]:
        notes.append(f"left out the columns {listed(unused)}")
    named = [role for title, role in zip(titles, roles, strict=True) if title or role]
    records = []
    for row in body:
        cells, own = row.cells, roles
        if spaced and roles[0] == "name" and roles[1] in ("min", "max", "default"):
            cells = _joined_name(cells)
        if len(cells) != len(roles) and sum(map(bool, cells)) == len(named):
            cells, own = list(filter(None, cells)), named
        is_shifted = spaced and len(cells) < len(own) and not {"min", "max"} <= set(own[:3])
        if is_shifted or any(
            cell and (not spaced or is_number(cell)) for cell in cells[len(own) :]
        ):
            raise ValueError(f"row {row.number} has {len(cells)} cells, the header {len(own)}")
        record: dict[str, list[str]] = {}
        for role, cell in zip(own, cells + [""] * len(own), strict=False):
            # Between spaces, an empty cell moves the later ones to the left.
            is_moved = spaced and len(cells) < len(own) and role != "name" and _is_scale(cell)
            record.setdefault("scale" if is_moved else role or "note", []).append(cell)
        records.append((row, {"min": [""], "max": [""]} | record))
    return records


def _by_position(rows: list[_Row], notes: list[str], *, spaced: bool) -> list[_Record]:
    body = list(dropwhile(lambda row: not any(map(is_number, row.cells)), rows))
    lines = [list(filter(None, row.cells)) for row in body]
    lines = list(map(_joined_name, lines)) if spaced else lines
    if not body:
        raise ValueError(f"it is neither TOML with a table [factors] nor ranges; {_LAYOUT}")
    if above := rows[: len(rows) - len(body)]:
        title = list(filter(None, above[-1].cells))
        if len(title) >= max(len(lines[0]), 3) and body[0].number == above[-1].number + 1:
            raise ValueError(f"row {above[-1].number} has {listed(title)}, but {_LAYOUT}")
        notes.append(f"row {above[-1].number} ({shown(' '.join(title))}) is taken for a title")
    numbers = [list(filter(is_number, cells[1:])) for cells in lines]
    for row, cells, found in zip(body, lines, numbers, strict=True):
        if is_number(cells[0]) or len(found) not in (2, 3) or len(found) != len(numbers[0]):
            raise ValueError(
                f"row {row.number} ({shown(' '.join(cells))}) must be a name and two bounds, as in "
                "'temp 20 80'; a header can name further columns"
            )
    if len(numbers[0]) == 3:
        default = _default_position(numbers)
        notes.append(f"number {default + 1} of each row is taken for a default, and not used")
        numbers = [found[:default] + found[default + 1 :] for found in numbers]
    # A distribution, as in SALib's files, gives the numbers another meaning: `_scale` refuses it.
    laws = r"(?i)(log|trunc)?norm(al)?|gauss(ian)?|triang(ular)?|weibull"
    return [
        (row, {"name": cells[:1], "min": [low], "max": [high], "scale": scales})
        for row, cells, (low, high) in zip(body, lines, numbers, strict=True)
        for scales in [[cell for cell in cells[1:] if _is_scale(cell) or re.fullmatch(laws, cell)]]
    ]


def _default_position(numbers: list[list[str]]) -> int:
    """Find the one of three numbers that lies between the other two in every row."""
    notation = evident_notation("\n".join(cell for row in numbers for cell in row)) or POINT
    values = [[float(respell(cell, notation) or "nan") for cell in row] for row in numbers]
    for low, default, high in ((0, 2, 1), (1, 0, 2), (0, 1, 2)):
        if all(row[low] <= row[default] <= row[high] for row in values):
            return default
    raise ValueError("the rows have three numbers each; add a header that names min and max")


def _kind(cell: str) -> str | None:
    word = re.sub(r"[\W_]", "", cell.casefold())
    return next((kind for kind in _SCALES if re.fullmatch(_SCALES[kind], word)), None)


def _is_scale(cell: str) -> bool:
    return _kind(cell) in ("log", "integer")


def _scale(record: dict[str, list[str]]) -> str:
    kinds = set()
    for cell in record.get("scale", ()):
        if (kind := _kind(cell)) is None:
            raise ValueError(f"the scale must be linear, log or integer, got {shown(cell)}")
        kinds.add(kind)
    for kind in ("log", "integer"):
        for cell in record.get(kind, ()):
            if cell.casefold() in ("1", "true", "t", "yes", "y", "x", kind):
                kinds.add(kind)
            elif cell.casefold() not in ("", "-", "0", "false", "f", "no", "n"):
                raise ValueError(f"{kind} must be yes or no, got {shown(cell)}")
    if kinds >= {"log", "integer"}:
        raise ValueError("it cannot be both log and integer; list its levels")
    return min(kinds - {"levels"}, default="range")
