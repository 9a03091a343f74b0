"""`prediction_error` against its definition, with NumPy's polynomials and quadrature."""

import itertools

import numpy as np
import pytest
import spacefilling as sf
from numpy.polynomial import legendre
from scipy import stats

NUGGET = 1e-5


def weights(degree, d):
    series = np.append(1, 0.1 * min(4 / d, 1) / np.arange(1, degree + 1) ** 3)
    return series / series.sum()


def continuous(d, low=0.0, high=1.0):
    degree = {1: 64, 2: 32, 3: 16}.get(d, 8)

    def basis(x):
        z = np.clip(2 * (x - low) / (high - low) - 1, -1, 1)
        return legendre.legvander(z, degree) * np.sqrt(2 * np.arange(degree + 1) + 1)

    return lambda a, b: basis(a) * weights(degree, d) @ basis(b).T


def ordered(d, levels):
    basis = np.linalg.qr(np.vander(np.arange(levels), increasing=True))[0] * np.sqrt(levels)
    table = basis * weights(levels - 1, d) @ basis.T
    return lambda a, b: table[np.ix_((a * levels).astype(int), (b * levels).astype(int))]


def labels(levels):
    contrast = 0.1 / 1.1 / (levels - 1)
    return lambda a, b: np.where(np.isclose(a[:, None], b), 1, 1 / 1.1 - contrast)


def gauss(count):
    nodes, masses = legendre.leggauss(count)
    return (nodes + 1) / 2, masses / 2


def centres(levels):
    return (np.arange(levels) + 0.5) / levels, np.full(levels, 1 / levels)


def product_rule(rules):
    nodes, masses = (np.array(list(itertools.product(*part))) for part in zip(*rules, strict=True))
    return nodes, masses.prod(axis=1)


def mean_variance(x, factors, nodes, masses):
    def kernel(a, b):
        return np.prod([factor(a[:, k], b[:, k]) for k, factor in enumerate(factors)], axis=0)

    blocks = np.array_split(nodes, len(nodes) // 100 + 1)
    prior = np.concatenate([kernel(block, block).diagonal() for block in blocks])
    cross = kernel(x, nodes)
    explained = (cross * np.linalg.solve(kernel(x, x) + NUGGET * np.eye(len(x)), cross)).sum(axis=0)
    return masses @ (prior - explained) / (masses @ prior)


@pytest.mark.parametrize(
    ("n", "d", "nodes"), [(1, 1, 65), (7, 1, 65), (33, 2, 33), (20, 3, 17), (70, 4, 9)]
)
def test_is_the_kriging_variance_by_exact_quadrature(n, d, nodes):
    x = np.random.default_rng(n).random((n, d))
    expected = mean_variance(x, [continuous(d)] * d, *product_rule([gauss(nodes)] * d))
    assert sf.prediction_error(x) == pytest.approx(expected, rel=1e-6)


def test_many_inputs_agree_with_sampling():
    x, nodes = sf.lhs(40, 12, seed=1).points, stats.qmc.Sobol(12, seed=1).random(4096)
    expected = mean_variance(x, [continuous(12)] * 12, nodes, np.ones(4096))
    assert sf.prediction_error(x) == pytest.approx(expected, rel=0.01)


def test_levels_labels_and_distributions():
    space = sf.Space({"x": stats.norm(5, 2), "k": sf.Integer(1, 4), "s": ["a", "b", "c"]})
    runs = sf.design(space, 14, effort=0.01, seed=1)
    rule = product_rule([gauss(17), centres(4), centres(3)])
    expected = mean_variance(runs.points, [continuous(3), ordered(3, 4), labels(3)], *rule)
    assert sf.prediction_error(runs) == pytest.approx(expected, rel=1e-6)
    assert sf.prediction_error(runs.to_dict(), space) == pytest.approx(expected, rel=1e-6)


def test_labels_have_no_order():
    runs = {"x": [0.1, 0.5, 0.9, 0.3], "s": ["a", "b", "c", "a"]}
    errors = [
        sf.prediction_error(runs, {"x": (0, 1), "s": list(order)})
        for order in itertools.permutations("abc")
    ]
    assert errors == pytest.approx([errors[0]] * 6, rel=1e-9)


def test_only_the_feasible_region_counts():
    space = sf.Space({"a": (0, 1), "b": (0, 1), "c": (0, 1)}, ["a + b <= 1"])
    runs = sf.design(space, 15, criterion="centered", effort=0.01, seed=1)
    nodes = stats.qmc.Sobol(3, seed=1).random(8192)
    nodes = nodes[nodes[:, :2].sum(axis=1) <= 1]
    expected = mean_variance(runs.points, [continuous(3)] * 3, nodes, np.ones(len(nodes)))
    assert sf.prediction_error(runs) == pytest.approx(expected, rel=0.08)
    assert sf.prediction_error(runs.points) > 1.5 * expected


def test_a_run_more_never_hurts_and_a_repeat_adds_nothing():
    x = np.random.default_rng(1).random((40, 3))
    errors = [sf.prediction_error(x[:n]) for n in range(1, 41)]
    assert errors[0] < 1
    assert errors[-1] > 0
    assert (np.diff(errors) < 0).all()
    assert sf.prediction_error(np.vstack([x, x])) == pytest.approx(errors[-1], rel=0.01)


def test_bounds():
    x = sf.lhs(9, 2, seed=1).points
    assert sf.prediction_error(10 * x, bounds=(0, 10)) == pytest.approx(sf.prediction_error(x))
    with pytest.raises(ValueError, match="bounds must be left out"):
        sf.prediction_error(x, {"a": (0, 1), "b": (0, 1)}, bounds=(0, 1))
