from collections.abc import Mapping
from typing import Any

from spacefilling._common.checks import FloatArray

DEFAULT_ITERATIONS: int

def refine(
    design: FloatArray,
    goal: object,
    judge: object,
    settings: Mapping[str, object],
    seed: int,
    progress: bool,
) -> dict[str, Any]: ...
def value(x: FloatArray, criterion: str, delta: float) -> float: ...
def fill_distance(x: FloatArray, candidates: FloatArray | None, progress: bool) -> float: ...
def least_fill(
    shape: tuple[int, int],
    candidates: FloatArray | None,
    effort: float,
    time_limit: float | None,
    seed: int,
    progress: bool,
) -> tuple[FloatArray, float]: ...
