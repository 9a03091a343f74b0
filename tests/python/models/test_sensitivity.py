"""Shares of the variance, against functions whose shares are known."""

import pickle

import numpy as np
import pandas as pd
import pytest
import spacefilling as sf
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.linear_model import LinearRegression
from spacefilling.models import Auto, Kriging, Linear, compare, sensitivity

ISHIGAMI = dict.fromkeys(["a", "b", "c"], (-np.pi, np.pi))
# Sobol' and Levitan (1999), for the constants 7 and 0.1.
PARTS = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225])
A, B, AC = PARTS / PARTS.sum()


def ishigami(a, b, c):
    return np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2


class Exact:
    """A model of another library that predicts without error."""

    def __init__(self, function):
        self.function = function

    def fit(self):
        raise AssertionError

    def predict(self, x):
        return self.function(*(x[name].to_numpy() for name in x) if hasattr(x, "iloc") else x.T)


def values(shares):
    return list(shares.values())


def test_the_indices_and_effects_of_ishigami():
    result = sensitivity(Exact(ishigami), ISHIGAMI, seed=0)
    assert_allclose(values(result.first), [A, B, 0], atol=0.01)
    assert_allclose(values(result.total), [A + AC, B, AC], atol=0.01)
    assert list(result.pairs) == [("a", "b"), ("a", "c"), ("b", "c")]
    assert_allclose(values(result.pairs), [0, AC, 0], atol=0.015)
    assert_allclose([result.mean, result.sd**2], [3.5, PARTS.sum()], rtol=0.01)
    assert (result.shapley, result.note, result._has_model_error) == (None, "", False)
    a, b, c = result.effects.values()
    assert_allclose(a["mean"], 3.5 + np.sin(a["value"]) * (1 + 0.02 * np.pi**4), atol=0.3)
    assert_allclose(b["mean"], 7 * np.sin(b["value"]) ** 2, atol=0.15)
    assert_allclose(c["mean"], 3.5, atol=0.3)


@pytest.mark.usefixtures("full_search")
def test_auto_finds_the_indices_of_ishigami_from_150_runs():
    runs = sf.design(ISHIGAMI, 150, seed=0, effort=0.1)
    result = sensitivity(Auto().fit(runs, ishigami(**runs.to_dict())), seed=0)
    assert_allclose(values(result.first), [A, B, 0], atol=0.02)
    assert_allclose(values(result.total), [A + AC, B, AC], atol=0.02)
    assert result._has_model_error


@pytest.mark.usefixtures("full_search")
def test_auto_finds_the_indices_of_the_borehole_from_80_runs():
    def flow(rw, r, tu, hu, tl, hl, length, kw):
        reach = np.log(r / rw)
        return 2 * np.pi * tu * (hu - hl) / (reach * (1 + tu / tl) + 2 * length * tu / rw**2 / kw)

    low = np.array([0.05, 100, 63_070, 990, 63.1, 700, 1120, 9855])
    high = np.array([0.15, 50_000, 115_600, 1110, 116, 820, 1680, 12_045])
    space = {f"x{k}": ends for k, ends in enumerate(zip(low, high, strict=True))}
    laws = [stats.uniform(a, b - a) for a, b in space.values()]
    known = stats.sobol_indices(func=lambda x: flow(*x), n=2**14, dists=laws, random_state=0)
    runs = sf.design(space, 80, seed=0, effort=0.1)
    result = sensitivity(Auto().fit(runs, flow(*runs.to_dict().values())), seed=0)
    assert_allclose(values(result.first), known.first_order, atol=0.02)
    assert_allclose(values(result.total), known.total_order, atol=0.02)


def test_the_intervals_of_the_sampling_error_hold_the_truth():
    runs = [sensitivity(Exact(ishigami), ISHIGAMI, samples=512, seed=seed) for seed in range(30)]
    limits = np.array([values(run.intervals["total"]) for run in runs])
    truth = [A + AC, B, AC]
    assert np.mean((limits[..., 0] <= truth) & (truth <= limits[..., 1])) > 0.9
    assert np.ptp(limits, axis=2).mean() < 0.15


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_every_kind_of_factor_counts_by_its_own_distribution(unit):
    space = {
        "normal": stats.norm(5, 2),
        "log": sf.Log(1, np.exp(6)),
        "whole": sf.Integer(1, 3),
        "label": ["cg", "lu"],
        "idle": (0, 1),
        "fixed": (2, 2),
    }
    model = Exact(
        lambda n, log, whole, label, *_: unit * (n + np.log(log) + whole + (label == "lu"))
    )
    result = sensitivity(model, space, seed=0)
    parts = np.array([4, 3, 2 / 3, 1 / 4, 0, 0])
    assert_allclose(
        [values(result.first), values(result.total)], [parts / parts.sum()] * 2, atol=0.01
    )
    assert result.total["idle"] == result.total["fixed"] == 0
    assert result.effects["label"]["value"].tolist() == ["cg", "lu"]
    assert_allclose(result.effects["whole"]["mean"] / unit, [9.5, 10.5, 11.5], atol=0.02)
    assert [ax.get_xlabel() for ax in result.plot_effects().axes] == list(space)[:5]


