"""Kinds of factor, on their way through files and from one command to the next."""

import io
import json
import os
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from spacefilling.models import _comparison

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FREE, FIXED = "-f a=0:1 -f b=2:3", "-f a=0:1 -f g=9.81:9.81 -f b=2:3"


@pytest.mark.parametrize(
    "how",
    [
        "-n 6 --seed 1 --generator dmax --iterations 50",
        "-n 6 --generator faure",
        "--generator factorial --levels 3",
    ],
)
def test_no_generator_or_criterion_sees_a_fixed_factor(shell, how):
    assert shell(f"design {FREE} {how} -o free.csv")[0] == 0
    assert shell(f"design {FIXED} {how} -o fixed.csv")[0] == 0
    free, fixed = sf.read_table("free.csv"), sf.read_table("fixed.csv")
    assert (fixed.names, set(fixed["g"])) == (("a", "g", "b"), {9.81})
    assert fixed.numeric(["a", "b"]).tolist() == free.numeric().tolist()
    judged = shell(f"assess fixed.csv {FIXED} --no-scan --json")[1]
    assert json.loads(judged) == json.loads(shell(f"assess free.csv {FREE} --no-scan --json")[1])


def test_a_fixed_factor_in_every_spelling_and_command(shell):
    Path("s.toml").write_text("```toml\n[factors]\nx1 = '0:1'\nx2 = 9.81\n```\n")
    Path("s.txt").write_text("name,min,max\n,-,-\nx1,0,1\nx2,9.81,9.81\n")
    for factors in ("--space s.toml", "--space s.txt", "--bounds 0:1,9.81:9.81"):
        assert shell(f"design {factors} --generator factorial --levels 3,1 -o r.csv")[0] == 0
        assert shell(f"extend r.csv {factors} -n 2 --effort 0.01 -o r.csv")[0] == 0
        picked = sf.read_table(io.StringIO(shell(f"select r.csv {factors} -n 4")[1]))
        assert picked["x2"].tolist() == [9.81] * 4


def test_a_second_wave_in_a_narrower_range(shell):
    Path("r.csv").write_text("x,y\n0.1,1\n0.3,2\n0.5,3\n0.9,5\n")
    status, _, err = shell("extend r.csv -f x=0.2:0.6 -n 4 --effort 0.01 -o r.csv")
    x = sf.read_table("r.csv")["x"].tolist()
    assert (status, "outside" in err, x[:4]) == (0, True, [0.1, 0.3, 0.5, 0.9])
    assert all(0.2 <= value <= 0.6 for value in x[4:])
    report = shell("fit r.csv -f x=0.2:0.6 --response y --skip-failed --folds 2 --json")[1]
    assert json.loads(report)["runs"] == 4


@pytest.mark.parametrize("factors", ["-d 2", "-f x1=0:1 -f x2=0:1"])
def test_the_criterion_prediction(shell, factors):
    assert shell(f"design -n 6 {factors} --criterion prediction --seed 1 -o r.csv")[0] == 0
    expected = sf.design({"x1": (0, 1), "x2": (0, 1)}, 6, criterion="prediction", seed=1)
    assert sf.read_table("r.csv").numeric().tolist() == expected.points.tolist()


SOLVERS = "-f x=0:1 -f solver=cg,gmres -f restart=int:10:50 -f side=left,right"
CONDITIONAL = f"""{SOLVERS} --only-if "restart: solver == 'gmres'" --only-if 'side = x > 0.5'"""
TOML = """
[factors]
x = "0:1"
solver = ["cg", "gmres"]
restart = { integer = [10, 50], only_if = "solver == 'gmres'" }
side = ["left", "right"]
[only_if]
side = "x > 0.5"
"""


