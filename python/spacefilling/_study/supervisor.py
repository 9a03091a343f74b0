"""Watches over one run of a program, as a process of its own.

It outlives a study that is killed, so the run goes on and its end is still recorded. It starts
once for each run, and therefore imports nothing from the package.
"""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

if sys.platform != "win32":
    import fcntl

INPUTS, STDOUT, STDERR = "inputs.json", "stdout.txt", "stderr.txt"
#: The file RUNNING is renamed to ENDED + the exit status or TIMED_OUT, which a full disk allows.
RUNNING, ENDED, TIMED_OUT = ".running", ".ended", "-timeout"
_POLL_SECONDS = 0.05
#: How long a program has to clean up, between being asked to end and being killed.
_GRACE_SECONDS = 2.0


def supervise(job: dict[str, Any]) -> str:
    """Make the run in the current folder. Return how it ended, or "" if it was stopped."""
    signalled: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda number, _: signalled.append(number))

    def is_stopped() -> bool:
        return bool(signalled) or not os.path.exists(job["while_exists"])

    lock = os.open(".lock", os.O_RDWR | os.O_CREAT, 0o666)
    while not _locked(lock):
        if is_stopped():
            return ""
        time.sleep(_POLL_SECONDS)
    try:
        return _earlier_end(job) or ("" if is_stopped() else _run(job, lock, is_stopped))
    finally:
        if sys.platform != "win32":
            # Or whatever the program left running would go on holding it.
            fcntl.flock(lock, fcntl.LOCK_UN)


def _locked(lock: int) -> bool:
    if sys.platform != "win32":
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


def _earlier_end(job: dict[str, Any]) -> str:
    """Return how the same run ended while no study was there to store it."""
    for name in (name for name in os.listdir() if name.startswith(ENDED)):
        end = name.removeprefix(ENDED)
        with suppress(ValueError, KeyError), open(name, "rb") as file:
            earlier = json.load(file)
            # A failure may be due to a command or a time-out that has since been corrected.
            if earlier == job or (end == "+0" and earlier["files"][INPUTS] == job["files"][INPUTS]):
                return end
        os.unlink(name)
    return ""


def _run(job: dict[str, Any], lock: int, is_stopped: Callable[[], bool]) -> str:
    if job["result"]:
        with suppress(FileNotFoundError):
            os.unlink(job["result"])
    for name, text in (job["files"] | {RUNNING: json.dumps(job)}).items():
        with open(name, "w", encoding="utf-8", errors="surrogateescape", newline="") as file:
            file.write(text)
    for name in job["executable"]:
        os.chmod(name, os.stat(name).st_mode | 0o100)
    with open(STDOUT, "wb") as stdout, open(STDERR, "wb") as stderr:
        try:
            # It shares the lock, so that no second one starts even if this process is killed.
            process = subprocess.Popen(
                job["command"],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
                pass_fds=() if sys.platform == "win32" else (lock,),
            )
        except OSError as error:
            stderr.write(f"cannot start {job['command'][0]!r}: {error.strerror}\n".encode())
            return "+127"
    end = _wait(process, job["timeout"], is_stopped)
    if end:
        os.replace(RUNNING, ENDED + end)
    return end


def _wait(
    process: subprocess.Popen[bytes], timeout: float | None, is_stopped: Callable[[], bool]
) -> str:
    deadline = time.monotonic() + (timeout or float("inf"))
    while not is_stopped() and time.monotonic() < deadline:
        with suppress(subprocess.TimeoutExpired):
            status = process.wait(_POLL_SECONDS)
            if status < 0:
                # A scheduler ends a job's processes in any order, and that is no failure.
                time.sleep(0.2)
            return "" if status and is_stopped() else f"{status:+}"
    if process.poll() == 0:
        return "+0"
    _end(process)
    return "" if is_stopped() else TIMED_OUT


def _end(process: subprocess.Popen[bytes]) -> None:
    """End the program, and all that it started."""
    if sys.platform == "win32":
        process.kill()
    else:
        for number in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, number)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)


if __name__ == "__main__":
    try:
        answer = supervise(json.load(sys.stdin))
    except OSError as fault:
        sys.exit(str(fault))
    print(answer)
