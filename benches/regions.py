"""How well the default design fills a region: its kriging error against random feasible rows.

    python benches/regions.py [SEEDS]

The error is the root mean square on feasible test rows, over their standard deviation; each figure
is a median over seeds. The random rows and the test rows are drawn here, not by the library.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import spacefilling as sf
from spacefilling.models import Kriging


def box(d: int, factor: object = (0, 1)) -> dict[str, object]:
    return {f"x{k}": factor for k in range(d)}


def total(d: int) -> str:
    return " + ".join(box(d))


def sifted(d: int, holds: Callable[[Any], Any], levels: int = 0) -> Callable[..., Any]:
    def draw(rng: np.random.Generator, n: int) -> Any:
        found = np.empty((0, d))
        while len(found) < n:
            x = rng.integers(levels, size=(20_000, d)) if levels else rng.random((20_000, d))
            found = np.vstack([found, x[holds(x.T)]])
        return found[:n]

    return draw


def in_ring(x: Any) -> Any:
    return abs(np.hypot(x[0] - 0.5, x[1] - 0.5) - 0.375) <= 0.125


#: The space, the runs, a way to draw feasible rows, and the largest value of a factor.
REGIONS = {
    "budget": (sf.Space(box(6), f"{total(6)} <= 2"), 30, sifted(6, lambda x: sum(x) <= 2), 1),
    "mixture": (
        sf.Space(box(5), f"{total(5)} == 1"),
        30,
        lambda rng, n: rng.dirichlet(np.ones(5), n),
        1,
    ),
    "ring": (sf.Space(box(2), lambda x: in_ring([x["x0"], x["x1"]])), 20, sifted(2, in_ring), 1),
    "thin band": (
        sf.Space(box(3), "-0.05 <= x0 - x1 <= 0.05"),
        20,
        sifted(3, lambda x: abs(x[0] - x[1]) <= 0.05),
        1,
    ),
    "integers": (
        sf.Space(box(6, sf.Integer(0, 10)), f"{total(6)} <= 20"),
        30,
        sifted(6, lambda x: sum(x) <= 20, levels=11),
        10,
    ),
}
SIMULATORS = {
    "peak": lambda x: np.exp(-3 * np.square(x - 0.25).sum(axis=1)),
    "waves": lambda x: np.sin(4 * x + np.arange(x.shape[1])).sum(axis=1) + 3 * x[:, 0] * x[:, -1],
    "decay": lambda x: 1 / (0.5 + x @ np.linspace(0.5, 2, x.shape[1])),
}


def errors(train: Any, test: Any) -> list[float]:
    found = []
    for simulator in SIMULATORS.values():
        truth, model = simulator(test), Kriging().fit(train, simulator(train))
        found.append(np.sqrt(np.mean(np.square(model.predict(test) - truth))) / truth.std())
    return found


def main(seeds: int) -> None:
    print("| Region | Runs | Seconds |", *(f"{name}: design, random |" for name in SIMULATORS))
    print("|---" * (3 + len(SIMULATORS)) + "|")
    for name, (space, n, draw, top) in REGIONS.items():
        rng = np.random.default_rng(0)
        test, started = draw(rng, 2000) / top, time.process_time()
        designs = [sf.design(space, n, seed=seed, progress=False) for seed in range(seeds)]
        seconds = (time.process_time() - started) / seeds
        tables = [np.column_stack([runs[name] for name in space.names]) for runs in designs]
        ours = np.median([errors(table / top, test) for table in tables], axis=0)
        random = np.median([errors(draw(rng, n) / top, test) for _ in range(seeds)], axis=0)
        pairs = (f"{a:.3g}, {b:.3g} |" for a, b in zip(ours, random, strict=True))
        print(f"| {name} | {n} | {seconds:.2f} |", *pairs, flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 21)