@pytest.mark.parametrize("view", ["design", "points", "frame", "compared", "other"])
def test_a_model_is_sampled_in_the_units_that_it_was_fitted_in(view):
    runs = sf.design({"temp": (20, 80), "load": (1, 5)}, 20, seed=0, effort=0.01)
    y, frame = runs["temp"] + 5 * runs["load"], runs.to_pandas()[["load", "temp"]]
    model, space = {
        "design": lambda: (Linear().fit(runs, y), None),
        "points": lambda: (Linear().fit(runs.points, y), runs.space),
        "frame": lambda: (Linear().fit(frame, y), None),
        "compared": lambda: (compare(runs, y, {"a": LinearRegression()}).models["a"], None),
        "other": lambda: (LinearRegression().fit(frame, y), runs.space),
    }[view]()
    result = sensitivity(model, space, samples=512, seed=0)
    assert_allclose([result.total["temp"], result.mean / 65], [0.9, 1], atol=0.02)


@pytest.mark.parametrize("kind", [Linear, Auto])
def test_a_model_of_a_bare_array_is_sampled_over_its_ranges_or_a_part_of_them(kind):
    x = sf.lhs(12, 2, seed=0).points
    model = kind().fit(x, x[:, 0] + x[:, 1])
    assert sensitivity(model, samples=512, seed=0).total["x1"] == pytest.approx(0.5, abs=0.06)
    part = sensitivity(model, {"x1": (0.2, 0.4), "x2": (0.2, 0.8)}, samples=512, seed=0)
    assert_allclose([part.mean, part.total["x1"]], [0.8, 0.1], atol=0.02)


def test_the_covariance_of_kriging_has_its_variances_on_the_diagonal(runs):
    model, x = Kriging("y ~ .").fit(*runs), np.random.default_rng(0).random((9, 3))
    sd = model.predict(x, return_std=True)[1]
    assert_allclose(model._covariance(x, x[:5]).diagonal(), sd[:5] ** 2, rtol=1e-4)


@pytest.mark.parametrize(
    "model", [Kriging(), GaussianProcessRegressor(RBF(1.5), optimizer=None, normalize_y=True)]
)
def test_the_intervals_narrow_as_a_model_gets_more_runs(model):
    widths = []
    for n in (40, 200):
        x = pd.DataFrame(sf.lhs(n, 3, seed=1).to_dict(names=ISHIGAMI, bounds=(-np.pi, np.pi)))
        result = sensitivity(model.fit(x, ishigami(**x)), ISHIGAMI, samples=2048, seed=0)
        widths.append(np.ptp(result.intervals["total"]["b"]))
        assert result._has_model_error
    assert widths[0] > 2 * widths[1]


def test_under_a_budget_the_shares_are_those_of_the_triangle():
    space = sf.Space(dict.fromkeys("abc", (0, 1)), "a + b <= 1")
    result = sensitivity(Exact(lambda a, b, c: a + 0 * b), space, seed=0)
    # a and b have a correlation of -1/2, and the mean of each is linear in the other.
    assert_allclose(values(result.first), [1, 0.25, 0], atol=0.015)
    assert_allclose(values(result.total), [0.75, 0, 0], atol=0.015)
    assert_allclose(values(result.shapley), [0.875, 0.125, 0], atol=0.015)
    b = result.effects["b"]
    assert_allclose(b["mean"], (1 - b["value"]) / 2, atol=0.03)
    assert "constraints make the inputs dependent, so Sobol' indices lose" in result.note
    assert not result.pairs
    assert "Shapley effect" in str(result)


def test_in_a_mixture_the_shapley_effects_still_add_up():
    space = sf.Space(dict.fromkeys("abc", (0, 1)), "a + b + c == 1")
    result = sensitivity(Exact(lambda a, b, c: a), space, samples=2048, seed=0)
    assert_allclose(values(result.shapley), [7 / 12, 5 / 24, 5 / 24], atol=0.02)
    assert_allclose(values(result.total), 0, atol=1e-3)


def test_correlated_normal_inputs_have_the_effects_of_iooss_and_prieur():
    r = 2 * np.sin(np.pi * 0.6 / 6)
    space = sf.Space(dict.fromkeys("abc", stats.norm()), correlation={("a", "b"): 0.6})
    result = sensitivity(Exact(lambda a, b, c: 2 * a + b + c), space, seed=0)
    shares = np.array([4 + 2 * r - 1.5 * r**2, 1 + 2 * r + 1.5 * r**2, 1]) / (6 + 4 * r)
    assert_allclose(values(result.shapley), shares, atol=0.02)
    assert "correlations make the inputs dependent" in result.note


