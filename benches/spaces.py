"""Constrained, mixed and extended designs against their targets."""

from _harness import print_table, seconds, use_threads, verdict

use_threads(1)

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import spacefilling as sf
from scipy import stats

SEEDS = range(5)


def cube(d: int, constraints: Any = None) -> sf.Space:
    return sf.Space({f"x{k + 1}": (0, 1) for k in range(d)}, constraints)


def targets() -> Iterator[list[object]]:
    triangle = cube(2, "x1 + x2 <= 1")
    least = min(sf.mindist(sf.design(triangle, 30, criterion="maximin", seed=s)) for s in SEEDS)
    job = "Minimum distance, 30 runs with x1 + x2 <= 1"
    yield [job, ">= 0.12", f"{least:.4f}", verdict(least >= 0.12)]

    ratios, filled = [], []
    for seed in SEEDS:
        runs = sf.design(cube(4), 20, existing=sf.design(cube(4), 20, seed=seed), seed=seed + 10)
        ratios.append(sf.maxpro(runs) / sf.maxpro(sf.optimal_lhs(40, 4, seed=seed)))
        # The old values lie on edges, where a value counts for either stratum.
        from_centres = np.sort(40 * runs.points.T) - np.arange(40) - 0.5
        filled += (abs(from_centres) <= 0.5 + 1e-9).sum(axis=1).tolist()
    job = "20 x 4 extended to 40 x 4"
    yield [f"{job}: strata filled", 40, min(filled), verdict(min(filled) == 40)]
    worst = max(ratios)
    yield [
        f"{job}: MaxPro over a whole design's",
        "<= 1.25",
        f"{worst:.3f}",
        verdict(worst <= 1.25),
    ]

    corner = cube(6, lambda x: sum(x.values()) <= 0.947)
    found = min(int(corner.allows(sf.design(corner, 30, seed=s)).sum()) for s in SEEDS)
    yield ["Feasible rows in 0.1% of the box", 30, found, verdict(found == 30)]


def timings() -> Iterator[list[object]]:
    factors = {
        "temp": (20, 80),
        "rate": sf.Log(1e-4, 1e-1),
        "layers": sf.Integer(1, 8),
        "solver": ["cg", "gmres"],
        "load": stats.norm(10, 2),
    }
    jobs = {
        "40 runs of five mixed factors": (sf.Space(factors), 40),
        "The same with a constraint": (
            sf.Space(factors, lambda x: x["temp"] + 5 * x["layers"] <= 100),
            40,
        ),
        "60 mixtures of six parts": (cube(6, " + ".join(cube(6).names) + " == 1"), 60),
        "1000 x 10 with a constraint": (cube(10, "x1 + x2 + x3 <= 1"), 1000),
        "Refusing x1 + x2 <= -1 as text": (cube(2, "x1 + x2 <= -1"), 10),
        "Refusing it as a function": (cube(2, lambda x: x["x1"] + x["x2"] <= -1), 10),
    }
    for job, (space, n) in jobs.items():

        def run(job: str = job, space: sf.Space = space, n: int = n) -> None:
            with contextlib.suppress(*[ValueError] * job.startswith("Refusing")):
                sf.design(space, n, seed=1)

        yield [job, f"{seconds(run):.2f}"]


if __name__ == "__main__":
    print_table([f"Worst of {len(SEEDS)} seeds", "Target", "Measured", ""], targets())
    print_table(["Job", "Seconds on one thread"], timings())
