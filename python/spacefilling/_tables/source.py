"""The unpacked content of a path, standard input or a file object."""

import io
import os
import stat
import sys
from typing import IO, Any, TypeAlias

from spacefilling._common.checks import StrPath
from spacefilling._common.text import printable

from .limits import check_size
from .messages import FileProblemError

Source: TypeAlias = StrPath | IO[bytes] | IO[str]

_BLOCK = 1 << 22


def source_name(source: Source) -> str:
    """Return what messages call the source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else printable(os.fsdecode(source))
    if not hasattr(source, "read"):
        raise TypeError(f"source must be a path, '-' or an open file, not {type(source).__name__}")
    name = getattr(source, "name", None)
    return printable(name) if isinstance(name, str) and name else "the table"


def load(source: Source) -> bytes | str:
    """Read everything, up to the size limit. Only a text stream gives `str`."""
    if not isinstance(source, str | os.PathLike):
        content = _read_all(source)
    elif source == "-":
        if sys.stdin is None:
            raise OSError("cannot read standard input: it is closed")
        content = _read_all(getattr(sys.stdin, "buffer", sys.stdin))
    else:
        try:
            with open(os.path.expanduser(source), "rb") as file:
                status = os.fstat(file.fileno())
                if stat.S_ISREG(status.st_mode):
                    check_size(bytes=status.st_size)
                content = _read_all(file)
        except OSError as error:
            raise reworded(error, f"cannot read {source_name(source)}") from None
    return content if isinstance(content, str) else _unpack(content)


def reworded(error: OSError, action: str) -> OSError:
    """Return an error of the same type that reads as a sentence."""
    result = type(error)(f"{action}: {(error.strerror or str(error)).lower()}")
    result.errno = error.errno
    return result


def _read_all(file: IO[Any] | io.BufferedIOBase) -> bytes | str:
    blocks: list[Any] = []
    size = 0
    try:
        while block := file.read(_BLOCK):
            size += len(block)
            check_size(bytes=size)
            blocks.append(block)
    except UnicodeDecodeError as error:
        raise FileProblemError(
            f"not {error.encoding} text; pass the path, or open the file in binary mode"
        ) from None
    return "".join(blocks) if blocks and isinstance(blocks[0], str) else b"".join(blocks)


def _unpack(content: bytes) -> bytes | str:
    packed = io.BytesIO(content)
    if content.startswith(b"\x1f\x8b"):
        import gzip
        import zlib

        return _read_packed(gzip.GzipFile(fileobj=packed), zlib.error)
    if content.startswith(b"BZh") and content[4:10] == b"1AY&SY":
        import bz2

        return _read_packed(bz2.BZ2File(packed), OSError)
    if content.startswith(b"\xfd7zXZ\0"):
        import lzma

        return _read_packed(lzma.LZMAFile(packed), lzma.LZMAError)
    return content


def _read_packed(file: io.BufferedIOBase, failure: type[Exception]) -> bytes | str:
    try:
        with file:
            return _read_all(file)
    except (OSError, EOFError, failure):
        raise FileProblemError(
            "the compressed data is damaged or cut short; copy the file again"
        ) from None
