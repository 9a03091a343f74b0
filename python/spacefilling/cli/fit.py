"""``spacefilling fit``: compare the surrogate models on a table of finished runs."""

import json
import math
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from spacefilling._common.checks import FloatArray, warn
from spacefilling._space.factors import Levels, Log
from spacefilling._space.runs import column_names, read_runs

from . import _files, _options, _spaces
from ._output import check_picture, save_picture

if TYPE_CHECKING:
    from spacefilling import Space
    from spacefilling._tables import Table
    from spacefilling.models import Comparison


def fit(
    file: _files.TableFile,
    *,
    response: Annotated[
        str, typer.Option(metavar="NAME", help="The column to predict.", show_default=False)
    ],
    test: Annotated[
        str | None, typer.Option(metavar="FILE", help="Further runs, only to score the models on.")
    ] = None,
    folds: Annotated[
        str | None,
        typer.Option(metavar="K", help="Folds of cross-validation, or loo. Default: 10."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides which runs share a fold.")] = 0,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the comparison: .png, .pdf or .svg.")
    ] = None,
    as_json: _options.Json = False,
    factor: _spaces.Factors = None,
    space: _spaces.SpaceFile = None,
    columns: _files.Columns = None,
    reading: _files.Reading,
) -> None:
    """Fit six surrogate models to finished runs, and compare them."""
    from spacefilling.models import compare

    check_picture(plot)
    read = reading.read
    described = _spaces.described_space(factor, space)
    table = read(file)
    tables = [table] if test is None else [table, read(test)]
    if (known := _spaces.space_of_table(table, described, None, columns)) is None:
        names = _inputs(table, response, _files.parse_columns(columns))
        sets = [dict(zip(names, each.numeric(names).T, strict=True)) for each in tables]
    else:
        sets = _coded_factors(known, tables, response)
    runs = [(x, each.numeric([response])[:, 0]) for x, each in zip(sets, tables, strict=True)]
    inputs, test_runs = list(sets[0]), None if test is None else runs[1]
    result = compare(*runs[0], test=test_runs, folds=_fold_count(folds), seed=seed)
    if as_json:
        print(json.dumps(_report(result, inputs, response), indent=2))
    else:
        print(f"{response} against {', '.join(inputs)}: {len(table)} runs\n\n{result}")
    if plot is not None:
        save_picture(plot, (9, 7), lambda figure: result.plot(fig=figure))


def _fold_count(text: str | None) -> Any:
    """Return a number as such, and anything else for `compare` to accept or refuse."""
    return int(text) if text and text.removeprefix("-").isdecimal() else text


def _inputs(table: "Table", response: str, chosen: list[str] | None) -> list[str]:
    """Return the input columns, as the file spells them."""
    response = table._resolve(response)
    names = table.numeric_names() if chosen is None else [table._resolve(name) for name in chosen]
    omitted = [name for name in table.names if name not in (*names, response)]
    if omitted and chosen is None:
        warn(f"left out {', '.join(map(repr, omitted))}; --columns chooses the inputs")
    inputs = [name for name in names if name != response]
    if not inputs:
        raise ValueError(f"there must be a column of numbers besides the response {response!r}")
    return inputs


def _coded_factors(
    space: "Space", tables: list["Table"], response: str
) -> list[dict[str, FloatArray]]:
    """Return each table's factors as numbers, on the scales on which the runs were spread."""
    if tables[0]._resolve(response) in column_names(space, tables[0]).values():
        raise ValueError(f"the response {response!r} must not be one of the factors")
    runs = [read_runs(space, table, "runs") for table in tables]
    coded: dict[str, FloatArray] = {}
    for axis, (name, factor) in enumerate(space.factors.items()):
        if isinstance(factor, Levels) and not factor._is_numeric:
            unit = np.concatenate([each.points[:, axis] for each in runs])
            _, *others = _spaces.indicators(factor, unit).items()
            coded |= {f"{name}={label}": column for label, column in others}
            continue
        values = np.concatenate([each.columns[name] for each in runs]).astype(float)
        coded |= {f"log10 {name}": np.log10(values)} if isinstance(factor, Log) else {name: values}
    parts = slice(len(tables[0])), slice(len(tables[0]), None)
    return [{name: column[part] for name, column in coded.items()} for part in parts[: len(tables)]]


def _report(result: "Comparison", inputs: list[str], response: str) -> dict[str, object]:
    columns = result.to_dict()
    models = {
        name: {
            # JSON has no infinity, which is the R2 of wrong predictions of a constant.
            score: values[i] if math.isfinite(values[i]) else None
            for score, values in columns.items()
            if score != "model"
        }
        for i, name in enumerate(columns["model"])
    }
    return {
        "response": response,
        "inputs": inputs,
        "models": models,
        "best": result.best,
        "skipped": dict(result.skipped),
        "seed": result.seed,
    }
