"""Selection, screening and p-values at large sizes, on one thread. Usage: large.py [JOB ...].

Time limits hold at the yardstick of the reference figures, and are scaled to this machine.
"""

import _harness as harness

harness.use_threads(1)

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import spacefilling as sf
from scipy.stats import qmc

Row = tuple[str, str, str, str]
#: The criterion that release 0.1's full search reached on the table of `select`, with seed 1.
COVER_OF_0_1 = 0.48454


def uniform(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).random(shape)


def timer(call: Callable[..., object], *arguments: object, **options: object) -> harness.Timer:
    return partial(harness.seconds, partial(call, *arguments, **options))


def within(job: str, seconds: float, limit: float) -> Row:
    limit *= harness.yardstick() / harness.OTHER_YARDSTICK
    return job, f"{seconds:.2f} s", f"{limit:.2f} s", harness.verdict(seconds <= limit)


def augment() -> Iterator[Row]:
    """Race fpsample at its best height. It follows the nearest point alone, and we the sum."""
    from fpsample import bucket_fps_kdline_sampling as peer

    for n, count, d in ((10_000, 100_000, 3), (250, 500_000, 5)):
        x = uniform(count, d)
        peers = [timer(peer, x, n, h=height, start_idx=0) for height in (5, 7, 9)]
        theirs = min(peers, key=lambda each: min(each(), each()))
        ours, theirs, ratio = harness.paired(timer(sf.augment, x[:1], n, candidates=x), theirs, 7)
        job = f"`augment`, {n:,} of {count:,} x {d}"
        yield job, f"{ours:.3f} s", f"fpsample, {theirs:.3f} s", harness.verdict(ratio > 1)


def thin() -> Iterator[Row]:
    yield within("`thin`, 50,000 x 3 to half", timer(sf.thin, uniform(50_000, 3), 25_000)(), 1.5)


def select() -> Iterator[Row]:
    x = uniform(500_000, 5)
    with tempfile.TemporaryDirectory() as folder:
        table, picked = Path(folder, "table.csv"), Path(folder, "picked.csv")
        np.savetxt(table, x, "%.9f", ",", header="a,b,c,d,e", comments="")
        command = [sys.executable, "-m", "spacefilling", "select", table, "-o", picked]
        before = os.times()
        subprocess.run([*command, "-n", "250", "--seed", "1"], check=True, capture_output=True)
        spent = np.subtract(os.times(), before)
        value = sf.cover_criterion(np.loadtxt(picked, delimiter=",", skiprows=1), x)
    seconds = spent[2] + spent[3] if os.environ.get("BENCH_CLOCK") == "cpu" else spent[4]
    yield within("`spacefilling select -n 250`, 500,000 x 5", seconds, 10)
    limit = 1.02 * COVER_OF_0_1
    yield "Its cover criterion", f"{value:.4f}", f"{limit:.4f}", harness.verdict(value <= limit)


def screen() -> Iterator[Row]:
    designs = uniform(100_000, 50, 5)
    loop = timer(lambda: [qmc.discrepancy(design) for design in designs])
    ours, theirs, ratio = harness.paired(timer(sf.screen, designs, "centered"), loop, 3)
    measured = f"{ours:.3f} s, {ratio:.1f}x a SciPy loop of {theirs:.1f} s"
    yield "`screen`, 100,000 x 50 x 5", measured, "40x", harness.verdict(ratio >= 40)


def p_value() -> Iterator[Row]:
    """Time designs from uniform to striped, since the time depends on the observed statistic."""
    for n, d in ((50, 5), (200, 10), (1000, 10)):
        medians = []
        for share in (0, 0.1, 0.25, 0.4, 1):
            x, striped = uniform(n, d), int(share * n)
            x[:striped, 1] = x[:striped, 0]
            call = timer(sf.rss2d(x).p_value, seed=1)
            medians.append(np.median([call() for _ in range(3)]))
        job = f"`p_value()`, {n} x {d}, slowest of five designs"
        yield within(job, max(medians), 1) if n == 200 else (job, f"{max(medians):.2f} s", "", "")


def memory() -> Iterator[Row]:
    for name, count, call in (
        ("`augment` by a tenth", 100_000, "sf.augment(x[:1], len(x) // 10, candidates=x)"),
        ("`thin` to half", 50_000, "sf.thin(x, len(x) // 2)"),
        ("`cover` of 50", 100_000, "sf.cover(x, 50, passes=0, seed=1)"),
    ):
        small, large = (
            harness.peak_megabytes(f"x = np.random.default_rng(0).random(({size}, 3))\n{call}")
            for size in (count, 10 * count)
        )
        job = f"{name}, {count:,} x 3 and ten times as many: peak"
        yield job, f"{small:.0f} and {large:.0f} MB", "linear", harness.verdict(large < 10 * small)


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (augment, thin, select, screen, p_value, memory)}
    print(f"Yardstick {harness.yardstick():.3f} s.")
    rows = (row for name in sys.argv[1:] or jobs for row in jobs[name]())
    harness.print_table(("Job", "Measured", "Target", ""), rows)
