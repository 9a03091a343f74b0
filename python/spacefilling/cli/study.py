"""``spacefilling study``: a whole study in a folder, from the first runs to the report."""

import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Annotated, Any

import typer

import spacefilling as sf
from spacefilling._common.columns import numbered
from spacefilling._common.extras import require_extra
from spacefilling._common.text import counted, listed, printable, shown

from . import _files, _options, _output, _spaces
from ._options import argument, option, panel, with_groups

study = typer.Typer(
    help="Keep a whole study in a folder: choose runs, make them, and model the results."
)

_of_program = panel("The program")

Folder = Annotated[str, argument("FOLDER", "The study's folder.")]
Responses = Annotated[
    list[str] | None,
    option("--response", metavar="NAME", help="Once for each response. Default: every number."),
]


@study.command()
@with_groups
def init(
    folder: Folder,
    *,
    runs: Annotated[
        str | None,
        option(
            "--runs",
            metavar="FILE",
            help="A table of finished runs. Without factors, --response tells its columns apart.",
        ),
    ] = None,
    response: Responses = None,
    failed: _files.Failed = None,
    seed: Annotated[int | None, option(help="Fixes the runs. Default: fresh ones.")] = None,
    region: _spaces.Region,
    columns: _files.Columns = None,
    reading: _files.Reading,
) -> None:
    """Start a study, from its factors or from a table of finished runs."""
    from spacefilling._study.inferred import inferred_space

    known, bounds = region.described(), region.bounds
    table = None if runs is None else reading.read(runs, short_rows=True)
    if table is not None:
        known = _spaces.space_of_table(table, known, bounds, columns)
        known = known or inferred_space(table, _files.parse_columns(columns), response)
    elif response or failed or columns or reading != _files.Reading():
        raise ValueError("--response, --failed and the options for reading a file need --runs")
    elif bounds is not None and known is None:
        known = _spaces.bounded_space(numbered("x", bounds.count(",") + 1), bounds)
    elif known is None or bounds is not None:
        raise ValueError("give the factors by one of --factor, --space, --bounds and --runs")
    known = region.tied(known)
    options: dict[str, Any] = {"responses": response or None, "failed": failed or ()}
    if table is not None:
        # In memory first, so that a table that is refused leaves no folder behind.
        with warnings.catch_warnings(action="ignore"):
            sf.Study(known).tell(table, **options)
    started = sf.Study(known, folder, seed=seed)
    if table is not None:
        started.tell(table, **options)
    print(f"{started.space}\n{_counts(started)}")


@study.command()
def ask(
    folder: Folder,
    *,
    n: Annotated[int | None, option("-n", "--runs", help="The number of new runs.")] = None,
    pending: Annotated[
        bool, option("--pending", help="Write the runs that still wait for results instead.")
    ] = False,
    output: _output.Output = None,
) -> None:
    """Choose new runs, and write them as a table."""
    if (n is None) != pending:
        raise ValueError("give either -n, for new runs, or --pending")
    opened = sf.Study.open(folder)
    _check_output(opened, output)
    if n is None:
        runs = opened.runs
        waits = runs["status"] == "pending"
        columns = {name: runs[name][waits] for name in ("run", *opened.space.names)}
    else:
        columns = opened.ask(n).to_dict()
    _output.write_output(output, columns, _counts(opened), made=columns)


@study.command()
@with_groups
def tell(
    folder: Folder,
    file: _files.TableFile,
    *,
    replace: Annotated[
        bool, option("--replace", help="Take results that differ from those told before.")
    ] = False,
    response: Responses = None,
    failed: _files.Failed = None,
    reading: _files.Reading,
) -> None:
    """Enter results, matched by the column run or else by the factors."""
    opened = sf.Study.open(folder)
    before = len(opened.runs)
    table = reading.read(file, short_rows=True)
    opened.tell(table, replace=replace, responses=response or None, failed=failed or ())
    added = len(opened.runs) - before
    new = f", of which {added:,} new to the study" if added else ""
    _output.summarise(f"Read {counted(len(table), 'row')}{new}. {_counts(opened)}")


