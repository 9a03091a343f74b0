import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
import spacefilling as sf
from numpy.testing import assert_array_equal


@pytest.fixture(params=["memory", "folder"])
def study(request, space, tmp_path):
    study = sf.Study(space, tmp_path / "study" if request.param == "folder" else None, seed=1)
    study.tell(sf.design(space, 12, seed=1, effort=0.01).to_dict() | {"status": ["pending"] * 12})
    return study


def results(study):
    frame = study.runs.to_pandas()[["run", "temp", "rate", "solver"]]
    return frame.assign(y=frame["run"] / 7)


def statuses(study):
    return "".join(status[0] for status in study.runs["status"])


def test_results_come_in_any_order_and_in_parts(study):
    told = results(study).sample(frac=1, random_state=0)
    study.tell(told[:5][["run", "y"]])
    assert statuses(study).count("d") == 5
    study.tell(told[5:].drop(columns="run"))
    assert study.runs.names == ("run", "temp", "rate", "solver", "y", "status")
    assert statuses(study) == "d" * 12
    assert_array_equal(study.runs["y"], np.arange(1, 13) / 7)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: pl.DataFrame(frame.to_dict("list")),
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_dict("records"),
        lambda frame: frame.reset_index(),
        lambda frame: frame.assign(comment="fine", day=pd.Timestamp("2026-01-01")),
        lambda frame: frame.drop(columns="run").astype({"temp": "f4", "rate": "f4"}),
        lambda frame: io.StringIO(frame.to_csv()),
        lambda frame: io.StringIO(frame.rename(columns={"run": "Run", "temp": "TEMP"}).to_csv()),
        lambda frame: io.StringIO("Pilot\n\n" + frame.to_csv(index=False, sep=";", decimal=",")),
    ],
)
def test_any_table_is_taken(study, form):
    study.tell(form(results(study)))
    assert study.responses == ("y",)
    assert_array_equal(study.runs["y"], np.arange(1, 13) / 7)


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("style", ["%.2g", "%.3g", "%.6e", "%.4f"])
def test_rounded_inputs_find_their_runs(study, style, numbered):
    told, before = results(study), study.runs
    for name in ("temp", "rate"):
        told[name] = [float(style % value) for value in told[name]]
    for _ in range(2):
        study.tell(told[::-1] if numbered else told[::-1].drop(columns="run"))
    assert_array_equal(study.runs["y"], told["y"])
    assert_array_equal(study.runs["rate"], before["rate"])


def test_rounded_levels_find_their_runs():
    study = sf.Study({"share": [1 / 3, 2 / 3], "size": [10, 20, 25]}, seed=1)
    study.tell({"share": [1 / 3, 2 / 3], "size": [25, 25], "status": ["pending"] * 2})
    study.tell({"share": [0.667, 0.333], "size": [25, 25], "y": [2, 1]})
    assert study.runs["y"].tolist() == [1, 2]


def test_round_numbers_are_not_taken_for_rounded_ones():
    study = sf.Study({"a": (0, 1), "b": (0, 1)}, seed=1)
    study.tell(sf.lhs(30, 2, seed=1).to_dict(names=["a", "b"]) | {"status": ["pending"] * 30})
    study.tell({"a": [0, 0, 1, 1, 0.5], "b": [0, 1, 0, 1, 0.5], "y": range(5)})
    assert statuses(study) == "p" * 30 + "d" * 5


def test_a_step_from_another_run_is_a_new_run():
    study = sf.Study(dict.fromkeys("abcd", (0, 1)), seed=1)
    for y, a in enumerate([0.52, 0.5]):
        study.tell({"a": a, "b": 0.3, "c": 0.3, "d": 0.3, "y": y})
    assert study.runs["a"].tolist() == [0.52, 0.5]


def test_earlier_runs_are_added_once_with_their_replicates(study):
    old = {"temp": [30, 30, 30, 50], "rate": [0.01] * 4, "solver": ["cg"] * 4, "y": [1, 2, 2, 3]}
    study.tell(old)
    study.tell({name: column[::-1] for name, column in old.items()})
    assert study.runs["run"][12:].tolist() == [13, 14, 15]
    assert study.runs["y"][12:].tolist() == [1, 2, 3]


def test_a_run_outside_the_ranges_is_kept_with_a_warning(study):
    with pytest.warns(UserWarning, match="1 run outside"):
        study.tell({"temp": 90, "rate": 0.01, "solver": "cg", "y": 1})
    assert study.runs["temp"][-1] == 90


def test_the_same_result_changes_nothing_and_another_is_refused_whole(study):
    study.tell({"run": [1, 2], "y": [1 / 3, np.nan]})
    study.tell({"run": [1, 2], "y": [0.333333333333333, np.nan]})
    study.tell(study.runs)
    for run, y, message in [
        (1, 5, "already has 'y' = 0.33"),
        (1, np.nan, "not nan"),
        (2, 5, "fail"),
    ]:
        with pytest.raises(ValueError, match=rf"row 1: run {run} .*{message}.*replace=True"):
            study.tell({"run": [3, run], "y": [1, y]})
    assert statuses(study)[:3] == "dfp"
    assert study.runs["y"][0] == 1 / 3
    study.tell({"run": [1, 2], "y": [np.nan, 5]}, replace=True)
    assert statuses(study)[:3] == "fdp"
    assert study.runs["y"][1] == 5
    with pytest.raises(ValueError, match="has it twice"):
        study.tell({"run": [4, 4], "y": [1, 2]}, replace=True)


