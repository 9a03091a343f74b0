"""What a study does with its models, and the command from the first step to the last."""

import io
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.stats
import spacefilling as sf
from numpy.testing import assert_allclose, assert_array_equal
from spacefilling._study.history import Accuracy
from spacefilling._study.status import Status

pytestmark = pytest.mark.usefixtures("short_search")


@pytest.fixture
def fits(monkeypatch):
    """The number of runs in each fit."""
    counts, fit = [], sf.models.Auto.fit

    def counting(self, X, y):
        counts.append(len(X["a"]))
        return fit(self, X, y)

    monkeypatch.setattr(sf.models.Auto, "fit", counting)
    return counts


def both(x):
    return {"f": np.sin(3 * x["a"]) + 0.1 * x["b"], "g/h": x["a"] * x["b"]}


def test_predictions_have_intervals_and_sensitivities_their_factors(planned):
    study = planned(25).run(both, 25)
    new = {"a": np.linspace(0.1, 0.9, 9), "b": np.linspace(0.8, 0.2, 9)}
    wide, narrow = study.predict(new), study.predict(new, level=0.5)
    assert wide.names[2:] == ("f", "f_lower", "f_upper", "g/h", "g/h_lower", "g/h_upper")
    for name, truth in both(new).items():
        assert_allclose(wide[name], truth, atol=0.01)
        ends = [table[f"{name}_{end}"] for end in ("lower", "upper") for table in (wide, narrow)]
        assert (np.diff([ends[0], ends[1], wide[name], ends[3], ends[2]], axis=0) > 0).all()
    assert_array_equal(study.model("f").predict(new), wide["f"], strict=True)
    assert sf.Study.open(study.path).model("f").response_names_ == ("f",)
    assert study.sensitivity("f").total["a"] > 0.95
    with pytest.raises(ValueError, match="one of 'f', 'g/h'"):
        study.model()


def test_a_model_is_fitted_only_when_its_runs_have_changed(planned, fits):
    study = planned(12)
    with pytest.raises(ValueError, match="no results yet"):
        study.model()
    with pytest.raises(ValueError, match="needs 5 finished runs"):
        study.run(lambda x: x["a"], 4).model()
    at = {"a": [0.5], "b": [0.5]}
    first = study.run(lambda x: x["a"], 10).predict(at).rows()
    study.tell({"run": 11, "y": np.nan})
    assert sf.Study.open(study.path).predict(at).rows() == first
    assert fits == [10]
    study.tell({"run": 1, "y": 7}, replace=True)
    assert sf.Study.open(study.path).predict(at).rows() != first
    [file] = (study.path / "models").iterdir()
    file.write_text("{")
    (study.path / "history.csv").write_text("?")
    assert sf.Study.open(study.path).status().accuracy["y"].runs == 10
    assert fits == [10, 10, 10]


def test_status_is_the_models_own_cross_validation_and_looks_back(planned, fits):
    study = planned(24).run(lambda x: np.sin(6 * x["a"]) * x["b"], 24)
    status = study.status()
    assert [fit.runs for fit in status.history["y"]] == [12, 18]
    assert_allclose(status.accuracy["y"].error, study.model()._fits[0].validation.error, 1e-3)
    assert str(sf.Study.open(study.path).status()) == str(status)
    assert fits == [24, 12, 18]


def test_status_follows_the_error_and_fits_no_large_study(planned, fits):
    study = planned(300)
    errors = []
    for n, more in [(8, 16), (16, 32)]:
        model = sf.Study.open(study.path).run(lambda x: np.sin(6 * x["a"]) * x["b"], n).model()
        runs = study.run(lambda x: np.sin(6 * x["a"]) * x["b"], more).runs
        misses = (model.predict(runs) - runs["y"])[n:more]
        errors.append(np.sqrt(np.mean(misses**2)) / runs["y"][:more].std())
    study.model()
    study.tell({"run": runs["run"][32:], "y": runs["a"][32:]})
    status = sf.Study.open(study.path).status()
    assert fits == [8, 16, 32]
    assert_allclose(status.history["y"], [(8, errors[0]), (16, errors[1])], rtol=1e-3)
    assert "300 runs: 300 done" in str(status)
    assert "--refit" in str(status)


@pytest.mark.parametrize(
    ("errors", "advice"),
    [
        ([0.2, 0.1, 0.05], "perhaps 3.5% at 160 runs"),
        ([0.4, 0.1, 0.1], "hardly falling"),
        ([0.9, 1.0, 0.95], "not found the pattern"),
        ([0.1, 0.01, 0.0001], "all but exact"),
        ([0.1], "too early"),
        ([0.3, 0.17, 0.02, 0.2], "varies too much"),
    ],
)
def test_advice(errors, advice):
    history = list(map(Accuracy, [20, 40, 80] if len(errors) < 4 else [20, 40, 60, 80], errors))
    assert advice in Status(80, 0, 0, {"y": 80}, {"y": None}, {"y": history}, {}).advice("y")


