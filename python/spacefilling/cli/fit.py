"""``spacefilling fit``: compare the surrogate models on a table of finished runs."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import spacefilling as sf
from spacefilling._common.checks import FloatArray, warn
from spacefilling._common.columns import Columns
from spacefilling._common.text import counted, listed, printable, shown
from spacefilling._space.factors import Levels, Log
from spacefilling._space.runs import column_names
from spacefilling._tables import check_output

from . import _files, _options, _output, _spaces
from ._finished import Finished, as_results, response_names
from ._options import argument, option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from spacefilling.models import Auto, Comparison

_MODEL_MARK = '{"format": "spacefilling'


def fit(
    file: _files.TableFile,
    results: Annotated[
        str | None,
        argument(
            "[RESULTS]",
            "A second table with the responses, joined by a run column, or else by row.",
        ),
    ] = None,
    *,
    response: Annotated[
        list[str] | None,
        option(metavar="NAME", help="A column to predict; once for each. Default: all of RESULTS."),
    ] = None,
    skip_failed: Annotated[
        bool, option("--skip-failed", help="Pass over runs whose response is empty or NaN.")
    ] = False,
    failed: _files.Failed = None,
    test: Annotated[
        list[str] | None,
        option(metavar="FILE", help="Further runs, only to score on; twice for two tables."),
    ] = None,
    folds: Annotated[
        str | None, option(metavar="K", help="Folds of cross-validation, or loo. Default: 10.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides which runs share a fold.")] = 0,
    plot: Annotated[
        str | None, option(metavar="FILE", help="Draw the comparison: .png, .pdf or .svg.")
    ] = None,
    summary: Annotated[
        bool, option("--summary", help="Say in words what the model Auto found.")
    ] = False,
    save: Annotated[
        str | None, option(metavar="FILE", help="Save the model Auto, for models.load in Python.")
    ] = None,
    as_json: _options.Json = False,
    factors: _spaces.Factors,
    columns: _files.Columns = None,
    reading: _files.Reading,
) -> None:
    """Fit the surrogate models to finished runs, and compare them."""
    if not response and results is None:
        raise typer.BadParameter("name a column to predict", param_hint="--response")
    if test and len(test) > 2:
        raise ValueError(f"--test takes the runs and perhaps their results, got {listed(test)}")
    from spacefilling.models import compare

    _output.check_picture(plot)
    if save is not None:
        check_output(save)
    described = factors.described()
    groups = ([file] if results is None else [file, results], test)
    skip = skip_failed or bool(failed)
    pairs = [_tables(files, reading, skip) for files in groups if files]
    table, outcomes = pairs[0]
    known = _spaces.space_of_table(table, described, None, columns)
    responses = response_names(response, table, outcomes)
    names = _inputs(table, known, responses, _files.parse_columns(columns))
    finished = [Finished.of(*pair, names) for pair in pairs]
    # Every response is read before the first is fitted, so that a bad cell is met at once.
    observed = {y: [each.response(y, failed or [], skip) for each in finished] for y in responses}
    comparisons, reports, texts = [], [], []
    for name, sets in observed.items():
        done = [np.isfinite(values) for values in sets]
        given = [each.inputs(rows, known, names) for each, rows in zip(finished, done, strict=True)]
        coded = _coded(given, known)
        training, *rest = [(x, y[rows]) for x, y, rows in zip(coded, sets, done, strict=True)]
        result = compare(*training, test=rest[0] if rest else None, folds=_folds(folds), seed=seed)
        comparisons.append(replace(result, response=name))
        used, lost = len(training[1]), len(table) - len(training[1])
        about = {"response": name, "inputs": list(coded[0]), "runs": used, "failed": lost}
        reports.append(about | _scores(result))
        heading = f"{name} against {', '.join(coded[0])}: {counted(used, 'run')}"
        texts.append(f"{printable(heading)}{f', without {lost} failed' * bool(lost)}\n\n{result}")
    if summary or save is not None:
        model = _auto(finished[0], {y: sets[0] for y, sets in observed.items()}, known, names)
        for index, text in enumerate(model.summary().split("\n\n") if summary else ()):
            reports[index]["summary"] = text
            texts[index] += f"\n\n{text}"
        if save is not None:
            _output.back_up(save, unless=_MODEL_MARK)
            sf.models.save(model, save)
    if as_json:
        _output.print_json(reports if len(reports) > 1 else reports[0])
    else:
        print("\n\n".join(texts))
    if plot is not None:
        _output.save_picture(plot, (9, 7 * len(texts)), lambda figure: _draw(comparisons, figure))


def _auto(
    finished: Finished, responses: dict[str, FloatArray], space: sf.Space | None, names: list[str]
) -> "Auto":
    """Fit one model to all responses, with the inputs as the file has them."""
    done = np.isfinite(list(responses.values()))
    rows = np.asarray(done.all(axis=0))
    if (done != rows).any():
        warn(f"--summary and --save use the {counted(int(rows.sum()), 'run')} with every response")
    y = {name: values[rows] for name, values in responses.items()}
    return sf.models.Auto(space).fit(finished.inputs(rows, space, names), y)


def _tables(files: list[str], reading: _files.Reading, skip: bool) -> tuple[sf.Table, sf.Table]:
    """Return the runs, and the table that holds their responses."""
    results = reading.read(files[-1], short_rows=skip)
    return (reading.read(files[0]), as_results(results)) if files[1:] else (results, results)


def _folds(text: str | None) -> Any:
    """Return a number as such, and anything else for `compare` to accept or refuse."""
    return int(text) if text and text.removeprefix("-").isdecimal() else text


def _inputs(
    table: sf.Table, space: sf.Space | None, responses: list[str], chosen: list[str] | None
) -> list[str]:
    """Return the input columns, as the file spells them."""
    responses = [table._resolve(name) for name in responses if name in table]
    if space is not None:
        factors = list(column_names(space, table).values())
        if both := [name for name in responses if name in factors]:
            raise ValueError(f"the response {shown(both[0])} must not be one of the factors")
        return factors
    names = table.numeric_names() if chosen is None else [table._resolve(name) for name in chosen]
    omitted = [name for name in table.names if name not in (*names, *responses)]
    if omitted and chosen is None:
        warn(f"left out {listed(omitted)}; --columns or --factor chooses the inputs")
    if inputs := [name for name in names if name not in responses]:
        return inputs
    raise ValueError(f"{table._source} must have a column of numbers besides the response")


def _coded(sets: list[Columns], space: sf.Space | None) -> list[dict[str, FloatArray]]:
    """Return each set of inputs as numbers, on the scales on which the runs were spread."""
    coded: dict[str, FloatArray] = {}
    for name in sets[0]:
        values = np.concatenate([each[name] for each in sets])
        factor = space and space.factors[name]
        if values.dtype.kind not in "fiu":
            cells = values.tolist()
            order = factor._values.tolist() if isinstance(factor, Levels) else sorted(set(cells))
            for label in [label for label in (None, *order) if label in cells][1:]:
                coded[f"{name}={label}"] = np.array([cell == label for cell in cells], float)
        elif not (factor and factor._count == 1) and not np.isnan(values).all():
            if isinstance(factor, Log):
                name, values = f"log10 {name}", np.log10(values)
            # Where a factor does not exist any one value serves, since other inputs tell the case.
            coded[name] = np.where(np.isnan(values), np.nanmean(values), values)
    count = len(next(iter(sets[0].values())))
    parts = (slice(count), slice(count, None))[: len(sets)]
    return [{name: column[part] for name, column in coded.items()} for part in parts]


def _scores(result: "Comparison") -> dict[str, object]:
    columns = result.to_dict()
    names = columns.pop("model")
    models = {name: {key: columns[key][i] for key in columns} for i, name in enumerate(names)}
    return {
        "models": models,
        "best": result.best,
        "skipped": dict(result.skipped),
        "seed": result.seed,
    }


def _draw(comparisons: list["Comparison"], figure: "Figure") -> None:
    parts = figure.subfigures(len(comparisons), squeeze=False)[:, 0]
    for result, part in zip(comparisons, parts, strict=True):
        result.plot(fig=part)
