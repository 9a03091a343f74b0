import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats

FACTORS = "-f temp=20:80 -f rate=log:1e-4:0.1 -f k=int:1:4 -f solver=cg,lu -f load=norm:10:2"
SPACE = {
    "temp": (20, 80),
    "rate": sf.Log(1e-4, 0.1),
    "k": sf.Integer(1, 4),
    "solver": ["cg", "lu"],
    "load": stats.norm(10, 2),
}
STUDY = "id;Temp;solver;y;note\n007;20,50;cg;1,25;=1+1\n008;61,25;lu;;\n009;75;cg;3;a, b\n"


@pytest.fixture
def shell(shell):
    Path("study.csv").write_text(STUDY)
    return shell


def test_design_extend_and_assess_match_python(shell):
    options = f"{FACTORS} --constraint 'temp + 5 k <= 90' --effort 0.05"
    assert shell(f"design -n 8 {options} --seed 1 -o runs.csv")[0] == 0
    assert shell(f"extend runs.csv -n 4 {options} --seed 2 -o runs.csv")[0] == 0
    space = sf.Space(SPACE, "temp + 5 k <= 90")
    first = sf.design(space, 8, effort=0.05, seed=1)
    expected = sf.design(space, 4, existing=first, effort=0.05, seed=2)
    assert sf.read_table("runs.csv").to_pandas().equals(expected.to_pandas())
    report = json.loads(shell(f"assess runs.csv {FACTORS} --json --no-scan")[1])
    assert report["mindist"] == pytest.approx(sf.mindist(expected))


def test_a_space_file_bounds_and_other_generators(shell):
    Path("space.toml").write_text("[factors]\na = { range = [-4, 4] }\nb = { log = [1, 100] }\n")
    assert shell("design -n 1 --space space.toml")[1] == "a,b\n0.0,10.0\n"
    assert shell("design -n 1 --space space.toml --generator faure")[1] == "a,b\n0.0,10.0\n"
    assert shell("design -n 1 --bounds -4:4,0:10")[1] == "x1,x2\n0.0,5.0\n"
    Path("two.csv").write_text("a,b\n4,40\n6,60\n")
    status, out, err = shell("assess two.csv --bounds 0:10,0:100 --json --no-scan")
    assert (status, err) == (0, "")
    assert json.loads(out)["mindist"] == pytest.approx(0.282843, abs=1e-6)


def test_extend_keeps_every_other_cell(shell):
    assert shell("extend study.csv -n 3 -f temp=20:80 -f solver=cg,lu -o more.csv")[0] == 0
    old, new = sf.read_table("study.csv").cells(), sf.read_table("more.csv").cells()
    assert {name: cells[:3].tolist() for name, cells in new.items()} == {
        name: cells.tolist() for name, cells in old.items()
    }
    assert sorted(new["solver"][3:]) == ["cg", "lu", "lu"]
    assert new["y"][3:].tolist() == ["", "", ""]
    assert shell("extend more.csv -n 1 -f temp=20:80 -f solver=cg,lu")[0] == 0


@pytest.mark.parametrize("names", [('"1"', '"2"'), ("1", "2"), ("first", "second")])
def test_extend_numbers_the_new_rows(shell, names):
    Path("r.csv").write_text('"","a","b"\n{},0.25,0.75\n{},0.75,0.25\n'.format(*names))
    assert shell("extend r.csv -n 2 -o r.csv")[0] == 0
    table = sf.read_table("r.csv")
    assert table.row_names[2:] == ("3", "4")
    # The old values lie on edges, and count for either stratum.
    assert sorted(table["a"] * 4) == pytest.approx([0.5, 1.5, 2.5, 3.5], abs=0.5)


@pytest.mark.parametrize("method", ["cover", "wsp"])
def test_select_writes_whole_rows(shell, method):
    points = sf.lhs(60, 2, seed=1).points
    lines = [f"site{row},{10 * a!r},{b!r}" for row, (a, b) in enumerate(points.tolist())]
    Path("sites.csv").write_text("\n".join(["name,a,b", *lines]))
    status, out, _ = shell(f"select sites.csv -n 6 --method {method} --bounds 0:10,0:1 --seed 1")
    picked = sf.cover(points, 6, seed=1) if method == "cover" else sf.wsp(points, n=6)
    assert (status, out.split()) == (0, ["name,a,b", *np.array(lines)[np.sort(picked.indices)]])


