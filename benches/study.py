"""What choosing runs by the model gains over one design of the same size, and what it costs.

python benches/study.py accuracy [--groups held-out] [--seeds 3]
python benches/study.py speed

The first takes about ten minutes for each seed, and the second ten seconds.
"""

import _harness

_harness.use_threads(1)

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import spacefilling as sf
from simulators import BY_NAME, GROUPS, Simulator


def error(simulator: Simulator, seed: int, batch: int | None) -> float:
    """Return RMSE / sd after the usual number of runs. One batch of them all is one design."""
    rng = np.random.default_rng(seed)
    study = sf.Study(simulator.factors, seed=seed)
    study.run(lambda x: simulator.run(x, rng), simulator.n, batch=batch, progress=False)
    return simulator.error(study.model().predict(simulator.columns(simulator.test_points)))


def accuracy(groups: list[str], seeds: int) -> None:
    print("| Simulator | Runs | One design | Study | Ratio |\n|---|---|---|---|---|")
    for group in groups:
        ratios = []
        for simulator in GROUPS[group]:
            once, study = (
                geometric_mean([error(simulator, seed, batch) for seed in range(seeds)])
                for batch in (simulator.n, None)
            )
            ratios.append(study / once)
            size = f"{simulator.n} x {simulator.d}"
            row = f"| {simulator.name} | {size} | {once:.4f} | {study:.4f} | {ratios[-1]:.2f} |"
            print(row, flush=True)
        print(f"| **{group}** | | | | **{geometric_mean(ratios):.2f}** |")


def speed() -> None:
    wing = BY_NAME["wing"]
    study = sf.Study(wing.factors, seed=0)
    runs = study.ask(100)
    study.tell({**runs, "y": wing.run(runs)})
    print(f"10 runs after 100 x 10, with the fit: {_harness.seconds(lambda: study.ask(10)):.2f} s")
    columns = wing.columns(np.random.default_rng(0).random((10_000, wing.d)))
    with tempfile.TemporaryDirectory() as folder:
        study = sf.Study(wing.factors, Path(folder, "study"))
        study.tell(columns | {"status": ["pending"] * 10_000})
        frame = study.runs.to_pandas().drop(columns="status").assign(y=wing.run(columns))
        frame[:9000].to_csv(Path(folder, "numbered.csv"), index=False)
        rounded = frame.drop(columns="run").astype(dict.fromkeys(columns, "f4"))
        rounded.to_csv(Path(folder, "rounded.csv"), index=False)
        for line in ("tell study numbered.csv", "tell study rounded.csv", "status study"):
            command = [sys.executable, "-m", "spacefilling", "study", *line.split()]
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            print(f"study {line}, 10,000 x 10: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["accuracy", "speed"])
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    if options.what == "speed":
        speed()
    else:
        accuracy(options.groups, options.seeds)
