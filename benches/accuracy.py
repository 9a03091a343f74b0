"""Design, fit, test: our error for the runs spent, beside that of other libraries.

Run: python benches/accuracy.py [GROUP or SIMULATOR ...]. The peers take an hour, so `--keep FILE`
stores their results and reuses them. They need `pip install --group peers`.
"""

import _harness as harness

harness.use_threads(1)

import argparse
import json
import time
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from resource import RUSAGE_SELF, getrusage
from statistics import geometric_mean, mean, median

import numpy as np
import spacefilling as sf
from _surrogate_peers import PEERS
from simulators import BY_NAME, GROUPS, Simulator

#: The error, the processor seconds of the fit, and for our model the share that intervals cover.
Result = dict[str, float]
#: From this many inputs on, SMT and scikit-learn take minutes a fit, and get one seed.
MANY_INPUTS = 20


def ours(simulator: Simulator, seed: int, share: float = 1.0) -> Result:
    space = sf.Space(simulator.factors)
    runs = sf.design(space, round(share * simulator.n), criterion="prediction", seed=seed)
    y = simulator.run(runs, np.random.default_rng(seed))
    start = time.process_time()
    model = sf.models.Auto().fit(runs, y)
    seconds = time.process_time() - start
    test = simulator.columns(simulator.test_points)
    lower, upper = model.predict_interval(test)
    new_runs = simulator.run(test, np.random.default_rng(0))
    covered = float(np.mean((lower <= new_runs) & (new_runs <= upper)))
    return {"error": simulator.error(model.predict(test)), "seconds": seconds, "covered": covered}


def indicators(simulator: Simulator, unit: np.ndarray) -> np.ndarray:
    """Return the points with a 0/1 column for each label but the first, for models of numbers."""
    columns = zip(simulator.ranges, simulator.columns(unit).values(), unit.T, strict=True)
    return np.column_stack(
        [
            values[:, None] == np.array(each[1:]) if isinstance(each, list) else u
            for each, values, u in columns
        ]
    )


def theirs(name: str, simulator: Simulator, seed: int) -> Result:
    unit = np.asarray(PEERS[name].design(simulator.n, simulator.d, seed))
    y = simulator.run(simulator.columns(unit), np.random.default_rng(seed))
    start = time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            predict = PEERS[name].fit(indicators(simulator, unit), y)
    except TypeError:
        # OpenTURNS' chaos stops on some designs with 0/1 columns.
        return {"error": float("inf"), "seconds": 0.0}
    seconds = time.process_time() - start
    predicted = np.ravel(predict(indicators(simulator, simulator.test_points)))
    return {"error": simulator.error(predicted), "seconds": seconds}


def kept(path: Path | None, key: str, compute: Callable[[], Result]) -> Result:
    if path is None:
        return compute()
    stored = dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}
    if key not in stored:
        stored[key] = compute()
        with path.open("a") as file:
            print(json.dumps([key, stored[key]]), file=file)
    return stored[key]


def peer_results(name: str, simulator: Simulator, seeds: range, path: Path | None) -> list[Result]:
    return [
        kept(path, f"{name} {simulator.name} {seed}", lambda s=seed: theirs(name, simulator, s))
        for seed in (seeds[:1] if simulator.d >= MANY_INPUTS else seeds)
    ]


def error(results: list[Result]) -> float:
    """Return the geometric mean of the errors, over the seeds on which the fit succeeded."""
    errors = [result["error"] for result in results if np.isfinite(result["error"])]
    return geometric_mean(errors) if errors else float("inf")


def against_peers(simulators: list[Simulator], seeds: range, options: argparse.Namespace) -> None:
    names = [name for name, peer in PEERS.items() if find_spec(peer.module)]
    errors, gains, covered = [], [], []

    def row(simulator: Simulator) -> list[str]:
        results = [ours(simulator, seed, options.share) for seed in seeds]
        peers = [error(peer_results(name, simulator, seeds, options.keep)) for name in names]
        errors.append(error(results))
        gains.append(min(peers) / errors[-1])
        covered.append(mean(result["covered"] for result in results))
        seconds = median(result["seconds"] for result in results)
        figures = [f"{value:.2g}" for value in (*peers, errors[-1])]
        title = [simulator.name, simulator.kind, str(simulator.d)]
        return [*title, *figures, f"{gains[-1]:.2f}", f"{covered[-1]:.0%}", f"{seconds:.1f} s"]

    header = ["Simulator", "Kind", "d", *names, "Ours", "Best peer / ours", "Covered", "Our fit"]
    harness.print_table(header, map(row, simulators))
    print(
        f"\nError {geometric_mean(errors):.4f}, {geometric_mean(gains):.2f} times lower than the "
        f"best peer's (least {min(gains):.2f}). "
        f"Intervals cover {mean(covered):.1%} (least {min(covered):.0%})."
    )


