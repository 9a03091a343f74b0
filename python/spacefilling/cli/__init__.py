"""The ``spacefilling`` command. Each subcommand is a function in the module of its name."""

import importlib
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from spacefilling._core import __version__
from spacefilling.cli._options import with_groups

_INTERRUPTED = 130
_BROKEN_PIPE = 141


def _show_version(asked: bool) -> None:
    if asked:
        print(f"spacefilling {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Make and judge space-filling designs, and fit surrogate models to their results."""


def _build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_root)
    for module in pkgutil.iter_modules(__path__):
        if module.name.startswith("_"):
            continue
        command = getattr(importlib.import_module(f"{__name__}.{module.name}"), module.name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=module.name)
        else:
            app.command()(with_groups(command))
    return app


def _tell(kind: str, message: object) -> None:
    print(f"spacefilling: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def run(arguments: Sequence[str]) -> int:
    """Run the command and return its exit status. Every failure is one line on standard error."""
    for stream in (sys.stdout, sys.stderr):
        # A console may lack the letters of a column's name.
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")
    command = typer.main.get_command(_build_app())
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            status = command.main(
                list(arguments) or ["--help"], "spacefilling", standalone_mode=False
            )
        sys.stdout.flush()
    except (BrokenPipeError, SystemExit) as error:
        # Typer and Rich turn a broken pipe into an exit with status 1.
        if isinstance(error, SystemExit) and not isinstance(error.__context__, BrokenPipeError):
            raise
        # The reader has what it wanted, as with `head`; keep Python's own last flush quiet.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (KeyboardInterrupt, typer.Abort):
        status = _INTERRUPTED
    except OSError as error:
        _tell("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        _tell("error", str(error) or "out of memory")
        return 1
    except Exception as error:
        # Typer does not export the base class of its usage errors in every version.
        if not hasattr(error, "format_message"):
            raise
        _tell("error", error.format_message())
        return 2
    if status == _INTERRUPTED:
        _tell("error", "interrupted")
        return _INTERRUPTED
    for warning in caught:
        _tell("warning", warning.message)
    return int(status or 0)


def main() -> NoReturn:
    """Run the command with the arguments of this process."""
    sys.exit(run(sys.argv[1:]))
