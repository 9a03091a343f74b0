"""An external program as the simulator. No shell is involved, so a value is only ever text."""

import json
import math
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from spacefilling._common.checks import StrPath, as_number
from spacefilling._common.text import shown
from spacefilling._space.space import Space
from spacefilling._study import supervisor
from spacefilling._study.answers import find_answer
from spacefilling._study.outcome import Outcome, failure, outcome_of
from spacefilling._study.placeholders import Placeholders
from spacefilling._study.records import RUN
from spacefilling._study.supervisor import ENDED, INPUTS, STDERR, STDOUT, TIMED_OUT

#: An answer is looked for in this much of the end of the output.
_MOST_BYTES = 2**20


class Program:
    """Starts the program for each run in a folder of its own, and reads its answer."""

    def __init__(
        self,
        command: Sequence[StrPath],
        space: Space,
        study: Path,
        *,
        templates: Sequence[StrPath],
        result: str | None,
        timeout: float | None,
        responses: Sequence[str] | None,
    ) -> None:
        if not command or not all(isinstance(each, str | os.PathLike) for each in command):
            raise TypeError(f"a command must be a program and its arguments, got {command!r:.80}")
        self._timeout = None if timeout is None else as_number(timeout, "timeout")
        if self._timeout is not None and not 0 < self._timeout < math.inf:
            raise ValueError(f"timeout must be a positive number of seconds, got {timeout}")
        if result is not None and (os.path.isabs(result) or ".." in Path(result).parts):
            raise ValueError(f"result must name a file in the run's folder, got {shown(result)}")
        self._result = None if result is None else os.fspath(result)
        self._runs, self._responses = study / "runs", responses
        # Programs go on while this exists. Removing it reaches other machines, on a full disk too.
        self._go_on = self._runs / ".active"
        self._placeholders = Placeholders(space.names)
        copies = _copy_names(templates)
        self._templates = {
            name: Path(path).read_bytes().decode(errors="surrogateescape")
            for path, name in copies.items()
        }
        self._executable = [name for path, name in copies.items() if os.access(path, os.X_OK)]
        program, *arguments = (os.fspath(each) for each in command)
        self._command = [
            self._program(program, copies),
            *(self._argument(each, copies) for each in arguments),
        ]
        self._placeholders.check([program, *arguments], list(self._templates.values()))

    def _program(self, name: str, copies: dict[str, str]) -> str:
        if (path := os.path.abspath(name)) in copies:
            return os.path.join(os.curdir, copies[path])
        if self._placeholders.occur_in(name) and " " not in name:
            return path if os.path.dirname(name) else name
        if found := shutil.which(name):
            return os.path.abspath(found)
        if not os.path.isfile(name):
            hint = "; give each argument apart" if " " in name else ""
            raise FileNotFoundError(f"there is no program {shown(name)}{hint}")
        if os.access(name, os.X_OK):
            raise FileNotFoundError(f"{shown(name)} is not on the PATH; write ./{name}")
        raise PermissionError(f"{shown(name)} is not executable; put its interpreter before it")

    def _argument(self, text: str, copies: dict[str, str]) -> str:
        """Keep a file that the user named from here within reach of the run's folder."""
        flag = found[0] if (found := re.match(r"--?[\w-]+=", text)) else ""
        name = text.removeprefix(flag)
        if not os.path.isfile(name) or name in (self._result, INPUTS, *self._templates):
            return text
        return flag + copies.get(os.path.abspath(name), os.path.abspath(name))

    def _folder(self, run: int) -> Path:
        return self._runs / f"{run:04}"

    def __call__(self, run: int, inputs: dict[str, Any]) -> Outcome:
        """Make a run, unless an earlier call, which may have been killed, has made it."""
        values = {RUN: run, **inputs}
        files = {k: self._placeholders.fill(text, values) for k, text in self._templates.items()}
        job = {
            "command": [self._placeholders.fill(each, values) for each in self._command],
            "files": files | {INPUTS: json.dumps(inputs, indent=2, default=str) + "\n"},
            "executable": self._executable,
            "result": self._result,
            "timeout": self._timeout,
            "while_exists": str(self._go_on),
        }
        if not self._runs.is_dir():
            # This worker is on a machine that does not see the study.
            self.start()
        folder = self._folder(run)
        folder.mkdir(exist_ok=True)
        ended = subprocess.run(
            [sys.executable, "-I", "-S", supervisor.__file__],
            input=json.dumps(job),
            capture_output=True,
            text=True,
            errors="replace",
            cwd=folder,
            start_new_session=True,
        )
        if not (end := ended.stdout.strip()):
            cause = ended.stderr.strip() or "it was stopped from outside"
            raise OSError(f"run {run} could not be made, and stays pending: {cause}")
        return self._outcome(end, folder, inputs)

    def _outcome(self, end: str, folder: Path, inputs: dict[str, Any]) -> Outcome:
        errors = _tail(folder / STDERR, 4000).strip()
        detail = "\n".join([*errors.splitlines()[-12:], f"Its output is in {folder}"])
        if end == TIMED_OUT:
            return failure(f"timed out after {self._timeout:g} s", detail)
        if status := int(end):
            last = (errors or _tail(folder / STDOUT, 4000).strip()).rpartition("\n")[2]
            how = f"exit status {status}" if status > 0 else f"ended by {_signal_name(-status)}"
            return failure(f"{how}: {last}".removesuffix(": "), detail)
        source = folder / (self._result or STDOUT)
        if not source.is_file():
            return failure(f"it wrote no file {shown(self._result)}", detail)
        if (answer := find_answer(_tail(source, _MOST_BYTES))) is None:
            return failure(f"{source.name} has no number, name = value line or JSON", detail)
        outcome = outcome_of(answer, inputs, self._responses)
        return Outcome(outcome.values, outcome.reason, detail)

    def forget(self, run: int) -> None:
        """Drop the mark that a run has ended. Its output stays."""
        for mark in self._folder(run).glob(f"{ENDED}*"):
            mark.unlink(missing_ok=True)

    def start(self) -> None:
        """Let programs run."""
        self._runs.mkdir(parents=True, exist_ok=True)
        self._go_on.touch()

    def stop(self) -> None:
        """Have every supervisor end its program, those of a killed study too."""
        self._go_on.unlink(missing_ok=True)


def _copy_names(templates: Sequence[StrPath]) -> dict[str, str]:
    """Return the name in a run's folder of each template."""
    copies = {
        os.path.abspath(Path(path).expanduser()): re.sub(
            r"(?<=.)\.(template|tmpl|tpl)$", "", Path(path).name
        )
        for path in templates
    }
    names = [*copies.values(), INPUTS, STDOUT, STDERR]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise ValueError(f"two files in a run's folder would be {shown(repeated)}; rename one")
    return copies


def _tail(path: Path, size: int) -> str:
    """Return the whole lines in the last bytes of a file."""
    with suppress(FileNotFoundError), path.open("rb") as file:
        start = file.seek(max(0, path.stat().st_size - size))
        content = file.read()
        is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = content.decode("utf-16" if is_wide else "utf-8", errors="replace")
        return text.partition("\n")[2] if start else text
    return ""


def _signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"signal {number}"
