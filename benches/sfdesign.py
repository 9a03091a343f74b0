"""Cover, WSP, clustering, discrete factors and refinement, against the R packages on one thread."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterator

import _harness as harness

harness.use_threads(1)

import numpy as np
import spacefilling as sf

PEERS = {row["job"]: row for row in harness.reference_rows("peers_other.csv")}
SEEDS = range(5)
Job = Callable[[int], sf.Design]


def cell_centres(side: int, d: int) -> np.ndarray:
    return (np.indices((side,) * d).reshape(d, -1).T + 0.5) / side


def refined(criterion: str) -> Job:
    return lambda seed: sf.refine(sf.optimal_lhs(50, 5, criterion, seed=seed), criterion, seed=seed)


def against_r(prefix: str, job: Job, speedup: int | None) -> list[str]:
    """Compare the medians over the seeds. Without a speed-up, the target is quality alone."""
    [(name, peer)] = [item for item in PEERS.items() if item[0].startswith(prefix)]
    job(0)
    designs: list[sf.Design] = []
    times = [harness.seconds(lambda seed=seed: designs.append(job(seed))) for seed in SEEDS]
    value, time = statistics.median(design.value for design in designs), statistics.median(times)
    ratio = float(peer["seconds"]) * harness.yardstick() / harness.OTHER_YARDSTICK / time
    met, values = ratio >= (speedup or 0), ["", ""]
    if peer["value"]:
        theirs = float(peer["value"])
        met &= value >= theirs if name.endswith("mindist") else value <= theirs
        values = [f"{value:.7g}", peer["value"]]
    timing = [f"{1000 * time:.1f}", f"{ratio:.1f}", speedup or ""]
    return [name, *values, *timing, harness.verdict(met)]


def peer_rows() -> Iterator[list[str]]:
    square, cube = cell_centres(50, 2), cell_centres(40, 3)
    uniform = np.random.default_rng(0).random((len(SEEDS), 3000, 5))
    yield against_r("wsp", lambda seed: sf.wsp(uniform[seed], 0.3), 100)
    yield against_r("cover", lambda seed: sf.cover(square, 30, seed=seed), 30)
    yield against_r("cluster", lambda seed: sf.clustering(50, 3, candidates=cube, seed=seed), 10)
    yield against_r("discrete", lambda seed: sf.discrete(36, [3, 4, 6, 2, 3], seed=seed), 30)
    for criterion in ("maxpro", "maximin", "wraparound"):
        yield against_r(f"refine {criterion}", refined(criterion), None)


def large(name: str, d: int, call: str, most_seconds: float, most_megabytes: int) -> list[str]:
    """Run a call on 100,000 candidates `x` in a process of its own."""
    code = f"x = np.random.default_rng(0).random((100_000, {d}))\nimport _harness\n"
    output = harness.in_new_process(
        f"{code}print(_harness.seconds(lambda: {call}))\nprint(open('/proc/self/status').read())"
    )
    time = float(output.split()[0])
    megabytes = int(output.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    target = f"{most_megabytes} MB" + (f", {most_seconds} s" if most_seconds < np.inf else "")
    met = time < most_seconds and megabytes < most_megabytes
    return [name, f"{time:.2f}", f"{megabytes:.0f}", target, harness.verdict(met)]


def large_rows() -> Iterator[list[str]]:
    yield large("cover 100 of 100,000 x 3", 3, "sf.cover(x, 100, seed=1)", 60, 500)
    yield large("wsp 100,000 x 5, distance 0.1", 5, "sf.wsp(x, 0.1)", np.inf, 200)
    yield large("wsp 1000 of 100,000 x 5", 5, "sf.wsp(x, n=1000)", np.inf, 200)


if __name__ == "__main__":
    print(f"Yardstick {harness.yardstick():.3f} s. Refine rows include the time of optimal_lhs.")
    header = [
        "Job",
        "Value",
        "R's value",
        "ms",
        "Times faster than R's scaled time",
        "Target",
        "Verdict",
    ]
    harness.print_table(header, peer_rows())
    harness.print_table(["Job", "Seconds", "Peak MB", "Target", "Verdict"], large_rows())
