"""What makes a run, on any worker: a function or a program.

Each keeps a run's outcome on disk until the study has stored it.
"""

import json
import os
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacefilling._common.checks import StrPath
from spacefilling._space.space import Space
from spacefilling._study.folder import WORK, file_lock
from spacefilling._study.outcome import Outcome, failure, outcome_of
from spacefilling._study.program import Program

#: Taken before a run starts, so that its outcome finds room on a disk that has filled since.
_ROOM = b" " * 512


@dataclass(frozen=True)
class Function:
    """Calls the function, and writes down its outcome at once, on the worker."""

    function: Callable[[dict[str, Any]], Any]
    responses: Sequence[str] | None
    #: None for a study in memory.
    work: Path | None

    def __call__(self, run: int, inputs: dict[str, Any]) -> Outcome:
        """Make a run, unless an earlier call, which may have been killed, has made it."""
        # A worker on another machine may not see the folder.
        if self.work is None or not self.work.is_dir():
            return self._call(inputs)
        record, key = self.work / f"{run}.json", repr(inputs)
        # The workers of a killed study may still be at it.
        with file_lock(record.with_suffix(".lock")):
            with suppress(OSError, ValueError, KeyError, TypeError):
                return Outcome(**json.loads(record.read_bytes())[key])
            record.write_bytes(_ROOM)
            with record.open("r+b", buffering=0) as file:
                outcome = self._call(inputs)
                with suppress(OSError):
                    kept = {"values": outcome.values, "reason": outcome.reason}
                    file.write(json.dumps({key: kept}).encode())
        return outcome

    def _call(self, inputs: dict[str, Any]) -> Outcome:
        try:
            answer = self.function(dict(inputs))
        except (Exception, SystemExit) as error:
            own = error.__traceback__ and error.__traceback__.tb_next
            detail = "".join(traceback.format_exception(type(error), error, own))
            return failure(f"{type(error).__name__}: {error}".removesuffix(": "), detail)
        return outcome_of(answer, inputs, self.responses)

    def forget(self, run: int) -> None:
        """Drop the copy of an outcome that has been stored."""
        if self.work is not None:
            for suffix in ("json", "lock"):
                (self.work / f"{run}.{suffix}").unlink(missing_ok=True)

    def start(self) -> None:
        """Do nothing: a function is always ready."""

    def stop(self) -> None:
        """Do nothing: a call that is under way goes on, and the next `run` finds its outcome."""


Simulator = Function | Program


def as_simulator(
    given: Any,
    space: Space,
    path: Path | None,
    responses: Sequence[str] | None,
    timeout: float | None,
    template: StrPath | Sequence[StrPath],
    result: str | None,
) -> Simulator:
    """Return a function or a program, with every argument checked before a run is spent."""
    templates = [template] if isinstance(template, str | os.PathLike) else list(template or ())
    if callable(given):
        if timeout is not None or templates or result is not None:
            raise ValueError("timeout, template and result are for a program, not for a function")
        return Function(given, responses, path and path / WORK)
    if not isinstance(given, list | tuple):
        raise TypeError(
            "simulator must be a function, or a list of a program and its arguments such as "
            f"['./sim', '{{temp}}'], got {given!r:.60}"
        )
    if path is None:
        raise ValueError("a program's runs need a folder; give the study one: Study(space, path)")
    return Program(
        given, space, path, templates=templates, result=result, timeout=timeout, responses=responses
    )
