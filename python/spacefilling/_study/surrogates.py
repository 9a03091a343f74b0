"""A model for each response, fitted when its runs have changed, and the record of its accuracy.

All of this follows from the runs. A file that is missing or damaged is simply made again.
"""

from __future__ import annotations

import hashlib
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from spacefilling._common.checks import IndexArray, warn
from spacefilling._common.columns import Columns
from spacefilling._common.text import counted, listed, shown
from spacefilling._space.factors import Distribution
from spacefilling._space.space import Space
from spacefilling._study.folder import Memory
from spacefilling._study.history import CROSS_VALIDATION, LEAST_TESTED, NEXT_RUNS, History, Score
from spacefilling._study.records import Records

if TYPE_CHECKING:
    from spacefilling.models import Auto

MODELS = "models"
LEAST_RUNS = 5
_ANY_DIGEST = "?" * 12


class Surrogates:
    """The models of one study."""

    def __init__(self, space: Space, store: Memory) -> None:
        self._space, self._store = space, store
        self._models: dict[str, tuple[str, Auto]] = {}
        self.history = History(store)

    def model(self, records: Records, response: str) -> Auto:
        """Return the model of every finished run that has this response."""
        rows = records.usable(response)
        if len(rows) < LEAST_RUNS:
            raise ValueError(
                f"a model of {shown(response)} needs {LEAST_RUNS} finished runs, and the study "
                f"has {counted(len(rows), 'such run')}"
            )
        digest = self._digest(records, response, rows)
        last_digest, last = self._models.get(response, ("", None))
        if last_digest != digest:
            model = self._load(response, digest)
            if model is None:
                if last := self._load(response, _ANY_DIGEST) or last:
                    self._test(last, records, response, rows)
                model = self._fit(records, response, rows)
                self._save(response, digest, model)
            self._models[response] = digest, model
        return self._models[response][1]

    def predictions(
        self, records: Records, responses: Sequence[str], inputs: Columns, level: float
    ) -> Columns:
        """Return the inputs, and three columns for each response that has enough results."""
        # With no such response, the first one's error says what it lacks.
        ready = [
            name for name in responses if len(records.usable(name)) >= LEAST_RUNS
        ] or responses[:1]
        columns = dict(inputs)
        for name in ready:
            model = self.model(records, name)
            lower, upper = model.predict_interval(inputs, level)
            found = {name: model.predict(inputs), f"{name}_lower": lower, f"{name}_upper": upper}
            if shared := [key for key in found if key in columns]:
                raise ValueError(f"two columns would be named {shown(shared[0])}; rename one")
            columns |= found
        if lacking := [name for name in responses if name not in ready]:
            warn(f"left out {listed(lacking)}: a model needs {LEAST_RUNS} results")
        return columns

    def validated(self, records: Records, response: str) -> Auto:
        """Return the model with its cross-validation, which is slow and so is saved with it."""
        model = self.model(records, response)
        fit = model._fits[0]
        is_new, found = "validation" not in vars(fit), fit.validation
        if is_new:
            self._save(response, self._models[response][0], model)
        sizes = len(fit.y), len(found.rows)
        self.history.add(Score(response, CROSS_VALIDATION, *sizes, found.error, found.coverage))
        return model

    def look_back(self, records: Records, response: str) -> None:
        """Test models of the earlier runs, where results came all at once and show no trend."""
        rows = records.usable(response)
        if len(self.history.trend(response, len(rows))) < 2:
            for first, last in pairwise(len(rows) * k // 4 for k in (2, 3, 4)):
                if first >= LEAST_RUNS and last - first >= LEAST_TESTED:
                    model = self._fit(records, response, rows[:first])
                    self._test(model, records, response, rows[:last])

    def _test(self, model: Auto, records: Records, response: str, rows: IndexArray) -> None:
        """Score a model on those of the rows that it has not seen."""
        fit, values = model._fits[0], records.responses[response]
        # An edited space may not suit the old model, and new runs may lie beyond the old ones.
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            places, seen = model._encode(records.inputs(rows)), fit.sites.unit
            known = set(map(tuple, seen.round(9).tolist()))
            is_new = np.array([tuple(place) not in known for place in places.round(9).tolist()])
            spread = values[records.usable(response)].std()
            if is_new.any() and spread and np.isin(fit.y, values[rows]).mean() > 0.5:
                truth = values[rows][is_new]
                predicted, _, lower, upper = fit.spread(places[is_new])
                error = float(np.sqrt(np.mean(((predicted - truth) / spread) ** 2)))
                coverage = float(np.mean((lower <= truth) & (truth <= upper)))
                self.history.add(Score(response, NEXT_RUNS, len(seen), len(truth), error, coverage))

    def _fit(self, records: Records, response: str, rows: IndexArray) -> Auto:
        from spacefilling.models import Auto

        model = Auto(self._space).fit(records.inputs(rows), records.responses[response][rows])
        # Fitted on a mapping, it would have the name but predict a matrix of one column.
        model.response_names_ = (response,)
        return model

    def _digest(self, records: Records, response: str, rows: IndexArray) -> str:
        columns = [*records.inputs(rows).values(), records.responses[response][rows]]
        # One distribution has several spellings, and the model goes by its runs' values alone.
        factors = {k: f for k, f in self._space.factors.items() if not isinstance(f, Distribution)}
        digest = hashlib.sha256(repr((response, factors)).encode())
        for column in columns:
            is_numeric = column.dtype.kind in "fiu"
            cells = column.astype("<f8") if is_numeric else np.frombuffer(_spelled(column), "u1")
            digest.update(np.where(np.isnan(cells), np.inf, cells).astype(cells.dtype).tobytes())
        return digest.hexdigest()[: len(_ANY_DIGEST)]

    def _file(self, response: str, digest: str) -> Path | None:
        """Return the model's file, named so that any response is safe and any change shows."""
        if self._store.path is None:
            return None
        stem = re.sub(r"[^a-z0-9_]+", "_", response.lower())[:40]
        if stem != response:
            stem += "_" + hashlib.sha256(repr(response).encode()).hexdigest()[:4]
        return self._store.path / MODELS / f"{stem}-{digest}.json"

    def _files(self, response: str, digest: str) -> list[Path]:
        file = self._file(response, digest)
        return list(file.parent.glob(file.name)) if file else []

    def _load(self, response: str, digest: str) -> Auto | None:
        from spacefilling.models import load

        for file in self._files(response, digest):
            with suppress(OSError, ValueError), warnings.catch_warnings(action="ignore"):
                model = load(file)
                if digest != _ANY_DIGEST:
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
                for old in self._files(response, _ANY_DIGEST):
                    if old != file:
                        old.unlink(missing_ok=True)


def _spelled(labels: np.ndarray) -> bytes:
    return repr(list(map(str, labels.tolist()))).encode(errors="backslashreplace")
