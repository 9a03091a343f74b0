import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

def correlations(kernel: str, x: _Array, sites: _Array, powers: _Array) -> _Array: ...
def correlation_triangle(kernel: str, sites: _Array, powers: _Array) -> _Array: ...
def likelihood_gradient(
    kernel: str,
    sites: _Array,
    powers: _Array,
    correlations: _Array,
    inverse: _Array,
    weights: _Array,
) -> tuple[_Array, _Array]: ...
def anova_correlations(
    shape: str, weights: _Array, sites: _Array, others: _Array | None = None
) -> _Array: ...
def anova_derivatives(
    shape: str,
    weights: _Array,
    sites: _Array,
    covariance: _Array,
    multipliers: _Array,
    alpha: _Array,
    tangents: _Array,
) -> tuple[_Array, _Array]: ...
def grow_mars(
    x: _Array,
    y: _Array,
    *,
    degree: int,
    max_terms: int,
    threshold: float,
    min_span: int | None,
    end_span: int | None,
) -> list[list[tuple[int, int, int]]]: ...
