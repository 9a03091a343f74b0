import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell ignores Ctrl-C in its background jobs, and the tests of it would then run for hours.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def shared_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the R packages' data sets are not in ../shared/data")
    return folder


@pytest.fixture
def run_python():
    """Run code that may use `np` and `sf` in a new process, and return what it prints."""

    def run(code, **environment):
        return subprocess.check_output(
            [sys.executable, "-c", f"import numpy as np, spacefilling as sf\n{code}"],
            env={**os.environ, **environment},
            text=True,
            timeout=120,
        )

    return run


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