def test_a_different_result_is_refused_by_its_factors_too(study):
    told = results(study).drop(columns="run").round({"temp": 1, "rate": 6})
    study.tell(told)
    with pytest.raises(ValueError, match="already has"):
        study.tell(told.assign(y=0.0))


def test_a_number_that_belongs_to_other_factors_is_refused_or_replaced(study):
    row = results(study)[:1].assign(temp=21.125)
    with pytest.raises(ValueError, match=r"run 1 has temp = .*not 21\.125"):
        study.tell(row)
    study.tell(row, replace=True)
    assert (len(study.runs), study.runs["temp"][0]) == (12, 21.125)


def test_failures_have_many_spellings(study):
    rows = ["nan,", "inf,", "crashed,", "#DIV/0!,", "-1,", "2.5,failed", ",pending", "1,"]
    text = "run,y,status\n" + "".join(f"{run},{row}\n" for run, row in enumerate(rows, 1))
    study.tell(io.StringIO(text), failed=-1)
    assert statuses(study)[:8] == "ffffffpd"
    assert study.failures["run"].tolist() == [1, 2, 3, 4, 5, 6]


def test_an_empty_cell_is_a_failure_that_a_later_result_mends(study):
    first = "run,y\n1,1.5\n2,\n"
    with pytest.warns(UserWarning, match="1 run with an empty cell"):
        study.tell(io.StringIO(first))
    assert statuses(study)[:2] == "df"
    study.tell(io.StringIO("run,y\n1,1.5\n2,2.5\n"))
    study.tell(io.StringIO(first))
    assert statuses(study)[:2] == "dd"
    assert study.runs["y"][:2].tolist() == [1.5, 2.5]


def test_responses_may_come_one_at_a_time(study):
    study.tell({"run": [1, 2, 3], "stress": [1, 2, np.nan], "seconds": [9] * 3}, responses="stress")
    study.tell({"run": [2, 3, 4], "mass": [5, 6, 7]})
    assert study.responses == ("stress", "mass")
    assert statuses(study)[:4] == "ddfd"
    assert study.status(refit=False).counts == {"stress": 2, "mass": 2}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"run": [99], "y": [1]}, "no run 99"),
        ({"temp": [30], "y": [1]}, "lacks 'rate', 'solver'"),
        ({"run": [1]}, "no response"),
        ({"run": [1, 2], "y": [1]}, "one length"),
        ({"run": [1, 2], "y": [1, "1.2.3"]}, "row 1, column 'y'"),
        ("run,y\n1,2\n2,1.2.3\n", "row 3, column 'y'"),
        ("temp,rate,solver,y\n30,0.1,cg,1\n30,0.1,lu,2\n", "row 3, column 'solver'"),
        ({"temp": ["warm"], "rate": [0.1], "solver": ["cg"], "y": [1]}, "column 'temp'"),
    ],
)
def test_a_bad_table_is_refused_by_its_cause(study, table, message):
    with pytest.raises(ValueError, match=message):
        study.tell(io.StringIO(table) if isinstance(table, str) else table)
    assert statuses(study) == "p" * 12


def test_ten_thousand_rounded_rows_find_their_runs():
    names = [f"x{k}" for k in range(6)]
    x = np.random.default_rng(0).random((10_000, 6))
    study = sf.Study(dict.fromkeys(names, (0, 1)), seed=1)
    study.tell(dict(zip(names, x.T, strict=True)) | {"status": ["pending"] * len(x)})
    study.tell(dict(zip(names, x[::-1].T.round(3), strict=True)) | {"y": x[::-1, 0]})
    assert_array_equal(study.runs["y"], x[:, 0])


def test_a_table_goes_out_in_every_form(study):
    runs = study.runs
    runs["temp"][:] = 0
    assert runs["temp"].min() > 20
    assert runs.to_polars().shape == runs.to_pandas().shape == (12, 5)
    assert runs.rows()[0]["run"] == 1
    assert "gmres" in repr(runs)
    runs.to_csv(text := io.StringIO())
    assert_array_equal(sf.read_table(io.StringIO(text.getvalue()))["rate"], runs["rate"])


@pytest.mark.parametrize("failed", [-1, [-1, -2], np.array([-1, -2]), range(-2, 0)])
def test_marks_of_failure_come_in_any_collection(planned, failed):
    study = planned(2)
    study.tell({"run": [1, 2], "y": [-1, 2]}, failed=failed)
    assert list(study.runs["status"]) == ["failed", "done"]


@pytest.mark.parametrize("mark", ["failed", "CRASH"])
@pytest.mark.parametrize("is_file", [False, True])
def test_a_column_of_nothing_but_marks_is_a_response(planned, mark, is_file):
    study = planned(2)
    text, columns = f"run,y,z\n1,{mark},5\n", {"run": [1], "y": [mark], "z": [5.0]}
    study.tell(io.StringIO(text) if is_file else columns, failed="CRASH")
    assert list(study.runs["status"]) == ["failed", "pending"]


@pytest.mark.parametrize("cell", ["#DIV/0!", "-1.#IND", "nan", "NA", "missing", "diverged"])
def test_a_cell_without_a_result_means_in_memory_what_it_does_in_a_file(planned, cell):
    study = planned(4)
    study.tell(io.StringIO(f"run,y\n1,{cell}\n2,5\n"))
    study.tell([{"run": 3, "y": cell}, {"run": 4, "y": 5}])
    assert list(study.runs["status"][2:]) == list(study.runs["status"][:2])
    assert list(study.runs["status"] == "done") == [False, True] * 2