def against_kriging(simulators: list[Simulator], seeds: range, _: argparse.Namespace) -> None:
    """Fit both of our models on the same random Latin hypercubes, with half the usual runs."""
    ratios = []

    def pair(simulator: Simulator, seed: int) -> tuple[float, float]:
        unit = sf.lhs(simulator.n // 2, simulator.d, seed=seed).points
        runs, test = simulator.columns(unit), simulator.test_points
        y = simulator.run(runs, np.random.default_rng(seed))
        auto = sf.models.Auto(simulator.factors).fit(runs, y).predict(simulator.columns(test))
        with warnings.catch_warnings(action="ignore"):
            kriging = sf.models.Kriging().fit(indicators(simulator, unit), y)
            return simulator.error(auto), simulator.error(
                kriging.predict(indicators(simulator, test))
            )

    def row(simulator: Simulator) -> list[str]:
        pairs = [pair(simulator, seed) for seed in seeds]
        auto, kriging = map(geometric_mean, zip(*pairs, strict=True))
        ratios.append(auto / kriging)
        return [simulator.name, f"{auto:.2g}", f"{kriging:.2g}", f"{ratios[-1]:.2f}"]

    harness.print_table(["Simulator", "Auto", "Kriging", "Ratio"], map(row, simulators))
    print(f"\nAuto has {geometric_mean(ratios):.2f} of Kriging's error.")


def speed() -> None:
    """Time one fit of each library on the wing weight, 100 x 10, and then large sizes."""
    wing, arm, rng = BY_NAME["wing"], BY_NAME["arm"], np.random.default_rng(0)
    # The first fits pay for imports.
    ours(BY_NAME["branin"], 0), theirs("SMT", BY_NAME["branin"], 0)
    fit, peer = ours(wing, 0)["seconds"], theirs("SMT", wing, 0)["seconds"]
    print(f"Fit of 100 x 10: {fit:.2f} s, and SMT {peer:.1f} s, or {peer / fit:.1f} times as long")
    for simulator, n, m in (wing, 100, 100_000), (arm, 10_000, 4000):
        x, new = rng.random((n, simulator.d)), rng.random((m, simulator.d))
        start = time.process_time()
        model = sf.models.Auto().fit(x, simulator.run(simulator.columns(x)))
        fitted = time.process_time()
        model.predict(new)
        seconds, peak = time.process_time() - fitted, getrusage(RUSAGE_SELF).ru_maxrss / 1e6
        found = simulator.error(model.predict(simulator.test_points))
        print(
            f"{simulator.name}, {n} x {simulator.d}: fit {fitted - start:.1f} s, {m} predictions "
            f"{seconds:.2f} s, error {found:.2g}, peak memory {peak:.2f} GB"
        )


def irsn(folder: Path) -> None:
    data = sf.datasets.load_irsn5d(folder)
    for model in sf.models.Auto(), sf.models.Kriging():
        rmse = sf.models.rmse(data.y_test, model.fit(data.x, data.y).predict(data.x_test))
        print(f"IRSN, {type(model).__name__}: {rmse / data.y_test.std():.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=list(GROUPS))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a file for the peers' results")
    parser.add_argument("--share", type=float, default=1.0, help="our runs, as a share of theirs")
    parser.add_argument("--kriging", action="store_true", help=against_kriging.__doc__)
    parser.add_argument("--speed", action="store_true", help=speed.__doc__)
    parser.add_argument("--irsn", type=Path, help="a folder with the IRSN data, to fit those")
    options = parser.parse_args()
    if options.speed or options.irsn:
        raise SystemExit(speed() if options.speed else irsn(options.irsn))
    for group in options.groups:
        print(f"\n## {group}")
        report = against_kriging if options.kriging else against_peers
        report(GROUPS.get(group) or [BY_NAME[group]], range(options.seeds), options)