@study.command()
def run(
    folder: Folder,
    command: Annotated[
        list[str],
        argument(
            "-- PROGRAM ARGUMENTS...",
            "{name} stands for a factor's value. The program prints a number, "
            "name = value lines or JSON.",
        ),
    ],
    *,
    n: Annotated[int, option("-n", "--runs", help="Go on until so many runs in all have ended.")],
    jobs: Annotated[
        int | None, option("-j", "--jobs", help="Runs at once. Default: 1, or all Dask workers.")
    ] = None,
    batch: Annotated[
        int | None, option(help="Runs to choose at a time. Default: half of -n, then tenths.")
    ] = None,
    scheduler: Annotated[
        str | None, option(metavar="ADDRESS", help="A Dask scheduler, or its scheduler file.")
    ] = None,
    retry: Annotated[bool, option("--retry", help="Make the failed runs again.")] = False,
    timeout: Annotated[
        float | None, _of_program("SECONDS", "End a run after this time, as failed.")
    ] = None,
    template: Annotated[
        list[str] | None,
        _of_program("FILE", "Copied to each run's folder, with {name} replaced."),
    ] = None,
    result: Annotated[
        str | None, _of_program("FILE", "Read the answer from this file of the run.")
    ] = None,
    response: Responses = None,
) -> None:
    """Run a program on the runs that the study chooses. The same command resumes."""
    from spacefilling._study.runner import FirstRunsFailedError

    opened = sf.Study.open(folder)
    with _as_long_job(), nullcontext() if scheduler is None else _dask_client(scheduler) as client:
        try:
            opened.run(
                command,
                n,
                batch=batch,
                executor=client,
                jobs=jobs,
                responses=response or None,
                retry=retry,
                timeout=timeout,
                template=template or (),
                result=result,
            )
        except FirstRunsFailedError as error:
            for line in "\n".join(getattr(error, "__notes__", ())).splitlines():
                print(printable(line), file=sys.stderr)
            raise ValueError(str(error)) from None
    print(opened.status())


@study.command()
def status(
    folder: Folder,
    *,
    refit: Annotated[
        bool | None,
        option("--refit/--no-refit", help="Test the latest models first. Default: up to 200 runs."),
    ] = None,
    as_json: _options.Json = False,
) -> None:
    """Count the runs, and say how good each model is and whether more runs would pay."""
    found = sf.Study.open(folder).status(refit=refit)
    if not as_json:
        return print(found)
    responses = {
        name: {
            "results": count,
            "accuracy": (score := found.accuracy[name]) and score._asdict(),
            "history": [fit._asdict() for fit in found.history[name]],
            "advice": found.advice(name),
        }
        for name, count in found.counts.items()
    }
    counts = {"done": found.done, "failed": found.failed, "pending": found.pending}
    _output.print_json(counts | {"responses": responses, "reasons": found.reasons})


@study.command()
@with_groups
def predict(
    folder: Folder,
    file: _files.TableFile,
    *,
    level: Annotated[float, option(help="The probability of each interval. Default: 0.95.")] = 0.95,
    output: _output.Output = None,
    reading: _files.Reading,
) -> None:
    """Predict every response, with an interval, at the rows of a table."""
    opened = sf.Study.open(folder)
    _check_output(opened, output)
    columns = opened.predict(reading.read(file), level).to_dict()
    made = [name for name in columns if name not in opened.space.names]
    summary = f"Predicted {listed(made[::3])} at {counted(len(columns[made[0]]), 'row')}"
    _output.write_output(output, columns, summary, made=made)


@study.command()
def report(
    folder: Folder,
    file: Annotated[str | None, argument("[FILE]", "Default: report.html in the folder.")] = None,
    *,
    output: Annotated[
        str | None, option("--output", "-o", metavar="FILE", help="The same as FILE.")
    ] = None,
) -> None:
    """Write one HTML file that works offline: trust, effects, failures and sliders."""
    if file is not None and output is not None:
        raise ValueError("give FILE or --output, not both")
    _output.summarise(f"Wrote {sf.Study.open(folder).report(output or file)}")


def _counts(opened: "sf.Study") -> str:
    responses = f"; responses {listed(opened.responses)}" if opened.responses else ""
    return str(opened.status(refit=False)).partition("\n")[0] + responses


def _check_output(opened: "sf.Study", output: str | None) -> None:
    _output.check_output(output)
    for name in ("runs.csv", "history.csv", "space.toml", "study.toml"):
        if _output.is_same_file(output, os.path.join(str(opened.path), name)):
            raise ValueError(f"{shown(output)} is the study's own file; write to another")


@contextmanager
def _as_long_job() -> Iterator[None]:
    """Show warnings at once, and take a request to end for Ctrl-C, which ends the programs."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # Under nohup, a hang-up stays ignored.
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _output.summarise(
                f"spacefilling: warning: {message}"
            )
            yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _dask_client(scheduler: str) -> Any:
    require_extra("dask", "--scheduler", "distributed")
    from distributed import Client

    where = {"scheduler_file" if os.path.isfile(scheduler) else "address": scheduler}
    return Client(**where, set_as_default=False)  # type: ignore[no-untyped-call]
