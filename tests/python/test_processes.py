"""What needs a process of its own: threads, vector levels, Ctrl-C, forks, terminals, imports."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout

import pytest
import spacefilling as sf
from spacefilling._common import progress as progress_module

posix_only = pytest.mark.skipif(
    os.name != "posix", reason="needs POSIX signals, forks or terminals"
)


def test_a_seed_fixes_the_design_on_any_threads_and_vector_level(run_python):
    code = """
import hashlib
digest = hashlib.sha256()
for criterion in "maximin", "maxpro", "centered", sf.PhiP(7):
    digest.update(sf.optimal_lhs(24, 3, criterion, effort=0.4, seed=1).points)
digest.update(sf.best_of("lhs", 3000, 10, 3, seed=1).points)
digest.update(repr(dict(sf.assess(sf.lhs(1200, 6, seed=1)))).encode())
x = sf.lhs(40_000, 2, seed=1).points
digest.update(sf.augment(x[:40], 200, candidates=x).indices)
digest.update(sf.thin(x[:3000], 1000).left_out)
digest.update(sf.strauss(70, 3, sweeps=20, seed=1).points)
digest.update(sf.cover(x, 3, passes=0, seed=1).indices)
print(digest.hexdigest(), sf.vector_level())
"""
    settings = [("1", "avx512"), ("2", "avx512"), ("2", "avx2"), ("3", "portable")]
    found = [
        run_python(code, RAYON_NUM_THREADS=t, SPACEFILLING_SIMD=s).split() for t, s in settings
    ]
    assert len({digest for digest, _ in found}) == 1
    assert found[-1][1] == "portable"


@posix_only
def test_ctrl_c_stops_calls_that_would_take_hours(run_python):
    code = """
import os, signal, threading
x = np.random.default_rng(0).random((400_000, 20))
for call in (
    lambda: sf.optimal_lhs(200, 10, effort=1e4),
    lambda: sf.optimal_lhs(100_000, 10, "maximin", effort=1e4),
    lambda: sf.optimal_lhs(50, 5, method=sf.Annealing(iterations=10**15), restarts=4),
    lambda: sf.best_of("lhs", 10**15, 50, 5),
    lambda: sf.screen([x] * 50, "centered"),
    lambda: sf.mst(x),
    lambda: sf.assess(x),
):
    # The timer's thread can only run if the call has released the GIL.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        call()
    except KeyboardInterrupt:
        print("stopped")
print(sf.mindist([[0], [1]]))
"""
    assert run_python(code).split() == ["stopped"] * 7 + ["1.0"]


@posix_only
def test_a_forked_child_does_not_deadlock(run_python):
    code = """
import multiprocessing
x = sf.lhs(1500, 6, seed=1)
expected = sf.discrepancy(x)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(sf.discrepancy, [x, x]) == [expected] * 2)
"""
    assert run_python(code, RAYON_NUM_THREADS="2", PYTHONWARNINGS="ignore").strip() == "True"


@posix_only
@pytest.mark.parametrize("progress", [True, False])
def test_progress_shows_on_a_terminal(progress):
    reader, terminal = os.openpty()
    code = (
        "import spacefilling as sf, spacefilling._common.progress as p; p.DELAY = 0\n"
        f"sf.optimal_lhs(50, 5, time_limit=0.6, progress={progress})\n"
        "import os; os.write(2, b'end')"
    )
    subprocess.run(
        [sys.executable, "-c", code],
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        check=True,
    )
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(reader, 4096)
    os.close(reader)
    os.close(terminal)
    assert (b"Optimising" in shown) == progress


class Log(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty = lambda: is_terminal


def test_a_print_beside_a_progress_bar_stays_on_standard_output(monkeypatch):
    out, err = Log(False), Log(True)
    monkeypatch.setattr(progress_module, "DELAY", 0)
    monkeypatch.setenv("TERM", "xterm")
    with redirect_stdout(out), redirect_stderr(err), progress_module.ProgressBar("Busy") as bar:
        bar.update(0.5)
        print("mine")
    assert out.getvalue() == "mine\n"
    assert "Busy" in err.getvalue()
    assert "mine" not in err.getvalue()


@pytest.mark.parametrize("kind", ["absent", "closed", "bare"])
def test_a_long_call_needs_nothing_of_standard_error(kind):
    (closed := io.StringIO()).close()
    with redirect_stderr({"absent": None, "closed": closed, "bare": object()}[kind]):
        assert len(sf.optimal_lhs(30, 4, time_limit=0.1, seed=1)) == 30
        assert len(sf.screen([sf.faure(4, 2)], "mindist")["mindist"]) == 1


def test_import_is_light(run_python):
    loaded = set(run_python("import sys; print(*sys.modules)").split())
    assert not loaded & {"scipy", "matplotlib", "sklearn", "pandas", "rich", "typer"}


def test_every_public_name_loads_whichever_comes_first(run_python):
    code = """
import sys
for name in sf.__all__:
    for module in [m for m in sys.modules if m.startswith("spacefilling") and "._core" not in m]:
        del sys.modules[module]
    import spacefilling as sf
    assert name in dir(sf)
    getattr(sf, name)
print(sorted(n for n in vars(sf) if n[0] != "_" and n not in sf.__all__))
"""
    assert run_python(code).strip() == "[]"


@pytest.mark.parametrize(
    "call",
    [
        "sf.discrepancy(x)",
        "sf.optimal_lhs(200, 10, effort=1e4)",
        "sf.optimal_lhs(8, 2, lambda x: time.sleep(0.001) or float(x[0, 0]))",
    ],
    ids=["returning", "polling", "in a callback"],
)
def test_python_exits_cleanly_beside_a_working_daemon_thread(run_python, call):
    code = f"""
import sys, threading, time, types
x, started = np.random.default_rng(0).random((300, 5)), threading.Event()
sf.discrepancy, sf.optimal_lhs(4, 2)

def work():
    while True:
        started.set()
        {call}

class Slow:
    # Draws out the end of the interpreter, so that the thread asks for the GIL during it.
    def __del__(self, sleep=time.sleep, write=sys.stdout.write):
        sleep(0.2)
        write("ended")

sys.modules["slow"] = types.ModuleType("slow")
sys.modules["slow"].slow = Slow()
threading.Thread(target=work, daemon=True).start()
started.wait()
time.sleep(0.1)
"""
    assert run_python(code) == "ended"
