"""What needs a process of its own: threads, vector levels, Ctrl-C, forks, terminals, imports."""

import os
import subprocess
import sys

import pytest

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
