from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from spacefilling._common.checks import FloatArray

_Inputs: TypeAlias = tuple[list[tuple[int, bool]], list[int], FloatArray | None]

def error(x: FloatArray, inputs: _Inputs, progress: bool) -> float: ...
def improve(
    task: object,
    start: FloatArray,
    inputs: _Inputs,
    admit: Callable[[FloatArray], tuple[FloatArray, NDArray[np.bool_]]] | None,
) -> tuple[FloatArray, dict[str, Any]]: ...
def check(runs: int) -> None: ...
