import csv
import os

import numpy as np
import pytest
import scipy.stats
import spacefilling as sf
from numpy.testing import assert_array_equal

AWKWARD = ["</script>", "$(id)", "a b", "=1+1", "007", 'a,"b"']


def edit(study, change, **style):
    """Change the runs file as a spreadsheet would."""
    with open(study.path / "runs.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    change(rows)
    with open(study.path / "runs.csv", "w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, list({name: 0 for row in rows for name in row}), **style)
        writer.writeheader()
        writer.writerows(rows)


def test_every_kind_of_factor_and_any_name_comes_back(tmp_path):
    factors = {
        "=1+1": (20, 80),
        "a b": sf.Log(1e-4, 0.1),
        "$(id)": sf.Integer(1, 8),
        "</script>": AWKWARD,
        "load": scipy.stats.norm(10, 2),
        "on": [False, True],
        "g": (9.81, 9.81),
    }
    space = sf.Space(factors, "`=1+1` + 5 * `$(id)` <= 100")
    study = sf.Study(space, tmp_path / "a" / "b")
    runs = sf.design(space, 12, seed=1, effort=0.01)
    study.tell(runs.to_dict() | {"@y": np.arange(12) / 3})
    for again in (sf.Study.open(study.path), sf.Study(space, study.path)):
        assert again.space.constraints == space.constraints
        assert_array_equal(again.space.to_unit(runs), space.to_unit(runs))
        assert again.runs.rows() == study.runs.rows()
    with open(study.path / "runs.csv", newline="") as file:
        assert not any(cell.startswith(("=", "@")) for row in csv.reader(file) for cell in row)


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_what_is_typed_into_the_runs_file_is_picked_up_and_kept(planned, delimiter):
    study = planned(6)
    study.tell({"run": [1, 2], "y": [1.5, 2.5]})

    def typed(rows):
        rows[0]["y"] = ""
        rows[1] |= {"status": "failed", "note": "bad mesh"}
        rows[2]["y"] = "3.5"
        rows[3]["y"] = "NaN"
        rows[4]["mass"] = "7"
        rows.append({"a": "0.5", "b": "0.25", "y": "9"})

    edit(study, typed, delimiter=delimiter)
    expected = ["pending", "failed", "done", "failed", "done", "pending", "done"]
    assert study.runs["status"].tolist() == expected
    study.tell({"run": [6], "y": [6.5]})
    again = sf.Study.open(study.path).runs
    assert again["run"].tolist() == [1, 2, 3, 4, 5, 6, 7]
    assert again["status"].tolist() == [*expected[:5], "done", "done"]
    assert_array_equal(again["y"], [np.nan, 2.5, 3.5, np.nan, np.nan, 6.5, 9])
    assert again["mass"][4] == 7
    assert "bad mesh" in (study.path / "runs.csv").read_text()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"y": "1.2.3"}, "row 3, column 'y'"),
        ({"y": "l.5"}, "row 3, column 'y'"),
        ({"a": ""}, "row 3, column 'a'"),
        ({"run": "1"}, "row 3: run 1 again"),
    ],
)
def test_a_slip_in_the_runs_file_is_named_and_never_written_over(planned, cells, message):
    study = planned(3)
    study.tell({"run": [1], "y": [1.5]})
    edit(study, lambda rows: rows[1].update(cells))
    before = (study.path / "runs.csv").read_bytes()
    with pytest.raises(ValueError, match=message):
        study.tell({"run": [3], "y": [2]})
    assert (study.path / "runs.csv").read_bytes() == before


def test_a_header_alone_takes_typed_runs(tmp_path):
    study = sf.Study({"a": (0, 1)}, tmp_path, seed=1)
    (tmp_path / "runs.csv").write_bytes(b"\xef\xbb\xbfrun;a;status;reason\r\n")
    assert len(study.runs) == 0
    (tmp_path / "runs.csv").write_text("run,a,y,status,reason\n,0.5,2,,\n")
    assert study.runs.rows() == [{"run": 1, "a": 0.5, "y": 2, "status": "done"}]


def test_a_folder_holds_one_study_and_no_file_is_replaced(planned, tmp_path):
    study = planned(3)
    with pytest.raises(ValueError, match="other factors"):
        sf.Study({"a": (0, 2), "b": (0, 1)}, study.path)
    with pytest.raises(ValueError, match="seed 1, not 2"):
        sf.Study(study.space, study.path, seed=2)
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(FileExistsError, match=r"runs\.csv is in the way"):
        sf.Study(study.space, tmp_path)
    with pytest.raises(FileNotFoundError, match="no study in"):
        sf.Study.open(tmp_path)
    with pytest.raises(ValueError, match="rename the factor"):
        sf.Study({"status": (0, 1)})
    assert (tmp_path / "runs.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("text", "message"),
    [("format = 2", "upgrade"), ("format = [", "damaged"), ("format = 1", "damaged")],
)
def test_a_newer_or_damaged_folder_is_refused(planned, text, message):
    path = planned(1).path
    (path / "study.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        sf.Study.open(path)


def test_a_function_must_be_passed_again(tmp_path):
    def disc(x):
        return x["a"] ** 2 + x["b"] ** 2 <= 0.5

    sf.Study(sf.Space({"a": (0, 1), "b": (0, 1)}, disc), tmp_path, seed=1)
    bare = sf.Study.open(tmp_path)
    bare.tell({"a": 0.1, "b": 0.1, "y": 1})
    for call in (lambda: bare.ask(2), lambda: bare.run(sum, 5)):
        with pytest.raises(ValueError, match=r"'disc' is a Python function.*constraints=\["):
            call()
    with pytest.raises(ValueError, match="pass the same ones again"):
        sf.Study({"a": (0, 1), "b": (0, 1)}, tmp_path)
    assert disc(sf.Study.open(tmp_path, constraints=[disc]).ask(8)).all()


def test_a_failed_write_changes_nothing_and_loses_no_run(planned, monkeypatch):
    study, made = planned(4), []

    def simulator(x):
        made.append(x["a"])
        return x["a"]

    def full(*_):
        raise OSError(28, "No space left on device")

    study.run(simulator, 1)
    before = (study.path / "runs.csv").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: len(made) > 1 and full())
        with pytest.raises(OSError, match=r"cannot write .*runs\.csv"):
            study.run(simulator, 4)
    assert (study.path / "runs.csv").read_bytes() == before
    assert not list(study.path.glob("*.tmp"))
    runs = sf.Study.open(study.path).run(simulator, 4).runs
    assert made == runs["y"].tolist() == runs["a"].tolist()


def test_a_missing_extra_is_named_with_its_command(run_python):
    code = """
import sys
sys.modules["filelock"] = None
try:
    sf.Study({"a": (0, 1)})
except ImportError as error:
    print(error)
"""
    *_, command = run_python(code).partition("run pip install ")
    path, _, extra = command.strip().strip("'").rpartition("[")
    assert extra == "models]"
    assert os.path.exists(path)
