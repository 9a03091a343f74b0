"""Consoles and pipes."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "spacefilling"]
LARGE = ["design", "--generator", "lhs", "-n", "20000", "-d", "3"]

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")


@pytest.mark.parametrize("line", ["assess p.csv", "assess p.csv --columns Δq", "select p.csv -n 1"])
def test_a_console_that_lacks_a_letter(shell, monkeypatch, line):
    Path("p.csv").write_text("Δp,b\n0.1,0.2\n0.7,0.9\n", encoding="utf-8")
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    assert shell(line)[0] == ("Δq" in line)
    assert b"\\u0394p" in console.buffer.getvalue()


@posix
def test_a_pipe_that_takes_a_little_at_a_time_gets_everything():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    environment = os.environ | {"PYTHONUNBUFFERED": "1"}
    with subprocess.Popen([*COMMAND, *LARGE], stdout=writer, env=environment) as process:
        os.close(writer)
        with open(reader, "rb") as pipe:
            assert pipe.read().count(b"\n") == 20_001
    assert process.returncode == 0


@posix
@pytest.mark.parametrize(("arguments", "unbuffered"), [(LARGE, "1"), (LARGE, ""), (["-h"], "")])
def test_a_reader_that_leaves_early_ends_it_quietly(arguments, unbuffered):
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
    ) as process:
        if arguments == LARGE:
            assert process.stdout.readline() == b"x1,x2,x3\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
