"""Whether default designs line up more often than random Latin hypercubes do.

Usage: stripes.py [SIZES [SEEDS]]. It takes that many of the 20 sizes, evenly.
"""

from _harness import print_table, use_threads, verdict

use_threads(1)

import itertools
import sys
from collections.abc import Iterator

import numpy as np
import spacefilling as sf

SIZES = [
    *[(30, 3), (40, 4), (50, 5), (60, 3), (60, 6), (70, 7), (80, 4), (80, 8), (100, 5), (100, 10)],
    *[(120, 3), (120, 12), (150, 6), (150, 15), (200, 4), (200, 10), (250, 8), (300, 20)],
    *[(400, 5), (500, 20)],
]
KINDS = ["random", "maxpro", "wraparound", "mixture"]
#: With as many simulated designs, the scan flags one uniform sample in twenty.
SIMULATIONS = 19
MULTIPLES = np.array([(a, b) for a in range(1, 6) for b in range(-5, 6) if b])


def widest_band(x: np.ndarray) -> float:
    """Return the widest empty band of (a u + b v) mod 1, in mean gaps."""
    widest = 0.0
    for pair in itertools.combinations(x.T, 2):
        phases = np.sort(MULTIPLES @ np.array(pair) % 1)
        widest = max(widest, np.diff(phases, append=phases[:, :1] + 1).max())
    return widest * len(x)


def measured(n: int, d: int, seeds: int) -> Iterator[tuple[int, float]]:
    """Yield, for each kind, the designs that the scan flags and the widest band."""
    rng = np.random.default_rng(n * d)
    limit = max(sf.rss2d(rng.random((n, d))).worst_statistic for _ in range(SIMULATIONS))
    for kind in KINDS:
        designs = [
            sf.lhs(n, d, centered=True, seed=seed)
            if kind == "random"
            else sf.optimal_lhs(n, d, kind, seed=seed, progress=False)
            for seed in range(seeds)
        ]
        flagged = sum(sf.rss2d(design).worst_statistic > limit for design in designs)
        yield flagged, max(widest_band(design.points) for design in designs)


def rows(count: int, seeds: int) -> Iterator[tuple[object, ...]]:
    totals = np.zeros(len(KINDS), dtype=int)
    for index in np.linspace(0, len(SIZES) - 1, count).round().astype(int):
        found = list(measured(*SIZES[index], seeds))
        totals += [flagged for flagged, _ in found]
        yield "{} x {}".format(*SIZES[index]), *(f"{k}; {band:.1f}" for k, band in found)
    yield f"Flagged of {count * seeds}: {verdict(totals.max() <= totals[0])}", *totals


if __name__ == "__main__":
    count, seeds = [*map(int, sys.argv[1:]), 0, 0][:2]
    header = ("Designs flagged; widest band in mean gaps", *KINDS)
    print_table(header, rows(count or len(SIZES), seeds or 5))
