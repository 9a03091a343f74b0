"""Sliced, orthogonal, nested and very large Latin hypercubes, on one thread.

Usage: structured.py [sliced] [orthogonal] [nested] [large].
"""

from _harness import (
    OTHER_YARDSTICK,
    peak_megabytes,
    print_table,
    reference_rows,
    seconds,
    use_threads,
    verdict,
    yardstick,
)

use_threads(1)

import statistics
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import spacefilling as sf
from scipy.stats import qmc

Rows = Iterator[tuple[object, ...]]
SEEDS = 101, 102, 103


def timed(*arguments: Any, **options: Any) -> tuple[np.ndarray, float]:
    found = []
    taken = seconds(lambda: found.append(sf.optimal_lhs(*arguments, progress=False, **options)))
    return found[0].points, taken


def sliced() -> Rows:
    """Medians of three seeds, as SLHD's are. Its times are scaled by the yardstick."""
    yield "Size", "Whole (SLHD)", "Worst slice (SLHD)", "Seconds", "Sooner", ""
    for row in reference_rows("peers_sliced.csv"):
        n, d, slices = int(row["n"]), int(row["d"]), int(row["slices"])
        runs = [timed(n, d, "maximin", slices=slices, seed=seed) for seed in SEEDS]
        found = [(sf.mindist(x), min(map(sf.mindist, np.split(x, slices))), t) for x, t in runs]
        whole, worst, taken = np.median(found, axis=0)
        sooner = float(row["seconds"]) * yardstick() / OTHER_YARDSTICK / taken
        met = whole > float(row["mindist"]) and worst > float(row["slice_mindist"]) and sooner >= 20
        distances = f"{whole:.4f} ({row['mindist']})", f"{worst:.4f} ({row['slice_mindist']})"
        yield f"{n} x {d} in {slices}", *distances, f"{taken:.3f}", f"{sooner:.0f}x", verdict(met)


def orthogonal() -> Rows:
    yield "Table", "Correlation (table)", "Squared distance (table)", "Seconds", ""
    for row in reference_rows("records_nolh.csv"):
        n, d, limit = int(row["n"]), int(row["d"]), float(row["max_abs_correlation"])
        x, taken = timed(n, d, "maximin", max_correlation=limit, seed=SEEDS[0])
        largest = abs(np.corrcoef(x.T) - np.eye(d)).max()
        squared, theirs = round((sf.mindist(x) * n) ** 2), int(row["squared_distance"])
        met = largest <= limit + 1e-12 and squared >= theirs + (n > 17) and taken <= 10
        figures = f"{largest:.5f} ({limit:.5f})", f"{squared} ({theirs})", f"{taken:.2f}"
        yield f"{n} x {d}, {row['source']}", *figures, verdict(met)


def nested() -> Rows:
    yield "Seed", "MaxPro of 20 x 5, against a design of that size", "Of 40", "Of 80", ""
    for seed in SEEDS:
        x, _ = timed(80, 5, nested=[20, 40], seed=seed)
        ratios = [sf.maxpro(x[:n]) / sf.optimal_lhs(n, 5, seed=seed).value for n in (20, 40, 80)]
        yield seed, *(f"{ratio:.3f}" for ratio in ratios), verdict(max(ratios) <= 1.15)


def large() -> Rows:
    yield "Job", "Result", "Seconds", ""
    for n, d in (4096, 4), (8192, 6), (16_384, 4), (65_536, 5):
        x, taken = timed(n, d, "centered", seed=SEEDS[0])
        sobol = statistics.median(sf.discrepancy(qmc.Sobol(d, seed=s).random(n)) for s in SEEDS)
        ratio = sf.discrepancy(x) / sobol
        result = f"{ratio:.3f} of Sobol's; stripes {sf.screen([x], ['stripes'])['stripes'][0]:.2f}"
        yield f"Centered, {n} x {d}", result, f"{taken:.1f}", verdict(ratio <= 0.9)
    x, taken = timed(1_000_000, 3, "maximin", seed=SEEDS[0])
    peak = peak_megabytes("sf.optimal_lhs(1_000_000, 3, 'maximin', effort=0.01)")
    distance = sf.mindist(x) * 100
    met = distance >= 0.9 and taken <= 60 and peak <= 1000
    result = f"{distance:.3f} n^(-1/3); {peak:.0f} MB"
    yield "Maximin, 1,000,000 x 3", result, f"{taken:.1f}", verdict(met)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (sliced, orthogonal, nested, large)}
    for name in sys.argv[1:] or tables:
        rows = tables[name]()
        print_table(next(rows), rows)
