import json

import numpy as np
import pandas as pd
import pytest
import spacefilling as sf
from spacefilling.cli import run
from spacefilling.models import compare


@pytest.fixture
def frame(runs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame(runs[0], columns=["a", "b", "c"]).assign(keff=runs[1])
    frame[:25].to_csv("train.csv", index=False)
    return frame


def fit(*arguments, file="train.csv"):
    return run(["fit", str(file), "--response", "keff", "--folds", "2", *arguments])


def test_it_prints_what_compare_gives(frame, capsys):
    frame[25:][["keff", "c", "a", "b"]].to_csv("test.csv", sep=";", decimal=",", index=False)
    assert fit("--test", "test.csv", "--seed", "7") == 0
    x, y = frame[["a", "b", "c"]], frame["keff"]
    expected = compare(x[:25], y[:25], test=(x[25:], y[25:]), folds=2, seed=7)
    assert capsys.readouterr() == (f"keff against a, b, c: 25 runs\n\n{expected}\n", "")


def test_the_irsn_files(irsn_home, capsys, full_search):
    test = str(irsn_home / "testIRSN5D.txt.gz")
    assert fit("--test", test, "--json", file=irsn_home / "dataIRSN5D.txt.gz") == 0
    report = json.loads(capsys.readouterr().out)
    assert (len(report["models"]), report["best"]) == (7, "Auto")
    assert report["models"]["Linear"]["test_r2"] == pytest.approx(0.756, abs=1e-3)


def test_labels_are_left_out_with_a_warning(frame, capsys):
    frame.assign(run=range(40), note="ok").rename(columns=str.upper).to_csv(
        "train.csv", index=False
    )
    assert fit("--json") == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["inputs"] == ["A", "B", "C"]
    assert "left out 'RUN', 'NOTE'" in err


def test_columns_are_chosen_and_the_plot_is_saved(frame, capsys, tmp_path):
    assert fit("--columns", "c,a", "--plot", "models.png") == 0
    assert capsys.readouterr().out.startswith("keff against c, a:")
    assert (tmp_path / "models.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--response", "k"], "no column 'k'"),
        (["--columns", "keff"], "besides the response"),
        (["--folds", "26"], "from 2 to the number of rows (25), got 26"),
        (["--folds", "many"], "got 'many'"),
        (["--test", "short.csv"], "short.csv: there is no column 'b'"),
        (["--test", "holes.csv"], "holes.csv: row 5, column 'keff'"),
        (["--test", "absent.csv"], "absent.csv"),
        (["--plot", "train.csv"], "--plot must end in"),
        (["--plot", "absent/models.png"], "does not exist"),
    ],
)
def test_a_mistake_gives_one_line(frame, capsys, arguments, message):
    frame.drop(columns="b").to_csv("short.csv", index=False)
    frame.assign(keff=frame["keff"].drop(3)).to_csv("holes.csv", index=False)
    assert fit(*arguments) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_factors_enter_on_their_own_scales(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    space = {"k": sf.Log(1e-3, 10), "b": (0, 1), "m": ["u", "v", "w"]}
    frame = sf.design(space, 40, effort=0.01, seed=1).to_pandas()
    frame["keff"] = np.log(frame["k"]) + frame["b"] + frame["m"].map({"u": 0, "v": 5, "w": 1})
    frame[:30].to_csv("train.csv", index=False)
    frame[30:].query("m != 'u'").to_csv("test.csv", index=False)
    factors = ["-f", "k=log:1e-3:10", "-f", "b=0:1", "-f", "m=u,v,w"]
    assert fit(*factors, "--test", "test.csv", "--json") == 0
    report = json.loads(capsys.readouterr().out)
    assert report["inputs"] == ["log10 k", "b", "m=v", "m=w"]
    assert report["models"]["Linear"]["test_rmse"] < 1e-10
    assert fit(*factors, "-f", "keff=-99:99") == 1
    assert "must not be one of the factors" in capsys.readouterr().err
