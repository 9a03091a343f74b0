import itertools

import numpy as np
import pytest
import scipy.stats
import spacefilling as sf
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist, pdist
from spacefilling._study.reduction import Reduction, best_set

pytestmark = pytest.mark.usefixtures("short_search")

SQUARE = {"a": (0, 1), "b": (0, 1)}


def told(space, n, function):
    study = sf.Study(space, seed=1)
    runs = study.ask(n)
    study.tell({**runs, **function(runs)})
    return study


def test_the_first_runs_are_a_design_for_prediction(space):
    study = sf.Study(space, seed=1)
    runs = study.ask(20)
    assert runs.names == ("run", "temp", "rate", "solver")
    assert runs["run"].tolist() == list(range(1, 21))
    assert runs.rows() == sf.Study(space, seed=1).ask(20).rows()
    assert max(len(repr(value)) for value in runs["temp"].tolist()) <= 7
    other = sf.design(space, 20, seed=1)
    error = sf.prediction_error
    assert error(runs, space) < error(other, space)
    assert study.ask(3)["run"].tolist() == [21, 22, 23]


def test_gains_equal_the_fall_in_variance_by_the_plain_formula():
    rng = np.random.default_rng(0)
    region, candidates = rng.random((30, 2)), rng.random((9, 2))

    def kernel(u, v):
        return np.exp(-4 * cdist(u, v, "sqeuclidean"))

    def variance(rows):
        runs = candidates[rows]
        across, within = kernel(region, runs), kernel(runs, runs) + 0.01 * np.eye(len(rows))
        return -np.trace(across @ np.linalg.solve(within, across.T))

    reduction = Reduction(kernel(region, candidates), kernel(candidates, candidates), 0.01, 2)
    falls = [variance([0, 1, 2, 3]) - variance([0, 1, 2, 3, k]) for k in range(4, 9)]
    assert_allclose(reduction.gains([0, 1])[2:], falls, rtol=2e-3)
    best = min(itertools.combinations(range(2, 9), 2), key=lambda pair: variance([0, 1, *pair]))
    assert sorted(k + 2 for k in best_set([reduction], np.ones(7), 2)) == list(best)


def test_runs_go_where_some_response_is_hard_and_allow_for_pending_ones():
    def responses(x):
        return {"easy": x["b"], "hard": np.exp(5 * x["a"]) * np.sin(7 * x["b"])}

    study = told(SQUARE, 24, responses)
    first, second = study.ask(4), study.ask(4)
    a = np.r_[first["a"], second["a"]]
    assert np.median(a) > 0.6
    assert pdist(np.column_stack([a, np.r_[first["b"], second["b"]]])).min() > 0.05


def test_runs_keep_away_from_where_runs_fail():
    def simulator(x):
        return np.nan if x["a"] + x["b"] > 1.3 else np.sin(6 * x["a"]) * np.exp(2 * x["b"])

    status = sf.Study(SQUARE, seed=1).run(simulator, 40, batch=20).runs["status"]
    assert (status[:20] == "failed").sum() >= 4
    assert (status[20:] == "failed").sum() <= 2


def test_a_failed_run_is_never_proposed_again_even_when_nothing_else_is_left():
    study = sf.Study({"k": sf.Integer(1, 3), "s": ["u", "v"]}, seed=1)
    runs = study.ask(6)
    study.tell({**runs, "y": np.where(runs["k"] == 2, np.nan, 1.0)})
    with pytest.warns(UserWarning, match="7 runs must repeat"):
        assert 2 not in study.ask(7)["k"]
    study = sf.Study({"s": ["u", "v"]}, seed=1)
    study.tell({**study.ask(2), "y": [np.nan] * 2})
    with pytest.raises(ValueError, match="every run"), pytest.warns(UserWarning, match="repeat"):
        study.ask(1)


@pytest.mark.parametrize(
    "space",
    [
        sf.Space(dict.fromkeys("abc", (0, 1)), "a + b + c == 1"),
        sf.Space(SQUARE, lambda x: abs(np.hypot(x["a"], x["b"]) - 0.8) < 0.05),
        sf.Space({"a": sf.Integer(0, 4), "b": [0.5, 1, 2, 4], "g": (9.81, 9.81)}, "a + b <= 7"),
        sf.Space({"a": scipy.stats.norm(1, 2), "b": sf.Log(0.01, 1), "s": ["u", "v", "w"]}),
    ],
    ids=["mixture", "ring", "levels", "mixed"],
)
def test_chosen_runs_are_feasible_and_new(space):
    study = told(space, 10, lambda x: {"y": np.sin(3 * x["a"]) + x["b"] ** 2})
    assert space.allows(study.ask(5)).all()
    assert len(np.unique(space.to_unit(study.runs), axis=0)) == 15


def test_a_constant_response_leaves_the_choice_to_the_criterion():
    study = told(SQUARE, 6, lambda x: {"y": np.ones(6)})
    assert len(study.ask(2)) == 2
    assert_array_equal(study.predict({"a": 0.5, "b": 0.5})["y"], [1])


def test_a_factor_that_exists_only_at_times_goes_through_a_whole_study(tmp_path):
    factors = {"solver": ["cg", "gmres"], "restart": sf.Integer(5, 50), "x": (0, 1)}
    conditions = {"restart": "solver == 'gmres'", "side": "x > 0.5"}
    space = sf.Space(factors | {"side": ["left", "right"]}, only_if=conditions)

    def simulator(x):
        assert type(x["restart"]) is (int if x["solver"] == "gmres" else type(None))
        assert (x["side"] is None) == (x["x"] <= 0.5)
        return x["x"] + (x["restart"] or 0) / 50

    sf.Study(space, tmp_path, seed=1).run(simulator, 18, batch=12)
    study = sf.Study.open(tmp_path)
    rows = study.runs.to_pandas().drop(columns=["run", "status"])
    study.tell(rows.round({"x": 3}))
    assert study.runs["status"].tolist() == ["done"] * 18
    assert_allclose(study.predict(rows)["y"], rows["y"], atol=0.01)
