"""The space that a table of finished runs suggests."""

from collections.abc import Sequence

import numpy as np

from spacefilling._common.checks import warn
from spacefilling._common.text import listed
from spacefilling._space.factors import Integer, Log
from spacefilling._space.space import Space
from spacefilling._study.records import RESERVED
from spacefilling._tables import Table
from spacefilling._tables.matrix import reason_to_omit


def inferred_space(
    table: Table, columns: Sequence[str] | None, responses: Sequence[str] | None
) -> Space:
    """Return a factor for each of the `columns`, or for each that is not one of the `responses`."""
    if columns is None and not responses:
        raise ValueError(
            f"say which of {listed(table.names)} are responses, by --response; or give the "
            "factors, by --factor or --space"
        )
    others = {table._resolve(name) for name in responses or ()}
    factors = {}
    for name in map(table._resolve, columns or table.names):
        reason = reason_to_omit(name, column := table._content.columns[name])
        labels = list(dict.fromkeys(column.texts()))
        # Text that is empty at times, or seldom the same, is a note.
        is_label = reason == "text" and "" not in labels and 2 * len(labels) <= len(table)
        if not columns and (
            name in others or name.lower() in RESERVED or (reason and not is_label)
        ):
            continue
        factors[name] = labels if reason == "text" else _numeric(table.numeric([name])[:, 0])
    if not factors:
        raise ValueError(f"none of {listed(table.names)} is left to be a factor")
    warn("the factors were guessed from the runs; correct them in the study's space.toml")
    return Space(factors)


def _numeric(values: np.ndarray) -> object:
    low, high = float(values.min()), float(values.max())
    if (values == values.round()).all() and 0 < high - low < len(values):
        return Integer(int(low), int(high))
    # Runs that are spread over orders of magnitude crowd the lowest tenth of their range.
    is_log = low > 0 and high > 100 * low and np.median(values) < 0.1 * high
    return Log(low, high) if is_log else (low, high)
