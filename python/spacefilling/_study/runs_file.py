"""`runs.csv`, which a person or a spreadsheet may have changed since it was written."""

import io
from collections import Counter
from pathlib import Path

import numpy as np

from spacefilling._common.text import listed, printable
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space
from spacefilling._study.records import (
    DONE,
    FAILED,
    PENDING,
    REASON,
    RESERVED,
    RUN,
    STATUS,
    Records,
    filled,
    texts,
)
from spacefilling._study.results import FAILURE_WORDS, read_results
from spacefilling._tables import Table, open_table, write_table
from spacefilling._tables.numerals import MISSING, is_number
from spacefilling._tables.read import Options


def as_bytes(records: Records, like: Table | None) -> bytes:
    """Return the content of the file, with the comments and units of the one that it replaces."""
    text = io.StringIO()
    write_table(text, {**records.columns(), REASON: records.reasons, **records.notes}, like)
    return text.getvalue().encode(errors="surrogateescape")


def parse(content: bytes, path: Path, space: Space) -> tuple[Records, Table | None]:
    """Return the records, and the table that they were read from."""
    # The reader refuses a header alone. A name may hold a line break, so ours is known as well.
    empty = Records.empty(space)
    if len(content.strip(b"\r\n,; ").splitlines()) <= 1 or content == as_bytes(empty, None):
        return empty, None
    file = io.BytesIO(content)
    file.name = str(path)
    table = open_table(file, Options(header=True))
    for name in (RUN, STATUS):
        if name not in table:
            raise ValueError(
                f"{printable(str(path))} has lost its column {name!r}; "
                f"its columns are {listed(table.names)}"
            )
    factors = read_runs(space, table, "runs", beyond=True).columns
    own = {table._resolve(name) for name in (*space.names, *RESERVED) if name in table}
    others = [name for name in table.names if name not in own]
    results = read_results(table, space, (), [name for name in others if _is_response(table, name)])
    numbers = filled(np.array(results.numbers, dtype=np.int64))
    [(number, times)] = Counter(numbers.tolist()).most_common(1)
    if times > 1:
        row = int(np.flatnonzero(numbers == number)[1])
        raise ValueError(f"{results.locate(row)}: run {number} again; clear its number, or the row")
    # The cells decide, so that typing a result, or clearing one, is enough.
    status, reasons = texts(len(table), PENDING), np.array(results.reasons, dtype=object)
    for values in results.responses.values():
        status[~np.isnan(values)] = DONE
    for name, values in results.responses.items():
        status[np.isnan(values) & ~results.blank[name]] = FAILED
    status[np.array(results.status) == FAILED] = FAILED
    notes = {
        name: np.array(table._content.columns[name].cells(), dtype=object)
        for name in results.others
    }
    return Records(numbers, factors, results.responses, status, reasons, notes), table


def _is_response(table: Table, name: str) -> bool:
    """Tell responses from a user's notes: they stand before the status, or hold only numbers."""
    cells = set(table._content.columns[name].texts()) - {""}
    if table.names.index(name) < table.names.index(table._resolve(STATUS)):
        return table._content.columns[name].has_numbers or cells <= {*FAILURE_WORDS, *MISSING}
    return bool(cells) and all(map(is_number, cells))
