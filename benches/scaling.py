"""Quality against time, growth with n and d and memory. Usage: scaling.py [FOLDER].

With a folder, the picture of quality against time is saved there.
"""

from _harness import (
    best_seconds,
    in_new_process,
    peak_megabytes,
    print_table,
    reference_rows,
    use_threads,
    verdict,
    yardstick,
)

use_threads(1)

import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import spacefilling as sf
from matplotlib.figure import Figure
from peers import ours

SIZES = [(20, 2), (100, 3), (100, 10), (100, 50), (1000, 3), (1000, 10), (5000, 10)]


def draw_quality_against_time(folder: Path) -> None:
    figure = Figure(figsize=(12, 4), layout="constrained")
    for ax, criterion in zip(figure.subplots(1, 3), ("maximin", "maxpro", "centered"), strict=True):
        values, times = zip(*(ours(criterion, 100, 10, 4.0**-k) for k in range(7)), strict=True)
        ax.semilogx(times, values, "o-", label="spacefilling, by effort")
        for row in reference_rows("peers_lhs.csv"):
            if (row["criterion"], row["n"]) == (criterion, "100"):
                scale = yardstick() / float(row["yardstick_seconds"])
                place = float(row["median_seconds"]) * scale, float(row["median_value"])
                ax.plot(*place, "s", color="tab:red")
                name = row["peer"].replace("::", " ").split()[0]
                ax.annotate(name, place, (0, 6), textcoords="offset points", ha="center", size=8)
        better = "higher" if criterion == "maximin" else "lower"
        ax.set(title=f"{criterion}, 100 x 10 ({better} is better)", xlabel="seconds on one thread")
        ax.margins(0.12)
    figure.axes[1].legend(loc="upper right")
    figure.savefig(folder / "quality-against-time.png", dpi=90)


def growth() -> Iterator[tuple[str, ...]]:
    for n, d in SIZES:
        found: list[sf.Design] = []
        search = best_seconds(lambda: found.append(sf.optimal_lhs(n, d, seed=1)), 1)  # noqa: B023
        gain = sf.maxpro(found[0].initial) / sf.maxpro(found[0])
        assess = best_seconds(partial(sf.assess, found[0]), 3)
        yield f"{n} x {d}", f"{search:.2f}", f"{gain:.1f}x", f"{assess * 1e3:.3g}"


def limits() -> Iterator[tuple[str, ...]]:
    for criterion in ("maxpro", "maximin"):
        peak = peak_megabytes(f"sf.optimal_lhs(20_000, 10, '{criterion}', seed=1)")
        yield f"{criterion} LHS, 20,000 x 10: peak", f"{peak:.0f} MB", "500 MB", verdict(peak < 500)
    few, many = (peak_megabytes(f"sf.best_of('lhs', {count}, 20, 2)") for count in (10**5, 10**6))
    yield (
        "`best_of`, 1e5 and 1e6 draws: peak",
        f"{few:.0f} and {many:.0f} MB",
        "constant",
        verdict(many < few + 5),
    )
    added = statistics.median(map(import_milliseconds, range(9)))
    yield "`import spacefilling`, after NumPy", f"{added:.0f} ms", "50 ms", verdict(added < 50)
    delay = float(in_new_process(CTRL_C))
    yield "Ctrl-C, the slowest of four long calls", f"{delay:.2f} s", "0.2 s", verdict(delay < 0.2)


def import_milliseconds(_: int) -> float:
    code = "import numpy; from time import time; t = time(); import spacefilling; print(time() - t)"
    return 1e3 * float(subprocess.check_output([sys.executable, "-c", code]))


CTRL_C = """
import os, signal, threading, time
x, delays = np.random.default_rng(0).random((100_000, 10)), []
for call in (
    lambda: sf.optimal_lhs(100, 10, effort=1e4),
    lambda: sf.optimal_lhs(5000, 10, "maximin", effort=1e4),
    lambda: sf.best_of("lhs", 10**12, 50, 5),
    lambda: sf.assess(x),
):
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    due = time.perf_counter() + 0.5
    try:
        call()
    except KeyboardInterrupt:
        delays.append(time.perf_counter() - due)
print(max(delays))
"""

if __name__ == "__main__":
    header = "Size", "Default MaxPro search, s", "Gain over a random LHS", "`assess`, ms"
    print_table(header, growth())
    print_table(("Job", "Measured", "Target", ""), limits())
    if len(sys.argv) > 1:
        draw_quality_against_time(Path(sys.argv[1]))
