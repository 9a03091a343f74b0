import io
import itertools
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import spacefilling as sf
from spacefilling._space.data import from_data, to_data

FACTORS = {
    "x": (0, 1),
    "solver": ["cg", "gmres", "lu"],
    "restart": sf.Integer(10, 17),
    "precond": ["ilu", "jacobi"],
    "drop": sf.Log(1e-4, 1),
}
ONLY_IF = {"drop": "precond == 'ilu'", "restart": "solver == 'gmres'", "precond": "solver != 'lu'"}
SPACE = sf.Space(FACTORS, only_if=ONLY_IF)


def quick(space, n, **options):
    return sf.design(space, n, **{"effort": 0.05, "seed": 1} | options)


def is_latin(unit):
    return np.allclose(np.sort(unit), (np.arange(len(unit)) + 0.5) / len(unit))


@pytest.mark.parametrize("criterion", ["maxpro", "maximin", "prediction"])
@pytest.mark.parametrize("n", [1, 7, 24])
def test_a_factor_is_latin_where_it_exists(n, criterion):
    runs = quick(SPACE, n, criterion=criterion)
    frame = runs.to_pandas()
    assert (frame["restart"].notna() == (frame["solver"] == "gmres")).all()
    assert (frame["precond"].notna() == (frame["solver"] != "lu")).all()
    assert (frame["drop"].notna() == (frame["precond"] == "ilu")).all()
    assert is_latin(runs.points[frame["drop"].notna(), 4])
    for name in ("solver", "precond", "restart"):
        counts = frame[name].value_counts()
        assert counts.empty or counts.max() - counts.min() <= 1
    assert (runs.points[frame.isna()] == 0.5).all()
    assert np.isfinite(runs.value) or n == 1


def test_missing_cells_survive_files_frames_and_pickles(tmp_path):
    first = quick(SPACE, 12)
    first.to_csv(tmp_path / "runs.csv")
    assert "nan" not in (tmp_path / "runs.csv").read_text().lower()
    loaded, expected = (
        pickle.loads(pickle.dumps(first)),
        quick(SPACE, 12, existing=first).to_pandas(),
    )
    assert expected[:12].equals(first.to_pandas())
    assert expected["restart"].nunique() == 8
    read = pd.read_csv(tmp_path / "runs.csv")
    for old in (loaded, tmp_path / "runs.csv", read, read.convert_dtypes(), first.to_polars()):
        found = quick(loaded.space, 12, existing=old).to_pandas()
        pd.testing.assert_frame_equal(found, expected)
    assert repr(from_data(to_data(SPACE))) == repr(SPACE)
    assert "restart  Integer(10, 17), only if solver == 'gmres'" in repr(SPACE)


def test_a_cell_must_be_there_exactly_where_it_exists():
    header = "x,solver,restart,precond,drop\n"
    with pytest.raises(ValueError, match=r"column 'restart'.*where solver == 'gmres'"):
        SPACE.to_unit(io.StringIO(header + "0.5,gmres,,jacobi,\n"))
    runs = quick(SPACE, 2, existing=io.StringIO(header + "0.5,lu,12,,\n"))
    assert (runs["restart"][0], runs.points[0, 2]) == (12, 0.5)


@pytest.mark.parametrize("restart", [(0, 1), sf.Integer(1, 9)])
def test_no_row_repeats_for_want_of_a_factor(restart):
    space = sf.Space({"solver": ["cg", "gmres"], "k": restart}, only_if={"k": "solver == gmres"})
    runs = quick(space, 8)
    assert Counter(runs["solver"]) == {"cg": 1, "gmres": 7}
    assert runs.to_pandas()["k"].nunique() == 7


def test_constraints_on_a_missing_factor():
    factors = {"a": (0, 1), "b": (0, 1), "c": (0, 1), "k": ["two", "three"]}
    space = sf.Space(factors, ["a + b + c == 1", "c >= 0.5 a"], only_if={"c": "k == 'three'"})
    frame = quick(space, 12).to_pandas()
    assert frame["c"].isna().tolist() == (frame["k"] == "two").tolist()
    assert frame["c"].isna().sum() == 6
    assert np.allclose(frame[["a", "b", "c"]].sum(axis=1), 1)
    assert not (frame["c"] < 0.5 * frame["a"]).any()
    assert space.allows(frame).all()
    assert space.allows(space.from_unit(space._sample(200, 1))).all()


def test_a_function_sees_missing_cells():
    space = sf.Space(FACTORS, lambda x: ~(x["restart"] > 10 + 7 * x["x"]), only_if=ONLY_IF)
    runs = quick(space, 12)
    assert set(Counter(runs["solver"]).values()) == {4}
    assert np.isnan(runs["restart"]).sum() == 8
    assert space.allows(runs).all()
    assert is_latin(runs.points[~np.isnan(runs["drop"]), 4])


NAMES = {"a": sf.Integer(0, 3), "b": [0.1, 0.2], "kind": ["u", "v", "w x"], "on": [True, False]}


@pytest.mark.parametrize(
    ("text", "python"),
    [
        ("kind == 'u' or a >= 2 and not on", None),
        ('(kind != "u" or a == 2) and (a + 1) * 2 < 7', None),
        ("kind not in ('u', 'w x',) or a in [0, 3]", None),
        ("not (a) or 'v' == kind", None),
        ("1 <= a < 3 and on == False and a not in {2}", None),
        ("(on) & (a != 1) | (kind = v)", "on and a != 1 or kind == 'v'"),
        ("0.1 a + b == 0.3", "a + round(10 * b) == 3"),
        ("count(a, b) == 2", "a != 0"),
    ],
)
def test_a_condition_means_what_python_would(text, python):
    values = itertools.product(range(4), NAMES["b"], NAMES["kind"], NAMES["on"])
    rows = [dict(zip(NAMES, row, strict=True)) for row in values]
    space = sf.Space(NAMES | {"z": (0, 1)}, only_if={"z": text})
    found = space.to_unit([row | {"z": 1.0} for row in rows])[:, -1] == 1
    assert found.tolist() == [bool(eval(python or text, {}, row)) for row in rows]


@pytest.mark.parametrize(
    ("only_if", "message"),
    [
        ({"c": "a > 1"}, "must name factors"),
        ({"a": "kind == 'z'"}, "'kind' is never 'z'"),
        ({"a": "kind > 'u'"}, "has labels"),
        ({"a": "b == 'u'"}, "is a label"),
        ({"a": "kind in 'u'"}, "list in brackets"),
        ({"a": "__import__('os')"}, "no factor '__import__'"),
        ({"a": "b > 0 and"}, "ends too early"),
        ({"a": "1 < 2"}, "depend on a factor"),
        ({"a": "not " * 999 + "on"}, "nest"),
        ({"a": "a > 1"}, "circle"),
        ({"a": "b > 0", "b": "a > 0"}, "circle"),
    ],
    ids=range(11),
)
def test_a_bad_condition(only_if, message):
    with pytest.raises(ValueError, match=message):
        sf.Space(NAMES, only_if=only_if)