def test_a_study_by_hand_in_a_spreadsheet(shell):
    Path("ranges.csv").write_text("name,min,max\n=1+1,20,80\na b,1,5\n")
    assert shell("init s --space ranges.csv --seed 1")[0] == 0
    assert shell("ask s -n 10 -o todo.xlsx")[0] == 0
    sheet = (book := openpyxl.load_workbook("todo.xlsx")).active
    assert [(cell.value, cell.data_type) for cell in sheet[1]][1] == ("=1+1", "s")
    sheet["D1"] = "stress"
    for row in range(2, 10):
        sheet[f"D{row}"] = sheet[f"B{row}"].value * sheet[f"C{row}"].value
    sheet["D10"] = "crashed"
    sheet.delete_rows(11)
    book.save("todo.xlsx")
    assert "8 done, 1 failed, 1 pending" in shell("tell s todo.xlsx")[2]
    assert sf.read_table(io.StringIO(shell("ask s --pending")[1]))["run"].tolist() == [10]
    assert sf.read_table(io.StringIO(shell("ask s -n 2")[1]))["run"].tolist() == [11, 12]
    status = json.loads(shell("status s --json")[1])
    assert (status["pending"], status["responses"]["stress"]["results"]) == (3, 8)
    Path("new.csv").write_text("a b;=1+1\n2,5;40\n")
    assert_allclose(sf.read_table(io.StringIO(shell("predict s new.csv")[1]))["stress"], 100, 0.05)


def test_a_study_keeps_conditions_correlations_and_the_model_of_a_distribution(shell, fits):
    factors = "-f a=norm:5:1 -f b=0:1 -f s=u,v -f k=0:1"
    assert shell(f"init s {factors} --only-if \"k: s == 'u'\" --correlation a,b=0.7")[0] == 0
    space = sf.Study.open("s").space
    assert (dict(space.only_if), dict(space.correlation)) == ({"k": "s == 'u'"}, {("a", "b"): 0.7})
    study = sf.Study({"a": scipy.stats.norm(5, 1)}, "t", seed=1)
    study.tell({"a": range(2, 9), "y": np.sin(range(7))})
    study.model()
    sf.Study.open("t").model()
    assert fits == [7]


def test_a_study_starts_from_finished_runs(shell):
    space = {"temp": (20, 80), "rate": sf.Log(1e-4, 1), "k": sf.Integer(1, 3), "s": ["u", "v"]}
    old = sf.design(space, 12, seed=1, effort=0.01).to_pandas()
    old.assign(y=[-1, *range(11)], case=range(12), note=list("abcdefghijkl")).to_csv("old.csv")
    code, out, errors = shell("init s --runs old.csv --response y --failed -1")
    assert (code, "guessed" in errors) == (0, True)
    assert all(text in out for text in ("Log(", "Integer(1, 3)", "11 done, 1 failed"))
    study = sf.Study.open("s")
    assert (study.space.names, study.responses) == (tuple(space), ("y",))
    assert_array_equal(study.runs["rate"], old["rate"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("init new", "give the factors"),
        ("init new --runs old.csv", "which of 'a', 'b', 'y' are responses"),
        ("init new --runs old.csv -f a=0:1 -f c=0:1", "lacks 'c'"),
        ("init study -f a=0:2", "other factors"),
        ("status new", "no study in"),
        ("ask study", "either -n"),
        ("ask study -n 2 -o study/runs.csv", "own file"),
        ("ask study -n 2 -o nowhere/runs.csv", "does not exist"),
        ("predict study old.csv", "no results yet"),
        ("run study -n 2 -- ./nothing {a}", "no program"),
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(shell, planned, line, message):
    study = planned(2)
    Path("old.csv").write_text("a,b,y\n0.1,0.2,3\n")
    code, _, errors = shell(line)
    assert (code, errors.count("\n"), message in errors) == (1, 1, True)
    assert (study.status().pending, Path("new").exists()) == (2, False)


def test_the_command_shows_why_the_first_runs_failed(shell, planned, script):
    planned(9)
    code, _, errors = shell(f"run study -n 9 -- {' '.join(script('import solver'))}")
    assert code == 1
    assert all(text in errors for text in ("Traceback", "runs/0001", "first 5 runs failed"))


def test_a_folder_of_format_1_opens_predicts_and_goes_on(tmp_path, fits):
    """Never write format-1 again: it stands for the folders that users have."""
    stored = Path(__file__).with_name("format-1")
    study = sf.Study.open(shutil.copytree(stored, tmp_path / "study"))
    assert study.space.names == ("a", "rate", "k", "solver")
    assert study.space.constraints == ("a + k <= 4",)
    status = study.status()
    assert (status.done, status.failed, status.pending) == (19, 1, 2)
    assert status.reasons == {3: "RuntimeError: no convergence"}
    assert (len(status.history["y"]), status.accuracy["y"].runs) == (2, 19)
    expected = sf.read_table(stored / "predicted.csv")
    found = study.predict(expected)
    for name in ("y", "y_lower", "y_upper"):
        assert_allclose(found[name], expected[name], rtol=1e-5)
    assert not fits
    study.tell({"run": 21, "y": 1.0})
    assert study.ask(1)["run"].tolist() == [23]


def test_the_example_makes_a_study_and_its_report(shell, monkeypatch):
    """Each line of the script goes to the command in this process, for its short search."""
    example = Path(__file__).parents[3] / "examples" / "reactor"
    Path("spacefilling").write_text('#!/bin/sh\nshift; printf "\'%s\' " "$@"; echo\n')
    Path("spacefilling").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()), prepend=":")
    for line in subprocess.check_output([example / "study.sh", "s", "16"], text=True).splitlines():
        assert shell(line)[0] == 0
    study = sf.Study.open("s")
    assert (study.responses, len(study.runs)) == (("yield", "peak"), 16)
    assert study.space.allows(study.runs).all()
    assert all("boils" in reason for reason in study.failures["reason"])
    assert "palladium" in Path("s/report.html").read_text("utf-8")
