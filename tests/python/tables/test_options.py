"""The command-line options of the reader."""

import pytest
import typer
from spacefilling.cli import _files as files
from spacefilling.cli._options import with_groups
from typer.testing import CliRunner

app = typer.Typer()


@app.command()
@with_groups
def show(file: files.TableFile, *, columns: files.Columns = None, reading: files.Reading):
    table = reading.read(file)
    print(table.numeric(files.parse_columns(columns)).tolist())


@pytest.mark.parametrize(
    ("arguments", "text", "output"),
    [
        ("", "a,b\n1,2", "[[1.0, 2.0]]"),
        ("--columns b,a", "a,b\n1,2", "[[2.0, 1.0]]"),
        ("--header", "1,2\n3,4", "[[3.0, 4.0]]"),
        ("--no-header --skip 1", "a,b\n1,2", "[[1.0, 2.0]]"),
        ("--delimiter tab --decimal comma --encoding cp1252", "1,234\t2", "[[1.234, 2.0]]"),
    ],
)
def test_options_reach_the_reader(arguments, text, output):
    assert CliRunner().invoke(app, ["-", *arguments.split()], input=text).output.strip() == output


@pytest.mark.parametrize("text", ["", "a,,b", "a\nb"])
def test_bad_column_lists(text):
    with pytest.raises(ValueError, match="--columns takes names"):
        files.parse_columns(text)
