import pickle

import numpy as np
import pytest
import spacefilling as sf
from scipy.spatial.distance import pdist

KINDS = ["centered", "wraparound", "mixture", "star", "extreme", "modified", "symmetric", "W2"]
COSTS = {
    "maximin": lambda x: -sf.mindist(x),
    "maxpro": sf.maxpro,
    sf.PhiP(8): lambda x: sf.phi_p(x, 8),
    **{kind: lambda x, kind=kind: sf.discrepancy(x, kind) for kind in KINDS},
}
START = sf.lhs(12, 3, seed=1).points
TARGET = np.random.default_rng(1).uniform(-0.2, 1.2, START.shape)


def distance_to_target(x):
    assert 0 <= x.min() <= x.max() <= 1
    return np.sum((x - TARGET) ** 2)


@pytest.mark.parametrize("criterion", COSTS)
def test_improves_and_never_worsens(criterion):
    cost = COSTS[criterion]
    once = sf.refine(START, criterion, seed=1)
    assert once.value == abs(cost(once))
    assert cost(once) < cost(START) - 0.02 * abs(cost(START))
    assert once.history.value[0] == once.initial_value == abs(cost(START))
    assert cost(sf.refine(once, criterion, anneal=True, anneal_moves=50, seed=1)) <= cost(once)
    np.testing.assert_array_equal(once.initial, START)


@pytest.mark.parametrize("criterion", ["maximin", "maxpro", "centered", "wraparound"])
def test_parts_repeated_points(criterion):
    design = sf.refine(np.full((6, 2), 0.5), criterion, seed=1)
    assert pdist(design).min() > 0.1
    assert np.isfinite(design.value)


def test_known_optima():
    column = [[0.3], [0.35], [0.4], [0.9]]
    assert sf.refine(column, "centered").points[:, 0] * 8 == pytest.approx([1, 3, 5, 7], abs=1e-3)
    assert sf.refine(column, "maximin").value == pytest.approx(1 / 3, rel=1e-3)
    nine = sf.refine(sf.lhs(9, 2, seed=1), "maximin", factorial_starts=True, seed=1)
    assert nine.value == pytest.approx(0.5)
    for criterion in ["maximin", "maxpro", "centered"]:
        assert sf.refine([[0.5] * 3], criterion).points.tolist() == [[0.5] * 3]


@pytest.mark.parametrize(("n", "d"), [(2, 1), (5, 1), (7, 2), (20, 3), (3, 4), (10, 40)])
def test_factorial_starts_have_the_size_and_the_best_wins(n, d):
    start = sf.lhs(n, d, seed=1)
    design = sf.refine(start, "maximin", factorial_starts=True, iterations=10, seed=1)
    assert design.starts.shape[1:] == (n, d)
    assert len(design.starts) == len(design.restart_values) > 1
    assert design.value == design.restart_values.max()
    np.testing.assert_array_equal(design.starts[0], start)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("form", ["alone", "apart", "together"])
def test_a_function_with_or_without_a_gradient(form, unit):
    def value(x):
        return unit * distance_to_target(x)

    def slopes(x):
        return unit * 2 * (x - TARGET)

    criterion, gradient = {
        "alone": (value, None),
        "apart": (value, slopes),
        "together": (lambda x: (value(x), slopes(x).ravel()), True),
    }[form]
    design = sf.refine(START, criterion, gradient=gradient)
    np.testing.assert_allclose(design, TARGET.clip(0, 1), atol=1e-4)
    assert pickle.loads(pickle.dumps(design)).value == value(design.points)


def test_steps_back_from_where_a_function_is_undefined():
    design = sf.refine([[0.9]], lambda x: x.sum() if x.sum() > 0.4 else np.nan)
    assert 0.4 < design.value < 0.45


def test_a_wrong_gradient_does_no_harm():
    design = sf.refine(START, distance_to_target, gradient=lambda x: TARGET - x)
    np.testing.assert_array_equal(design, START)


def test_annealing_leaves_a_local_optimum():
    local = sf.refine(START, "maxpro", seed=1)
    annealed = sf.refine(START, "maxpro", anneal=True, anneal_moves=6000, seed=1)
    assert annealed.value < 0.98 * local.value
    assert annealed.history.temperature.max() > 0
    assert len(annealed.history) <= 4096 < annealed.history.iteration[-1]


