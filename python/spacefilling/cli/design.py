"""``spacefilling design``: make a design and write it as a table."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import numpy as np

import spacefilling as sf
from spacefilling._common.checks import FloatArray
from spacefilling._common.columns import numbered
from spacefilling._common.text import shown
from spacefilling._designs.design import Design
from spacefilling._space.factors import Distribution, Levels, cells, centres

from . import _options, _output, _spaces
from ._options import of_search, option, panel

_GENERATORS = (
    "optimal_lhs",
    "lhs",
    "discrete",
    "strauss",
    "dmax",
    "faure",
    "factorial",
    "clustering",
)
_NOT_PASSED_ON = ("generator", "output", "region", "search")
_MOST_FACTORS = 100_000
_of_others = panel("Other generators")
_other = partial(_of_others, None)


def design(
    *,
    n: Annotated[int | None, option("-n", "--runs", help="The number of runs.")] = None,
    d: Annotated[int | None, option("-d", "--dimensions", help="The number of factors.")] = None,
    generator: Annotated[
        str | None, option(metavar="NAME", help=f"{', '.join(_GENERATORS)}. Default: the first.")
    ] = None,
    seed: _options.Seed = None,
    output: _output.Output = None,
    region: _spaces.Region,
    search: _options.Search,
    slices: Annotated[int | None, of_search("K", "So many blocks of rows, each Latin.")] = None,
    nested: Annotated[str | None, of_search("N,N,...", "The first N rows are Latin too.")] = None,
    max_correlation: Annotated[float | None, of_search("R", "A limit for any two columns.")] = None,
    lattices: Annotated[
        bool | None,
        of_search(None, "Whether maximin and two factors may give a lattice, whose runs line up."),
    ] = None,
    jitter: Annotated[
        bool | None, of_search(None, "Put points anywhere in their cells.", "--jitter")
    ] = None,
    centered: Annotated[bool | None, _other("lhs: points at cell centres.", "--centered")] = None,
    levels: Annotated[
        str | None,
        _of_others("L,L,...", "discrete, factorial: the levels of each factor, or of all."),
    ] = None,
    radius: Annotated[float | None, _other("strauss: the radius of interaction.")] = None,
    alpha: Annotated[float | None, _other("strauss: the power of the potential.")] = None,
    repulsion: Annotated[float | None, _other("strauss: the repulsion.")] = None,
    marginal_repulsion: Annotated[float | None, _other("strauss: that along each axis.")] = None,
    sweeps: Annotated[int | None, _other("strauss: the length of the chain.")] = None,
    correlation_range: Annotated[float | None, _other("dmax: the range of the variogram.")] = None,
    iterations: Annotated[int | None, _other("dmax, clustering: the most iterations.")] = None,
    power: Annotated[float | None, _other("clustering: the power of the distance.")] = None,
    start_index: Annotated[int | None, _other("faure: the index of the first point.")] = None,
) -> None:
    """Make a design, in the unit cube or for named factors, and write it with a header."""
    options = {k: v for k, v in locals().items() if v is not None and k not in _NOT_PASSED_ON}
    options |= search.given()
    _output.check_output(output)
    generator = generator or _GENERATORS[0]
    if nested is not None:
        options["nested"] = _whole_numbers(nested, "--nested")
    rules: dict[str, Any] = {}
    described = region.described(rules)
    options = rules | options
    # Only `design` has the criterion prediction, and it takes a space.
    is_needed = bool(region.constraint or region.correlation) or search.criterion == "prediction"
    known = _space(described, region.bounds, d, is_needed=is_needed)
    known = known and region.tied(known)
    if known is None:
        result = _generate(generator, options)
        columns = result.to_dict()
    elif generator == _GENERATORS[0] and not jitter:
        options.pop("d", None)
        result = _call(sf.design, generator, options | {"space": known})
        columns = result.to_dict()
    elif known.constraints or known.correlation:
        flag = "--jitter" if jitter else f"the generator {generator}"
        raise ValueError(f"constraints and correlations cannot be used with {flag}")
    else:
        free = _spaces.varying(known)
        if levels is not None and "," in levels:
            counts = zip(known.names, _level_counts(known, levels), strict=True)
            options["levels"] = ",".join(str(k) for name, k in counts if name in free.names)
        result = _generate(generator, options | {"d": free.d}, free)
        points = np.full((len(result), known.d), 0.5)
        points[:, np.isin(known.names, free.names)] = _off_the_tails(free, result)
        columns = known.from_unit(points)
    summary = result._summary().replace("lattices=False", "--no-lattices")
    _output.write_output(output, columns, summary, made=columns)


def _space(
    described: sf.Space | None, bounds: str | None, d: int | None, *, is_needed: bool
) -> sf.Space | None:
    """Return the space that the options describe, if they describe one."""
    if described is None:
        if bounds is None and not is_needed:
            return None
        if d is None and bounds is not None:
            d = bounds.count(",") + 1
        if d is None or not 1 <= d <= _MOST_FACTORS:
            raise ValueError(f"give --factor, --space, or -d from 1 to {_MOST_FACTORS:,}")
        described = _spaces.bounded_space(numbered("x", d), "0:1" if bounds is None else bounds)
    elif bounds is not None:
        raise ValueError("--bounds cannot be used with --factor or --space")
    elif d not in (None, described.d):
        raise ValueError(f"-d must be left out or match the {described.d} factors, got {d}")
    return described


def _level_counts(space: sf.Space, levels: str | None) -> list[int]:
    """Return the levels of each factor. One count for all yields to a factor's own levels."""
    asked = [0] * space.d if levels is None else _parse_levels(levels, space.d)
    is_shared = levels is None or "," not in levels
    counts = []
    for (name, factor), count in zip(space.factors.items(), asked, strict=True):
        own = factor._count
        if levels is None and not own:
            raise ValueError(f"--levels must give the number of levels of {shown(name)}")
        if own and is_shared:
            count = own if levels is None or isinstance(factor, Levels) else min(count, own)
        if 0 < own < count:
            raise ValueError(f"--levels asks {count} levels of {shown(name)}, which has {own}")
        counts.append(count)
    return counts


