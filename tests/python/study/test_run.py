"""Functions and programs as simulators. The runs are planned beforehand, so nothing is fitted."""

import json
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import spacefilling as sf
from numpy.testing import assert_array_equal
from spacefilling._study.answers import find_answer

AWKWARD = ["</script>", "$(id)", "a b", "=1+1", "{x}", "; touch pwned", "*"]


def test_each_way_to_fail_is_recorded_with_its_reason(planned):
    answers = iter([1, ZeroDivisionError("no\nmesh"), math.nan, None, SystemExit(3), np.ones(1)])

    def simulator(x):
        if isinstance(answer := next(answers), BaseException):
            raise answer
        return answer

    study = planned(6).run(simulator, 6)
    assert study.failures["run"].tolist() == [2, 3, 4, 5]
    starts = ["ZeroDivisionError: no mesh", "'y' was nan", "it gave None", "SystemExit: 3"]
    assert all(map(str.startswith, sf.Study.open(study.path).failures["reason"], starts))
    assert study.run(lambda x: 2, 6).runs["status"].tolist().count("failed") == 4
    assert study.run(lambda x: 2, 6, retry=True).runs["y"].tolist() == [1, 2, 2, 2, 2, 1]


def test_a_function_gets_plain_values_and_may_return_more_than_responses():
    study = sf.Study({"k": sf.Integer(1, 3), "s": ["u", "v"], "x": (0, 1)}, seed=1)
    study.tell({"k": 2, "s": "v", "x": 0.5, "status": "pending"})
    seen = []
    study.run(lambda x: seen.append(x) or {**x, "f": np.float32(2), "log": "ok", "g": [1, 2]}, 1)
    assert json.dumps(seen) == '[{"k": 2, "s": "v", "x": 0.5}]'
    assert study.responses == ("f",)


def test_a_broken_simulator_stops_early_and_a_mended_one_loses_no_run(planned):
    study = planned(20)
    with pytest.raises(RuntimeError, match=r"first 5 runs failed.*KeyError: 'c'") as caught:
        study.run(lambda x: x["c"], 20)
    assert "test_run.py" in caught.value.__notes__[0]
    assert study.status().failed == 5
    assert study.run(lambda x: x["a"], 20).status(refit=False).done == 20


def test_quick_failures_do_not_stop_a_study_whose_first_run_is_slow(planned):
    study, calls, others_ended = planned(12), [], threading.Event()
    first = study.runs["a"][0]

    def simulator(x):
        calls.append(x)
        if len(calls) == 12:
            others_ended.set()
        return 1 if x["a"] == first and others_ended.wait(60) else None

    assert study.run(simulator, 12, jobs=2).status().done == 1


@pytest.mark.parametrize("own", [True, False])
def test_workers_are_kept_busy_and_results_stored_as_they_arrive(planned, own, until):
    study, together = planned(9), threading.Barrier(3)
    first = study.runs["a"][:3]

    def simulator(x):
        if x["a"] in first:
            together.wait(60)
        if x["a"] == first[0]:
            until(lambda: sf.Study.open(study.path).status(refit=False).done == 8)
        return x["a"]

    with ThreadPoolExecutor(3) as pool:
        study.run(simulator, 9, **({"jobs": 3} if own else {"executor": pool}))
    assert_array_equal(study.runs["y"], study.runs["a"])


def test_jobs_limits_a_larger_executor(planned):
    active, most = [], []

    def simulator(x):
        active.append(x)
        time.sleep(0.01)
        most.append(len(active))
        return active.pop()["a"]

    with ThreadPoolExecutor(8) as pool:
        planned(12).run(simulator, 12, executor=pool, jobs=2)
    assert max(most) <= 2


def test_ctrl_c_leaves_the_run_pending_and_a_second_runner_is_refused(planned):
    study = planned(3)

    def simulator(x):
        if study.status().done:
            with ThreadPoolExecutor() as pool:
                second = pool.submit(sf.Study.open(study.path).run, sum, 3)
            assert "already being run" in str(second.exception())
            raise KeyboardInterrupt
        return 1

    with pytest.raises(KeyboardInterrupt):
        study.run(simulator, 3)
    assert study.runs["status"].tolist() == ["done", "pending", "pending"]