def test_a_factor_that_may_be_missing_shares_its_credit_with_its_switch():
    space = sf.Space({"pump": ["off", "on"], "flow": (-1, 1)}, only_if={"flow": "pump == 'on'"})
    result = sensitivity(Exact(lambda pump, flow: np.nan_to_num(flow + 1.0)), space, seed=0)
    # Whether flow exists tells the pump's state, so flow alone explains everything.
    on = np.mean(space.from_unit(space._sample(20_000, 1))["pump"] == "on")
    switch = (1 - on) / (1 - on + 1 / 3)
    assert_allclose(values(result.first), [switch, 1], atol=0.02)
    assert_allclose(values(result.shapley), [switch / 2, 1 - switch / 2], atol=0.02)
    assert_allclose(result.effects["flow"]["mean"], result.effects["flow"]["value"] + 1, atol=1e-6)


def test_a_constraint_that_binds_nothing_gives_the_shares_of_independent_inputs():
    space = sf.Space(ISHIGAMI | dict.fromkeys("defg", (0, 1)), "d + e <= 3")
    result = sensitivity(Exact(lambda a, b, c, *_: np.sin(b) ** 2 + a * c / 9), space, seed=0)
    alone, pair = np.array([1 / 8, np.pi**4 / 729]) / (1 / 8 + np.pi**4 / 729)
    assert_allclose(values(result.shapley), [pair / 2, alone, pair / 2, 0, 0, 0, 0], atol=0.02)


@pytest.mark.parametrize("constraints", [None, "a + b <= 1"])
def test_a_constant_has_no_shares(constraints):
    space = sf.Space(dict.fromkeys("ab", (0, 1)), constraints)
    result = sensitivity(Exact(lambda a, b: 0 * a + 0.1), space, samples=512, seed=1)
    assert values(result.total) == values(result.first) == [0, 0]
    assert "predicts a constant" in str(result)
    result.plot()


def test_the_result_repeats_pickles_prints_and_draws():
    space = dict(zip(["$a$", "b", "c"], ISHIGAMI.values(), strict=True))
    result = sensitivity(Exact(ishigami), space, samples=1024, seed=1)
    again = sensitivity(Exact(ishigami), space, samples=1024, seed=result.seed)
    assert str(pickle.loads(pickle.dumps(result))) == str(again)
    assert "$a$, c" in str(result)
    table = pd.DataFrame(result.to_dict())
    assert table["total"].is_monotonic_decreasing
    ax = result.plot()
    assert_allclose([bar.get_width() for bar in ax.patches], [*table["total"], *table["first"]])
    assert [label.get_text() for label in ax.get_yticklabels()] == table["input"].tolist()


def test_one_of_several_responses_is_chosen(runs):
    x, space = runs[0], dict.fromkeys("abc", (0, 1))
    model = LinearRegression().fit(x, x[:, :2])
    assert sensitivity(model, space, response=1, seed=1).total["b"] == pytest.approx(1, abs=0.01)
    with pytest.raises(ValueError, match="response must be one of 0 to 1, got None"):
        sensitivity(model, space)


def test_a_response_of_auto_is_chosen_by_name():
    runs = sf.design({"temp": (20, 80), "metal": ["iron", "zinc"]}, 12, seed=0, effort=0.01)
    model = Auto().fit(runs, {"heat": runs["temp"] ** 2, "cost": runs["metal"] == "zinc"})
    result = sensitivity(model, response="cost", samples=512, seed=0)
    assert (result.response, result.total["metal"]) == ("cost", pytest.approx(1, abs=0.02))
    with pytest.raises(ValueError, match="one of 'heat', 'cost', got 'mass'"):
        sensitivity(model, response="mass")


def test_bad_arguments_are_named(runs):
    model = Linear().fit(dict(zip("abc", runs[0].T, strict=True)), runs[1])
    for call, message in [
        (lambda: sensitivity(LinearRegression().fit(*runs)), "space must be given"),
        (lambda: sensitivity(Linear()), "not fitted"),
        (lambda: sensitivity(Linear), "must be a regressor"),
        (lambda: sensitivity(model, {"a": (0, 1)}), "lacks the column 'b'"),
        (lambda: sensitivity(model, level=95), "level must lie between 0 and 1"),
        (lambda: sensitivity(model, samples=10), "samples must be at least 512"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            call()
    with pytest.warns(UserWarning, match="extrapolates: 'a'") as seen:
        sensitivity(model, {"a": (0, 50), "b": (0, 1), "c": (0, 1)}, seed=1)
    assert len(seen) == 1
