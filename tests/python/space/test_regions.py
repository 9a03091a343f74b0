"""The inside of a region, and its parts that have no volume."""

import itertools
import warnings
from collections import Counter

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats
from spacefilling.models import Kriging

UNIT, SWITCH = (0, 1), sf.Integer(0, 1)


def quick(space, n, **options):
    runs = sf.design(space, n, **{"effort": 0.1, "seed": 1} | options)
    assert runs.space.allows(runs).all()
    return runs


def table(runs):
    return np.column_stack(list(runs.to_dict().values()))


@pytest.mark.parametrize(
    ("factor", "top", "constraint"),
    [
        (UNIT, 1, "a + b + c + d + e + f <= 2"),
        (UNIT, 1, lambda x: sum(x.values()) <= 2),
        (sf.Integer(0, 10), 10, "a + b + c + d + e + f <= 20"),
    ],
)
@pytest.mark.filterwarnings("ignore:the model extrapolates")
def test_a_budget_is_filled_inside(factor, top, constraint):
    space = sf.Space(dict.fromkeys("abcdef", factor), constraint)
    x = table(quick(space, 30, effort=1)) / top
    test = np.random.default_rng(0).random((20_000, 6))
    test = test[test.sum(axis=1) <= 2]

    def peak(x):
        return np.exp(-3 * np.square(x - 0.25).sum(axis=1))

    assert (x.sum(axis=1) > 1.98).sum() <= 10
    assert x.sum(axis=1).mean() == pytest.approx(test.sum(axis=1).mean(), abs=0.08)
    assert Kriging().fit(x, peak(x)).score(test, peak(test)) > 0.9


@pytest.mark.parametrize("criterion", ["maxpro", "maximin", "centered", "prediction"])
@pytest.mark.parametrize(
    ("dose", "constraints"),
    [
        (UNIT, "dose <= on"),
        (UNIT, lambda x: x["dose"] <= x["on"]),
        ((-3, 7), ["dose <= 7 on", "dose >= -3 on"]),
        (UNIT, "0.2 on <= dose <= on"),
    ],
)
def test_a_switch_keeps_both_levels(dose, constraints, criterion):
    space = sf.Space({"on": SWITCH, "dose": dose, "x": UNIT}, constraints)
    runs = quick(space, 12, criterion=criterion, effort=0.03)
    assert runs["dose"][runs["on"] == 0].tolist() == [0] * 6
    assert len(set(runs["dose"])) >= (2 if criterion == "maximin" else 6)
    assert np.isfinite(runs.value)


def test_a_level_with_one_row_gets_one_run():
    space = sf.Space({"on": SWITCH, "dose": UNIT}, "dose <= on")
    runs = quick(space, 10)
    assert (runs["on"] == 0).sum() == 1
    assert runs["dose"][runs["on"] == 1].mean() == pytest.approx(0.5, abs=0.08)
    assert (quick(space, 5, existing=runs)["on"] == 0).sum() == 1


@pytest.mark.parametrize("n", [3, 12])
@pytest.mark.parametrize("more", [{}, {"x": UNIT}])
def test_each_feasible_case_of_two_switches(n, more):
    factors = {"u": SWITCH, "v": SWITCH, "a": UNIT, "b": UNIT} | more
    runs = quick(sf.Space(factors, ["a <= u", "b <= v", "u + v <= 1"]), n)
    assert set(zip(runs["u"], runs["v"], strict=True)) == {(0, 0), (0, 1), (1, 0)}


def test_switches_in_a_mixture():
    factors = dict.fromkeys("abc", UNIT) | dict.fromkeys("uvw", SWITCH)
    texts = ["a + b + c == 1", "a <= u", "b <= v", "c <= w", "u + v + w <= 2"]
    assert len(set(map(tuple, table(quick(sf.Space(factors, texts), 18))[:, 3:]))) == 6


def test_a_level_with_very_little_room_is_found():
    factors = {"on": SWITCH} | dict.fromkeys("abcd", UNIT)
    runs = quick(sf.Space(factors, [f"{name} <= 0.01 + on" for name in "abcd"]), 10)
    assert Counter(runs["on"]) == {0: 5, 1: 5}


def test_a_level_that_was_not_reached_is_named():
    factors = {"on": SWITCH, "dose": UNIT}
    with pytest.warns(UserWarning, match="no run has 'on' at '0'"):
        quick(sf.Space(factors, lambda x: (x["on"] == 1) | (x["dose"] == 0.123)), 6)
    with warnings.catch_warnings(action="error"):
        quick(sf.Space(factors, "dose + 0.5 <= on"), 6)


