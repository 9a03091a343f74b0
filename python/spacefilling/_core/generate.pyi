from typing import Any, TypeAlias

from spacefilling._common.checks import FloatArray

_Search: TypeAlias = tuple[FloatArray, FloatArray, dict[str, Any], tuple[float, float, float]]

def lhs(n: int, d: int, centered: bool, seed: int) -> FloatArray: ...
def faure(n: int, d: int, start: int) -> FloatArray: ...
def factorial(levels: list[int]) -> FloatArray: ...
def strauss(
    n: int,
    d: int,
    radius: float | None,
    alpha: float,
    repulsion: float,
    sweeps: int,
    marginal_repulsion: float | None,
    seed: int,
    progress: bool,
) -> _Search: ...
def dmax(
    n: int, d: int, correlation_range: float | None, iterations: int, seed: int, progress: bool
) -> _Search: ...
