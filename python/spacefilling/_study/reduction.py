"""Picks the candidates that lower the variance of some models most, summed over a region."""

from collections.abc import Sequence

import numpy as np

from spacefilling._common.checks import FloatArray

#: Added to each variance, as a share of their mean: no run pins its neighbours exactly.
_JITTER = 1e-5


class Reduction:
    """One model's gain from a run at each candidate, given runs at some of the others.

    ``across`` is the covariance between weighted points of the region and the candidates, and
    ``within`` that among the candidates. The first ``fixed`` of these will be run in any case.
    """

    def __init__(self, across: FloatArray, within: FloatArray, noise: float, fixed: int) -> None:
        self._floor = _JITTER * max(float(np.abs(np.diag(within)).mean()), 1e-300)
        within = within + (noise + self._floor) * np.eye(len(within))
        shares = np.linalg.solve(within[:fixed, :fixed], within[:fixed, fixed:])
        across = across[:, fixed:] - across[:, :fixed] @ shares
        self._within = within[fixed:, fixed:] - within[fixed:, :fixed] @ shares
        self._products = across.T @ across

    def gains(self, chosen: Sequence[int]) -> FloatArray:
        """Return the fall in the summed variance that each candidate would add."""
        rows = np.array(chosen, dtype=np.intp)
        within, products = self._within[rows], self._products[rows]
        shares = np.linalg.solve(within[:, rows], within)
        variances = np.diag(self._within) - (shares * within).sum(axis=0)
        explained = (shares * (2 * products - products[:, rows] @ shares)).sum(axis=0)
        squares = np.maximum(np.diag(self._products) - explained, 0)
        return np.asarray(squares / np.maximum(variances, self._floor))


def best_set(
    reductions: Sequence[Reduction], worth: FloatArray, count: int, start: Sequence[int] = ()
) -> list[int]:
    """Add the best candidate until there are ``count``, and then try to better each in turn."""

    def best(others: list[int]) -> int:
        scores = worth * sum(reduction.gains(others) for reduction in reductions)
        scores[others] = -1
        return int(scores.argmax())

    chosen = list(start)
    while len(chosen) < count:
        chosen.append(best(chosen))
    for _ in range(2 * count):
        chosen = [*chosen[1:], best(chosen[1:])]
    return chosen
