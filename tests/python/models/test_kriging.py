"""Kriging against its textbook formulas, written out with dense inverses."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal
from sklearn.base import clone
from spacefilling.models import Kriging, cross_validate
from spacefilling.models._process import Observations, Parameters, Process

RANGES, POWERS = np.array([0.3, 0.5, 0.4]), np.array([0.8, 1.5, 2.0])
KERNELS = {
    "matern52": lambda h: (1 + 5**0.5 * h + 5 * h**2 / 3) * np.exp(-(5**0.5) * h),
    "matern32": lambda h: (1 + 3**0.5 * h) * np.exp(-(3**0.5) * h),
    "gaussian": lambda h: np.exp(-(h**2) / 2),
    "exponential": lambda h: np.exp(-h),
    "power_exponential": lambda h: np.exp(-(h**POWERS)),
}
NEW = np.random.default_rng(5).random((30, 3))
NOISE = np.linspace(0.01, 0.05, 40)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(("nugget", "noise"), [(0, 0), (0.1, 0), (0, NOISE)])
def test_fixed_parameters_give_the_universal_kriging_formulas(runs, kernel, nugget, noise):
    x, y = runs
    powers = POWERS if kernel == "power_exponential" else None
    settings = {"nugget": nugget, "noise": noise, "ranges": RANGES, "powers": powers}
    model = Kriging("y ~ x1 + x2:x3", kernel=kernel, variance=2.5, **settings).fit(x, y)

    def covariance(a):
        return 2.5 * KERNELS[kernel](abs(a[:, None] - x) / RANGES).prod(axis=2)

    f, f_new = (np.column_stack([a[:, 0] ** 0, a[:, 0], a[:, 1] * a[:, 2]]) for a in (x, NEW))
    c = covariance(x) + np.eye(40) * (nugget + noise)
    system = np.block([[c, f], [f.T, np.zeros((3, 3))]])
    right = np.hstack([covariance(NEW), f_new]).T
    weights = np.linalg.solve(system, right)
    coef = np.linalg.solve(system, np.append(y, [0, 0, 0]))[40:]
    mean, sd = model.predict(NEW, return_std=True)
    assert_allclose(mean, y @ weights[:40], atol=1e-9)
    assert_allclose(sd**2, 2.5 + nugget - (weights * right).sum(axis=0), atol=1e-9)
    assert_allclose([model.intercept_, *model.coef_], coef, atol=1e-9)
    assert_allclose(model.log_likelihood_, multivariate_normal(f @ coef, c).logpdf(y))
    assert_allclose([*model.ranges_, model.variance_, model.nugget_], [*RANGES, 2.5, nugget])


@pytest.mark.filterwarnings("ignore:the model extrapolates")
def test_without_a_trend_it_is_simple_kriging_about_zero(runs):
    model = Kriging("y ~ 0", ranges=0.2, variance=4).fit(runs[0], runs[1] + 10)
    assert_allclose(model.predict([[9, 9, 9]], return_std=True), [[0], [2]], atol=1e-12)
    assert_allclose(model.predict(runs[0]), runs[1] + 10)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(("variance", "errors"), [(None, 0 * NOISE), (0.7, NOISE)])
def test_the_gradient_matches_finite_differences(runs, kernel, variance, errors):
    data = Observations(*runs, np.column_stack([np.ones(40), runs[0][:, 0]]), errors)
    parameters = Parameters(kernel, RANGES, POWERS - 0.1, variance, 0.02)
    for name, slopes in Process(data, parameters).gradient().items():
        if (value := getattr(parameters, name)) is None:
            continue
        for step, slope in zip(1e-5 * np.eye(len(slopes)), slopes, strict=True):
            up, down = (
                Process(data, replace(parameters, **{name: value * np.exp(s.squeeze())}))
                for s in (step, -step)
            )
            assert slope == pytest.approx(
                (up.log_likelihood - down.log_likelihood) / 2e-5, abs=1e-5
            )


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("n", [40, 220])
def test_the_fit_is_a_maximum_of_the_likelihood(kernel, n):
    rng = np.random.default_rng(0)
    x = rng.random((n, 2))
    y = np.sin(6 * x[:, 0]) * np.cos(4 * x[:, 1]) + 0.1 * rng.normal(size=n)
    model = Kriging(kernel=kernel, nugget="estimate").fit(x, y)
    found = {
        name: getattr(model, f"{name}_") for name in ("ranges", "variance", "nugget", "powers")
    }
    assert Kriging(kernel=kernel, **found).fit(x, y).log_likelihood_ == pytest.approx(
        model.log_likelihood_
    )
    for name, factors in (
        ("ranges", [1, 1.1]),
        ("ranges", [1.1, 1]),
        ("variance", 1.1),
        ("nugget", 1.1),
    ):
        for sign in (1, -1):
            moved = found | {name: found[name] * np.power(factors, sign)}
            nearby = Kriging(kernel=kernel, **moved).fit(x, y)
            assert nearby.log_likelihood_ < model.log_likelihood_ + 1e-3


def test_noise_is_estimated_or_honoured():
    rng = np.random.default_rng(0)
    x = rng.random((250, 1))
    truth = 100 * np.sin(6 * x[:, 0])
    y = truth + 10 * rng.normal(size=250)
    assert Kriging(nugget="estimate").fit(x, y).nugget_ == pytest.approx(100, rel=0.25)
    mean, sd = Kriging(noise=100).fit(x, y).predict(x, return_std=True)
    assert np.sqrt(np.mean((mean - truth) ** 2)) < 3
    assert np.mean(abs(mean - truth) < 3 * sd) > 0.95


def test_detail_that_the_sample_of_rows_misses_is_found():
    x = np.random.default_rng(0).random((500, 1))
    grid = np.linspace(0.01, 0.99, 999)[:, None]
    assert Kriging().fit(x, np.sin(300 * x[:, 0])).score(grid, np.sin(300 * grid[:, 0])) > 0.99


def test_it_interpolates_and_predicts_alike_in_blocks(runs):
    x, y = runs
    mean, sd = Kriging().fit(x, y).predict(np.tile(x, (400, 1)), return_std=True)
    assert_allclose(mean, np.tile(y, 400), atol=1e-7)
    assert sd.max() < 1e-4


@pytest.mark.parametrize("settings", [{}, {"nugget": 0.1}, {"noise": NOISE}, {"formula": "~ ."}])
def test_leave_one_out_equals_refitting(runs, settings):
    x, y = runs
    x[1], y[1] = x[0], y[0]
    model = Kriging(ranges=RANGES, variance=2, **settings).fit(x, y)
    mean, sd = model.leave_one_out()
    assert_allclose(mean, cross_validate(model, x, y, folds="loo").predictions, atol=1e-9)
    for row in (0, 5, 39):
        rest = np.arange(40) != row
        other = clone(model).set_params(noise=np.broadcast_to(model.noise, 40)[rest])
        expected = other.fit(x[rest], y[rest]).predict(x[[row]], return_std=True)[1]
        assert sd[row] == pytest.approx(expected[0], abs=1e-6)


def test_a_row_that_the_trend_needs_cannot_be_left_out():
    model = Kriging("y ~ x2").fit([[0, 0], [1, 0], [2, 1], [3, 0]], [0, 1, 0, 2])
    with pytest.raises(ValueError, match="row 2 cannot be left out"):
        model.leave_one_out()


@pytest.mark.parametrize("kernel", ["matern52", "gaussian"])
def test_nearly_equal_points_are_fitted_with_reported_jitter(kernel):
    x = np.array([0, 0.25, 0.5, 0.5 + 1e-9, 0.75, 1])[:, None]
    model = Kriging(kernel=kernel).fit(x, x[:, 0] ** 2)
    assert_allclose(model.predict(x), x[:, 0] ** 2, atol=1e-4)
    assert 0 < model.jitter_ < 1e-10
    assert "Jitter" in model.summary()


def test_a_well_conditioned_fit_has_no_jitter(runs):
    model = Kriging(ranges=RANGES).fit(*runs)
    assert model.jitter_ == 0
    assert "Jitter" not in model.summary()


def test_stretching_an_input_stretches_only_its_range(runs):
    x, y = runs
    unit, stretched = Kriging().fit(x, y), Kriging().fit(x * [1, 1000, 1], y)
    assert_allclose(stretched.predict(NEW * [1, 1000, 1]), unit.predict(NEW), atol=1e-7)
    assert_allclose(stretched.ranges_, unit.ranges_ * [1, 1000, 1])


def test_conflicting_repeats_are_averaged_with_a_warning(runs):
    x, y = runs
    with pytest.warns(UserWarning, match="nugget='estimate'"):
        model = Kriging().fit(np.vstack([x, x]), np.append(y + 1, y - 1))
    assert_allclose(model.predict(x), y, atol=1e-6)


def test_a_constant_response_has_no_uncertainty(runs):
    assert Kriging().fit(runs[0], np.full(40, 3.0)).predict(NEW, return_std=True)[1].max() < 1e-12


def test_the_kernel_codes_of_r_are_accepted(runs):
    for code, name in zip(
        ["matern5_2", "matern3_2", "gauss", "exp", "powexp"], KERNELS, strict=True
    ):
        assert f"Kernel {name}," in Kriging(kernel=code, ranges=1).fit(*runs).summary()


def test_too_many_rows_for_memory_are_refused():
    x = np.linspace(0, 1, 10**6)[:, None]
    with pytest.raises(ValueError, match="kriging on 1000000 rows is too large"):
        Kriging(ranges=1, nugget=1, variance=1).fit(x, x[:, 0])
