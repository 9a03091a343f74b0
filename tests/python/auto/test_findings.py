"""What the search finds in responses whose structure is known."""

import re

import numpy as np
import pytest
import spacefilling as sf
from numpy.testing import assert_allclose
from spacefilling.models import Auto, Kriging
from spacefilling.models._auto import blend


def error(model, function, d):
    x = np.random.default_rng(1).random((500, d))
    return np.sqrt(np.mean((model.predict(x) - function(*x.T)) ** 2)) / function(*x.T).std()


def line(summary, heading):
    return re.search(rf"^  {heading} +(.*)$", summary, re.MULTILINE)[1]


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b, c, d: np.exp(3 * a - 2 * b + np.sin(3 * c) + d),
        lambda a, b, c, d: np.sin(3 * a + 2 * b - 2 * c + d),
        lambda a, b, c, d: (2 * a - 1) ** 4 + 3 * b * (2 * c - 1) ** 2 + d,
        lambda a, b, c, d: np.sin(7 * a) + np.log(b + 0.05) + np.cos(5 * c) + d,
    ],
    ids=["multiplicative", "ridge", "polynomial", "additive"],
)
def test_structure_makes_it_far_better_than_kriging(function):
    x = sf.lhs(40, 4, seed=0).points
    auto, kriging = (error(kind().fit(x, function(*x.T)), function, 4) for kind in (Auto, Kriging))
    assert auto < kriging / 4


def test_noise_is_smoothed_and_covered():
    def function(a, b):
        return np.sin(4 * a) + b**2

    rng = np.random.default_rng(0)
    x, new = rng.random((80, 2)), rng.random((2000, 2))
    noise = 0.1 * function(*new.T).std()
    model = Auto().fit(x, function(*x.T) + noise * rng.normal(size=80))
    assert error(model, function, 2) < 0.06
    assert np.sqrt(model._fits[0].noise_variance) == pytest.approx(noise, rel=0.25)
    lower, upper = model.predict_interval(new)
    runs = function(*new.T) + noise * rng.normal(size=2000)
    assert 0.9 < np.mean((lower < runs) & (runs < upper)) < 0.995


def test_the_summary_names_the_transform_and_the_idle_input():
    runs = sf.design({"a": (0, 1), "b": (0, 1), "spare": (0, 1)}, 24, seed=0)
    summary = Auto().fit(runs, np.exp(4 * runs["a"] + np.sin(4 * runs["b"]))).summary()
    assert "logarithm" in line(summary, "Transform")
    assert line(summary, "Idle inputs") == "spare"
    assert line(summary, "Noise") == "none found"
    assert line(summary, "Inputs").startswith("a (")


def test_cross_validation_pays_for_the_search():
    rng = np.random.default_rng(0)
    model = Auto().fit(rng.random((20, 6)), rng.normal(size=20))
    assert model._fits[0].validation.error > 0.9
    assert "no better than the mean" in " ".join(model.summary().split())


def test_runs_beyond_those_of_the_search_still_count(monkeypatch):
    def function(a, b):
        return np.sin(9 * a * b) + np.cos(11 * b + a)

    x = np.random.default_rng(0).random((150, 2))
    monkeypatch.setattr(blend, "SEARCH_RUNS", 20)
    monkeypatch.setattr(blend, "ESTIMATE_RUNS", 60)
    assert error(Auto().fit(x, function(*x.T)), function, 2) < 0.01


X = sf.lhs(12, 2, seed=0).points
Y = np.sin(3 * X[:, 0]) + X[:, 1]


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (X, np.full(12, 3.5)),
        (np.tile(X, (2, 1)), np.tile(Y, 2)),
        (np.tile(X, (2, 1)), np.r_[Y, Y + 0.01]),
        (np.c_[X, 2 * X[:, 0], np.ones(12)], Y),
        (np.ones((6, 2)), Y[:6]),
        (X[:2], Y[:2]),
        (X[:3, :1], Y[:3]),
        (np.random.default_rng(0).random((4, 9)), Y[:4]),
        (X, np.r_[np.zeros(11), 1]),
        (1e-200 * X, Y),
    ],
    ids=[
        "constant",
        "twice",
        "repeats",
        "collinear",
        "one-point",
        "two",
        "three",
        "wide",
        "spike",
        "tiny-x",
    ],
)
def test_degenerate_runs_give_a_finite_fit(x, y):
    model = Auto().fit(x, y)
    mean, deviation = model.predict((x + x[::-1]) / 2, return_std=True)
    assert np.isfinite([mean, deviation, *model.predict_interval(x)]).all()
    assert np.abs(mean - y.mean()).max() <= 2 * np.ptp(y)


@pytest.mark.parametrize("scale", [1e-12, 1e12, -1])
def test_the_units_of_the_response_do_not_matter(scale):
    new = (X + X[::-1]) / 2
    expected = Auto().fit(X, Y).predict(new)
    assert_allclose(Auto().fit(X, scale * Y).predict(new) / scale, expected, atol=0.01)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (X[:1], Y[:1], "at least 2 runs"),
        (X, np.r_[np.nan, Y[1:]], "NaN in row 0"),
        (X, Y[1:], "one value for each of the 12 rows"),
        (X, 1e200 * Y, "units nearer to 1"),
        ({"a": X[:, 0], "b": [None] + ["u"] * 11}, Y, "no label in row 0"),
    ],
)
def test_bad_runs_are_refused(x, y, message):
    with pytest.raises(ValueError, match=message):
        Auto().fit(x, y)
