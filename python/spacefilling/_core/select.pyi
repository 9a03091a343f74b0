from collections.abc import Callable
from typing import Any, TypeAlias

from spacefilling._common.checks import FloatArray

DEFAULT_P: float
DEFAULT_Q: float
DEFAULT_NEIGHBORS: int
DEFAULT_PASSES: int

_Rows: TypeAlias = FloatArray | list[int]
_Metric: TypeAlias = str | FloatArray | Callable[[FloatArray, FloatArray], FloatArray]
_Coverage: TypeAlias = tuple[float, float, _Metric, str | tuple[list[float], list[float]]]
_Greedy: TypeAlias = tuple[str, float | None, float]

def cover(
    candidates: FloatArray,
    n: int,
    criterion: _Coverage,
    fixed: _Rows,
    start: _Rows | None,
    neighbors: int | None,
    restarts: int,
    passes: int,
    seed: int,
    progress: bool,
) -> dict[str, Any]: ...
def cover_criterion(
    x: _Rows, candidates: FloatArray, criterion: _Coverage, progress: bool
) -> float: ...
def is_sampled(candidates: int, n: int) -> bool: ...
def wsp(
    candidates: FloatArray, min_distance: float, n: int | None, start: int | None, progress: bool
) -> dict[str, Any]: ...
def augment(
    design: FloatArray, n_new: int, candidates: FloatArray, rule: _Greedy, progress: bool
) -> dict[str, Any]: ...
def thin(design: FloatArray, n_remove: int, rule: _Greedy, progress: bool) -> dict[str, Any]: ...
def default_candidates(n: int, d: int, seed: int) -> FloatArray: ...