def test_annealing_on_another_function_judges_by_it():
    def in_right_half(x):
        return np.sum(x[:, 0] > 0.5)

    options = {"anneal": in_right_half, "anneal_moves": 3000}
    design = sf.refine(START, "centered", **options)
    assert design.value == in_right_half(design.points) < design.initial_value == 6
    np.testing.assert_array_equal(design, sf.refine(START, "centered", seed=design.seed, **options))


def test_units_and_delta():
    design = sf.refine(10 + 5 * START, "maxpro", delta=1e-4, bounds=(10, 15))
    assert design.value == sf.maxpro(design, 1e-4, bounds=(10, 15)) < sf.maxpro(START, 1e-4)
    with pytest.warns(sf.RescaledWarning):
        assert sf.refine([[2], [3], [8]], "maximin").points[:, 0] == pytest.approx([2, 5, 8], 1e-3)


def test_prediction_keeps_the_columns_spread():
    design = sf.refine(10 * START, "prediction", bounds=(0, 10), seed=1)
    assert design.value == sf.prediction_error(design, bounds=(0, 10))
    assert design.value < 0.8 * design.initial_value
    assert design.initial_value == pytest.approx(sf.prediction_error(START))
    assert np.diff(np.sort(design.points, axis=0), axis=0).min() > 0.5 * 10 / len(START)
    assert sf.refine(design, "prediction", bounds=(0, 10), iterations=5).value <= design.value


@pytest.mark.parametrize(
    ("n", "d", "proven"), [(3, 2, 6**0.5 - 2**0.5), (6, 2, 13**0.5 / 6), (4, 3, 2**0.5)]
)
def test_a_time_limit_finds_the_proven_packing(n, d, proven):
    design = sf.refine(sf.lhs(n, d, seed=1), "maximin", time_limit=0.5, seed=1)
    assert design.value == pytest.approx(proven, rel=1e-7)
    assert pdist(design).min() == pytest.approx(design.value, rel=1e-14)
    assert 0 <= design.points.min() <= design.points.max() <= 1


def test_a_time_limit_leaves_a_local_optimum():
    def two_wells(x):
        return min((x[0, 0] - 0.1) ** 2 + 0.01, (x[0, 0] - 0.8) ** 2)

    assert sf.refine([[0.2]], two_wells).value == pytest.approx(0.01)
    assert sf.refine([[0.2]], two_wells, time_limit=0.5, seed=1).value < 1e-6


def test_an_exception_comes_out_unchanged():
    raised, calls = KeyError("mine"), []

    def criterion(x):
        calls.append(x)
        if len(calls) > 150:
            raise raised
        return sf.maxpro(x)

    with pytest.raises(KeyError) as caught:
        sf.refine(START, criterion)
    assert caught.value is raised


@pytest.mark.parametrize(
    ("criterion", "options", "error", "message"),
    [
        ("best", {}, ValueError, "criterion must be one of maximin, maxpro, phi_50"),
        (3, {}, TypeError, "criterion must be a name"),
        ("maximin", {"power": 0}, ValueError, "power must be positive"),
        ("maxpro", {"delta": -1}, ValueError, "delta must be finite and not negative"),
        ("star", {"power": 2}, ValueError, "power must be left out"),
        ("star", {"gradient": True}, ValueError, "gradient must be left out"),
        ("star", {"anneal": "yes"}, TypeError, "anneal must be True or False"),
        ("star", {"bounds": (0, 0.5)}, ValueError, "design must lie within bounds"),
        ("star", {"time_limit": 0}, ValueError, "time_limit must be above 0"),
        ("prediction", {"anneal": True}, ValueError, "anneal must be off"),
        ("prediction", {"delta": 1}, ValueError, "delta must be left out"),
        (lambda x: np.nan, {}, ValueError, "must be a number at the given design"),
        (lambda x: np.inf, {}, ValueError, "must be finite at the design"),
        (lambda x: None, {}, TypeError, "result of criterion must hold real numbers"),
        (lambda x: x, {}, TypeError, "must return one number"),
        (np.sum, {"gradient": True}, TypeError, r"must return \(value, gradient\)"),
        (np.sum, {"gradient": np.transpose}, ValueError, r"gradient must have shape \(12, 3\)"),
    ],
)
def test_bad_input(criterion, options, error, message):
    with pytest.raises(error, match=message):
        sf.refine(START, criterion, **options)
