"""Enters told results in the records: all of them, or none if one is refused."""

import dataclasses
import math
from collections.abc import Iterable

import numpy as np

from spacefilling._common.checks import warn
from spacefilling._common.columns import Columns
from spacefilling._common.text import counted, listed, shown
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space
from spacefilling._study.matching import Matcher
from spacefilling._study.records import DONE, FAILED, PENDING, Records
from spacefilling._study.results import Results

#: Starts the reason of a run whose cell was left empty, and whose result may yet come.
_NO_VALUE = "no value for "
_NOT_FINITE = "NaN was told for "
_REPLACE = "replace=True (--replace)"
#: Spreadsheets keep 15 digits.
_SAME = 1e-13
_NEW, _REPEATED = -1, -2


def merged(space: Space, records: Records, results: Results, *, replace: bool) -> Records:
    """Return the records with the results in them."""
    places, moved = _places(space, records, results, replace)
    if new := [row for row, place in enumerate(places) if place == _NEW]:
        for position, row in enumerate(new, len(records)):
            places[row] = position
        wanted = _free_numbers([results.numbers[row] for row in new], records)
        records = records.extended(_checked(space, results, new), wanted)
    entry = _Entry(records, results, replace)
    for row, place in enumerate(places):
        if place >= 0:
            entry.enter(row, place)
    records = entry.records()
    if moved:
        told = _checked(space, results, moved, records.inputs(np.array(places)[moved]))
        factors = {
            k: old.astype(np.result_type(old, told[k])) for k, old in records.factors.items()
        }
        for name, column in factors.items():
            column[np.array(places)[moved]] = told[name]
        records = dataclasses.replace(records, factors=factors)
    if entry.left_empty:
        warn(
            f"{counted(entry.left_empty, 'run')} with an empty cell will count as failed, until "
            "the result is told"
        )
    return records


def is_told_failure(reason: str) -> bool:
    """Tell whether a run failed by the user's word, and not in the runner."""
    return not reason or reason.startswith((_NO_VALUE, _NOT_FINITE))


def _places(
    space: Space, records: Records, results: Results, replace: bool
) -> tuple[list[int], list[int]]:
    """Return each row's position in the records, and the rows that change a run's factors."""
    by_number = {number: place for place, number in enumerate(records.numbers.tolist())}
    places = [by_number.get(number, _NEW) for number in results.numbers]
    known = np.flatnonzero(np.array(places) >= 0)
    lacking = [name for name in space.names if name not in results.factors]
    if lacking and _NEW in places:
        row = places.index(_NEW)
        number = results.numbers[row]
        fault = f"the study has no run {number}" if number else "there is no run number"
        raise ValueError(
            f"{results.locate(row)}: {fault}, and the table lacks {listed(lacking)}; a row needs "
            "the column 'run' as ask gave it, or every factor"
        )
    if not results.factors:
        return places, []
    matcher = Matcher(space, results.factors, records.factors)
    differences = matcher.differences(known, np.array(places)[known])
    moved = known[differences.any(axis=1)].tolist()
    if moved and not replace:
        row, name = moved[0], matcher.names[differences[differences.any(axis=1)][0].argmax()]
        raise ValueError(
            f"{results.locate(row)}: run {results.numbers[row]} has {name} = "
            f"{_spelled(records.factors[name][places[row]])}, not "
            f"{_spelled(results.factors[name][row])}; drop the "
            f"column 'run' if these are other runs, or pass {_REPLACE} if it was made so"
        )
    _match_by_value(places, matcher, records, results)
    return places, moved


def _match_by_value(
    places: list[int], matcher: Matcher, records: Records, results: Results
) -> None:
    """Give each run at most one row. Further rows at the same place are replicates."""
    seen: set[object] = set()
    for row in (row for row, place in enumerate(places) if place == _NEW):
        outcome = [str(values[row]) for values in results.responses.values()]
        if (key := (matcher.key(row), results.numbers[row], *outcome)) in seen:
            places[row] = _REPEATED
        seen.add(key)
    if not seen or not len(records):
        return
    candidates = matcher.candidates(np.flatnonzero(np.array(places) == _NEW))

    def sign(row: int, place: int, is_sure: bool) -> int:
        """Rank what speaks for a pair, so that a new result never takes a retold one's run."""
        if records.status[place] == PENDING:
            return 2
        known = records.responses.keys() & results.responses.keys()
        pairs = ((records.responses[name][place], results.responses[name][row]) for name in known)
        return 3 if all(_is_same(*pair) for pair in pairs) else int(is_sure)

    taken = set(places)
    ranked = [(sign(*candidate), *candidate[:2]) for candidate in candidates]
    for rank, row, place in sorted(ranked, key=lambda each: -each[0]):
        if rank and places[row] == _NEW and place not in taken:
            places[row] = place
            taken.add(place)


