"""The criteria beside SciPy's, on one thread unless a row says otherwise.

Each side runs once in turn, fifteen times over; the figures are medians.
"""

from _harness import (
    best_seconds,
    paired,
    peak_megabytes,
    print_table,
    seconds,
    timer_on_threads,
    use_threads,
    verdict,
)

use_threads(1)

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import spacefilling as sf
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform
from scipy.stats import qmc

Job = Callable[[], float]
Row = tuple[str, ...]


def race(name: str, ours: Job, theirs: Job, target: float) -> Row:
    if not np.isclose(ours(), theirs(), rtol=1e-6):
        raise SystemExit(f"{name}: the results differ")
    our_time, their_time, ratio = paired(partial(seconds, ours), partial(seconds, theirs), 15)
    times = f"{our_time * 1e3:.2f}", f"{their_time * 1e3:.1f}"
    return name, *times, f"{ratio:.1f}x", f"{target}x", verdict(ratio >= target)


def races() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    wide, tall = rng.random((2000, 10)), rng.random((100_000, 3))

    def scipy_discrepancy(method: str) -> float:
        value = qmc.discrepancy(wide, method=method)
        return value if method == "L2-star" else value**0.5

    def by_tree(points: np.ndarray) -> float:
        return KDTree(points).query(points, k=2)[0][:, 1].min()

    for kind, method, target in (
        ("centered", "CD", 40),
        ("wraparound", "WD", 20),
        ("mixture", "MD", 20),
        ("star", "L2-star", 20),
    ):
        ours = partial(sf.discrepancy, wide, kind)
        yield race(f"{kind}, 2000 x 10", ours, partial(scipy_discrepancy, method), target)
    mindist = partial(sf.mindist, wide)
    yield race("mindist, 2000 x 10, `pdist`", mindist, lambda: pdist(wide).min(), 1)
    yield race("mindist, 2000 x 10, k-d tree", mindist, partial(by_tree, wide), 1)
    yield race(
        "mindist, 100,000 x 3, k-d tree", partial(sf.mindist, tall), partial(by_tree, tall), 1
    )
    yield race(
        "mst, 2000 x 10",
        lambda: sf.mst(wide).lengths.sum(),
        lambda: minimum_spanning_tree(squareform(pdist(wide))).sum(),
        100,
    )


def limits() -> Iterator[Row]:
    job = "x = np.random.default_rng(0).random((2000, 10))", "sf.discrepancy(x)", 5
    with timer_on_threads(1, *job) as one, timer_on_threads(2, *job) as two:
        *_, gain = paired(two, one, rounds=200)
    yield "centered, 2000 x 10: two threads over one", f"{gain:.2f}x", "1.7x", verdict(gain >= 1.7)
    small = np.random.default_rng(0).random((20, 2))
    for criterion in (sf.discrepancy, sf.mindist, sf.maxpro, sf.phi_p):
        each = 1e3 * best_seconds(lambda f=criterion: [f(small) for _ in range(1000)], 15)
        yield f"`{criterion.__name__}`, 20 x 2", f"{each:.1f} µs", "10 µs", verdict(each < 10)
    peak = peak_megabytes("sf.assess(np.random.default_rng(0).random((50_000, 10)))")
    yield "`assess`, 50,000 x 10: peak memory", f"{peak:.0f} MB", "300 MB", verdict(peak < 300)


if __name__ == "__main__":
    print_table(("Job", "Ours, ms", "SciPy, ms", "Ratio", "Target", ""), races())
    print_table(("Job", "Measured", "Target", ""), limits())
