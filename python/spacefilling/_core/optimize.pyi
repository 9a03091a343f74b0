from typing import Any

from spacefilling._common.checks import FloatArray

CRITERIA: list[str]
ANNEALING_ITERATIONS: int
ANNEALING_PLATEAU: int
ESE_ITERATIONS: int
ESE_INNER_ITERATIONS: int
ESE_PROPOSALS: int
EXCHANGE_PASSES: int
EXCHANGE_ITERATIONS: int

def optimize(
    n: int,
    factors: int | list[int],
    goal: object,
    settings: object,
    start: FloatArray | None,
    jitter: bool,
    seed: int,
    progress: bool,
) -> tuple[FloatArray, float, FloatArray, dict[str, Any], int, list[float]]: ...
def check_method(method: object) -> None: ...
def criterion_name(criterion: str) -> str: ...
def restart_seed(seed: int, restart: int) -> int: ...
