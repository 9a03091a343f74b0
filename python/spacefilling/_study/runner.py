"""The loop of `Study.run`: keeps the workers busy, and stores each outcome as it comes."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import Any

import numpy as np

from spacefilling._common.columns import Columns
from spacefilling._common.progress import ProgressBar
from spacefilling._common.text import counted
from spacefilling._space.space import Space
from spacefilling._study.folder import Memory
from spacefilling._study.merging import is_told_failure, merged
from spacefilling._study.outcome import Outcome, failure
from spacefilling._study.records import DONE, FAILED, PENDING, Records
from spacefilling._study.results import Results
from spacefilling._study.simulators import Simulator
from spacefilling._study.workers import Workers

#: If so many first runs all fail, the simulator is more likely broken than the runs unlucky.
_FIRST_RUNS = 5
_POLL_SECONDS = 0.2
#: The shares of all runs that are designed before any is made, and that each later batch has.
#: Not tuned: half gives a first model worth following. benches/study.py measures the result.
FIRST_SHARE, BATCH_SHARE = 0.5, 0.1


class FirstRunsFailedError(RuntimeError):
    """Nothing has succeeded, so there is no point in going on."""


class Runner:
    """One call of `Study.run`."""

    def __init__(
        self,
        space: Space,
        store: Memory,
        ask: Callable[[int], object],
        simulator: Simulator,
        workers: Workers,
    ) -> None:
        self._space, self._store, self._ask = space, store, ask
        self._simulator, self._workers = simulator, workers
        self._waiting: deque[int] = deque()
        self._inputs: dict[int, Columns] = {}
        self._under_way: dict[Future[Outcome], int] = {}
        self._started: list[int] = []
        self._outcomes: dict[int, Outcome] = {}
        #: Runs that Dask gave up on once. It blames every task that a dying worker held.
        self._suspects: set[int] = set()

    def run(self, n: int, batch: int | None, *, retry: bool, progress: bool) -> None:
        """Go on until `n` runs in all have ended."""
        records = self._store.update(lambda records: _with_retries(records, retry))
        bar = ProgressBar(f"Making {counted(n, 'run')}", progress)
        self._simulator.start()
        try:
            while self._supply(records, n, batch):
                bar.update((len(records) - records.count(PENDING)) / n)
                wait(self._under_way, _POLL_SECONDS, FIRST_COMPLETED)
                records = self._collect()
                self._check_first_runs(records, _FIRST_RUNS)
            if self._started and not records.count(DONE):
                self._check_first_runs(records, min(len(self._started), _FIRST_RUNS))
        finally:
            bar.close()
            self._simulator.stop()
            for future in self._under_way:
                future.cancel()
            # Whatever cannot be stored now stays on disk for the next call.
            with suppress(BaseException):
                self._collect()

    def _supply(self, records: Records, n: int, batch: int | None) -> bool:
        """Hand out runs, and choose more before they run out. Return whether any is under way."""
        workers = self._workers.count()
        pending = set(records.numbers[records.rows(PENDING)].tolist())
        # Another process may have told the result of a run that waits here.
        self._waiting = deque(run for run in self._waiting if run in pending)
        left = n - (len(records) - len(pending))
        if not self._waiting:
            self._take_pending(records, left - len(self._under_way))
        self._hand_out(workers)
        # Several workers go on while runs are chosen. One alone loses little by waiting.
        is_low = len(self._under_way) <= (workers if workers > 1 else 0)
        if is_low and not self._waiting and len(records) < n:
            self._ask(batch_size(len(records), n, batch, workers))
            self._take_pending(self._store.read(), left - len(self._under_way))
            self._hand_out(workers)
        return bool(self._under_way)

    def _hand_out(self, workers: int) -> None:
        most = workers * (2 if self._workers.has_queue else 1)
        while self._waiting and len(self._under_way) < most:
            run = self._waiting.popleft()
            if run in self._suspects and not self._suspects.isdisjoint(self._under_way.values()):
                # One at a time, to tell the run that kills workers from those beside it.
                continue
            inputs = _plain(self._space, self._inputs[run])
            self._started.append(run)
            self._under_way[self._workers.executor.submit(self._simulator, run, inputs)] = run

    def _take_pending(self, records: Records, most: int) -> None:
        """Queue the pending runs; those that have failed before go last."""
        under_way = set(self._under_way.values())
        rows = [row for row in records.rows(PENDING) if records.numbers[row] not in under_way]
        for row in sorted(rows, key=lambda row: bool(records.reasons[row]))[: max(most, 0)]:
            self._waiting.append(run := int(records.numbers[row]))
            self._inputs[run] = records.inputs(np.array([row]))

    def _collect(self) -> Records:
        """Store the outcomes that have come, and then raise any error of the workers."""
        arrived, errors = {}, []
        for future, run in list(self._under_way.items()):
            if not future.done():
                continue
            try:
                arrived[run] = future.result()
            except BaseException as error:
                if type(error).__name__ != "KilledWorker":
                    errors.append(error)
                elif run in self._suspects:
                    arrived[run] = failure("every worker that tried it died")
                else:
                    self._suspects.add(self._under_way.pop(future))
        if arrived:
            results = self._as_results(arrived)
            self._store.update(lambda old: merged(self._space, old, results, replace=True))
            self._under_way = {f: run for f, run in self._under_way.items() if run not in arrived}
            self._outcomes |= arrived
            for run in arrived:
                self._simulator.forget(run)
        if errors:
            runs = ", ".join(map(str, list(self._under_way.values())[:12]))
            errors[0].add_note(f"Runs {runs} were under way. They stay pending for the next call.")
            raise errors[0]
        return self._store.read()

    def _as_results(self, outcomes: dict[int, Outcome]) -> Results:
        runs, each = list(outcomes), outcomes.values()
        names = {name: None for outcome in each for name in outcome.values}
        values = {name: np.array([one.values.get(name, np.nan) for one in each]) for name in names}
        return Results(
            numbers=runs,
            factors={
                name: np.concatenate([self._inputs[run][name] for run in runs])
                for name in self._space.names
            },
            responses=values,
            blank={name: np.isnan(column) for name, column in values.items()},
            status=[FAILED if outcome.reason else DONE for outcome in each],
            reasons=[outcome.reason for outcome in each],
            locate=lambda row: f"run {runs[row]}",
        )

    def _check_first_runs(self, records: Records, count: int) -> None:
        # The first to start, since failures are often the first to end.
        first = self._started[:count]
        if len(first) < count or not all(run in self._outcomes for run in first):
            return
        if not all(outcome.reason for outcome in self._outcomes.values()):
            return
        outcome = self._outcomes[first[0]]
        again = "with retry=True (--retry)" if records.count(DONE) else "as it is"
        error = FirstRunsFailedError(
            f"stopped, since the first {counted(count, 'run')} failed. Run {first[0]}: "
            f"{outcome.reason}. Once that is mended, the same call {again} makes them again"
        )
        if outcome.detail:
            error.add_note(outcome.detail.rstrip())
        raise error


def batch_size(asked: int, n: int, batch: int | None, workers: int) -> int:
    """Return how many runs to choose next, of `n` in all."""
    if batch is None:
        batch = max(math.ceil(FIRST_SHARE * n) - asked, math.ceil(BATCH_SHARE * n), workers)
        # The first runs must outlast the wait for a model.
        batch = max(batch, 2 * workers - asked)
    return min(batch, n - asked)


def _with_retries(records: Records, retry: bool) -> Records:
    rows = records.rows(FAILED)
    if not retry:
        # While nothing has succeeded, a failure says more of the simulator than of its run.
        is_ours = [not is_told_failure(records.reasons[row]) for row in rows]
        rows = rows[np.array(is_ours, dtype=np.bool_) & (records.count(DONE) == 0)]
    return records.reopened(rows)


def _plain(space: Space, inputs: Columns) -> dict[str, Any]:
    """Return one run's factors as Python's own values, with None for one that does not exist."""
    values: dict[str, Any] = {}
    for name, factor in space.factors.items():
        [value] = inputs[name].tolist()
        if isinstance(value, float) and math.isnan(value):
            value = None
        elif isinstance(value, float) and factor._from_unit(np.array([0.5])).dtype.kind == "i":
            value = int(value)
        values[name] = value
    return values
