"""`design(..., criterion="prediction")`."""

import itertools
from collections import Counter

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats


def cube(d):
    return {f"x{k}": (0, 1) for k in range(d)}


def design(space, n, seed=1, **options):
    return sf.design(space, n, criterion="prediction", seed=seed, **options)


def gaps(column):
    return np.diff(np.sort(column))


@pytest.mark.parametrize(("n", "d"), [(8, 1), (30, 2), (30, 3), (60, 6), (5, 9)])
def test_beats_other_criteria_and_keeps_each_column_spread(n, d):
    runs = design(cube(d), n)
    assert runs.value == pytest.approx(sf.prediction_error(runs.points), rel=1e-9)
    for criterion in ("maxpro", "centered"):
        other = sf.optimal_lhs(n, d, criterion, effort=0.1, seed=1)
        assert runs.value <= sf.prediction_error(other)
    for column in runs.points.T:
        assert 0.5 / n < gaps(column).min()
        assert gaps(column).max() < 1.3 / n
        assert 0 < column.min() <= 0.5 / n


def test_no_pair_of_columns_leaves_a_hole():
    def worst_hole(x):
        grid = sf.factorial(2, 25).points
        pairs = itertools.combinations(x.T, 2)
        return max(np.hypot(grid[:, :1] - a, grid[:, 1:] - b).min(axis=1).max() for a, b in pairs)

    random = np.median([worst_hole(sf.lhs(60, 6, seed=seed).points) for seed in range(5)])
    assert worst_hole(design(cube(6), 60).points) < random


def test_models_are_more_accurate():
    def branin(x):
        a, b = 15 * x[:, 0] - 5, 15 * x[:, 1]
        return (b - 0.129 * a**2 + 1.59 * a - 6) ** 2 + 9.6 * np.cos(a)

    test = np.random.default_rng(0).random((1000, 2))

    def error(x):
        return np.log(np.std(sf.models.Kriging().fit(x, branin(x)).predict(test) - branin(test)))

    ours = np.mean([error(design(cube(2), 30, seed).points) for seed in range(5)])
    assert ours < np.mean([error(sf.optimal_lhs(30, 2, seed=seed).points) for seed in range(5)])


def test_every_kind_of_factor():
    factors = {"x": (0, 5), "rate": sf.Log(1e-3, 1), "load": stats.norm(10, 2), "g": (9.8, 9.8)}
    space = sf.Space({**factors, "k": sf.Integer(1, 4), "solver": ["a", "b", "c"]})
    runs = design(space, 24)
    assert runs.value == pytest.approx(sf.prediction_error(runs))
    assert runs.value < sf.prediction_error(sf.design(space, 24, effort=0.1, seed=1))
    assert set(Counter(runs["k"].tolist()).values()) == {6}
    assert set(Counter(runs["solver"]).values()) == {8}
    assert all(gaps(runs[name]).min() > 0 for name in ("x", "rate", "load"))


def test_discrete_rows_stay_distinct():
    runs = design({"a": list("xyz"), "b": list("uvw"), "k": sf.Integer(0, 2)}, 20)
    assert len(np.unique(runs.points, axis=0)) == 20


@pytest.mark.parametrize(
    "constraint",
    ["x0 + x1 <= 1", "x0 + x1 + x2 == 1", lambda x: np.abs(x["x0"] - x["x1"]) > 0.5],
)
def test_constraints(constraint):
    space = sf.Space(cube(3), [constraint])
    runs = design(space, 20)
    assert space.allows(runs).all()
    assert runs.value == pytest.approx(sf.prediction_error(runs))
    assert runs.value < sf.prediction_error(sf.design(space, 20, effort=0.1, seed=1))
    assert all(gaps(column).min() > 1e-4 for column in runs.points.T)


@pytest.mark.parametrize("added", [1, 3, 20])
def test_existing_runs_are_kept_and_counted(added):
    old = sf.design(cube(3), 20, effort=0.1, seed=1)
    runs = design(cube(3), added, existing=old)
    assert (runs.points[:20] == old.points).all()
    assert runs.value < sf.prediction_error(sf.design(cube(3), added, existing=old, seed=1))
    assert all(gaps(column).min() > 0 for column in runs.points.T)


def test_one_run_is_the_centre():
    assert design(cube(3), 1).points == pytest.approx(np.full((1, 3), 0.5))


def test_seeds_and_restarts():
    first = design(cube(3), 12)
    assert (first.points == design(cube(3), 12).points).all()
    assert (first.points != design(cube(3), 12, seed=2).points).any()
    assert design(cube(3), 12, restarts=4).value <= first.value


def test_refusals():
    with pytest.raises(ValueError, match="method must be left out"):
        design(cube(2), 5, method=sf.Ese())
    with pytest.raises(ValueError, match="at most 10000 runs"):
        design(cube(2), 10_001)
    with pytest.raises(ValueError, match="for prediction, use design or refine"):
        sf.optimal_lhs(5, 2, "prediction")
