"""Where a study is kept: in a folder of plain files, or in memory.

A file is only ever replaced whole, so reading needs no lock and a kill leaves the old or the new.
"""

from __future__ import annotations

import io
import json
import os
import threading
import time
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacefilling._common.checks import StrPath
from spacefilling._common.text import listed, printable
from spacefilling._space.files import read_space, space_text
from spacefilling._space.space import Space
from spacefilling._study import runs_file
from spacefilling._study.records import Records
from spacefilling._tables import Table, atomic_output

FORMAT = 1
SETTINGS, SPACE, RUNS = "study.toml", "space.toml", "runs.csv"
#: Locks, and results on their way to the runs file.
WORK = ".work"
_BUSY = "the study is already being run, by another process or thread; wait for that, or end it"


class Memory:
    """The records of a study without a folder."""

    path: Path | None = None

    def __init__(self, space: Space) -> None:
        self._records = Records.empty(space)
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_locks": defaultdict(threading.Lock)}

    def read(self) -> Records:
        """Return the records as they are now."""
        return self._records

    def _write(self, records: Records) -> None:
        self._records = records

    def update(self, change: Callable[[Records], Records]) -> Records:
        """Change the records as they are now, with no other writer in between."""
        with self.lock("runs"):
            records = change(self.read())
            self._write(records)
        return records

    @contextmanager
    def lock(self, name: str, *, wait: bool = True) -> Iterator[None]:
        """Hold one of the study's locks."""
        if not self._locks[name].acquire(wait):
            raise BlockingIOError(_BUSY)
        try:
            yield
        finally:
            self._locks[name].release()


class Folder(Memory):
    """The records of a study in a folder, which other processes may be using too."""

    path: Path

    def __init__(self, space: Space, path: Path) -> None:
        super().__init__(space)
        self.path, self._space = path, space
        self._last: tuple[bytes | None, Records, Table | None] = None, self._records, None

    def read(self) -> Records:
        """Return the records as they are now."""
        # By content, since two writes can share a size and a time.
        content, last = (self.path / RUNS).read_bytes(), self._last
        if content != last[0]:
            last = self._last = content, *runs_file.parse(content, self.path / RUNS, self._space)
        return last[1]

    def _write(self, records: Records) -> None:
        old, _, like = self._last
        if (content := runs_file.as_bytes(records, like)) != old:
            _replace(self.path / RUNS, content)
            self._last = content, records, like
            self._sweep()

    @contextmanager
    def lock(self, name: str, *, wait: bool = True) -> Iterator[None]:
        """Hold one of the study's locks."""
        (self.path / WORK).mkdir(exist_ok=True)
        with file_lock(self.path / WORK / f"{name}.lock", wait=wait):
            yield

    def _sweep(self) -> None:
        """Remove the drafts that killed writers left behind."""
        for draft in self.path.glob(".spacefilling-*.tmp"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > 3600:
                    draft.unlink()


@contextmanager
def file_lock(path: Path, *, wait: bool = True) -> Iterator[None]:
    """Hold a lock that the system releases if the process dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(path)
    try:
        lock.acquire(timeout=-1 if wait else 0, poll_interval=0.01)
    except Timeout:
        raise BlockingIOError(_BUSY) from None
    try:
        yield
    finally:
        lock.release()


def _replace(path: Path, content: bytes) -> None:
    with atomic_output(path) as file:
        file.write(content)
    # The new name must outlast a power cut as well. Not every system can open a folder.
    with suppress(OSError):
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@dataclass(frozen=True)
class Settings:
    """What is fixed when a study begins."""

    #: Without the constraints that are functions.
    space: Space
    seed: int
    #: The names of those.
    functions: tuple[str, ...]


def as_folder(path: StrPath) -> Path:
    """Return the absolute path."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must name a folder, got {path!r:.60}")
    if not os.fspath(path):
        raise ValueError("path must name a folder, got ''")
    return Path(path).expanduser().absolute()


def attach(path: StrPath, space: Space, seed: int, is_chosen: bool) -> tuple[Folder, int]:
    """Return a study of this space and its seed, which must be `seed` if the user chose that."""
    place = as_folder(path)
    if not (place / SETTINGS).exists():
        _create(place, space, seed)
    settings = load(place)
    start = f"the study in {printable(str(place))}"
    if not _is_same(settings.space, space):
        raise ValueError(
            f"{start} has other factors or constraints; open it with Study.open, change its "
            f"{SPACE}, or choose another folder"
        )
    if len(functions := settings.functions) != len(space._predicates()):
        had = f"the functions {listed(functions)}" if functions else "no functions"
        raise ValueError(
            f"{start} has {had} as constraints, but was given {len(space._predicates())}; "
            "pass the same ones again"
        )
    if is_chosen and seed != settings.seed:
        raise ValueError(f"{start} has the seed {settings.seed}, not {seed}")
    return Folder(space, place), settings.seed


def _create(path: Path, space: Space, seed: int) -> None:
    """Make the folder a study, unless it is one. No file of the user's is replaced."""
    text = space_text(space)
    functions = [getattr(each.function, "__name__", "function") for each in space._predicates()]
    empty = runs_file.as_bytes(Records.empty(space), None)
    settings = (
        "# A study of spacefilling. Its factors are in space.toml, and its runs in runs.csv.\n"
        f'format = {FORMAT}\nseed = "{seed}"\n'
    )
    if functions:
        settings += (
            "# Constraints that are Python functions, and must be passed again to choose runs.\n"
            f"functions = {json.dumps(functions, ensure_ascii=False)}\n"
        )
    if path.exists() and not path.is_dir():
        raise NotADirectoryError(f"{printable(str(path))} is a file, and a study needs a folder")
    path.mkdir(parents=True, exist_ok=True)
    with Folder(space, path).lock("runs"):
        if (path / SETTINGS).exists():
            return
        has_space = (path / SPACE).exists()
        for name, is_other in (
            (SPACE, has_space and not _is_same(read_space(path / SPACE), space)),
            (RUNS, (path / RUNS).exists() and (path / RUNS).read_bytes() != empty),
        ):
            if is_other:
                raise FileExistsError(
                    f"{printable(str(path / name))} is in the way of a new study; "
                    "move it, or choose another folder"
                )
        if not has_space:
            _replace(path / SPACE, text.encode())
        _replace(path / RUNS, empty)
        # Last, so that a folder is a whole study or none.
        _replace(path / SETTINGS, settings.encode())


def load(path: Path) -> Settings:
    """Read what a study began with. Nothing in the folder is run or unpickled."""
    file = path / SETTINGS
    name = printable(str(file))
    if not file.is_file():
        raise FileNotFoundError(
            f"there is no study in {printable(str(path))}; Study(space, path) or "
            "`spacefilling study init` starts one"
        )
    try:
        document = tomllib.loads(file.read_text("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None
    found, seed, functions = (document.get(key) for key in ("format", "seed", "functions"))
    if isinstance(found, int) and found > FORMAT:
        raise ValueError(
            f"{name} has format {found}, and this release reads formats up to {FORMAT}; "
            "upgrade spacefilling"
        )
    if found != FORMAT or not str(seed).isdecimal() or not isinstance(functions, list | None):
        raise ValueError(f"{name} is damaged: it must have format = {FORMAT} and a seed")
    return Settings(read_space(path / SPACE), int(str(seed)), tuple(map(str, functions or ())))


def _is_same(stored: Space, given: Space) -> bool:
    """Tell whether a space is the one that was stored, functions aside."""
    return space_text(stored) == space_text(read_space(io.StringIO(space_text(given))))
