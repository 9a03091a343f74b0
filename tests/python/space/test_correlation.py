import pickle

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats
from scipy.spatial.distance import pdist

FACTORS = {"a": (0, 1), "b": stats.norm(), "c": sf.Log(1, 100), "d": (0, 1), "e": (0, 1)}


def quick(space, n, **options):
    return sf.design(space, n, **{"effort": 0.1, "seed": 1} | options)


def check(points, space):
    found = stats.spearmanr(points).statistic
    for (a, b), wanted in space.correlation.items():
        pair = [space.names.index(a), space.names.index(b)]
        assert found[*pair] == pytest.approx(wanted, abs=0.02)
        found[pair, pair[::-1]] = 0
    assert abs(found - np.eye(len(found))).max() <= 0.05


@pytest.mark.parametrize("n", [40, 101])
@pytest.mark.parametrize(
    "correlation",
    [
        {("a", "b"): 0.7},
        {("b", "a"): -0.95, ("c", "e"): 0.3},
        {("a", "b"): 0.7, ("a", "c"): 0.7},
        {("a", "b"): 0.8, ("a", "c"): 0.6, ("b", "c"): 0.5, ("d", "e"): 1},
    ],
)
def test_latin_margins_and_the_given_ranks(correlation, n):
    space = sf.Space(FACTORS, correlation=correlation)
    runs = quick(space, n)
    assert np.allclose(np.sort(runs.points, axis=0).T, (np.arange(n) + 0.5) / n)
    check(runs.points, space)


def test_runs_are_better_spread_than_random_ones_with_that_dependence():
    space = sf.Space(dict.fromkeys("abc", (0, 1)), correlation={("a", "b"): 0.7})
    normal = stats.multivariate_normal(cov=[[1, 0.717, 0], [0.717, 1, 0], [0, 0, 1]], seed=0)
    random = (stats.rankdata(normal.rvs((100, 40)), axis=1) - 0.5) / 40
    runs = sf.design(space, 40, seed=1)
    assert pdist(runs.points).min() > max(pdist(x).min() for x in random)
    assert runs.value == sf.maxpro(runs) < min(map(sf.maxpro, random))


def test_with_levels_constraints_on_others_and_existing_runs():
    factors = FACTORS | {"c": sf.Integer(1, 8)}
    space = sf.Space(factors, "d + e <= 1", correlation={("a", "b"): 0.7, ("a", "c"): -0.4})
    first = quick(space, 40)
    runs = quick(pickle.loads(pickle.dumps(space)), 40, existing=first)
    assert runs.to_pandas()[:40].equals(first.to_pandas())
    assert space.allows(runs).all()
    assert np.bincount(runs["c"]).tolist() == [0, *[10] * 8]
    for points in (first.points, runs.points):
        check(points[:, :4], space)
        check(points[:, [0, 1, 2, 4]], space)


def test_a_sample_and_the_criterion_prediction_follow_the_correlation():
    space = sf.Space(FACTORS, correlation={("a", "b"): 0.7})
    check(space._sample(20_000, 1), space)
    runs = quick(space, 40, criterion="prediction")
    check(runs.points, space)
    assert runs.value == pytest.approx(sf.prediction_error(runs))


def test_a_miss_is_reported():
    space = sf.Space({"a": (0, 1), "k": [0, 1]}, correlation={("a", "k"): 0.99})
    with pytest.warns(UserWarning, match=r"of 'a' and 'k' is 0\.87, not 0\.99"):
        quick(space, 40)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"correlation": {("a", "d"): 0.1, ("b", "c"): 0.9, ("c", "e"): 0.9}},
            "among 'b', 'c', 'e':",
        ),
        ({"correlation": {("a", "b"): 1.2}}, "from -1 to 1"),
        ({"correlation": {("a", "b"): 0.2, ("b", "a"): 0.3}}, "one value for a pair"),
        ({"correlation": {("a", "a"): 0.2}}, "only once"),
        ({"correlation": {("a", "z"): 0.2}}, "one of a, b"),
        ({"correlation": {("a", "kind"): 0.2}}, "not labels"),
        ({"correlation": {"ab": 0.2}}, "pairs of names"),
        ({"correlation": np.eye(2)}, "must be a mapping"),
        ({"constraints": "a <= d"}, "a constraint reads.*'a'"),
        ({"constraints": lambda x: x["b"] < 1}, "a constraint reads.*'b'"),
        ({"only_if": {"b": "kind == 'u'"}}, "only some runs"),
    ],
)
def test_what_cannot_be_met_is_refused(options, message):
    options = {"correlation": {("a", "b"): 0.5}} | options
    with pytest.raises((ValueError, TypeError), match=message):
        quick(sf.Space(FACTORS | {"kind": ["u", "v"]}, **options), 10)
