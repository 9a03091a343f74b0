from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacefilling._common.checks import FloatArray

def arrange(task: object, start: FloatArray) -> tuple[FloatArray, dict[str, Any]]: ...
def spread(
    task: object,
    start: FloatArray,
    pool: FloatArray,
    axes: list[tuple[int, list[float]]],
    quotas: list[tuple[int, list[list[int]]]],
    admit: Callable[[FloatArray], tuple[FloatArray, NDArray[np.bool_]]] | None,
) -> tuple[FloatArray, dict[str, Any]]: ...
def value(points: FloatArray, kinds: list[tuple[int, bool]], goal: object) -> float: ...
def check(n: int, d: int, search: object) -> None: ...