def _spelled(value: object) -> str:
    return shown(value) if isinstance(value, str) else str(value)


def _is_same(old: float, new: float) -> bool:
    return math.isclose(old, new, rel_tol=_SAME) or (math.isnan(old) and math.isnan(new))


def _free_numbers(wanted: list[int], records: Records) -> list[int]:
    """Keep the table's own run numbers, unless one of them is in use."""
    given = [number for number in wanted if number]
    is_free = len({*given} - {*records.numbers.tolist()}) == len(given)
    return wanted if is_free else [0] * len(wanted)


def _checked(
    space: Space, results: Results, rows: list[int], old: Columns | None = None
) -> Columns:
    """Return the factors of some rows, each in its own type."""
    given = (old or {}) | {name: column[rows] for name, column in results.factors.items()}
    try:
        runs = read_runs(space, given, "table", beyond=True)
    except ValueError:
        # The same fault again, but named by its place in the whole table.
        whole = results.factors if results.table is None else results.table
        read_runs(space, whole, "table", beyond=True)
        raise
    if count := int(runs.outside.sum()):
        warn(f"kept {counted(count, 'run')} outside the ranges of the factors")
    return runs.columns


class _Entry:
    """Changes a copy of the records, row by row."""

    def __init__(self, records: Records, results: Results, replace: bool) -> None:
        self._records, self._results, self._replace = records, results, replace
        names = {**records.responses, **results.responses}
        nothing = np.full(len(records), np.nan)
        self._values = {name: records.responses.get(name, nothing).tolist() for name in names}
        self._status, self._reasons = records.status.copy(), records.reasons.copy()
        self._entered: set[int] = set()
        self.left_empty = 0

    def records(self) -> Records:
        responses = {name: np.array(each, np.float64) for name, each in self._values.items()}
        notes = {name: old for name, old in self._records.notes.items() if name not in responses}
        return dataclasses.replace(
            self._records,
            responses=responses,
            status=self._status,
            reasons=self._reasons,
            notes=notes,
        )

    def enter(self, row: int, place: int) -> None:
        results, was, said = self._results, self._status[place], self._results.status[row]
        told = {name: float(values[row]) for name, values in results.responses.items()}
        given = {name: value for name, value in told.items() if not math.isnan(value)}
        had = {k: each[place] for k, each in self._values.items() if not math.isnan(each[place])}
        # Under a status of its own, a row may lack values without having failed.
        gaps = [] if said == DONE and given else [name for name in told if name not in given]
        not_finite = [name for name in gaps if not results.blank[name][row]]
        empty = [name for name in gaps if name not in had and name not in not_finite]
        if said == PENDING and not given:
            return
        # Within one table, no row replaces another.
        replace = self._replace and place not in self._entered
        self._entered.add(place)
        if not replace:
            self._check(row, place, given, had, not_finite)
        new = {name: value for name, value in given.items() if replace or name not in had}
        for name in (*new, *not_finite):
            self._values[name][place] = told[name]
        fails = said == FAILED or bool(not_finite or empty)
        if was == DONE and said != FAILED and not had.keys() & not_finite:
            return
        if was == FAILED and (fails or not (new and (replace or self._is_whole(place, ())))):
            return
        self._status[place] = FAILED if fails else DONE
        if said == FAILED or not fails:
            self._reasons[place] = results.reasons[row] if fails else ""
        elif not_finite:
            self._reasons[place] = results.reasons[row] or _NOT_FINITE + listed(not_finite)
        else:
            self._reasons[place] = _NO_VALUE + listed(empty)
            self.left_empty += 1

    def _is_whole(self, place: int, coming: Iterable[str]) -> bool:
        lacking = {name for name, each in self._values.items() if math.isnan(each[place])}
        return lacking <= set(coming)

    def _check(
        self, row: int, place: int, given: dict[str, float], had: dict[str, float], lost: list[str]
    ) -> None:
        """Refuse a result that differs from the one that the run has."""
        was, reason, said = self._status[place], self._reasons[place], self._results.status[row]
        told = given | dict.fromkeys(lost, math.nan)
        if name := next((k for k in told if k in had and not _is_same(had[k], told[k])), None):
            fault = f"already has {shown(name)} = {had[name]!r}, not {told[name]!r}"
        elif was == DONE and said == FAILED:
            fault = "is done, not failed"
        elif (
            was == FAILED
            and said != FAILED
            and not reason.startswith(_NO_VALUE)
            and given.keys() - had.keys()
            and self._is_whole(place, given)
        ):
            fault = "has failed"
        else:
            return
        cure = "the table has it twice" if self._replace else f"{_REPLACE} takes the new result"
        number = self._records.numbers[place]
        raise ValueError(f"{self._results.locate(row)}: run {number} {fault}; {cure}")