@pytest.mark.parametrize(
    ("factors", "file", "how"),
    [
        (CONDITIONAL, "r.csv", "--effort 0.01"),
        ("--space s.toml", "r.xlsx", "--effort 0.01"),
        ("--space s.toml", "r.tsv", "--generator lhs"),
    ],
)
def test_a_missing_cell_passes_through_every_command(shell, monkeypatch, factors, file, how):
    Path("s.toml").write_text(TOML)
    assert shell(f"design -n 12 {factors} {how} --seed 1 -o {file}")[0] == 0
    assert shell(f"extend {file} -n 6 {factors} --effort 0.01 --seed 1 -o {file}")[0] == 0
    assert sorted(os.listdir()) == [file, "s.toml"]
    runs = sf.read_table(file)
    cells = runs.cells()
    assert [cell.isdigit() for cell in cells["restart"]] == (runs["solver"] == "gmres").tolist()
    assert list(map(bool, cells["side"])) == (runs["x"] > 0.5).tolist()
    assert json.loads(shell(f"assess {file} {factors} --json")[1])["maxpro"] > 0
    assert shell(f"select {file} -n 4 {factors}")[1].count("\n") == 5

    y = runs["x"] + np.nan_to_num(runs["restart"]) + 3 * (runs["side"] == "left")
    np.savetxt("y.txt", y)
    monkeypatch.setattr(_comparison, "_defaults", lambda: [sf.models.Linear()])
    report = json.loads(shell(f"fit {file} y.txt {factors} --json")[1])
    assert report["models"]["Linear"]["training_rmse"] < 1e-9


@pytest.mark.parametrize("factors", ["-d 3 --correlation x1,x3=-0.7", "--space s.toml"])
def test_a_rank_correlation(shell, factors):
    lines = "".join(f"x{k} = '0:1'\n" for k in (1, 2, 3))
    Path("s.toml").write_text(f"correlation = [['x1', 'x3', -0.7]]\n[factors]\n{lines}")
    assert shell(f"design -n 40 {factors} --effort 0.1 --seed 1 -o r.csv")[0] == 0
    ranks = sf.read_table("r.csv").to_pandas().corr("spearman")
    assert ranks["x1"]["x3"] == pytest.approx(-0.7, abs=0.02)


@pytest.mark.parametrize(
    ("options", "text", "message"),
    [
        ("-d 2 --correlation x1=0.5", "", "A,B=R"),
        ("-d 2 --correlation x1,x2=0,5", "", "A,B=R"),
        ("-d 2 --correlation x1,x2=0.5 --generator lhs", "", "cannot be used"),
        ("-d 2 --only-if x1:x2>0", "", "needs the factors"),
        (f"{FREE} --only-if a", "", "NAME:CONDITION"),
        ("--space s.toml", TOML + "correlation = [['x', 'side', 0.5]]", "must stand above"),
        ("--space s.toml", "correlation = ['x', 'side', 0.5]" + TOML, "list each pair once"),
        ("--space s.toml", TOML + "restart = 'x > 0'", "two conditions"),
    ],
)
def test_a_mistake_in_them_is_named(shell, options, text, message):
    Path("s.toml").write_text(text)
    status, _, err = shell(f"design -n 4 {options}")
    assert (status, message in err) == (1, True), err


def is_latin(points):
    return (np.arange(len(points)) == np.sort((points * len(points)).astype(int), axis=0).T).all()


@pytest.mark.parametrize("source", ["-d 3 {flag}", "--bounds 0:1 -d 3 {flag}", "--space s.toml"])
@pytest.mark.parametrize(
    ("flag", "line", "holds"),
    [
        ("--slices 3", "slices = 3", lambda x: all(map(is_latin, np.split(x, 3)))),
        ("--nested 3,6", "nested = [3, 6]", lambda x: is_latin(x[:3]) and is_latin(x[:6])),
        (
            "--max-correlation 0.01",
            "max_correlation = 0.01",
            lambda x: abs(np.corrcoef(x.T) - np.eye(3)).max() <= 0.01,
        ),
    ],
)
def test_slices_nesting_and_a_limit_on_correlation(shell, source, flag, line, holds):
    Path("s.toml").write_text(f"{line}\n[factors]\na = '0:1'\nb = '0:1'\nc = '0:1'")
    assert shell(f"design -n 12 {source.format(flag=flag)} --effort 0.1 --seed 1 -o r.csv")[0] == 0
    points = sf.read_table("r.csv").numeric()
    assert (is_latin(points), holds(points)) == (True, True)
    with pytest.warns(UserWarning, match=f"in Python, give {line.split()[0]}="):
        sf.read_space("s.toml")


@pytest.mark.parametrize("factors", ["-d 2", "-f a=0:1 -f b=0:1"])
def test_lattices_can_be_turned_off(shell, factors):
    line = f"design -n 89 {factors} --criterion wraparound --effort 0.1 --seed 1"
    assert "--no-lattices" in shell(line)[2]
    status, _, err = shell(f"{line} --no-lattices")
    assert (status, "lattice" in err) == (0, False)
