"""Options that the commands which make a design share, and how they write it."""

import sys
from collections.abc import Mapping
from typing import Annotated, Any

import typer

import spacefilling as sf
from spacefilling._common.checks import warn
from spacefilling._common.text import printable, shown
from spacefilling._tables import check_destination, write_table
from spacefilling._tables.cells import is_formula

SEARCH = "Optimised designs"


def option(*flags: str, help: str, panel: str | None = None, metavar: str | None = None) -> Any:
    """Declare an option whose help names any default in words."""
    return typer.Option(
        *flags, help=help, rich_help_panel=panel, metavar=metavar, show_default=False
    )


Seed = Annotated[int | None, option(help="Fixes the design. Default: a fresh one.")]
Output = Annotated[
    str | None,
    option("-o", "--output", metavar="FILE", help="A .csv, .tsv or .gz. Default: print CSV."),
]
Criterion = Annotated[
    str | None,
    option(
        metavar="NAME",
        help="maxpro, maximin, phi_P such as phi_50, or a discrepancy such as centered.",
        panel=SEARCH,
    ),
]
Effort = Annotated[float | None, option(help="Scales the work, from 1e-4 to 1e4.", panel=SEARCH)]
TimeLimit = Annotated[
    float | None, option(metavar="SECONDS", help="Spend this time instead.", panel=SEARCH)
]
Restarts = Annotated[int | None, option(help="Keep the best of so many searches.", panel=SEARCH)]


def check_output(output: str | None) -> None:
    """Refuse a destination that cannot be written, before any long work."""
    if output is not None and output != "-":
        check_destination(output)


def write_output(output: str | None, columns: Mapping[str, Any], summary: str) -> None:
    """Write the table, and then one line about it on standard error."""
    # As bytes, so that standard output gets UTF-8 whatever the locale.
    write_table("-" if output is None else output, columns)
    sys.stdout.flush()
    print(printable(summary), file=sys.stderr)


def cells_to_copy(table: sf.Table) -> dict[str, Any]:
    """Return every column as the file has it, and say what a copy leaves behind."""
    if table.title:
        warn(f"the lines above the table ({shown(table.title)}) are not copied")
    cells = table.cells()
    texts = (cell for column in cells.values() for cell in column if type(cell) is str)
    if formula := next(filter(is_formula, texts), None):
        warn(f"cells such as {shown(formula)} are written after an apostrophe, to stay text")
    return cells
