"""Output files that appear whole or not at all."""

import errno
import io
import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from spacefilling._common.checks import StrPath
from spacefilling._common.text import printable

from .source import reworded

_STANDARD_STREAMS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}


def check_output(path: StrPath) -> None:
    """Raise the error that writing to `path` would, before any long work. Nothing is created."""
    name = os.path.expanduser(path)
    if not name:
        raise ValueError("the name of the output file is empty")
    if _descriptor(name) is not None:
        return
    folder = os.path.dirname(os.path.realpath(name))
    if os.path.isdir(name) or name.endswith(("/", os.sep)):
        code, reason = errno.EISDIR, "it names a folder; add a file name"
    elif os.path.exists(name) and not os.access(name, os.W_OK):
        code, reason = errno.EACCES, "the file is read-only"
    elif _is_special(name):
        return
    elif not os.path.isdir(folder):
        code, reason = errno.ENOENT, f"the folder {printable(folder)} does not exist; create it"
    elif not os.access(folder, os.W_OK | os.X_OK):
        code, reason = errno.EACCES, f"the folder {printable(folder)} is read-only"
    else:
        return
    error = type(OSError(code, ""))(f"cannot write {printable(name)}: {reason}")
    error.errno = code
    raise error


@contextmanager
def atomic_output(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a binary file whose content reaches `path` only if the block ends without an error.

    An existing file keeps its permissions, and a symbolic link its target. Pipes, devices and
    "-" (standard output) cannot be replaced, so they get the content in one go at the end.
    """
    check_output(path)
    name = os.path.expanduser(path)
    try:
        if is_stream(name):
            buffer = io.BytesIO()
            yield buffer
            _send(name, buffer.getvalue())
        else:
            with _replacing(os.path.realpath(name)) as file:
                yield file
    except OSError as error:
        # An error that names another file comes from the caller's block.
        own = error.filename in (None, name) or ".spacefilling-" in str(error.filename)
        if own and error.errno and not isinstance(error, BrokenPipeError):
            raise reworded(error, f"cannot write {printable(name)}") from None
        raise


def is_stream(name: str) -> bool:
    """Tell whether output to `name` is sent somewhere, and replaces nothing."""
    return _descriptor(name) is not None or _is_special(name)


def _descriptor(name: str) -> int | None:
    """Recognise an open stream: opening it again would truncate a file that `>>` appends to."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]+)", name)
    return int(numbered[1]) if numbered else _STANDARD_STREAMS.get(name)


def _is_special(name: str) -> bool:
    return os.path.exists(name) and not os.path.isfile(name)


def _send(name: str, content: bytes) -> None:
    descriptor = _descriptor(name)
    if descriptor == 1:
        sys.stdout.flush()
    if name != "-":
        with open(name if descriptor is None else os.dup(descriptor), "wb", buffering=0) as file:
            _write_whole(file, content)
    elif hasattr(sys.stdout, "buffer"):
        _write_whole(getattr(sys.stdout.buffer, "raw", sys.stdout.buffer), content)
    else:
        sys.stdout.write(content.decode())


def _write_whole(file: BinaryIO, content: bytes) -> None:
    """Write to a stream without a buffer, which may take only a part, or nothing for now."""
    rest = memoryview(content)
    while rest:
        if not (taken := file.write(rest) or 0):
            time.sleep(0.001)
        rest = rest[taken:]


@contextmanager
def _replacing(target: str) -> Iterator[BinaryIO]:
    draft = os.path.join(os.path.dirname(target), f".spacefilling-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            _copy_access(target, draft)
            yield file
            if not file.closed:
                file.flush()
                os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def _copy_access(target: str, draft: str) -> None:
    try:
        status = os.stat(target)
    except FileNotFoundError:
        return
    if sys.platform != "win32":
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    # Some mounted drives have no permissions to set.
    with suppress(PermissionError):
        os.chmod(draft, stat.S_IMODE(status.st_mode))
