"""Real processes that are killed, that write at once, or that find the disk full."""

import os
import signal
import subprocess
import sys
from collections import Counter

import psutil
import pytest
import spacefilling as sf
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")

# Imports take longer than all else, so one process loads them and forks the others.
FORKING = """
import os, random, signal, time
import filelock, spacefilling._study.runner, spacefilling._study.simulators
path = os.environ["STUDY"]

def fork(work):
    if pid := os.fork():
        return pid
    os.setsid()
    try:
        work()
    except BaseException:
        import traceback
        traceback.print_exc()
        os._exit(1)
    os._exit(0)

def finished():
    runs = sf.Study.open(path).runs
    return {row["a"]: row.get("y") for row in runs.rows() if row["status"] == "done"}

def kill_often(work, log):
    rng, before, kills = random.Random(0), {}, 0
    while kills < 50:
        size = os.path.getsize(log)
        pid = fork(work)
        # Mostly in the thick of it, however slow the machine, and at times while it starts.
        deadline = time.monotonic() + (60 if kills % 5 else 0)
        while os.path.getsize(log) == size and time.monotonic() < deadline:
            time.sleep(0.001)
        time.sleep(0.02 * rng.random())
        os.kill(pid, signal.SIGKILL)
        assert os.waitpid(pid, 0)[1] == signal.SIGKILL
        kills += 1
        now = finished()
        assert before.items() <= now.items()
        with open(log, "a") as file:
            file.writelines(f"stored {a}\\n" for a in now.keys() - before.keys())
        before = now
"""


def test_fifty_kills_lose_no_program_and_repeat_none(planned, run_python, tmp_path):
    study, log = planned(400), tmp_path / "log"
    log.touch()
    (tmp_path / "sim").write_text(f"#!/bin/sh\necho start $1 >> '{log}'\nsleep 0.02\necho $1\n")
    (tmp_path / "sim").chmod(0o755)
    command = [str(tmp_path / "sim"), "{a}", "{b}"]
    work = f"lambda: sf.Study.open(path).run({command}, 400, jobs=2)"
    run_python(f"{FORKING}\nkill_often({work}, {str(log)!r})", STUDY=str(study.path))
    n = study.status(refit=False).done + 8
    runs = study.run(command, n, jobs=2).runs
    starts = Counter(line[6:] for line in log.read_text().splitlines() if line.startswith("start"))
    assert starts == Counter(map(str, runs["a"][:n].tolist()))
    assert_array_equal(runs["y"][:n], runs["a"][:n])


def test_fifty_kills_lose_no_stored_call_and_repeat_none(planned, run_python, tmp_path):
    study, log = planned(600), tmp_path / "log"
    log.touch()
    code = f"""{FORKING}
def simulator(x):
    with open({str(log)!r}, "a") as file:
        file.write(f"start {{x['a']}}\\n")
    time.sleep(0.005)
    return x["a"]

kill_often(lambda: sf.Study.open(path).run(simulator, 600, jobs=2), {str(log)!r})
"""
    run_python(code, STUDY=str(study.path))
    stored = set()
    for event, a in map(str.split, log.read_text().splitlines()):
        assert a not in stored
        stored |= {a} if event == "stored" else set()
    done = study.runs["status"] == "done"
    assert len(stored) == done.sum() > 0
    assert_array_equal(study.runs["y"][done], study.runs["a"][done])


def test_the_pool_of_a_killed_study_finishes_its_runs_for_the_next(planned, until, tmp_path):
    study = planned(2)
    code = f"""
import os, time, multiprocessing, spacefilling as sf
from concurrent.futures import ProcessPoolExecutor

def simulator(x):
    parent = os.getppid()
    open(f"{{os.getpid()}}.started", "w").close()
    while os.getppid() == parent:
        time.sleep(0.01)
    time.sleep(0.3)
    return x["a"]

pool = ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
sf.Study.open({str(study.path)!r}).run(simulator, 2, executor=pool)
"""
    process = subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, start_new_session=True)
    try:
        until(lambda: len(list(tmp_path.glob("*.started"))) == 2)
        process.kill()
        process.wait()
        assert_array_equal(study.run(lambda x: -1, 2).runs["y"], study.runs["a"])
    finally:
        os.killpg(process.pid, signal.SIGKILL)


