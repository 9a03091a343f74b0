"""What `fit` takes from files: several responses, failed runs, and results in a second file."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from spacefilling import models
from spacefilling.models._auto import search

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

A, B = np.random.default_rng(0).random((2, 12))
RUNS = pd.DataFrame({"run": range(1, 13), "a": A, "b": B, "stress": 3 * A + B, "mass": 5 - A * B})
SHUFFLED = RUNS.sample(frac=1, random_state=0)


@pytest.fixture
def fit(shell, monkeypatch):
    """Return the reports and the warnings. The linear model is exact if the rows match."""
    compare = models.compare
    monkeypatch.setattr(
        models, "compare", lambda x, y, **options: compare(x, y, [models.Linear()], **options)
    )

    def fit(line):
        status, out, err = shell(f"fit {line} --folds 2 --json")
        return json.loads(out) if status == 0 else None, err

    return fit


def is_exact(report):
    return report["models"]["Linear"]["cv_rmse"] < 1e-9


def save(frame, name, columns=None, **options):
    frame[columns.split() if columns else frame.columns].to_csv(name, **{"index": False} | options)


@pytest.mark.parametrize("asked", ["stress --response MASS", "stress,mass"])
def test_no_response_is_an_input_of_another(fit, asked):
    save(RUNS, "r.csv")
    reports, _ = fit(f"r.csv --response {asked} --plot both.png")
    assert [(r["response"], r["inputs"]) for r in reports] == [
        ("stress", ["a", "b"]),
        ("mass", ["a", "b"]),
    ]
    assert list(map(is_exact, reports)) == [True, False]
    assert Path("both.png").exists()


@pytest.mark.parametrize("factors", ["", "-f a=0:1 -f b=0:1"])
@pytest.mark.parametrize(
    ("cell", "option"),
    [(cell, "--skip-failed") for cell in ("", "NaN", "NA", "-inf", "#DIV/0!", "-nan(ind)", "None")]
    + [
        ("-1", "--failed -1"),
        ("-1.0e0", "--failed -1"),
        ("Crashed", "--failed 9 --failed crashed"),
    ],
)
def test_failed_runs_are_skipped_and_counted(fit, cell, option, factors):
    runs = RUNS.astype(object)
    runs.loc[[0, 5], "stress"] = runs.loc[5, "mass"] = cell
    runs.loc[5, "a"] = ""
    save(runs, "r.csv")
    (stress, mass), err = fit(f"r.csv --response stress,mass {option} {factors}")
    assert [(r["runs"], r["failed"]) for r in (stress, mass)] == [(10, 2), (11, 1)]
    assert is_exact(stress)
    assert "skipped 2 failed runs of 12 for 'stress'; the first is in r.csv: row 2" in err


@pytest.mark.parametrize(
    ("cell", "option", "message"),
    [
        ("", "", "--skip-failed"),
        ("O.5", "--skip-failed", "row 4, column 'stress': 'O.5' is not a number"),
        ("crashed", "--failed -1", "name it with --failed"),
        (-1, "", "'stress' is -1 in 1 run; if that marks a failure, give --failed -1"),
    ],
)
def test_no_run_is_skipped_or_misread_in_silence(fit, cell, option, message):
    runs = RUNS.astype(object)
    runs.loc[2, "stress"] = cell
    save(runs, "r.csv", "a b stress")
    report, err = fit(f"r.csv --response stress {option}")
    assert (report is None, message in err) == (cell != -1, True)


@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize("row", [1, 6, 12])
def test_a_row_that_ends_before_its_response_has_failed(fit, delimiter, row):
    lines = RUNS[["a", "b", "stress"]].to_csv(index=False, sep=delimiter).splitlines()
    lines[row] = lines[row].rpartition(delimiter)[0]
    Path("r.csv").write_text("\n".join(lines))
    assert f"row {row + 1} has 2 cells" in fit("r.csv --response stress")[1]
    report, _ = fit("r.csv --response stress --skip-failed")
    assert (report["runs"], report["failed"], is_exact(report)) == (11, 1, True)


@pytest.mark.parametrize("inputs", ["--columns a,b,alloy", "-f a=log:1e-3:1 -f b=0:1 -f alloy=y,x"])
def test_the_saved_model_takes_real_units_and_labels(fit, monkeypatch, inputs):
    monkeypatch.setattr(search, "_ROUNDS", 0)
    runs = RUNS.assign(alloy=["x", "y"] * 6, stress=RUNS["stress"] + [0, 2] * 6)
    save(runs.assign(mass=runs["mass"].drop(0)), "r.csv")
    Path("m.json").write_text("precious")
    summary = "--summary" if "--columns" in inputs else ""
    reports, err = fit(
        f"r.csv --response stress,mass --skip-failed --save m.json {inputs} {summary}"
    )
    assert "the 11 runs with every response" in err
    assert Path("m.json.bak").read_text() == "precious"
    if summary:
        assert is_exact(reports[0])
        assert reports[1]["summary"].startswith("Auto model of mass, from 11 runs")
    predicted = models.load("m.json").predict(runs[["alloy", "b", "a"]][1:])
    np.testing.assert_allclose(predicted, runs[["stress", "mass"]][1:], atol=0.05)


NAMED = SHUFFLED.assign(name=[f"job{k}" for k in SHUFFLED["run"]], eval_id=SHUFFLED["run"])


@pytest.mark.parametrize(
    ("inputs", "results", "way"),
    [
        (RUNS[["run", "a", "b"]], SHUFFLED[["stress", "run"]], "'run'"),
        (SHUFFLED[["run", "a", "b"]], RUNS[["run", "stress"]].astype(float), "'run'"),
        (RUNS[["run", "a", "b"]][::-1], NAMED[["eval_id", "stress"]], "'run'"),
        (NAMED[["name", "a", "b"]], NAMED[["name", "stress"]][::-1], "'name'"),
        (RUNS[["a", "b"]], SHUFFLED[["run", "stress"]], "'run'"),
        (RUNS[["a", "b"]], SHUFFLED[["run", "stress"]] - [1, 0], "'run'"),
        (RUNS[["a", "b"]], RUNS[["stress"]], "row"),
        (RUNS[["run", "a", "b"]].assign(stress=None), RUNS[["stress"]], "row"),
        (RUNS[["a", "b"]], RUNS[["a", "stress"]].round({"a": 3}), "row"),
    ],
)
def test_two_files_are_joined(fit, inputs, results, way):
    save(inputs, "x.csv")
    save(results, "y.csv", sep=";")
    report, err = fit("x.csv y.csv --test x.csv --test y.csv")
    assert (report["response"], report["inputs"], is_exact(report)) == ("stress", ["a", "b"], True)
    assert report["models"]["Linear"]["test_rmse"] < 1e-9
    assert f"joined y.csv to x.csv by {way}" in err


def test_row_names_and_files_without_a_header(fit):
    save(RUNS, "x.csv", "a b", index=True)
    save(SHUFFLED, "y.csv", "stress", index=True)
    assert is_exact(fit("x.csv y.csv")[0])
    np.savetxt("x.txt", RUNS[["a", "b"]])
    np.save("y.npy", [np.nan, *RUNS["stress"][1:]])
    report, _ = fit("x.txt y.npy --skip-failed")
    assert (report["response"], report["inputs"], is_exact(report)) == ("y", ["x1", "x2"], True)


def test_a_run_without_a_result_has_failed(fit):
    save(RUNS, "x.csv", "run a b")
    save(SHUFFLED[3:], "y.csv", "run stress")
    assert "y.csv has no result for it" in fit("x.csv y.csv")[1]
    report, _ = fit("x.csv y.csv --skip-failed")
    assert (report["failed"], is_exact(report)) == (3, True)


@pytest.mark.parametrize(
    ("inputs", "results", "message"),
    [
        ("a b", RUNS[["stress"]][1:], "x.csv has 12 runs and y.csv has 11"),
        ("a b", SHUFFLED[["a", "stress"]], "y.csv: row 2, column 'a' has"),
        ("a b", RUNS[["run", "stress"]][1:-1], "not clear which rows"),
        ("a b", SHUFFLED[["run", "stress"]] + [100, 0], "not clear which rows"),
        (
            "run a b",
            RUNS[["run", "stress"]] + [1, 0],
            "row 13, column 'run': x.csv has no run '13'",
        ),
        ("run a b", RUNS[["run", "stress"]].iloc[[0, 1, 1]], "its own, got '2' again"),
        ("run a b", RUNS[["run", "a"]], "--response must name"),
    ],
)
def test_files_that_do_not_match_are_refused(fit, inputs, results, message):
    save(RUNS, "x.csv", inputs)
    save(results, "y.csv")
    report, err = fit("x.csv y.csv --skip-failed")
    assert (report, message in err) == (None, True)
