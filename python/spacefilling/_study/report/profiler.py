"""The data of the profiler. A slider moves between fixed stops, at values that are round."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacefilling._space.factors import Bounded, Factor, Log, Range, centres
from spacefilling._space.runs import read_runs

from .findings import Contents, Findings, number

_STOPS = 200


def profiler(contents: Contents, findings: Sequence[Findings], order: Sequence[str]) -> Any:
    """Return the factors with their stops, the rules between them, and the models."""
    space, start = contents.space, _typical_run(contents)
    factors = []
    for (name, factor), place in zip(space.factors.items(), start, strict=True):
        values = _stops(factor)
        unit = factor._to_unit(values.astype(np.float64) if factor._is_numeric else values)
        factors.append(
            {
                "name": name,
                "is_label": not factor._is_numeric,
                "texts": [number(value, 12) for value in values.tolist()],
                "numbers": values.tolist() if factor._is_numeric else list(range(len(values))),
                "is_log": isinstance(factor, Log),
                "start": int(np.abs(unit - place).argmin()),
            }
        )
    responses = [
        {
            "name": each.name,
            "model": contents.models[each.name]._state(),
            "range": [float(each.values.min()), float(each.values.max())],
            "error": each.rmse,
        }
        for each in findings
    ]
    shown = [space.names.index(name) for name in order]
    return {"factors": factors, "shown": shown, "responses": responses, **space._rules()}


def _typical_run(contents: Contents) -> NDArray[np.float64]:
    """Return the finished run nearest the middle: unlike the middle, it is known to be allowed."""
    done = contents.having("done")
    runs = {name: contents.runs[name][done] for name in contents.space.names}
    points = read_runs(contents.space, runs, "runs", beyond=True).points
    return np.asarray(points[np.square(points - points.mean(axis=0)).sum(axis=1).argmin()])


def _stops(factor: Factor) -> NDArray[Any]:
    """Return a factor's levels, or a few hundred round values across it."""
    if 0 < factor._count <= 2 * _STOPS or not factor._is_numeric:
        return factor._from_unit(centres(np.arange(factor._count), factor._count))
    is_bounded = isinstance(factor, Bounded) or factor._count
    values = factor._from_unit(
        np.linspace(0, 1, _STOPS + 1)[slice(None) if is_bounded else slice(1, -1)]
    )
    if values.dtype.kind != "f" or factor._count:
        return np.unique(values)
    if isinstance(factor, Range):
        rough = (factor.high - factor.low) / _STOPS
        decade = 10.0 ** math.floor(math.log10(rough))
        step = decade * max(size for size in (1, 2, 5) if size * decade <= rough * 1.001)
        multiples = np.arange(math.ceil(factor.low / step), math.floor(factor.high / step) + 1)
        inner, digits = multiples * step, [15] * len(multiples)
    else:
        # As many digits as tell each value from its neighbours.
        inner, gaps = values, np.gradient(values)
        digits = np.log10(np.abs(values) / gaps.clip(1e-300) + 1).clip(max=13).astype(int) + 2
    rounded = np.array([float(f"{v:.{n}g}") for v, n in zip(inner, digits, strict=True)])
    if not is_bounded:
        return np.unique(rounded)
    return np.unique(np.r_[values[0], rounded.clip(values[0], values[-1]), values[-1]])
