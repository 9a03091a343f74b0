"""The tools of scikit-learn work here as they do with its own models."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import spacefilling as sf
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import model_selection as selection
from sklearn.compose import make_column_transformer
from sklearn.feature_selection import RFE
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from spacefilling.models import Kriging, Linear, Stepwise, compare, cross_validate, penalty_study

GROUPS = np.array(list("abcdefgh") * 5)


@pytest.mark.parametrize(
    ("splitter", "groups"),
    [
        (selection.KFold(3), None),
        (selection.KFold(2, shuffle=True, random_state=0), None),
        (selection.LeaveOneOut(), None),
        (selection.GroupKFold(3), GROUPS),
        (selection.LeaveOneGroupOut(), GROUPS),
    ],
)
def test_a_splitter_or_its_pairs_give_the_folds(runs, splitter, groups):
    expected = selection.cross_val_predict(LinearRegression(), *runs, cv=splitter, groups=groups)
    result = cross_validate(Linear(), *runs, folds=splitter, groups=groups)
    assert_allclose(result.predictions, expected)
    assert cross_validate(Linear(), *runs, folds=splitter.split(*runs, groups)).q2 == result.q2
    compared = compare(*runs, [Linear()], folds=splitter, groups=groups)
    assert compared.cross_validation["Linear"].q2 == result.q2
    penalty_study(Stepwise(), *runs, penalties=[2], folds=splitter, groups=groups)


def test_the_training_rows_of_a_pair_are_respected(runs):
    pairs = [(np.arange(25, 40), np.arange(20)), (np.arange(15), np.arange(20, 40))]
    expected = selection.cross_val_predict(LinearRegression(), *runs, cv=pairs)
    assert_allclose(cross_validate(Linear(), *runs, folds=pairs).predictions, expected)
    with pytest.raises(ValueError, match="test each of the rows 0 to 39 once"):
        cross_validate(Linear(), *runs, folds=selection.ShuffleSplit(3, random_state=0))


@pytest.mark.parametrize(("folds", "count"), [(3, 3), ("loo", 8), (None, 8)])
def test_a_group_is_never_split(runs, folds, count):
    result = cross_validate(Linear(), *runs, folds=folds, groups=GROUPS, seed=1)
    assert len(result.folds) == count
    assert sum(len(set(GROUPS[rows])) for rows in result.folds) == 8
    with pytest.raises(ValueError, match="one label for each of 40 rows"):
        cross_validate(Linear(), *runs, groups=GROUPS[1:])


@pytest.mark.parametrize("constant", range(5))
def test_recursive_elimination_ranks_the_columns_themselves(constant):
    x = np.random.default_rng(0).random((40, 5))
    x[:, constant] = 1
    y = x @ [0.1, 3, 0.5, 2, 1]
    ours, theirs = (
        RFE(m, n_features_to_select=1).fit(x, y) for m in (Linear(), LinearRegression())
    )
    assert_array_equal(ours.ranking_, theirs.ranking_)


@pytest.mark.parametrize("last", [Linear(), Ridge(1e-9, tol=1e-12)])
@pytest.mark.parametrize("form", ["design", "pandas", "polars", "dict", "rows"])
def test_a_pipeline_encodes_labels(form, last):
    runs = sf.design({"temp": (20, 80), "metal": list("abcdefgh")}, 48, seed=0, effort=0.01)
    y = runs["temp"] + [ord(metal) ** 2 % 7 for metal in runs["metal"]]
    x = {
        "design": runs,
        "pandas": runs.to_pandas(),
        "polars": pl.DataFrame({name: runs[name].tolist() for name in runs.names}),
        "dict": runs.to_dict(),
        "rows": runs.to_pandas().to_numpy().tolist(),
    }[form]
    encode = (OneHotEncoder(), [1] if form == "rows" else ["metal"])
    pipeline = make_pipeline(make_column_transformer(encode, remainder="passthrough"), last)
    result = compare(x, y, {"piped": pipeline}, test=(x, y), folds=6, seed=0)
    assert_allclose(result.cross_validation["piped"].predictions, y, atol=1e-3)
    assert result.test["piped"].rmse < 1e-3


def test_a_pipeline_fills_gaps(runs):
    x, y = runs[0].copy(), runs[1]
    x[3, 1] = np.nan
    pipeline = make_pipeline(SimpleImputer(), Linear())
    for table in (x, pd.DataFrame(x, columns=["a", "b", "c"])):
        expected = selection.cross_val_predict(pipeline, table, y, cv=4)
        assert_allclose(
            cross_validate(pipeline, table, y, folds=selection.KFold(4)).predictions, expected
        )
        with pytest.raises(ValueError, match="NaN in row 3"):
            cross_validate(Linear(), table, y, folds=selection.KFold(20))


def test_a_warning_of_every_fold_is_given_once(runs):
    x, y = np.repeat(runs[0][:8], 3, axis=0), runs[1][:24]
    with pytest.warns(UserWarning, match="X repeats rows") as seen:
        compare(x, y, [Kriging(restarts=0)], folds=4, seed=0)
    assert [each.filename for each in seen] == [__file__]
