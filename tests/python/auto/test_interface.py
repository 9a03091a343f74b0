import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import spacefilling as sf
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.utils.estimator_checks import check_estimator
from spacefilling.models import Auto

pytestmark = pytest.mark.usefixtures("short_search")

SPACE = sf.Space({"temp": (20, 80), "rate": sf.Log(0.01, 100), "mode": ["a", "b", "c"]})


def simulate(runs):
    offset = np.select([runs["mode"] == "a", runs["mode"] == "b"], [0, 5], 1)
    return runs["temp"] / 10 + np.log(runs["rate"]) + offset


@pytest.fixture
def runs():
    return sf.design(SPACE, 24, seed=0)


@pytest.fixture
def new():
    return sf.design(SPACE, 9, seed=1)


@pytest.mark.filterwarnings("ignore")
def test_it_is_a_scikit_learn_regressor():
    check_estimator(Auto(), on_skip=None)


@pytest.mark.parametrize("kind", [None, dict, pd.DataFrame, pl.DataFrame])
def test_log_factors_and_labels_need_no_glue(runs, new, kind):
    def given(design):
        columns = {name: design[name].tolist() for name in design.names}
        return kind(columns) if kind else design

    model = Auto().fit(given(runs), simulate(runs))
    assert_allclose(model.predict(given(new)), simulate(new), atol=0.02)
    assert_allclose(model.predict(new.to_pandas()[["mode", "rate", "temp"]]), model.predict(new))


def test_a_table_gives_its_labels_and_keeps_back_its_response(runs, new, tmp_path):
    runs.to_pandas().assign(out=simulate(runs)).to_csv(tmp_path / "runs.csv", index=False)
    table = sf.read_table(tmp_path / "runs.csv")
    for space in (None, SPACE, runs):
        model = Auto(space).fit(table, table["out"])
        assert model.space_.names == SPACE.names
        assert_allclose(model.predict(new), simulate(new), atol=0.02)
        assert_allclose(model.predict(table), table["out"], atol=0.02)


def test_the_order_of_labels_does_not_matter(runs, new):
    other = {**SPACE.factors, "mode": ["c", "a", "b"]}
    y = simulate(runs) ** 2
    first, second = (Auto(space).fit(runs.to_dict(), y).predict(new) for space in (SPACE, other))
    assert_allclose(first, second, atol=1e-3 * y.std())


def test_it_remembers_that_it_was_given_the_unit_cube(runs, new):
    model = Auto(SPACE).fit(runs.points, simulate(runs))
    for points in (new, new.points, new.to_dict()):
        assert_allclose(model.predict(points), simulate(new), atol=0.02)


def test_a_distribution_is_modelled_by_its_values():
    runs = sf.design({"load": stats.norm(10, 2), "size": [1, 2, 4]}, 15, seed=0)
    model = Auto().fit(runs, 3 * runs["load"] + runs["size"])
    assert_allclose(model.predict({"load": [12.5], "size": [3]}), 40.5, atol=0.02)


def test_several_responses_are_fitted_apart(runs, new):
    responses = {"first": simulate(runs), "second": runs["temp"] ** 2}
    model = Auto().fit(runs, responses)
    assert model.response_names_ == ("first", "second")
    assert_array_equal(model.predict(new)[:, 1], Auto().fit(runs, runs["temp"] ** 2).predict(new))
    for result in (*model.predict(new, return_std=True), *model.predict_interval(new)):
        assert result.shape == (9, 2)


def test_intervals_hold_the_prediction_and_grow_with_the_level(runs, new):
    model = Auto().fit(runs, np.sin(simulate(runs)))
    narrow, wide = model.predict_interval(new, 0.5), model.predict_interval(new, 0.99)
    assert (np.diff([wide[0], narrow[0], model.predict(new), narrow[1], wide[1]], axis=0) > 0).all()
    with pytest.raises(ValueError, match="level must lie between 0 and 1"):
        model.predict_interval(new, 95)


def test_far_points_get_a_warning_and_unknown_labels_an_error(runs):
    model = Auto().fit(runs, simulate(runs))
    with pytest.warns(UserWarning, match="'temp' is 5000"):
        assert np.isfinite(model.predict({"temp": [5000], "rate": [1], "mode": ["a"]})).all()
    with pytest.raises(ValueError, match="'z' is not one of"):
        model.predict({"temp": [50], "rate": [1], "mode": ["z"]})
    one = {"temp": 50, "rate": 1, "mode": "a"}
    assert_allclose(model.predict(one), [5], atol=0.02)
    with pytest.raises(ValueError, match="lacks the column 'rate'"):
        model.predict({"temp": [50], "mode": ["a"]})


def test_a_pickle_names_no_private_module(runs, new):
    model = Auto().fit(runs, simulate(runs))
    stored = pickle.dumps(model)
    assert b"_auto" not in stored
    assert_array_equal(pickle.loads(stored).predict(new), model.predict(new))


def test_a_missing_cell_is_no_value_at_all():
    space = sf.Space(
        {"solver": ["cg", "gmres"], "restart": (10, 50), "tol": (0, 1)},
        only_if={"restart": "solver == 'gmres'"},
    )
    runs = sf.design(space, 20, seed=0)
    model = Auto().fit(runs, runs["tol"] + np.nan_to_num(runs["restart"]) / 10)
    new = {"solver": ["cg", "cg", "gmres"], "restart": [None, 45, 20], "tol": [0.5] * 3}
    assert_allclose(model.predict(new), [0.5, 0.5, 2.5], atol=0.02)
