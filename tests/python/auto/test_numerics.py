"""The kernel, its derivatives and the posterior, against plain formulas."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from spacefilling._core import models as core
from spacefilling.models._auto import posterior
from spacefilling.models._auto.likelihood import Likelihood, estimate
from spacefilling.models._auto.polynomial import sparse_polynomial
from spacefilling.models._auto.process import Process
from spacefilling.models._auto.sites import Sites
from spacefilling.models._auto.terms import Inputs, Polynomial, Ridge
from spacefilling.models._auto.transform import Transform

SHAPES = {
    "gaussian": lambda r: np.exp(-(r**2)),
    "cauchy": lambda r: 1 / (1 + r**2),
    "matern52": lambda r: (1 + r + r**2 / 3) * np.exp(-r),
    "matern32": lambda r: (1 + r) * np.exp(-r),
}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(list(SHAPES)), st.integers(1, 5), st.integers(1, 20), st.integers(0, 99))
def test_the_kernel_is_its_formula(shape, d, n, seed):
    rng = np.random.default_rng(seed)
    weights, sites, others = rng.random(d), rng.normal(size=(d, n)), rng.normal(size=(d, 3))
    for given_rows, rows in ((None, sites), (others, others)):
        g = SHAPES[shape](np.abs(rows[:, :, None] - sites[:, None]))
        expected = np.prod(1 - weights[:, None, None] * (1 - g), axis=0)
        assert_allclose(core.anova_correlations(shape, weights, sites, given_rows), expected, 1e-12)


def every_term(shape, rng):
    def random(**shapes):
        return {name: 0.4 * rng.normal(size=size) for name, size in shapes.items()}

    return (
        Inputs(random(rate=3, weight=3, warp=3, amplitude=5), shape),
        Ridge(random(direction=(2, 5), warp=5, weight=2, scale=1), shape),
        Ridge(random(direction=(1, 5), curvature=(1, 5), weight=1, scale=1), shape),
        Polynomial(random(scale=1), np.array([[1, 0, 0], [2, 1, 3]]), 10),
    )


@pytest.mark.parametrize("transform", ["power", "shift"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_gradient_matches_finite_differences(shape, transform):
    rng = np.random.default_rng(0)
    sites, y = Sites(rng.random((21, 3)), np.array([0, 0, 3])), 1 + rng.random(21)
    own = {"nugget": np.array([-3.0]), transform: np.array([0.4])}
    process = Process(every_term(shape, rng), own)
    start, priors = process.vector(), process.priors()

    def value(vector):
        return Likelihood(process.with_vector(vector), sites, y, priors).value

    expected = [(value(start + h) - value(start - h)) / 2e-5 for h in 1e-5 * np.eye(len(start))]
    gradient, information = Likelihood(process, sites, y, priors).derivatives()
    assert_allclose(gradient, expected, atol=1e-5)
    assert np.linalg.eigvalsh(information).min() > 0


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", ["power", "shift", "none"])
@pytest.mark.parametrize("value", [-1.5, 0, 0.5, 2])
def test_a_transform_inverts_and_has_its_slope(sign, name, value):
    y = sign * np.geomspace(1, 50, 9)
    transform = Transform.of(y, {name: np.array([value])})
    assert_allclose(transform.inverse(transform.forward(y)), y, rtol=1e-8)
    slope = (transform.forward(y + 1e-4) - transform.forward(y - 1e-4)) / 2e-4
    assert_allclose(transform.slope(y), np.abs(slope), rtol=1e-4)
    assert np.isfinite(transform.inverse(np.array([-1e9, 1e9]))).all()


def test_a_sparse_polynomial_is_found_from_few_runs():
    sites = Sites(np.random.default_rng(0).random((40, 6)), np.zeros(6, int))
    degrees = np.array([[1, 0, 0, 0, 0, 0], [1, 2, 0, 0, 0, 0], [0, 0, 0, 4, 0, 0]])
    found, _ = sparse_polynomial(sites, np.array([1, 2, 3]) @ sites.polynomials(degrees))
    assert sorted(found.tolist()) == sorted(degrees.tolist())


def fitted(n, used):
    rng = np.random.default_rng(0)
    sites = Sites(rng.random((n, 2)), np.zeros(2, int))
    y = np.sin(5 * sites.unit[:, 0]) * sites.unit[:, 1] + 0.02 * rng.normal(size=n)
    term = Inputs({name: np.zeros(2) for name in ("rate", "weight", "warp")})
    fit = estimate(
        Process((term,), {"nugget": np.array([-5.0])}), sites.take(slice(used)), y[:used]
    )
    return fit, sites, y, Sites(rng.random((7, 2)), sites.levels)


@pytest.mark.parametrize("centres", [300, 60])
def test_the_posterior_is_that_of_the_textbook_with_or_without_inducing_points(
    centres, monkeypatch
):
    monkeypatch.setattr(posterior, "MOST_CENTRES", centres)
    fit, sites, y, new = fitted(300, 50)
    found, process = posterior.Posterior.of(fit, sites, y), fit.process
    cross = process.covariance(sites, new)
    solved = np.linalg.solve(process.covariance(sites) + process.nugget * np.eye(300), cross.T)
    mean = fit.mean + (fit.transform.forward(y) - fit.mean) @ solved
    covariance = fit.variance * found.inflation * (process.covariance(new) - cross @ solved)
    assert_allclose(found.latent(new), mean, atol=1e-4)
    assert_allclose(found.latent_covariance(new, new), covariance, atol=0.01 * covariance.max())
    assert_allclose(found.latent_variance(new), covariance.diagonal(), rtol=0.01)
