"""Columns to a matrix of finite numbers: what is left out, and what is refused."""

import re

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.text import shown

from .columns import Column
from .layout import Content
from .messages import option
from .numerals import MISSING, is_ambiguous, is_number, respell

_RUN = (
    r"(?i:\[?(run|case|sample|trial|row|point|sim|simulation|experiment|exp|obs|eval)"
    r"[ _.-]?(id|no|nr|num|number|index|#)?\.?\]?|id|index|idx|no\.?|nr\.?|#|unnamed: 0)"
)
_IDENTIFIER = rf"{_RUN}|(?i:.*[ _.-]id)|.*[a-z]I[dD]"
SUMMARY = r"(?i)((grand )?totals?|sum|summe|gesamt|somme|mean|average):?"


def names_runs(name: str) -> bool:
    """Tell whether this is a usual name for the column that numbers the runs."""
    return re.fullmatch(_RUN, name) is not None


def reason_to_omit(name: str, column: Column) -> str | None:
    """Say why a column is not a variable. One that mixes numbers and text is, and is refused."""
    if column.is_empty:
        return "empty"
    reading = column.reading
    if not column.is_text:
        numbers = reading.numbers
        whole = numbers[numbers == np.round(numbers)]
        complete = len(whole) == np.count_nonzero(~np.isnan(numbers)) > 0
        is_key = complete and re.fullmatch(_IDENTIFIER, name)
        # NetLogo repeats a run's number at each of its steps.
        is_distinct = name == "[run number]" or len(np.unique(whole)) == len(whole)
        return "identifiers" if is_key and is_distinct else None
    if reading.is_code:
        return "identifiers" if column.is_label or _is_padded_evenly(column.texts()) else None
    if re.fullmatch(_IDENTIFIER, name):
        return "identifiers"
    if not column.has_numbers:
        return "text"
    # Fractions in quotes are numbers stored as text far more often than they are labels.
    if not column.is_label or column.notation.mark in column.joined():
        return None
    return "text" if all(map(is_number, set(column.texts()) - MISSING)) else None


def _is_padded_evenly(cells: list[str]) -> bool:
    """Tell 007, 012, 130 from 7, 012, 13, where the zero may be a slip."""
    lengths = [len(cell) for cell in cells if cell not in MISSING]
    padded = [len(cell) for cell in cells if cell.startswith("0")]
    return min(lengths) >= max(padded, default=16)


def describe_cell(column: Column, index: int) -> str:
    """Say why a cell is not a finite number, and what to do."""
    cell = column.texts()[index]
    if not cell:
        return "the cell is empty; fill it in or delete the row"
    if cell in MISSING:
        return f"{shown(cell)} is a missing value; fill it in or delete the row"
    if re.fullmatch(r"#[A-Z/0_]+[!?]", cell):
        return f"{shown(cell)} is not a number but a spreadsheet's error; correct its formula"
    if number := respell(cell, column.notation):
        if np.isfinite(float(number)):
            return f"{shown(cell)} is marked as text; remove the apostrophe before it"
        return f"{shown(cell)} is not a finite number; correct it or delete the row"
    if is_ambiguous(cell) and not column.notation.grouped:
        return f"{shown(cell)} could have decimals or thousands; set {option('decimal')}"
    if is_number(cell):
        return (
            f"{shown(cell)} is not a number with the decimal mark {column.notation.mark!r}; "
            f"correct it or set {option('decimal')}"
        )
    return f"{shown(cell)} is not a number; correct it"


def find_summary_row(content: Content, matrix: NDArray[np.float64]) -> str | None:
    """Return the label of a last row that holds the sum or the mean of the rows above."""
    if len(matrix) < 3:
        return None
    with np.errstate(all="ignore"):
        total = matrix[:-1].sum(axis=0)
        sums = np.isclose(matrix[-1], [total, total / (len(matrix) - 1)], rtol=5e-3, atol=0)
    if not sums.any():
        return None
    for column in (content.row_names, *content.columns.values()):
        if column and re.fullmatch(SUMMARY, label := column.last()):
            return label if column.texts().count(label) == 1 else None
    return None
