"""Optimised Latin hypercubes beside the peers, each on one thread and scored by one formula.

The peers on PyPI run here (`pip install --group peers`). Those in R, and any that are not
installed, come from their recorded figures, with the times scaled through the yardstick. Every
time, ours or theirs, is the median over five seeds of one run each.
"""

from _harness import (
    print_table,
    reference_rows,
    seconds,
    use_threads,
    verdict,
    yardstick,
)

use_threads(1)

import functools
import itertools
import statistics
import sys
from collections.abc import Callable, Iterator

import numpy as np
import spacefilling as sf
from scipy.spatial.distance import pdist
from scipy.stats import qmc, rankdata

SEEDS = range(5)
EFFORTS = [1e-4 * 2 ** (step / 2) for step in range(30)]
#: At 100 x 10, these give the best designs of any peer, and take the longest.
STRONGEST = ("SFDesign", "UniDOE")


def score(design: object, criterion: str) -> float:
    """Score at cell centres, with no code of ours."""
    ranks = rankdata(np.asarray(design), axis=0, method="ordinal")
    x = (ranks - 0.5) / len(ranks)
    if criterion == "maximin":
        return pdist(x).min()
    if criterion == "maxpro":
        logs = sum(np.log(pdist(column[:, None])) for column in x.T)
        return np.exp(-2 * logs).mean() ** (1 / x.shape[1])
    return qmc.discrepancy(x, method={"centered": "CD", "wraparound": "WD"}[criterion]) ** 0.5


def scipy_design(n: int, d: int, seed: int) -> object:
    return qmc.LatinHypercube(d, scramble=False, optimization="random-cd", rng=seed).random(n)


def openturns_design(criterion: str, n: int, d: int, seed: int) -> object:
    import openturns as ot

    ot.RandomGenerator.SetSeed(seed)
    plan = ot.LHSExperiment(ot.JointDistribution([ot.Uniform(0, 1)] * d), n, True, False)
    return ot.SimulatedAnnealingLHS(plan, getattr(ot, criterion)()).generate()


def smt_design(n: int, d: int, seed: int) -> object:
    from smt.sampling_methods import LHS

    return LHS(xlimits=np.array([[0.0, 1.0]] * d), criterion="ese", seed=seed)(n)


def egobox_design(n: int, d: int, seed: int) -> object:
    import egobox

    return egobox.lhs([[0.0, 1.0]] * d, n, seed=seed)


LIVE: dict[str, Callable[[int, int, int], object]] = {
    "scipy random-cd": scipy_design,
    "OpenTURNS SA C2": functools.partial(openturns_design, "SpaceFillingC2"),
    "OpenTURNS SA PhiP": functools.partial(openturns_design, "SpaceFillingPhiP"),
    "SMT ESE": smt_design,
    "egobox ESE": egobox_design,
}


def medians(make: Callable[[int], object], criterion: str) -> tuple[float, float]:
    """Return the median score and the median time over the seeds."""
    designs = {}

    def run(seed: int) -> None:
        designs[seed] = make(seed)

    times = [seconds(functools.partial(run, seed)) for seed in SEEDS]
    values = [score(design, criterion) for design in designs.values()]
    return statistics.median(values), statistics.median(times)


@functools.cache
def ours(criterion: str, n: int, d: int, effort: float) -> tuple[float, float]:
    def make(seed: int) -> object:
        return sf.optimal_lhs(n, d, criterion, effort=effort, seed=seed)

    return medians(make, criterion)


def theirs(row: dict[str, str]) -> tuple[float, float, str]:
    if (design := LIVE.get(row["peer"])) and "--recorded" not in sys.argv:
        try:
            seconds(functools.partial(design, 10, 2, 0))
        except ImportError:
            pass
        else:
            make = functools.partial(design, int(row["n"]), int(row["d"]))
            return *medians(make, row["criterion"]), "run"
    scale = yardstick() / float(row["yardstick_seconds"])
    return float(row["median_value"]), float(row["median_seconds"]) * scale, "recorded, time scaled"


def target_ratio(row: dict[str, str]) -> int:
    if row["peer"].startswith(STRONGEST) and row["n"] == "100":
        return 1000
    return 20 if float(row["median_seconds"]) < 0.5 else 100


def compare(row: dict[str, str]) -> tuple[str, ...]:
    job = row["criterion"], int(row["n"]), int(row["d"])
    value, time, source = theirs(row)
    # The better of what the peer gave here and what was recorded for it.
    sign = -1 if row["criterion"] == "maximin" else 1
    to_reach = min(sign * value, sign * float(row["median_value"]))
    results = (ours(*job, effort) for effort in EFFORTS)
    needed = next((spent for found, spent in results if sign * found <= to_reach), float("inf"))
    ratio, target = time / needed, target_ratio(row)
    met = ratio >= target and sign * ours(*job, 1.0)[0] <= to_reach
    return (
        "{} {} x {}".format(*job),
        f"{row['peer']} ({source})",
        f"{value:.5g}",
        f"{time:.3g}",
        f"{needed * 1e3:.3g}",
        f"{ratio:,.0f}x",
        f"{target}x",
        f"{time / ours(*job, 1.0)[1]:.3g}x",
        verdict(met),
    )


def defaults(rows: list[dict[str, str]]) -> Iterator[tuple[str, ...]]:
    def job_of(row: dict[str, str]) -> tuple[str, int, int]:
        return row["criterion"], int(row["n"]), int(row["d"])

    for job, group in itertools.groupby(rows, job_of):
        best = (max if job[0] == "maximin" else min)(float(row["median_value"]) for row in group)
        value, time = ours(*job, 1.0)
        limit = {50: 0.3, 100: 1.0}.get(job[1], float("inf"))
        met = time <= limit and (value >= best if job[0] == "maximin" else value <= best)
        yield "{} {} x {}".format(*job), f"{best:.5g}", f"{value:.5g}", f"{time:.2f}", verdict(met)


if __name__ == "__main__":
    large = [row for row in reference_rows("peers_lhs.csv") if int(row["n"]) >= 50]
    print(f"Yardstick: {yardstick():.3f} s. Vector level: {sf.vector_level()}.")
    print_table(("Job", "Best peer", "Our default", "Seconds", ""), defaults(large))
    print("\nOurs to match is at the least `effort` that does so, which is chosen in hindsight.")
    header = "Job", "Peer", "Its value", "Run or scaled time, s", "Ours to match, ms", "Sooner"
    header += "Target", "Sooner, default against default", ""
    print_table(header, map(compare, large))
