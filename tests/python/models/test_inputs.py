"""A model reads new points in the names and units that it was fitted on."""

import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import spacefilling as sf
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from spacefilling.models import Kriging, Linear, compare, cross_validate

SPACE = {"temp": (20, 80), "load": (1, 5)}


def plan(space=SPACE, n=20, seed=0):
    return sf.design(space, n, seed=seed, effort=0.01)


def truth(runs):
    return runs["temp"] + 4 * runs["load"]


@pytest.mark.parametrize(
    "temp", [(20, 80), (0, 100), (-1, 1), (1e-4, 5e-4), (0.2, 0.6), stats.norm(0, 3)]
)
def test_every_view_of_a_design_predicts_another_design(temp):
    runs, new = (plan({"temp": temp, "load": (1, 5)}, seed=seed) for seed in (0, 1))
    y, mask = truth(runs), np.arange(20) % 4 > 0
    real = runs.to_pandas()
    views = [(runs, y), (runs.take(mask), y[mask]), (real, y), (real.to_numpy(), y)]
    if isinstance(temp, tuple):
        views += [(runs.points, y), (runs[mask], y[mask]), (pd.DataFrame(runs.points), y)]
    for x, response in views:
        model = Linear().fit(x, response)
        assert_allclose(model.predict(new), truth(new), rtol=1e-9)
        assert_allclose(model.predict(new.take([3])), truth(new)[[3]], rtol=1e-9)


@pytest.mark.parametrize("temp", [(0.2, 0.6), (0, 0.3), sf.Log(1e-3, 1), (0, 1)], ids=str)
def test_units_are_told_apart_where_real_values_lie_in_the_cube_too(temp):
    runs, new = (plan({"temp": temp, "load": (0, 1)}, seed=seed) for seed in (0, 1))
    assert_allclose(Linear().fit(runs.points, runs[:, 0] + 1).predict(new), new[:, 0] + 1)
    model = Linear().fit(runs.to_pandas().to_numpy(), truth(runs))
    assert_allclose(model.predict(new), truth(new))


def test_units_that_cannot_be_told_apart_are_not_guessed_in_silence():
    runs = plan({"temp": (0.4, 1), "load": (0, 1)})
    hot = runs["temp"] > 0.7
    with pytest.warns(UserWarning, match=r"could be in real units or.*design.take\(rows\)"):
        Linear().fit(runs[hot], truth(runs)[hot]).predict(runs.take(hot))


def test_a_design_with_labels_is_read_in_the_cube_by_a_model_of_its_points():
    runs = plan({"temp": (20, 80), "solver": ["cg", "lu"]})
    assert_allclose(Linear().fit(runs.points, runs["temp"]).predict(runs), runs["temp"])


def test_a_design_without_units_is_placed_in_the_space_of_the_training_design():
    runs, bare = plan(), sf.lhs(5, 2, seed=1)
    model = pickle.loads(pickle.dumps(Linear().fit(runs, truth(runs))))
    assert_allclose(model.predict(bare), truth(runs.space.from_unit(bare)))
    with pytest.warns(UserWarning, match=r"'temp' is 0\.0.*design.take\(rows\) keeps real units"):
        model.predict(runs[:])


@pytest.mark.parametrize("training", ["design", "points", "frame"])
def test_a_comparison_tests_in_the_units_that_it_fits_in(training):
    runs, new = plan(), plan(seed=1)
    x = {"design": runs, "points": runs.points, "frame": runs.to_pandas()}[training]
    result = compare(x, truth(runs), [Linear(), LinearRegression()], test=(new, truth(new)), seed=1)
    assert_allclose([scores.r2 for scores in result.test.values()], 1)


def test_a_model_of_another_library_from_a_comparison_reads_designs_in_its_units():
    runs, new = plan(), plan(seed=1)
    rivals = {"plain": LinearRegression(), "piped": make_pipeline(StandardScaler(), Linear())}
    fits = pickle.loads(pickle.dumps(compare(runs, truth(runs), rivals, seed=1))).models
    for model in fits.values():
        for x in (new, new.to_pandas()[["load", "temp"]], new.to_pandas().to_numpy()):
            assert_allclose(model.predict(x), truth(new))
        assert model.score(new, truth(new)) == pytest.approx(1)
        assert cross_validate(model, new, truth(new), seed=1).q2 == pytest.approx(1)
    assert_allclose(fits["plain"].coef_, [1, 4])
    assert isinstance(fits["piped"][-1], Linear)


