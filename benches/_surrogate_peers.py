"""Other libraries' own design and surrogate, as `peers_surrogates.csv` describes them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Predictor = Callable[[np.ndarray], np.ndarray]


class Peer(NamedTuple):
    """Both steps work in the unit cube."""

    module: str
    design: Callable[[int, int, int], np.ndarray]
    fit: Callable[[np.ndarray, np.ndarray], Predictor]


def smt_design(n: int, d: int, seed: int) -> np.ndarray:
    from smt.sampling_methods import LHS

    return LHS(xlimits=np.tile([0.0, 1.0], (d, 1)), criterion="ese", seed=seed)(n)


def smt_fit(x: np.ndarray, y: np.ndarray) -> Predictor:
    from smt.surrogate_models import KRG

    model = KRG(print_global=False)
    model.set_training_values(x, y)
    model.train()
    return model.predict_values


def egobox_design(n: int, d: int, seed: int) -> np.ndarray:
    import egobox

    return egobox.lhs([[0.0, 1.0]] * d, n, seed=seed)


def egobox_fit(x: np.ndarray, y: np.ndarray) -> Predictor:
    import egobox

    return egobox.Gpx.builder().fit(x, y).predict


def scipy_design(n: int, d: int, seed: int) -> np.ndarray:
    from scipy.stats import qmc

    return qmc.LatinHypercube(d, optimization="random-cd", seed=seed).random(n)


def sklearn_fit(x: np.ndarray, y: np.ndarray) -> Predictor:
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    kernel = kernels.ConstantKernel() * kernels.Matern(np.ones(x.shape[1]), nu=2.5)
    model = GaussianProcessRegressor(
        kernel, normalize_y=True, n_restarts_optimizer=5, random_state=0
    )
    return model.fit(x, y).predict


def openturns_design(n: int, d: int, seed: int) -> np.ndarray:
    import openturns as ot

    ot.RandomGenerator.SetSeed(seed)
    start = ot.LHSExperiment(ot.JointDistribution([ot.Uniform(0, 1)] * d), n, True, True)
    return np.array(ot.SimulatedAnnealingLHS(start, ot.SpaceFillingC2()).generate())


def openturns_fit(x: np.ndarray, y: np.ndarray) -> Predictor:
    """Fit a chaos by LARS, from the terms of the highest degree that has at most 10 n of them."""
    import openturns as ot

    n, d = x.shape
    basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * d)
    sizes = [basis.getEnumerateFunction().getBasisSizeFromTotalDegree(p) for p in range(2, 9)]
    size = max(size for size in sizes if size <= max(10 * n, sizes[0]))
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    chaos = ot.FunctionalChaosAlgorithm(
        ot.Sample(x),
        ot.Sample(y[:, None]),
        ot.JointDistribution([ot.Uniform(0, 1)] * d),
        ot.FixedStrategy(basis, size),
        ot.LeastSquaresStrategy(selection),
    )
    chaos.run()
    model = chaos.getResult().getMetaModel()
    return lambda points: np.array(model(ot.Sample(points)))


PEERS = {
    "SMT": Peer("smt", smt_design, smt_fit),
    "egobox": Peer("egobox", egobox_design, egobox_fit),
    "scikit-learn": Peer("sklearn", scipy_design, sklearn_fit),
    "OpenTURNS": Peer("openturns", openturns_design, openturns_fit),
}