def test_select_obeys_the_constraints_of_a_space(shell):
    Path("s.toml").write_text('constraints = ["temp >= 30"]\n[factors]\ntemp = "20:80"')
    status, out, err = shell("select study.csv --min-distance 0.01 --space s.toml")
    assert (status, out.count("\n"), "007" in out) == (0, 3, False)
    assert "rule out 1 row" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design -n 4 -f temp", "NAME=SPEC"),
        ("design -n 4 -f temp=80:20", "factor 'temp'"),
        ("design -n 4 -f temp=20-80", "must look like"),
        ("design -n 4 -f temp=(20,80)", "must look like"),
        ("design -n 4 -f temp=0,5:1,5", "point for decimals"),
        ("design -n 4 -f temp=1:2:3", "low and a high"),
        ("design -n 4 -f k=int:1:2.5", "whole number"),
        ("design -n 4 -f a=0:1 -f a=0:2", "twice"),
        ("design -n 4 -f a=0:1 -d 2", "-d must"),
        ("design -f a=0:1", "needs -n"),
        ("design -n 4 -d 2 --constraint x1+x2<=-1", "feasible"),
        ("design -n 4 -d 2 --constraint x1<0.5 --generator lhs", "cannot be used"),
        ("design -n 4 --space none.toml", "cannot read none.toml"),
        ("extend study.csv -n 2 --columns y -o study.csv", "row 3, column 'y'"),
        ("extend study.csv -n 2 -f temp=30,80 -o study.csv", "column 'Temp'"),
        ("extend study.csv -n 2 -f depth=0:1", "no column 'depth'"),
        ("assess study.csv --columns temp --bounds 0:1,0:2", "one for each"),
        ("assess study.csv --columns temp --bounds 0:70", "row 4, column 'Temp'"),
        ("select study.csv", "either -n or"),
        ("select study.csv -n 2 --method best", "cover, wsp"),
        ("select study.csv -n 9 --columns temp", "n must"),
    ],
)
def test_one_line_errors_that_lose_nothing(shell, line, message):
    status, out, err = shell(line)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
    assert Path("study.csv").read_text() == STUDY


def test_extend_does_not_invent_responses(shell):
    Path("done.csv").write_text("a,y\n0.1,12\n0.7,30\n")
    assert "'y' must lie from 0 to 1" in shell("extend done.csv -n 2")[2]
    assert shell("extend done.csv -n 1 --columns a")[1].endswith(",\n")


def test_the_commands_of_the_manual_run(shell):
    page = (Path(__file__).parents[3] / "docs" / "command-line.md").read_text(encoding="utf-8")
    Path("space.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert sf.read_space("space.toml").d == 7
    lines = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).splitlines()
    assert len(lines) > 5
    for line in lines:
        assert shell(line.removeprefix("spacefilling "))[0] == 0, line


def test_standard_output_is_utf8_in_any_locale():
    done = subprocess.run(
        [sys.executable, "-m", "spacefilling", "design", "-n", "1", "--space", "-"],
        input='[factors]\n"µ" = "0:1"'.encode(),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert done.stdout.decode() == "µ\n0.5\n"


def test_assess_does_not_hold_levels_against_a_design(shell):
    factors = "-f solver=cg,lu -f a=0:1 -f b=0:1"
    shell(f"design -n 30 {factors} --seed 1 -o runs.csv")
    _, out, err = shell(f"assess runs.csv {factors} --json")
    report = json.loads(out)
    runs = sf.design({"solver": ["cg", "lu"], "a": (0, 1), "b": (0, 1)}, 30, seed=1)
    assert report["maxpro"] == pytest.approx(runs.value)
    assert report["rss2d"]["worst_axes"] == [1, 2]
    assert report["rss2d"]["worst_statistic"] == sf.rss2d(runs.points[:, 1:]).worst_statistic
    assert "the scan leaves out 'solver'" in err
    assert "--scan needs two factors" in shell("assess runs.csv -f solver=cg,lu --scan")[2]


@pytest.mark.parametrize("labels", ["A,B,C", "B,A,C"])
@pytest.mark.parametrize("method", ["cover", "wsp"])
def test_select_favours_no_label(shell, labels, method):
    shell("design -n 60 -f t=20:80 -f p=1:5 -f m=A,B,C --seed 1 -o runs.csv")
    factors = f"-f t=20:80 -f p=1:5 -f m={labels}"
    shell(f"select runs.csv -n 3 {factors} --method {method} --seed 1 -o few.csv")
    assert sorted(sf.read_table("few.csv")["m"]) == ["A", "B", "C"]


def test_a_factorial_keeps_each_factors_own_levels(shell):
    factors = "-f k=int:1:5 -f m=x,y -f size=1,2,3,4 -f load=norm:10:2"
    shell(f"design --generator factorial --levels 3 {factors} -o runs.csv")
    frame = sf.read_table("runs.csv").to_pandas()
    assert len(frame) == len(frame.drop_duplicates()) == 3 * 2 * 4 * 3
    assert set(frame["k"]) == {1, 3, 5}
    assert sorted(set(frame["load"])) == pytest.approx(stats.norm(10, 2).ppf([1 / 6, 0.5, 5 / 6]))
    assert len(shell("design --generator factorial -f k=int:1:5 -f m=x,y")[1].split()) == 11
    error = shell("design --generator factorial --levels 2,3 -f k=int:1:5 -f m=x,y")[2]
    assert "asks 3 levels of 'm', which has 2" in error


def test_a_cell_that_gains_an_apostrophe_is_reported(shell):
    assert "'=1+1' are written after" in shell("extend study.csv -n 1 -f temp=20:80")[2]
