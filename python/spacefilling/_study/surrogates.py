"""A model for each response, fitted when its runs have changed, and the record of its accuracy.

All of this follows from the runs. A file that is missing or damaged is simply made again.
"""

from __future__ import annotations

import hashlib
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import IndexArray
from spacefilling._common.text import counted, shown
from spacefilling._space.space import Space
from spacefilling._study.folder import Memory
from spacefilling._study.records import Records
from spacefilling._study.status import Accuracy
from spacefilling._tables import open_table, write_table

if TYPE_CHECKING:
    from spacefilling.models import Auto

MODELS, HISTORY = "models", "history.csv"
LEAST_RUNS = 5


class Surrogates:
    """The models of one study."""

    def __init__(self, space: Space, store: Memory) -> None:
        self._space, self._store = space, store
        self._models: dict[str, tuple[str, Auto]] = {}
        self._history: dict[str, dict[int, Accuracy]] = {}

    def model(self, records: Records, response: str) -> Auto:
        """Return the model of every finished run that has this response."""
        rows = records.usable(response)
        if len(rows) < LEAST_RUNS:
            raise ValueError(
                f"a model of {shown(response)} needs {LEAST_RUNS} finished runs, and the study "
                f"has {counted(len(rows), 'such run')}"
            )
        digest = self._digest(records, response, rows)
        if self._models.get(response, ("",))[0] != digest:
            model = self._load(response, digest)
            if model is None:
                model = self._fit(records, response, rows)
                self._save(response, digest, model)
            self._note(response, _accuracy(model), most=len(rows))
            self._models[response] = digest, model
        return self._models[response][1]

    def look_back(self, records: Records, response: str) -> None:
        """Fit the earlier runs alone, where results came all at once and so show no trend."""
        rows = records.usable(response)
        count = 2 * len(rows) // 3
        if count >= LEAST_RUNS and all(fit.runs > 1.1 * count for fit in self.history(response)):
            model = self._fit(records, response, rows[:count])
            self._note(response, _accuracy(model), most=len(rows))

    def history(self, response: str) -> tuple[Accuracy, ...]:
        """Return the accuracy of each fit so far."""
        self._read_history()
        return tuple(sorted(self._history.get(response, {}).values()))

    def _fit(self, records: Records, response: str, rows: IndexArray) -> Auto:
        from spacefilling.models import Auto

        return Auto(self._space).fit(
            records.inputs(rows), {response: records.responses[response][rows]}
        )

    def _digest(self, records: Records, response: str, rows: IndexArray) -> str:
        columns = [*records.inputs(rows).values(), records.responses[response][rows]]
        digest = hashlib.sha256(repr((response, dict(self._space.factors))).encode())
        for column in columns:
            is_numeric = column.dtype.kind in "fiu"
            cells = column.astype("<f8") if is_numeric else np.frombuffer(_spelled(column), "u1")
            digest.update(np.where(np.isnan(cells), np.inf, cells).astype(cells.dtype).tobytes())
        return digest.hexdigest()[:12]

    def _file(self, response: str, digest: str) -> Path | None:
        """Return the model's file, named so that any response is safe and any change shows."""
        if self._store.path is None:
            return None
        stem = re.sub(r"[^a-z0-9_]+", "_", response.lower())[:40]
        if stem != response:
            stem += "_" + hashlib.sha256(repr(response).encode()).hexdigest()[:4]
        return self._store.path / MODELS / f"{stem}-{digest}.json"

    def _load(self, response: str, digest: str) -> Auto | None:
        from spacefilling.models import load

        if file := self._file(response, digest):
            with suppress(OSError, ValueError), warnings.catch_warnings(action="ignore"):
                model = load(file)
                # With the constraints that are functions, which the file lacks.
                model.space = model.space_ = self._space
                return model
        return None

    def _save(self, response: str, digest: str, model: Auto) -> None:
        from spacefilling.models import save

        if file := self._file(response, digest):
            # A folder that is full or read-only still gives predictions.
            with suppress(OSError):
                file.parent.mkdir(exist_ok=True)
                save(model, file)
                for old in file.parent.glob(file.name.replace(digest, "?" * len(digest))):
                    if old != file:
                        old.unlink(missing_ok=True)

    def _read_history(self) -> None:
        if self._store.path is None:
            return
        with suppress(OSError, ValueError):
            table = open_table(self._store.path / HISTORY)
            figures = table.numeric(Accuracy._fields).tolist()
            history: dict[str, dict[int, Accuracy]] = {}
            for name, (runs, error) in zip(table.cells().get("response", ()), figures, strict=True):
                history.setdefault(str(name), {})[int(runs)] = Accuracy(int(runs), error)
            for name, fits in history.items():
                self._history[name] = fits | self._history.get(name, {})

    def _note(self, response: str, accuracy: Accuracy, most: int) -> None:
        def add() -> bool:
            self._read_history()
            old = self._history.get(response, {})
            kept = {runs: fit for runs, fit in old.items() if runs <= most}
            self._history[response] = kept | {accuracy.runs: accuracy}
            return self._history[response] != old

        if add() and self._store.path is not None:
            with suppress(OSError), self._store.lock("history"):
                add()
                rows = [
                    (k, *fit) for k, fits in self._history.items() for fit in sorted(fits.values())
                ]
                columns = zip(("response", *Accuracy._fields), zip(*rows, strict=True), strict=True)
                write_table(self._store.path / HISTORY, dict(columns))


def _spelled(labels: np.ndarray) -> bytes:
    return repr(list(map(str, labels.tolist()))).encode(errors="backslashreplace")


def _accuracy(model: Auto) -> Accuracy:
    """Return the leave-one-out error, which comes with the fit. `summary` costs ten fits more."""
    fit = model._fits[0]
    error = np.sqrt(np.nanmean((fit.errors / fit.y.std()) ** 2)) if fit.members else 0.0
    return Accuracy(len(fit.y), float(f"{error:.4g}"))
