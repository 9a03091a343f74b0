from typing import Any

from spacefilling._common.checks import FloatArray

CRITERIA: list[str]
MOST_RESTARTS: int
ANNEALING_ITERATIONS: int
ANNEALING_PLATEAU: int
ESE_ITERATIONS: int
ESE_INNER_ITERATIONS: int
ESE_PROPOSALS: int
EXCHANGE_PASSES: int
EXCHANGE_ITERATIONS: int

def optimize(job: object, goal: object, seed: int, progress: bool) -> dict[str, Any]: ...
def missed_correlation(points: FloatArray, limit: float) -> float | None: ...
def check_method(method: object) -> None: ...
def criterion_name(criterion: str) -> str: ...
def restart_seed(seed: int, restart: int) -> int: ...
