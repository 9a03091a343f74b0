"""NumPy's .npy files."""

import io
import math
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._common.text import shown

from .cells import mask, quote, without_reserved
from .columns import ArrayColumn, Column
from .layout import Content
from .limits import check_size
from .messages import FileProblemError

NPY_START = b"\x93NUMPY"
_DAMAGED = "the .npy file is damaged or cut short; save it again"


def read_array(content: bytes) -> Content:
    """Read a vector, a matrix or a structured array, and never unpickle."""
    array = _load(content)
    if array.dtype.names and array.ndim == 1:
        fields = {name: array[name] for name in array.dtype.names}
    else:
        matrix = array.reshape(len(array), -1)
        fields = {f"x{j + 1}": matrix[:, j] for j in range(matrix.shape[1])}
    columns = {name: _column(name, values) for name, values in fields.items()}
    return Content(columns, np.arange(1, len(array) + 1, dtype=np.int64))


def _load(content: bytes) -> NDArray[Any]:
    file = io.BytesIO(content)
    npy = np.lib.format
    try:
        first = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise FileProblemError(_DAMAGED) from None
    if dtype.hasobject:
        raise FileProblemError("the array holds Python objects; save it with a numeric type")
    if len(shape) not in (1, 2) or min(shape) < 1:
        raise FileProblemError(f"the array has shape {shape}; a table needs rows and columns")
    # The header alone decides what NumPy allocates.
    size = math.prod(shape)
    check_size(rows=shape[0], columns=size // shape[0], cells=size, bytes=size * dtype.itemsize)
    try:
        array: NDArray[Any] = np.load(io.BytesIO(content), allow_pickle=False)
    except ValueError:
        raise FileProblemError(_DAMAGED) from None
    return array


def _column(name: str, values: NDArray[Any]) -> Column:
    kind = values.dtype.kind if values.ndim == 1 else ""
    if kind == "f":
        return ArrayColumn(values.astype(np.float64))
    if kind in ("i", "u", "b") and int(values.max()) < 2**63:
        return ArrayColumn(values.astype(np.int64))
    if (
        kind == "U"
        and (np.frombuffer(values.tobytes(), values.dtype.str[0] + "u4") > 0x10FFFF).any()
    ):
        raise FileProblemError(_DAMAGED)
    if kind in ("U", "u"):
        cells = (mask(quote(without_reserved(str(value))), "\t") for value in values.tolist())
        column = Column("\n".join(cells), "\t")
        column.is_label = True
        return column
    raise FileProblemError(
        f"column {shown(name)} has type {values.dtype}; save one real number or string in each cell"
    )
