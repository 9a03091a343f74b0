"""Searches of two seconds on two threads, against the best published designs.

Usage: records.py [SIZES [SEED [TABLE...]]]. The seed picks the sample of sizes. The table
`maximin_large`, of over 100 runs, gets ten seconds.
"""

from _harness import print_table, reference_rows, use_threads, verdict

use_threads(2)

import random
import statistics
import sys
from collections.abc import Iterator

import numpy as np
import spacefilling as sf
from scipy.spatial.distance import pdist
from scipy.stats import qmc

#: The records are tabulated to ten digits.
ROUNDING = 1e-9


def shares(table: str, count: int, seed: int) -> Iterator[tuple[float, int, int]]:
    """Yield our quality as a share of the record's, with the size. SciPy does the measuring."""
    criterion, limit = table.removesuffix("_large"), 10 if table.endswith("_large") else 2
    for row in random.Random(seed).sample(reference_rows(f"records_{table}.csv"), count):
        n, d = int(row["n"]), int(row["d"])
        design = sf.optimal_lhs(n, d, criterion, time_limit=limit, seed=seed, progress=False)
        levels = np.floor(design.points * n)
        assert (np.arange(n) == np.sort(levels, axis=0).T).all(), "not a Latin hypercube"
        if criterion == "maximin":
            yield pdist(levels).min() / int(row["squared_distance"]) ** 0.5, n, d
        else:
            yield float(row["centered"]) / qmc.discrepancy((levels + 0.5) / n) ** 0.5, n, d


def summary(criterion: str, count: int, seed: int) -> tuple[object, ...]:
    found = sorted(shares(criterion, count, seed))
    matched = sum(share >= 1 - ROUNDING for share, _, _ in found) / count
    beaten = sum(share > 1 + ROUNDING for share, _, _ in found) / count
    (worst, n, d), middle = found[0], statistics.median(share for share, _, _ in found)
    met = matched >= 0.6 and worst**2 >= 0.96 if criterion == "maximin" else matched >= 0.9
    missed = ", ".join(f"{n}x{d} ({share:.3%})" for share, n, d in found if share < 1 - ROUNDING)
    print(f"{criterion}, below the record: {missed or 'none'}", file=sys.stderr)
    figures = f"{matched:.0%}", f"{beaten:.0%}", f"{middle:.2%}", f"{worst:.2%} at {n} x {d}"
    return criterion, count, *figures, verdict(met)


if __name__ == "__main__":
    count, seed = [*map(int, sys.argv[1:3]), 0, 0][:2]
    tables = sys.argv[3:] or ("maximin", "centered", "maximin_large")
    rows = [summary(table, count or 40, seed) for table in tables]
    print_table(("Criterion", "Sizes", "Matched or beaten", "Beaten", "Median", "Worst", ""), rows)