def test_sixteen_writers_at_once(planned, run_python):
    study = planned(64)
    code = f"""{FORKING}
def write(k):
    study = sf.Study.open(path)
    os.read(gate, 1)
    for run in range(k + 1, 65, 16):
        study.tell({{"run": run, "y": run / 2}})
    study.tell({{"a": k / 17, "b": 1 / 3, "y": -k}})

gate, opener = os.pipe()
writers = [fork(lambda: write(k)) for k in range(16)]
os.write(opener, b"." * 16)
assert not any(os.waitpid(pid, 0)[1] for pid in writers)
"""
    run_python(code, STUDY=str(study.path))
    runs = study.runs
    assert runs["run"].tolist() == list(range(1, 81))
    assert_array_equal(runs["y"][:64], runs["run"][:64] / 2)
    assert sorted(-runs["y"][64:]) == list(range(16))


def test_a_write_that_the_system_cuts_short_loses_no_run(planned, run_python, script, tmp_path):
    study = planned(300)
    command = [
        *script(f"open({str(tmp_path / 'log')!r}, 'a').write('.'); print(sys.argv[1])"),
        "{a}",
    ]
    command.append("{b}")
    before = (study.path / "runs.csv").read_bytes()
    code = f"""
import resource
study = sf.Study.open({str(study.path)!r})
resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
try:
    study.run({command}, 3)
except OSError as error:
    print(error)
"""
    assert "cannot write" in run_python(code, PYTHONDONTWRITEBYTECODE="1")
    assert (study.path / "runs.csv").read_bytes() == before
    assert (tmp_path / "log").read_text() == "."
    assert_array_equal(study.run(command, 3).runs["y"][:3], study.runs["a"][:3])
    assert (tmp_path / "log").read_text() == "..."


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_ends_the_programs_and_their_children(planned, until, number):
    study = planned(4)
    program = ["sh", "-c", "sleep 600 & echo $$ $! > pids.new; mv pids.new pids; wait"]
    arguments = ["study", "run", study.path, "-n", "4", "-j", "2", "--", *program]
    with subprocess.Popen([sys.executable, "-m", "spacefilling", *arguments]) as process:
        until(lambda: len(list(study.path.glob("runs/*/pids"))) == 2)
        pids = [pid for file in study.path.glob("runs/*/pids") for pid in file.read_text().split()]
        children = [psutil.Process(int(pid)) for pid in pids]
        process.send_signal(number)
        assert process.wait(120) == 130

    def has_ended(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(lambda: all(map(has_ended, children)))
    assert study.status().pending == 4


def test_dask_with_dying_workers(planned, run_python, tmp_path):
    study, other = planned(8), planned(3, "other")
    once, always = study.runs["a"][[1, 4]].tolist()
    code = f"""
import dask, os
from distributed import Client, LocalCluster
from spacefilling.cli import run

def simulator(x):
    if x["a"] == {always} or (x["a"] == {once} and not os.path.exists({str(tmp_path / "died")!r})):
        open({str(tmp_path / "died")!r}, "w").close()
        os._exit(1)
    return x["a"]

dask.config.set({{"distributed.scheduler.allowed-failures": 0}})
options = dict(n_workers=2, threads_per_worker=1, dashboard_address=None, silence_logs=50)
with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
    study = sf.Study.open({str(study.path)!r})
    study.run(simulator, 4, executor=client).run(simulator, 8, executor=client)
    line = ["run", {str(other.path)!r}, "-n", "3", "--scheduler", cluster.scheduler_address]
    assert run(["study", *line, "--", "echo", "y = {{a}} of {{b}}"]) == 0
"""
    run_python(code)
    assert (tmp_path / "died").exists()
    assert study.failures.rows()[0]["reason"] == "every worker that tried it died"
    assert study.failures["run"].tolist() == [5]
    for runs in (study.runs, other.runs):
        done = runs["status"] == "done"
        assert_array_equal(runs["y"][done], runs["a"][done])
    assert (study.status(refit=False).done, sf.Study.open(other.path).status().done) == (7, 3)
