import shlex
import sys
import time

import numpy as np
import pytest
import spacefilling as sf
from spacefilling.cli import run


@pytest.fixture
def space():
    return sf.Space({"temp": (20, 80), "rate": sf.Log(1e-4, 0.1), "solver": ["cg", "gmres"]})


@pytest.fixture
def planned(tmp_path):
    """Return a study in a folder with pending runs, which takes neither a search nor a fit."""

    def make(n, name="study"):
        study = sf.Study({"a": (0, 1), "b": (0, 1)}, tmp_path / name, seed=1)
        a, b = np.random.default_rng(n).random((2, n))
        study.tell({"a": a, "b": b, "status": ["pending"] * n})
        return study

    return make


@pytest.fixture
def script(tmp_path):
    """Return the command of a Python program that starts quickly."""

    def make(code):
        (tmp_path / "sim.py").write_text(f"import sys, time\n{code}")
        return [sys.executable, "-IS", str(tmp_path / "sim.py")]

    return make


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    return wait


@pytest.fixture
def shell(capsys, tmp_path, monkeypatch):
    """Run `spacefilling study` in an empty folder; return its status, output and error output."""
    monkeypatch.chdir(tmp_path)
    return lambda line: (run(["study", *shlex.split(line)]), *capsys.readouterr())


@pytest.fixture
def short_search(monkeypatch):
    """Fit one plain process, where the test is not about the model."""
    from spacefilling.models._auto import search

    starts = search.starts
    monkeypatch.setattr(search, "starts", lambda sites: [next(starts(sites))])
    monkeypatch.setattr(search, "_ROUNDS", 0)
