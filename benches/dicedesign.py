"""Strauss, Dmax, Faure and the radial scans beside DiceDesign's recorded times, on one thread."""

from _harness import (
    OTHER_YARDSTICK,
    print_table,
    reference_rows,
    seconds,
    use_threads,
    verdict,
    yardstick,
)

use_threads(1)

import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np
import spacefilling as sf

Row = tuple[str, ...]
PEERS = reference_rows("peers_other.csv")


def peer(job: str) -> dict[str, str]:
    [row] = (row for row in PEERS if row["job"].startswith(job))
    return row


def races() -> Iterator[Row]:
    points = np.random.default_rng(0).random((80, 8))
    for job, call, target in (
        ("rss2d 80x8", partial(sf.rss2d, points), 100),
        ("rss3d 80x8", partial(sf.rss3d, points), 100),
        ("dmax 200x5", partial(sf.dmax, 200, 5, 1, iterations=5000, seed=1), 100),
        ("faure 100000x10", partial(sf.faure, 100_000, 10), 100),
        ("strauss 200x5", partial(sf.strauss, 200, 5, 0.35, seed=1), 20),
        ("strauss 1000x2", partial(sf.strauss, 1000, 2, 0.025, sweeps=200, seed=1), 40),
    ):
        # The median, since R's time is that of one run and not of its best.
        ours = statistics.median(seconds(call) for _ in range(9))
        theirs = float(peer(job)["seconds"]) * yardstick() / OTHER_YARDSTICK
        times = f"{ours * 1e3:.1f}", f"{theirs * 1e3:.0f}"
        yield job, *times, f"{theirs / ours:.0f}x", f"{target}x", verdict(theirs / ours >= target)


def quality() -> Iterator[Row]:
    worst = min(sf.dmax(200, 5, 1, iterations=5000, seed=seed).value for seed in range(5))
    target = float(peer("dmax")["value"])
    job = "dmax 200x5: log-determinant, worst of 5"
    yield job, f"{worst:.1f}", f"{target:.1f}", verdict(worst >= target)

    designs = (sf.strauss(20, 2, alpha=0.2, repulsion=1e-4, seed=seed) for seed in range(200))
    median = np.median([sf.mindist(design) for design in designs])
    job = "strauss 20x2, default radius: median minimum distance"
    yield job, f"{median:.3f}", "0.200", verdict(median >= 0.2)

    count = 500
    samples = np.random.default_rng(0).random((count, 20, 2))
    rate = np.mean([sf.rss2d(x).p_value(199, seed=seed) < 0.05 for seed, x in enumerate(samples)])
    margin = 3 * np.sqrt(0.05 * 0.95 / count)
    job = f"rss2d: share of {count} uniform 20x2 samples with p < 0.05"
    yield job, f"{rate:.3f}", f"0.050 ± {margin:.3f}", verdict(abs(rate - 0.05) <= margin)


if __name__ == "__main__":
    print_table(
        ("Job", "Ours, ms", "R, scaled by the yardstick, ms", "Ratio", "Target", ""), races()
    )
    print_table(("Job", "Measured", "Target", ""), quality())
