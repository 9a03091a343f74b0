from typing import Any

from spacefilling._common.checks import FloatArray

DEFAULT_POWER: float
DEFAULT_ITERATIONS: int
DEFAULT_TOLERANCE: float
DEFAULT_CENTER_ITERATIONS: int
DEFAULT_CENTER_TOLERANCE: float

def cluster_error(x: FloatArray, candidates: FloatArray, power: float, progress: bool) -> float: ...
def clustering(
    candidates: FloatArray,
    n: int,
    start: FloatArray | None,
    settings: dict[str, float],
    seed: int,
    progress: bool,
) -> dict[str, Any]: ...
def default_candidates(n: int, d: int) -> FloatArray: ...