@pytest.mark.parametrize(("parts", "most"), [("abc", 2), ("abcde", 2), ("abcde", 3)])
def test_mixtures_of_few_parts(parts, most):
    texts = [f"{' + '.join(parts)} == 1", f"count({', '.join(parts)}) <= {most}"]
    x = table(quick(sf.Space(dict.fromkeys(parts, UNIT), texts), 30, effort=0.3))
    assert np.allclose(x.sum(axis=1), 1, rtol=0, atol=1e-14)
    assert np.count_nonzero(x, axis=1).max() == most
    faces = {tuple(np.flatnonzero(row)) for row in x}
    assert faces >= set(itertools.combinations(range(len(parts)), most))
    assert x.mean(axis=0) == pytest.approx(1 / len(parts), abs=0.05)


@pytest.mark.parametrize(
    ("text", "allowed"),
    [
        ("count(a, b, k) < 2", {0, 1}),
        ("count(k, a, b) == 2", {2}),
        ("1 <= count(a,b,k) <= 2", {1, 2}),
    ],
)
def test_counts_of_ranges_and_levels(text, allowed):
    space = sf.Space({"a": (-3, 7), "b": UNIT, "k": [0, 5, 10]}, text)
    rows = np.array(list(itertools.product([0, -1], [0, 1], [0, 5])))
    assert space.allows(rows).tolist() == [n in allowed for n in np.count_nonzero(rows, axis=1)]
    x = table(quick(space, 12))
    assert set(np.count_nonzero(x, axis=1)) <= allowed
    assert x.any(axis=0).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("count(a, a) <= 1", "each factor once"),
        ("count(a, 1) <= 1", "names of factors"),
        ("count(a, kind) <= 1", "has labels"),
        ("count(a, b) <= b", "compared with a number"),
        ("count(a, b) > 2", "no count from 0 to 2"),
        ("count(a, b", "ends too early"),
        ("1e308 * b <= 1", "stay finite"),
    ],
)
def test_bad_counts_and_sizes(text, message):
    with pytest.raises(ValueError, match=message):
        sf.Space({"a": UNIT, "b": (-5, 1e6), "kind": ["u", "v"]}, text)


@pytest.mark.parametrize(("old", "n"), [(10, 10), (7, 7), (4, 12), (10, 5)])
def test_adding_runs_does_not_drift(old, n):
    space = {"u": UNIT, "z": stats.norm(), "k": sf.Integer(-4, 4)}
    designs = [quick(space, old, effort=0.01, seed=seed) for seed in range(30)]
    x = np.vstack(
        [table(quick(space, n, existing=runs, effort=0.01, seed=runs.seed)) for runs in designs]
    )
    assert (abs(x.mean(axis=0) - [0.5, 0, 0]) < [0.006, 0.025, 0.1]).all()
    whole = table(quick(space, old + n, effort=0.01))
    assert x[:, :2].std(axis=0) == pytest.approx(whole[:, :2].std(axis=0), rel=0.08)


def test_an_incremental_criterion_is_used_or_refused():
    updates = []

    def update(x, column, first, second, state):
        updates.append(column)
        return x.prod(axis=1)

    criterion = sf.IncrementalCriterion(lambda x: x.prod(axis=1), np.sum, update)
    runs = quick({"a": UNIT, "b": UNIT}, 6, criterion=criterion)
    assert updates
    assert np.allclose(runs["a"] + runs["b"], 1)
    with pytest.raises(ValueError, match="must not be an IncrementalCriterion"):
        quick(sf.Space({"a": UNIT, "b": UNIT}, "a <= b"), 6, criterion=criterion)


@pytest.mark.parametrize("criterion", ["maxpro", "centered"])
@pytest.mark.parametrize("constraints", [None, "a + b <= 1"])
def test_no_criterion_sees_a_fixed_factor(criterion, constraints):
    runs = quick(sf.Space({"a": UNIT, "g": (2, 2), "b": UNIT}, constraints), 9, criterion=criterion)
    without = runs.points[:, [0, 2]]
    measure = sf.maxpro if criterion == "maxpro" else sf.discrepancy
    assert runs.value == pytest.approx(measure(without), rel=1e-12)