def _off_the_tails(space: sf.Space, result: Design) -> FloatArray:
    """Move a distribution's factorial levels to cell centres, since 0 and 1 may be infinite."""
    points = result.points.copy()
    for axis, factor in enumerate(space.factors.values()):
        if result.generator == "factorial" and isinstance(factor, Distribution):
            count = result.settings["levels"][axis]
            points[:, axis] = centres(cells(points[:, axis], count), count)
    return points


def _generate(generator: str, options: dict[str, Any], space: sf.Space | None = None) -> Design:
    """Call the function of that name; options are its arguments, by the same names."""
    if generator not in _GENERATORS:
        raise ValueError(f"--generator must be one of {', '.join(_GENERATORS)}, got {generator!r}")
    function: Callable[..., Design] = getattr(sf, generator)
    parameters = inspect.signature(function).parameters
    if "levels" in parameters and (space is not None or "levels" in options):
        d = options.pop("d", None)
        if space is None:
            options["levels"] = _parse_levels(options["levels"], d)
        else:
            options["levels"] = _level_counts(space, options.get("levels"))
        if "d" in parameters:
            options["d"] = len(options["levels"])
    if "start_index" in options and generator == "faure":
        options["start"] = options.pop("start_index")
    return _call(function, generator, options)


def _call(function: Callable[..., Design], generator: str, options: dict[str, Any]) -> Design:
    parameters = inspect.signature(function).parameters
    if unused := [_flag(name) for name in options if name not in parameters]:
        raise ValueError(f"{', '.join(unused)} cannot be used with the generator {generator}")
    needed = [name for name in ("n", "d", "levels") if name in parameters and name not in options]
    if needed:
        raise ValueError(f"the generator {generator} needs {' and '.join(map(_flag, needed))}")
    return function(**options)


def _whole_numbers(text: str, flag: str) -> list[int]:
    try:
        return [int(count) for count in text.split(",")]
    except ValueError:
        raise ValueError(f"{flag} takes whole numbers such as 3,6, got {text!r}") from None


def _parse_levels(text: str, d: int | None) -> list[int]:
    levels = _whole_numbers(text, "--levels")
    if d is None or d == len(levels):
        return levels
    if len(levels) > 1 or not 1 <= d <= _MOST_FACTORS:
        raise ValueError(f"--levels {text} does not fit -d {d}: give one count, or one a factor")
    return levels * d


def _flag(name: str) -> str:
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
