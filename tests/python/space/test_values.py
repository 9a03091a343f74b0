"""Fixed factors, narrowed ranges, and values that a file or a frame has retyped."""

import datetime

import numpy as np
import pandas as pd
import pytest
import spacefilling as sf
from scipy import stats


def quick(space, n, **options):
    return sf.design(space, n, **{"effort": 0.05, "seed": 1} | options)


@pytest.mark.parametrize("fixed", [(9.81, 9.81), sf.Log(9.81, 9.81)])
def test_a_fixed_factor_is_a_constant_column(fixed):
    space = sf.Space({"a": (0, 1), "g": fixed, "b": (0, 20)}, "b + a == 2 g")
    runs = quick(space, 3, existing=quick(space, 5).to_pandas())
    assert runs["g"].tolist() == [9.81] * 8
    assert np.allclose(runs["a"] + runs["b"], 19.62)


@pytest.mark.parametrize(
    ("factor", "old", "low", "high"),
    [
        ((0.2, 0.6), [0.1, 0.3, 0.5, 0.9], 0.2, 0.6),
        (sf.Log(1, 10), [0.1, 2.0, 5.0, 100.0], 1, 10),
        (sf.Integer(3, 9), [1, 4, 8, 12], 3, 9),
        ([10, 20, 30, 40], [5, 10, 20, 80], 10, 40),
        (stats.uniform(2, 1), [1.0, 2.2, 2.7, 4.0], 2, 3),
        ((0.5, 0.5), [0.1, 0.5, 0.5, 0.9], 0.5, 0.5),
    ],
)
def test_a_second_wave_in_a_narrower_range(factor, old, low, high):
    space = sf.Space({"x": factor, "y": (0, 1)})
    with pytest.warns(UserWarning, match="range of 'x' leaves 2 of the existing runs outside"):
        runs = quick(space, 4, existing={"x": old, "y": [0.1, 0.4, 0.6, 0.9]})
    assert runs["x"][:4].tolist() == old
    assert runs["x"].dtype == np.array(old).dtype
    assert ((low <= runs["x"][4:]) & (runs["x"][4:] <= high)).all()
    assert np.isfinite(runs.value)
    with pytest.raises(ValueError, match="row 0, column 'x'"):
        space.to_unit(runs)


def test_guarded_labels_come_back_through_pandas(tmp_path):
    space = {"flag": ["-O2", "-O3", "=1+1", "@file", "007"], "x": (0, 1)}
    first = quick(space, 5)
    first.to_csv(tmp_path / "runs.csv")
    frame = pd.read_csv(tmp_path / "runs.csv")
    assert "'-O2" in frame["flag"].tolist()
    assert quick(space, 5, existing=frame)["flag"][:5].tolist() == first["flag"].tolist()


def test_single_precision_matches_levels_and_bounds():
    space = sf.Space({"step": [0.1, 1 / 3, 0.7], "x": (0.7, 1.1)})
    frame = pd.DataFrame({"step": [0.1, 1 / 3], "x": [0.7, 1.1]}, dtype=np.float32)
    for old in (frame, frame.astype(float), frame.to_numpy()):
        assert quick(space, 1, existing=old)["step"].tolist() == [0.1, 1 / 3, 0.7]
    assert sf.Space({"step": np.float32([0.1, 0.2])}).to_unit([[0.2]]).tolist() == [[0.75]]
    with pytest.raises(ValueError, match="is not one of"):
        space.to_unit([[0.1000001, 1]])


@pytest.mark.parametrize(
    "levels",
    [
        np.array(["2024-01-01", "2024-06-01"], dtype="M8[ns]"),
        np.array(["2024-01-01", "2024-06-01"], dtype="M8[D]"),
        np.array(["2024-01-01T06:00", "2024-01-01T18:30"], dtype="M8[s]"),
        np.array([1, 36], dtype="m8[ns]") * 3600 * 10**9,
        [datetime.datetime(2024, 1, 1, 6), datetime.datetime(2024, 6, 1)],
    ],
)
def test_times_stay_times(levels):
    space = {"when": levels, "x": (0, 1)}
    first = quick(space, 4)
    assert (np.unique(first["when"]) == levels).all()
    assert first["when"].dtype.kind == np.asarray(levels).dtype.kind
    for old in (first, first.to_pandas(), first.to_polars()):
        assert (quick(space, 2, existing=old)["when"][:4] == first["when"]).all()


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy is older than 1.16")
def test_scipys_newer_distributions_keep_their_kind():
    space = sf.Space({"k": stats.Binomial(n=4, p=0.5), "z": stats.Normal()})
    runs = quick(space, 16)
    assert (runs["k"].dtype, runs["z"].dtype) == (np.int64, np.float64)
    assert np.bincount(runs["k"]).tolist() == [1, 4, 6, 4, 1]
    assert quick(space, 2, existing=runs.to_pandas())["k"].dtype == np.int64
    with pytest.raises(ValueError, match=r"1\.5 is not"):
        space.to_unit([[1.5, 0]])
