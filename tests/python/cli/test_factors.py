"""Kinds of factor, on their way through files and from one command to the next."""

import io
import json
from pathlib import Path

import pytest
import spacefilling as sf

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