@pytest.mark.parametrize("temp", [5000, 110, -10])
def test_a_point_far_from_the_runs_gets_a_warning_that_names_the_input(model, temp):
    runs = plan()
    model.fit(runs, truth(runs))
    model.predict({"temp": [20, 80, 85], "load": [1, 5, 3]})
    with pytest.warns(UserWarning, match=f"'temp' is {temp}, far outside the 21.5 to 78.5") as seen:
        model.predict({"temp": [50, temp], "load": [3, 3]})
    assert len(seen) == 1
    assert "load" not in str(seen[0].message)


def test_the_ends_of_a_skewed_factor_and_the_folds_of_a_study_get_no_warning():
    runs = plan({"temp": sf.Log(1, 1e4), "load": (1, 5)})
    Kriging().fit(runs, truth(runs)).predict({"temp": [1, 1e4], "load": [1, 5]})
    cross_validate(Linear(), runs, truth(runs), folds=np.argsort(runs["temp"]).reshape(2, -1))


def test_the_response_is_no_input_whatever_it_is_called(model):
    frame = pd.DataFrame(np.random.default_rng(0).random((30, 3)), columns=["a", "keff", "b"])
    table = sf.read_table(io.StringIO(frame.to_csv(index=False)))
    assert list(model.fit(table, table["keff"]).feature_names_in_) == ["a", "b"]
    assert cross_validate(model, table, table["keff"], folds=3, seed=0).q2 < 0.5
    y = frame["keff"].tolist()
    for x in (frame, pl.DataFrame(frame.to_dict("list")), frame.to_dict("list")):
        with pytest.warns(UserWarning, match="left out 'keff'"):
            assert list(model.fit(x, y).feature_names_in_) == ["a", "b"]
    numbered = pd.DataFrame(frame.to_numpy())
    assert model.fit(numbered, numbered[1]).predict(numbered).shape == (30,)
    assert model.n_features_in_ == 2
    with pytest.warns(UserWarning, match="column 'x2' of X equals the response"):
        model.fit(frame.to_numpy(), y)


def test_a_factor_of_a_design_is_never_taken_for_the_response():
    runs = plan()
    assert compare(runs, runs["temp"], [Linear()], seed=1).training["Linear"].r2 == pytest.approx(1)


@pytest.mark.parametrize("names", [[0, 1, 2], [30, 10, 20], [2, "a", 0.5]])
def test_columns_are_matched_by_names_that_are_not_text(runs, names):
    frame, y = pd.DataFrame(runs[0], columns=names), runs[1]
    model = Linear().fit(frame, y)
    assert_allclose(model.predict(frame[names[::-1]]), model.predict(runs[0]))
    result = compare(frame, y, [Linear()], test=(frame[names[::-1]], y), seed=1)
    assert result.test["Linear"].r2 == pytest.approx(model.score(frame, y))
    with pytest.raises(ValueError, match=f"lacks the column {names[0]}"):
        model.predict(frame.rename(columns={names[0]: 99}))


def test_columns_named_by_position_are_put_in_order_for_a_model_of_an_array(runs):
    x, y = runs
    model = Linear().fit(x, y)
    for names in ([0, 1, 2], ["x1", "x2", "x3"]):
        shuffled = pd.DataFrame(x, columns=names)[names[::-1]]
        assert_allclose(model.predict(shuffled), model.predict(x))


def test_a_label_that_pandas_lacks_is_named():
    frame = pd.DataFrame({"a": [1.0, 2, 3], "metal": pd.array(["tin", None, "zinc"], "string")})
    with pytest.raises(ValueError, match="'metal' of X has no label in row 1"):
        sf.models.Auto().fit(frame, [1, 4, 9])


@pytest.mark.parametrize("kind", ["polars", "lazy", "pyarrow"])
def test_another_librarys_model_takes_any_frame_that_holds_the_response(kind):
    a = np.arange(8.0)
    columns = {"a": a, "y": 2 * a + 1}
    if kind == "pyarrow":
        frame = pytest.importorskip("pyarrow").table(columns)
    else:
        frame = pl.LazyFrame(columns) if kind == "lazy" else pl.DataFrame(columns)
    result = compare(frame, columns["y"], [LinearRegression()], folds=2, seed=1)
    assert result.models["LinearRegression"].coef_ == pytest.approx([2])
