"""Measures, cross-validation, and the studies built on them."""

import pickle

import numpy as np
import pandas as pd
import pytest
import spacefilling as sf
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import metrics
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from spacefilling import models
from spacefilling.models import (
    Kriging,
    Linear,
    Mars,
    PolyMars,
    Stepwise,
    _comparison,
    compare,
    cross_validate,
)

MEASURES = [models.r2, models.rmse, models.mae, models.rma]


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_the_measures_agree_with_scikit_learn(unit):
    y, p = np.random.default_rng(0).normal(size=(2, 30))
    expected = [
        metrics.r2_score(y, p),
        metrics.root_mean_squared_error(y, p) * unit,
        metrics.mean_absolute_error(y, p) * unit,
        metrics.max_error(y, p) / y.std(ddof=1),
    ]
    assert_allclose([measure(y * unit, p * unit) for measure in MEASURES], expected)


def test_the_measures_of_a_constant_response_are_never_nan():
    assert [measure([0.1] * 3, [0.1] * 3) for measure in MEASURES] == [1, 0, 0, 0]
    assert [measure([1], [3]) for measure in MEASURES] == [-np.inf, 2, 2, np.inf]


@pytest.mark.parametrize("measure", MEASURES)
def test_the_measures_check_their_arguments(measure):
    assert measure([[1], [2]], [1, 3]) == measure([1, 2], [1, 3])
    with pytest.raises(ValueError, match="same length, got 2 and 1"):
        measure([1, 2], [1])
    with pytest.raises(ValueError, match="predicted must be finite, but has NaN in row 1"):
        measure([1, 2], [1, np.nan])
    with pytest.raises(ValueError, match="observed must have one value a row"):
        measure([], [])


def test_cross_validation_agrees_with_scikit_learn(runs):
    x, y = runs
    result = cross_validate(Linear(), x, y, folds=7, seed=1)
    assert sorted(np.concatenate(result.folds)) == list(range(40))
    assert sorted(map(len, result.folds)) == [5, 5, 6, 6, 6, 6, 6]
    splits = [(np.setdiff1d(range(40), rows), rows) for rows in result.folds]
    expected = cross_val_predict(LinearRegression(), x, y, cv=splits)
    errors = y - expected
    assert_allclose(result.predictions, expected)
    assert_allclose(result.q2, metrics.r2_score(y, expected))
    assert_allclose([result.rmse**2, result.mae], [np.mean(errors**2), np.mean(abs(errors))])
    assert_allclose(result.fold_rmse**2, [np.mean(errors[rows] ** 2) for rows in result.folds])
    assert_allclose(result.fold_mae, [np.mean(abs(errors[rows])) for rows in result.folds])


def test_leave_one_out_gives_the_press_residuals(runs):
    x, y = runs
    matrix = np.insert(x, 0, 1, axis=1)
    hat = matrix @ np.linalg.pinv(matrix)
    for folds in ("loo", 40):
        result = cross_validate(Linear(), x, y, folds=folds)
        assert_allclose(y - result.predictions, (y - hat @ y) / (1 - np.diag(hat)))


def test_seeds_and_folds_repeat_a_result(runs):
    first = cross_validate(Linear(), *runs)
    assert len(first.folds) == 10
    assert cross_validate(Linear(), *runs, seed=first.seed).q2 == first.q2
    assert cross_validate(Linear(), *runs, folds=first.folds).q2 == first.q2
    rng = np.random.default_rng(3)
    one, two = (cross_validate(Linear(), *runs, seed=rng).q2 for _ in range(2))
    assert one != two
    assert cross_validate(Linear(), *runs, seed=np.random.default_rng(3)).q2 == one


def test_the_model_passed_is_left_alone(runs):
    model = Linear()
    cross_validate(model, *runs, seed=1)
    models.residual_study(model, *runs)
    compare(*runs, [model], seed=1)
    assert not hasattr(model, "coef_")


