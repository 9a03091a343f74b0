import shlex

import pytest
from spacefilling.cli import run


@pytest.fixture
def shell(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder, and return its status, output and error output."""
    monkeypatch.chdir(tmp_path)
    return lambda line: (run(shlex.split(line)), *capsys.readouterr())
