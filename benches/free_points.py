"""Packings and coverings of five seconds on two threads, against the best that are known.

Usage: free_points.py [SIZES [SEED]]. The seed picks the sample of sizes for the packings.
"""

from _harness import print_table, reference_rows, seconds, use_threads, verdict

use_threads(2)

import random
import statistics
import sys

import spacefilling as sf
from scipy.spatial.distance import pdist


def packings(count: int, seed: int) -> None:
    rows = [row for row in reference_rows("records_packing.csv") if int(row["n"]) <= 100]
    found = []
    for row in random.Random(seed).sample(rows, count):
        n, d = int(row["n"]), int(row["d"])
        start = sf.lhs(n, d, seed=seed)
        design = sf.refine(start, "maximin", time_limit=5, seed=seed, progress=False)
        found.append((float(pdist(design).min()) / float(row["mindist"]), n, d))
        print(f"{n} x {d}: {found[-1][0]:.7f}", file=sys.stderr)
    matched = statistics.mean(share >= 1 - 1e-6 for share, _, _ in found)
    worst, n, d = min(found)
    met = verdict(matched >= 0.7 and worst >= 0.99)
    figures = count, f"{matched:.0%}", f"{worst:.2%} at {n} x {d}", met
    print_table(("Packings", "Matched to 1e-6", "Worst", ""), [figures])


def covering(row: dict[str, str], seed: int) -> tuple[object, ...]:
    n, designs = int(row["n"]), []
    time = seconds(lambda: designs.append(sf.minimax(n, 2, seed=seed, progress=False)))
    excess = sf.fill_distance(designs[0]) / float(row["radius"]) - 1
    return n, f"{excess:.3%}", f"{time:.2f}", verdict(excess <= 0.01 and time <= 5)


if __name__ == "__main__":
    count, seed = [*map(int, sys.argv[1:]), 0, 0][:2]
    rows = (covering(row, seed) for row in reference_rows("records_covering.csv"))
    print_table(("Discs", "Above the record", "Seconds", ""), rows)
    packings(count or 40, seed)