def test_names_reach_our_models_and_frames_reach_others(runs):
    frame = pd.DataFrame(runs[0], columns=["a", "b", "c"], index=range(40, 0, -1))
    pipeline = make_pipeline(make_column_transformer(("passthrough", ["b"])), LinearRegression())
    test = (frame[["c", "b", "a"]], runs[1])
    result = compare(
        frame, runs[1], {"ours": Linear("y ~ b"), "theirs": pipeline}, test=test, seed=1
    )
    assert_allclose(*(check.predictions for check in result.cross_validation.values()))
    assert_allclose([scores.r2 for scores in result.test.values()], result.training["ours"].r2)


@pytest.mark.parametrize("folds", [1, 0, -2, 41, 2.5, True, "ten", [[0], [1]], [range(40)], [1, 2]])
def test_bad_folds_are_refused(runs, folds):
    with pytest.raises((ValueError, TypeError), match="folds must be"):
        cross_validate(Linear(), *runs, folds=folds)


def test_a_fold_that_leaves_too_few_rows_is_explained(runs):
    with pytest.raises(ValueError, match="without a fold of 3 of the 6 rows, the formula has more"):
        cross_validate(Linear(), runs[0][:6], runs[1][:6], folds=2)


def test_other_bad_arguments_are_named(runs):
    x, y = runs
    for call, message in [
        (lambda: cross_validate(Linear, x, y), "must be a regressor"),
        (lambda: cross_validate(Mars(), x[:1], y[:1]), "at least 2 rows"),
        (lambda: compare(x, y, []), "at least one"),
        (lambda: compare(x, y, Linear()), "list or a dict"),
        (lambda: compare(x, y, [Linear("z")]), "Linear: formula 'z' names the unknown column"),
        (lambda: compare(x, y, test=x), "test must be a pair"),
        (lambda: compare(x, y, test=(x[:, :2], y)), "X_test must have the 3 columns"),
        (lambda: compare(x, y, test=(x, y[1:])), "y_test must have one value for each"),
        (lambda: models.penalty_study(Linear(), x, y), "Stepwise, PolyMars or Mars"),
        (lambda: models.penalty_study(Mars(), x, y, penalties=[]), "penalties must have"),
        (lambda: models.cross_validation_stability(Linear(), x, y, folds=[2, 50]), "got 50"),
        (lambda: models.residual_study(Linear().fit(x, y), x, y[1:]), "each of the 40 rows"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            call()


def test_stability_varies_but_for_leave_one_out(runs):
    study = models.cross_validation_stability(
        Linear(), *runs, folds=[2, 40], repeats=4, test=runs, seed=0
    )
    assert len(set(study.q2[0])) == 4
    assert_array_equal(study.q2[1], cross_validate(Linear(), *runs, folds="loo").q2)
    assert study.r2 == study.test_r2 == pytest.approx(Linear().fit(*runs).score(*runs))
    assert [label.get_text() for label in study.plot().get_xticklabels()] == ["2", "40"]


def test_residuals_come_from_the_fit_given(runs):
    x, y = runs
    model = Linear().fit(x[:20], y[:20])
    study = models.residual_study(model, x[20:], y[20:])
    assert_allclose(study.residuals, y[20:] - model.predict(x[20:]))
    _, by_fit, density = study.plot().axes
    assert_array_equal(by_fit.lines[-1].get_data(), [study.fitted, study.residuals])
    grid, heights = density.lines[0].get_data()
    assert heights.sum() * (grid[1] - grid[0]) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("model", "name"), [(Stepwise(".^2"), "penalty"), (PolyMars(), "gcv"), (Mars(), "penalty")]
)
def test_a_penalty_study_equals_its_separate_fits(runs, model, name):
    x, y = runs
    study = models.penalty_study(model, x, y, penalties=[1, 15], folds=3, test=(x, -y), seed=2)
    for i, penalty in enumerate([1, 15]):
        model.set_params(**{name: penalty}).fit(x, y)
        assert study.terms[i] == model.terms_
        assert_allclose([study.r2[i], study.test_r2[i]], [model.score(x, y), model.score(x, -y)])
        assert study.q2[i] == cross_validate(model, x, y, folds=3, seed=2).q2
    assert study.sizes[0] > study.sizes[1]
    assert study.best == study.penalties[study.q2.argmax()]
    assert len(study.plot().axes[0].lines[0].get_xdata()) == study.sizes.sum()


def test_a_comparison_equals_its_separate_fits(runs):
    x, y = runs
    result = compare(x[:30], y[:30], test=(x[30:], y[30:]), folds=3, seed=4)
    six = ["Linear", "Stepwise", "Additive", "Mars", "PolyMars", "Kriging"]
    assert list(result.models) == [*six, "Auto"]
    assert min(six, key=lambda name: result.test[name].rmse) == "Kriging"
    assert result.best == "Auto"
    table = pd.DataFrame(result.to_dict()).set_index("model")
    for name, model in result.models.items():
        assert table.loc[name, "q2"] == cross_validate(model, x[:30], y[:30], folds=3, seed=4).q2
        assert_allclose(table.loc[name, "training_r2"], model.score(x[:30], y[:30]))
        assert_allclose(table.loc[name, "test_r2"], model.score(x[30:], y[30:]))
    drawn = {ax.get_title(): ax.collections[0].get_offsets()[:, 0] for ax in result.plot().axes}
    assert_array_equal(pd.DataFrame(drawn), table)


def test_models_of_one_kind_are_numbered(runs):
    result = compare(*runs, [Linear(), Mars(), Linear(".^2")], folds=2, seed=1)
    assert list(result.models) == ["Linear 1", "Mars", "Linear 2"]


@pytest.mark.filterwarnings("ignore:column .x1. of X equals the response")
def test_with_few_rows_the_default_models_adapt_or_say_why_not():
    x = np.random.default_rng(0).random((8, 8))
    result = compare(x, x[:, 0], folds=2, seed=0)
    assert list(result.skipped) == ["Linear", "Additive"]
    assert result.models["Stepwise"].terms_ == ["x1"]
    assert "Skipped Linear: the formula has more terms than X has rows" in str(result)


@pytest.mark.parametrize("constant", [False, True])
def test_every_result_prints_pickles_and_draws_where_asked(runs, constant):
    x, y = runs[0], np.full(40, 2.0) if constant else runs[1]
    for result, place in [
        (cross_validate(Linear(), x, y, seed=1), "ax"),
        (models.cross_validation_stability(Linear(), x, y, folds=[2]), "ax"),
        (models.residual_study(Linear(), x, y), "fig"),
        (models.penalty_study(Stepwise(), x, y, folds=2, seed=1), "fig"),
        (compare(x, y, [Linear(), Kriging()], folds=2, seed=1), "fig"),
    ]:
        assert str(pickle.loads(pickle.dumps(result))) == str(result)
        assert "nan" not in str(result)
        target = Figure() if place == "fig" else Figure().add_subplot()
        assert result.plot(**{place: target}) is target


def test_names_in_plots_are_not_read_as_mathematics(runs):
    x, y = {"$^$": runs[0][:, 0]}, runs[1]
    for result in [
        models.Additive().fit(x, y),
        models.penalty_study(Stepwise(), x, y, folds=2, seed=1),
        compare(x, y, {"$^$": Linear()}, folds=2, seed=1),
    ]:
        figure = result.plot()
        figure.canvas.draw()
        assert any("$^$" in text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize("n", [50, 52, 58, 66, 100])
def test_the_default_stepwise_has_no_cliff_and_ignores_the_folds(n):
    x = sf.lhs(n, 8, seed=1).points
    a, b, c, d, e = x.T[:5]
    y = 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e
    [default] = [model for model in _comparison._defaults() if isinstance(model, Stepwise)]
    ten, two = (compare(x, y, [default], folds=folds, seed=0) for folds in (10, 2))
    assert ten.cross_validation["Stepwise"].q2 > 0.65
    assert ten.training == two.training


def test_auto_alone_takes_labels_and_sits_out_many_folds(runs):
    x, y = runs[0][:24], runs[1][:24]
    metal = np.array(["iron", "zinc"] * 12, dtype=object)
    result = compare(
        {"a": x[:, 0], "metal": metal}, x[:, 0] ** 2 + (metal == "zinc"), folds=2, seed=1
    )
    assert list(result.models) == ["Auto"]
    assert result.cross_validation["Auto"].q2 > 0.99
    assert "column 'metal' of X must hold real numbers" in result.skipped["Kriging"]
    assert list(compare(x[:, :1], y, folds="loo").skipped) == ["Auto"]
