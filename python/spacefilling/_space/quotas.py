"""How often each level should be used, where constraints rule out some combinations.

Equal counts are wanted, but not at any price: with ``a + b <= 10`` on two factors from 0 to 10,
they would put every run on the line ``a + b == 10``. So the feasible combinations start out equally
likely and are raked towards equal counts, with a cap on how far one level may be favoured.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spacefilling._space.factors import cells

if TYPE_CHECKING:
    from spacefilling._common.checks import FloatArray
    from spacefilling._space.region import Region

#: A level's weight stays between the inverse of this and this.
_MOST_WEIGHT = 2.0
_RAKINGS = 40
_MOST_LEVELS = 100_000
#: A share of a row that is put down to the raking's own error.
_SLACK = 0.02


class Quotas:
    """The share of the rows that each level should get, and the weight of each row of the pool."""

    def __init__(self, region: Region, pool: FloatArray, total: int) -> None:
        self._total = total
        self._shares: dict[int, FloatArray] = {}
        self.weights = np.ones(len(pool))
        found = {}
        for position, (column, factor) in enumerate(zip(region.axes, region.factors, strict=True)):
            if 1 < factor._count <= _MOST_LEVELS:
                levels = cells(pool[:, position], factor._count)
                # With far more levels than rows, a factor is as good as continuous.
                if np.count_nonzero(np.bincount(levels)) <= 4 * total:
                    found[column] = (levels, factor._count)
        if not found:
            return
        combination = np.zeros(len(pool), dtype=np.int64)
        for levels, count in found.values():
            combination = np.unique(combination * count + levels, return_inverse=True)[1]
        self.weights /= np.bincount(combination)[combination]
        favour = {column: np.ones(count) for column, (_, count) in found.items()}
        for _ in range(_RAKINGS):
            change = 0.0
            for column, (levels, count) in found.items():
                sums = np.bincount(levels, self.weights, count)
                wanted = favour[column][sums > 0] / sums[sums > 0]
                new = np.ones(count)
                new[sums > 0] = wanted / np.sqrt(wanted.min() * wanted.max())
                new = new.clip(1 / _MOST_WEIGHT, _MOST_WEIGHT)
                self.weights *= (new / favour[column])[levels]
                change, favour[column] = max(change, np.abs(new - favour[column]).max()), new
            if change < 1e-6:
                break
        for column, (levels, count) in found.items():
            self._shares[column] = np.bincount(levels, self.weights, count) / self.weights.sum()

    def ranges(self, elsewhere: FloatArray) -> list[tuple[int, list[list[int]]]]:
        """Return the least and most rows of each level, less those that are held elsewhere."""
        ranges = []
        for column, shares in self._shares.items():
            wanted = shares * self._total
            least, most = np.floor(wanted + _SLACK), np.maximum(np.ceil(wanted - _SLACK), 1)
            held = np.bincount(cells(elsewhere[:, column], len(shares)), minlength=len(shares))
            ranges.append((column, (np.stack([least, most]) - held).T.astype(np.int64).tolist()))
        return ranges
