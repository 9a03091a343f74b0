"""Time kriging and MARS against their peers, on one thread. Run: python benches/models.py."""

import _harness as harness

harness.use_threads(1)

import statistics
import warnings
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern
from spacefilling.models import Kriging, Mars, r2

RECORDED = {row["peer"]: float(row["seconds"]) for row in harness.reference_rows("peers_other.csv")}
Row = tuple[str, str, str, str, str]


def friedman(n: int, d: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    x = np.random.default_rng(seed).random((n, d))
    a, b, c, e, f = x.T[:5]
    return x, 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * e + 5 * f


def median_seconds(fit: Callable[[], object]) -> float:
    """Time every library in the same way."""
    return statistics.median(harness.seconds(fit) for _ in range(3))


def speed(job: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    ratio = theirs / ours
    goal = f"{target:g}x {peer}"
    return (
        job,
        goal,
        f"{ours:.3f} s ({ratio:.1f}x)",
        f"{theirs:.3f} s",
        harness.verdict(ratio >= target),
    )


def quality(job: str, ours: float, peer: str, theirs: float) -> Row:
    return (
        job,
        f"test R2 of {peer}",
        f"{ours:.8f}",
        f"{theirs:.8f}",
        harness.verdict(ours >= theirs),
    )


def recorded(peer: str) -> float:
    return RECORDED[peer] * harness.yardstick() / harness.OTHER_YARDSTICK


def kriging() -> list[Row]:
    job = "Kriging, Friedman 500 x 8"
    (x, y), (x_test, y_test) = friedman(500, 8, seed=0), friedman(2000, 8, seed=1)
    model = Kriging()
    seconds = median_seconds(lambda: model.fit(x, y))
    score = model.score(x_test, y_test)

    peer = GaussianProcessRegressor(ConstantKernel() * Matern(np.ones(8), nu=2.5), normalize_y=True)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        peer_seconds = median_seconds(lambda: peer.fit(x, y))
    rows = [
        speed(job, seconds, "scikit-learn", peer_seconds, 8),
        quality(job, score, "scikit-learn", peer.score(x_test, y_test)),
        speed(job, seconds, "DiceKriging (recorded, scaled)", recorded("DiceKriging"), 1),
    ]
    if find_spec("pylibkriging") is None:
        return [*rows, (job, "1x pylibkriging", "", "not installed", "not run")]
    import pylibkriging

    fits = []
    peer_seconds = median_seconds(lambda: fits.append(pylibkriging.Kriging(y, x, "matern5_2")))
    peer_score = r2(y_test, fits[-1].predict(x_test, False, False, False)[0])
    return [
        *rows,
        speed(job, seconds, "pylibkriging", peer_seconds, 1),
        quality(job, score, "pylibkriging", peer_score),
    ]


def mars() -> Row:
    x, y = friedman(5000, 10, seed=0)
    seconds = median_seconds(lambda: Mars(degree=2).fit(x, y))
    return speed("MARS, Friedman 5000 x 10", seconds, "mda (recorded, scaled)", recorded("mda"), 1)


if __name__ == "__main__":
    harness.print_table(["Job", "Target", "Ours", "Peer", "Result"], [*kriging(), mars()])
