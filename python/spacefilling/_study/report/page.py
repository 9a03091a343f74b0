"""Fills in the page."""

import base64
import datetime
import hashlib
import os
from collections import Counter
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from spacefilling._common.checks import StrPath
from spacefilling._common.preview import as_html, preview
from spacefilling._common.text import counted, printable, shown
from spacefilling._space.factors import Factor, Integer, Levels, Log, Range
from spacefilling._tables import check_output

from .findings import Contents, Findings, joined, number, percent

_STATUSES = ("done", "failed", "pending")
#: What fits a sheet of paper.
_MOST_PAIRED, _MOST_FAILURES, _MOST_BARS = 6, 40, 8


def destination(path: StrPath | None, folder: Path | None) -> Path:
    """Return the report's file, once it is known that this can be written and loses nothing."""
    if not isinstance(path, str | os.PathLike | None):
        raise TypeError(f"path must name a file, got {path!r:.60}")
    file = (folder or Path()) / "report.html" if path is None else Path(path).expanduser()
    if file.is_file() and file.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"the report would replace {shown(file)}; name a file ending in .html")
    check_output(file)
    return file


def page(contents: Contents) -> str:
    """Return the whole report."""
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    from . import figures
    from .profiler import profiler

    space, status = contents.space, contents.status
    findings = [Findings(contents, name) for name in contents.models]
    varying = [name for name, factor in space.factors.items() if factor._count != 1]
    weights: Counter[str] = Counter()
    for each in findings:
        weights.update({row["name"]: row["share"] for row in each.shares})
    order = sorted(varying, key=lambda name: -weights[name])
    paired = [name for name in varying if name in order[:_MOST_PAIRED]]
    count = len(contents.runs["run"])
    with figures.styled():
        pictures = {
            "accuracy": [figures.accuracy(f, status.history[f.name]) for f in findings],
            "effects": [figures.effects(each) for each in findings],
            "coverage": figures.coverage(contents, paired) if paired and count else None,
        }

    script = _file("predict.js") + _file("profiler.js")
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, percent=percent, counted=counted, joined=joined)
    return environment.get_template("page.html").render(
        title=printable(contents.title),
        date=datetime.date.today().isoformat(),
        count=count,
        counts=_counts(contents),
        findings=findings,
        unmodelled=[name for name in status.counts if name not in contents.models],
        pictures=pictures,
        has_history=any(len(fits) > 1 for fits in status.history.values()),
        most_bars=_MOST_BARS,
        is_partial=len(paired) < len(varying),
        is_thinned=count > figures.MOST_DOTS,
        factors=[_factor_row(contents, name, factor) for name, factor in space.factors.items()],
        rules=_rules(contents),
        has_functions=bool(space._predicates()),
        failures=_failures(contents, varying),
        profiler=profiler(contents, findings, order) if findings and order else None,
        style=Markup(_file("page.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def notebook_view(contents: Contents) -> str:
    """Return a short view that fits no model: the accuracy so far, and the ends of the runs."""
    counts = ", ".join(f"{count:,} {status}" for status, count in _counts(contents).items())
    grid = [["Response", "Results", "Error, of the spread", "Outlook"]]
    for name, count in contents.status.counts.items():
        last = contents.status.accuracy[name]
        error = f"{percent(last.error)} with {last.runs:,} runs" if last else "not tested yet"
        grid.append([printable(name), f"{count:,}", error, contents.status.advice(name)])
    columns, total = list(contents.runs.values()), len(contents.runs["run"])
    title = f"{printable(contents.title)}: {counts or 'no runs yet'}"
    if not total:
        factors = [[printable(name), repr(f)] for name, f in contents.space.factors.items()]
        return as_html(title, [["Factor", "Values"], *factors])
    rows = [row[1:] for row in preview(list(contents.runs), columns.__getitem__, total)]
    return as_html(title, grid) + as_html("Runs", rows) if grid[1:] else as_html(title, rows)


def _file(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _counts(contents: Contents) -> dict[str, int]:
    counts = {status: int(contents.having(status).sum()) for status in _STATUSES}
    return {status: count for status, count in counts.items() if count}


def _factor_row(contents: Contents, name: str, factor: Factor) -> tuple[str, str, str]:
    """Return the name, the values allowed, and those that finished runs have."""
    match factor:
        case Levels():
            allowed = joined([number(level, 12) for level in factor.levels], 12)
        case Range() | Log() | Integer():
            scale = {Log: ", on a log scale", Integer: ", whole"}.get(type(factor), "")
            low, high = number(factor.low, 12), number(factor.high, 12)
            allowed = f"fixed at {low}" if factor._count == 1 else f"{low} to {high}{scale}"
        case _:
            allowed = repr(factor)
    values = [v for v in contents.runs[name][contents.having("done")].tolist() if v == v]
    if values and factor._is_numeric:
        return name, allowed, " to ".join(map(number, sorted({min(values), max(values)})))
    times = Counter(value for value in values if value is not None)
    seen = [f"{label} ({count:,})" for label, count in times.most_common()]
    return name, allowed, joined(seen, 12) if seen else number(None)


def _rules(contents: Contents) -> list[str]:
    space = contents.space
    rules = space._texts()
    rules += [f"the function {predicate.label}" for predicate in space._predicates()]
    rules += [f"{name} exists only if {text}" for name, text in space.only_if.items()]
    return rules + [f"{a} and {b} correlate by {r:g}" for (a, b), r in space.correlation.items()]


def _failures(contents: Contents, names: list[str]) -> dict[str, Any]:
    rows = np.flatnonzero(contents.having("failed"))
    numbers = contents.runs["run"][rows].tolist()
    reasons = [printable(contents.status.reasons[run] or "Marked as failed") for run in numbers]
    columns = [contents.runs[name][rows].tolist() for name in names]
    listed = list(zip(numbers, zip(*columns, strict=True), reasons, strict=False))
    return {"count": len(rows), "names": names, "rows": listed[:_MOST_FAILURES]}
