"""Additive models, MARS and PolyMARS."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import make_smoothing_spline
from scipy.optimize import brentq
from sklearn.exceptions import ConvergenceWarning
from spacefilling.models import Additive, Linear, Mars, PolyMars, _additive


def friedman(n, d, seed=0):
    x = np.random.default_rng(seed).random((n, d))
    a, b, c, e, f = x.T[:5]
    return x, 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * e + 5 * f


@pytest.mark.parametrize("df", [2, 4, 7.5])
def test_one_smooth_term_is_the_smoothing_spline_of_scipy(df):
    rng = np.random.default_rng(0)
    x = np.sort(rng.random(20))
    repeats = rng.integers(1, 4, 20)
    y = np.sin(6 * x) + 0.2 * rng.normal(size=20)

    def spline(values, log_penalty):
        return make_smoothing_spline(x, values, w=repeats * 1.0, lam=np.exp(log_penalty))

    def trace(log_penalty):
        return sum(spline(unit, log_penalty)(x) @ unit for unit in np.eye(20))

    penalty = brentq(lambda p: trace(p) - 1 - df, -15, 3)
    model = Additive(df=df).fit(np.repeat(x, repeats)[:, None], np.repeat(y, repeats))
    grid = np.linspace(x[0], x[-1], 50)
    assert_allclose(model.predict(grid[:, None]), spline(y, penalty)(grid), atol=1e-7)
    assert_allclose(model.df_, [df])


def test_backfitting_reaches_its_fixed_point(runs):
    x, y = runs
    model = Additive().fit(x, y)
    residuals = y - model.predict(x)
    for j in range(3):
        alone = np.zeros_like(x)
        alone[:, j] = x[:, j]
        effect = model.predict(alone)
        again = Additive().fit(x[:, [j]], effect + residuals).predict(x[:, [j]])
        assert_allclose(again, effect, atol=1e-8)


@pytest.mark.filterwarnings("ignore:the model extrapolates")
def test_smooth_terms_are_straight_outside_the_data(runs):
    far = Additive().fit(*runs).predict([[value, 0.5, 0.5] for value in (1, 2, 3)])
    assert far[1] == pytest.approx((far[0] + far[2]) / 2)


def test_one_degree_of_freedom_is_a_line(runs):
    x, y = runs
    model = Additive("y ~ s(x1, df = 1) + x2 * x3").fit(x, y)
    assert_allclose(model.predict(x), Linear("x1 + x2 * x3").fit(x, y).predict(x))
    assert model.terms_ == ["s(x1, 1)", "x2", "x3", "x2:x3"]


def test_many_skewed_and_nearly_tied_values():
    x = np.random.default_rng(0).lognormal(size=1500)
    x = np.concatenate([x, x[:100] + 1e-13])[:, None]
    model = Additive(df=10).fit(x, np.log1p(x[:, 0]))
    assert model.score(x, np.log1p(x[:, 0])) > 0.999
    assert_allclose(model.df_, [10])


def test_few_levels_cap_the_degrees_of_freedom():
    x = np.column_stack([np.arange(12) % 2, np.arange(12) % 3, np.ones(12)])
    model = Additive().fit(x, x[:, 1] ** 2)
    assert_allclose(model.df_, [1, 2, 0])
    assert_allclose(model.predict(x), x[:, 1] ** 2, atol=1e-8)


def test_unfinished_backfitting_warns(runs, monkeypatch):
    monkeypatch.setattr(_additive, "_MAX_SWEEPS", 2)
    with pytest.warns(ConvergenceWarning, match="lower df"):
        Additive().fit(*runs)


def test_the_plot_has_a_panel_for_each_term(runs):
    figure = Additive().fit(*runs).plot()
    assert [ax.get_ylabel() for ax in figure.axes] == ["s(x1)", "s(x2)", "s(x3)"]
    grid, effect = figure.axes[0].lines[1].get_data()
    assert np.corrcoef(effect, np.sin(4 * grid))[0, 1] > 0.98


@pytest.mark.parametrize("n", [5, 11, 200])
@pytest.mark.filterwarnings("ignore:the model extrapolates")
def test_mars_finds_a_line_and_extends_it(n):
    x = np.linspace(0, 1, n)[:, None]
    assert_allclose(Mars().fit(x, 2 * x[:, 0] + 1).predict([[0.5], [-1], [2]]), [2, -1, 5])


def test_mars_recovers_a_product_of_hinges():
    x = np.stack(np.meshgrid(*[np.arange(11.0)] * 2), axis=-1).reshape(-1, 2)
    y = 50 * np.maximum(x[:, 0] - 4, 0) + np.maximum(x[:, 0] - 4, 0) * np.maximum(7 - x[:, 1], 0)
    model = Mars(threshold=0).fit(x, y)
    assert model.terms_ == ["h(x1 - 4)", "h(x1 - 4) * h(7 - x2)"]
    assert_allclose(model.coef_, [50, 1])


@pytest.mark.parametrize("model", [Mars(), Mars(3, max_terms=31), PolyMars(2)])
def test_the_printed_terms_are_the_model(model):
    x, y = friedman(200, 6)
    x -= 0.5
    model.fit(x, y)
    scope = {"h": lambda u: np.maximum(u, 0), **{f"x{j + 1}": x[:, j] for j in range(6)}}
    columns = np.column_stack([eval(term, scope) for term in model.terms_])
    assert_allclose(model.intercept_ + columns @ model.coef_, model.predict(x), atol=1e-3)
    assert_allclose((y - model.predict(x)) @ columns, 0, atol=1e-3)


@pytest.mark.parametrize(
    ("model", "cost"), [(Mars(), lambda m: m + 1.5 * (m - 1)), (PolyMars(3), lambda m: 3 * m)]
)
def test_the_criterion_is_that_of_the_papers(model, cost):
    x, y = friedman(100, 5)
    error = np.mean((y - model.fit(x, y).predict(x)) ** 2)
    assert model.gcv_ == pytest.approx(error / (1 - cost(len(model.terms_) + 1) / 100) ** 2)


@pytest.mark.parametrize("kind", [Mars, PolyMars])
def test_degree_and_size_are_respected(kind):
    x, y = friedman(300, 5)
    assert not any("*" in term for term in kind(degree=1).fit(x, y).terms_)
    assert max(term.count("*") for term in kind().fit(x, y).terms_) == 1
    assert len(kind(max_terms=4).fit(x, y).terms_) <= 3 < len(kind().fit(x, y).terms_)


def test_mars_on_many_rows_ignores_inert_inputs():
    model = Mars().fit(*friedman(5000, 10))
    assert model.score(*friedman(1000, 10, seed=1)) > 0.99
    assert set(re.findall(r"x\d+", " ".join(model.terms_))) == {"x1", "x2", "x3", "x4", "x5"}


@pytest.mark.parametrize("seed", range(4))
def test_polymars_keeps_its_hierarchy(seed):
    x, y = friedman(300, 5, seed)
    terms = {
        frozenset(t.split(" * ")) for t in PolyMars(1).fit(x, y + 30 * x[:, 0] * x[:, 1]).terms_
    }
    assert any(len(term) == 2 and "h" in "".join(term) for term in terms)
    for term in terms:
        for factor in term:
            simpler = set(re.findall(r"h\((x\d)", factor))
            assert (term - {factor}) | simpler in terms | {frozenset()}


def test_polymars_never_keeps_a_model_it_cannot_afford():
    assert len(PolyMars(gcv=10).fit(*friedman(30, 5)).terms_) + 1 < 30 / 10


@pytest.mark.parametrize("gap", [0, 1e-8, 1e-4, 1e-2])
@pytest.mark.parametrize("df", [4, 12])
def test_collinear_inputs_take_few_sweeps(gap, df, monkeypatch):
    monkeypatch.setattr(_additive, "_MAX_SWEEPS", 400)
    rng = np.random.default_rng(0)
    x = rng.random((80, 1)) + gap * rng.normal(size=(80, 4))
    y = np.sin(5 * x[:, 0])
    assert Additive(df=df).fit(x, y).score(x, y) > 0.99


def test_mars_on_few_runs_is_never_far_below_a_line():
    def toy(x):
        a, b = x.T
        bumps = np.exp(-((4 * a - 1) ** 2)) + np.exp(-((4 * a - 3) ** 2))
        return 3.5 * bumps - np.sin(2 * np.pi * b) + 2 * a * b - 1.5

    rng = np.random.default_rng(100)
    test, designs = rng.random((500, 2)), rng.random((30, 20, 2))
    mars, line = (
        np.array([model.fit(x, toy(x)).score(test, toy(test)) for x in designs])
        for model in (Mars(), Linear())
    )
    assert mars.min() > 0
    assert np.mean(mars < line - 0.1) < 0.05
    # The best of R's four in Table 6 of Dupuy, Helbert and Franco (2015).
    assert np.median(mars) > 0.653