def test_values_reach_a_program_as_text(tmp_path, script, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = sf.Study({"$(id)": AWKWARD, "x": (0, 1), "a b": sf.Integer(1, 9)}, "study", seed=1)
    study.tell([{"$(id)": each, "x": 1 / 3, "a b": 4, "status": "pending"} for each in AWKWARD])
    (tmp_path / "deck.in.template").write_bytes(b'{"s": "{$(id)}", {x:8.3f} {other}\xe9\r\n')
    python, *_ = script("print(ascii(sys.argv[1:]), file=sys.stderr); print(1)")
    command = [python, "-IS", "sim.py", "{$(id)}", "--x={x}", "{a b}/{run}", "deck.in.template"]
    study.run(command, 7, template="deck.in.template", jobs=2)
    for run, label in enumerate(AWKWARD, 1):
        folder = tmp_path / "study" / "runs" / f"{run:04}"
        arguments = [label, f"--x={1 / 3}", f"4/{run}", "deck.in"]
        assert (folder / "stderr.txt").read_text() == f"{arguments}\n"
        filled = b'{"s": "%s",    0.333 {other}\xe9\r\n' % label.encode()
        assert (folder / "deck.in").read_bytes() == filled
        assert json.loads((folder / "inputs.json").read_text())["$(id)"] == label
    assert not list(tmp_path.rglob("pwned"))


def test_each_way_for_a_program_to_fail_is_recorded(planned, script):
    command = script("""
import os
run = int(sys.argv[1])
if run == 2: sys.exit("no licence")
if run == 3: time.sleep(600)
if run == 4: os.kill(os.getpid(), 9)
if run != 5: open("out.txt", "w").write({1: "n = 9\\nf = 2", 6: "hello", 7: "g = 1"}[run])
""")
    options = {"timeout": 3, "result": "out.txt", "responses": "f", "jobs": 2}
    study = planned(7).run([*command, "{run}"], 7, **options)
    assert (study.responses, study.runs["f"][0]) == (("f",), 2)
    assert study.failures["reason"].tolist() == [
        "exit status 1: no licence",
        "timed out after 3 s",
        "ended by SIGKILL",
        "it wrote no file 'out.txt'",
        "out.txt has no number, name = value line or JSON",
        "it gave 'g', but not 'f'",
    ]


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("1e-3", 0.001),
        ("dt = 0.1\n  -2.5 \r\n\n", -2.5),
        ("7\nfinished", 7),
        ("1\n2\nfinished", None),
        ("1 234", None),
        ("f = 1,5", None),
        ("f = 1 500", None),
        (
            "f=1\nmax stress (MPa) = 2;\nsolver = cg\nf = 3 kg\ndone",
            {"f": 3, "max stress (MPa)": 2},
        ),
        ("=1+1 = 2\nf = 1", {"f": 1}),
        ('log {\n{\n  "f": 1,\n  "g": {\n    "h": 2\n  }\n}\nbye', {"f": 1, "g": {"h": 2}}),
        ('{"f": 1}\n{"f": 2}', {"f": 2}),
        ("", None),
    ],
)
def test_answers(text, answer):
    assert find_answer(text) == answer


@pytest.mark.parametrize(
    ("simulator", "options", "message"),
    [
        (["no-such-program"], {}, "no program"),
        (["echo {a}"], {}, "each argument apart"),
        (["echo", "{a}", "{c}"], {}, "{c} in"),
        (["echo", "{a}", "b is {B}"], {}, "{B} in"),
        (["echo", "{a:d}", "{b}"], {}, "cannot show"),
        (["echo"], {"timeout": 0}, "positive"),
        (["echo"], {"result": "../out"}, "run's folder"),
        (["echo"], {"template": "missing.in"}, "missing.in"),
        ("echo", {}, "a list of a program"),
        (sum, {"timeout": 1}, "for a program"),
        (sum, {"executor": 4}, "Executor"),
        (sum, {"responses": "a"}, "is a factor"),
    ],
)
def test_a_mistake_is_refused_before_any_run_is_spent(planned, simulator, options, message):
    study = planned(2)
    with pytest.raises((ValueError, TypeError, OSError), match=message):
        study.run(simulator, 2, **options)
    assert study.status().pending == 2


def test_a_factor_that_is_not_passed_is_pointed_out(planned):
    with pytest.warns(UserWarning, match="passes 'b'"):
        planned(1).run(["echo", "{a}"], 1)


def test_a_template_in_the_home_folder(planned, script, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "case.in").write_text("y = {a}\nz = {b}")
    study = planned(1).run(script("print(open('case.in').read())"), 1, template="~/case.in")
    assert study.runs["y"] == study.runs["a"]
