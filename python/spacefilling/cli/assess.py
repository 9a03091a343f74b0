"""``spacefilling assess``: judge the design in a file."""

import math
from dataclasses import replace
from typing import Annotated, Any, cast

import spacefilling as sf
from spacefilling._common.checks import FloatArray, warn
from spacefilling._common.text import listed, printable
from spacefilling._space.runs import read_runs

from . import _files, _options, _spaces
from ._options import option
from ._output import check_picture, print_json, save_picture

#: A scan costs about rows times pairs of columns; this much of it takes a second or two.
_QUICK_WORK = 400_000
_SIMULATIONS = (999, 199, 99, 39)
_LEVEL = 0.05


def assess(
    file: _files.TableFile,
    *,
    as_json: _options.Json = False,
    scan: Annotated[
        bool | None,
        option(help="Look for alignments in every pair of columns. Default: if that is quick."),
    ] = None,
    plot: Annotated[
        str | None,
        option(metavar="FILE", help="Draw the scan, or else the points: .png, .pdf or .svg."),
    ] = None,
    box: _spaces.Box,
    columns: _files.Columns = None,
    reading: _files.Reading,
) -> None:
    """Print every criterion of a design, and whether its points line up."""
    check_picture(plot)
    described = box.described()
    table = reading.read(file)
    if len(table) < 2:
        raise ValueError(f"a design must have at least 2 runs to be judged, got {len(table)}")
    known = _spaces.space_of_table(table, described, box.bounds, columns)
    names, points = _spaces.table_in_unit_cube(table, known, columns)
    whole, has_ties = points, [False] * len(names)
    if known is None:
        values = dict(zip(names, table.numeric(names).T, strict=True))
    else:
        if known.constraints or known.correlation:
            warn(
                "discrepancies and the scan judge the whole box, with no constraint or correlation"
            )
        free, runs = _spaces.varying(known).factors, read_runs(known, table, "runs").columns
        values = {own: runs[name] for name, own in zip(runs, names, strict=True) if name in free}
        names, points = tuple(values), points[:, [name in free for name in known.names]]
        has_ties = [
            bool(free[name]._count or name in known.only_if) and len(set(unit)) < len(unit)
            for name, unit in zip(free, points.T.tolist(), strict=True)
        ]
    criteria = sf.assess(points)
    axes = [axis for axis, tied in enumerate(has_ties) if not tied]
    if known is not None and any(has_ties):
        criteria = sf.Assessment({**criteria, "maxpro": known._value(whole)})
        if scan and len(axes) < 2:
            raise ValueError(f"--scan needs two factors without repeated levels, got {len(axes)}")
        if scan is not False:
            left_out = [name for axis, name in enumerate(names) if axis not in axes]
            warn(f"the scan leaves out {listed(left_out)}, since levels line up by design")
    scanned, p_value = _scan(points[:, axes], tuple(names[axis] for axis in axes), scan)
    worst_axes = [] if scanned is None else [axes[axis] for axis in scanned.worst_axes]
    if plot is not None and scanned is not None:
        labelled = replace(scanned, _values=tuple(values[name] for name in scanned.names))
        save_picture(plot, (13, 4.5), lambda figure: labelled.plot(fig=figure))
    elif plot is not None:
        save_picture(plot, (8, 8), lambda figure: sf.plots.design(cast(Any, values), fig=figure))
    if as_json:
        report: dict[str, object] = dict(criteria)
        if scanned is not None:
            report["rss2d"] = {
                "worst_statistic": scanned.worst_statistic,
                "worst_axes": worst_axes,
                "worst_direction": scanned.worst_direction.tolist(),
                "threshold": scanned.threshold,
                "p_value": p_value,
            }
        return print_json(report)
    print(f"{len(points)} runs of {', '.join(map(printable, names))}\n\n{criteria}")
    if scanned is not None:
        print(f"\n{_verdict(scanned, worst_axes, p_value)}")


def _scan(
    points: FloatArray, names: tuple[str, ...], asked: bool | None
) -> tuple[sf.Scan | None, float | None]:
    """Scan, and simulate a p-value, as far as that is quick or was asked for."""
    work = len(points) * math.comb(len(names), 2)
    if asked is False or (asked is None and not work):
        return None, None
    if asked is None and work > _QUICK_WORK:
        warn("the radial scan of so large a design was left out; --scan runs it")
        return None, None
    scanned = replace(sf.rss2d(points), names=names)
    affordable = [count for count in _SIMULATIONS if count * work <= _QUICK_WORK]
    if not affordable and not asked:
        return scanned, None
    return scanned, scanned.p_value(max(affordable, default=_SIMULATIONS[-1]))


def _verdict(scan: sf.Scan, axes: list[int], p_value: float | None) -> str:
    first, second = scan.worst_axes
    found = (
        f"2D scan: {scan.worst_statistic:.8f} on axes {tuple(axes)}, "
        f"{printable(scan.names[first])} and {printable(scan.names[second])}; "
        f"{'over' if scan.exceeds_threshold else 'within'} the threshold {scan.threshold:.4g} "
        "for one direction"
    )
    if p_value is None:
        return f"{found}\nThe worst of many directions often exceeds it; --scan gives a p-value"
    judgement = (
        "the points line up or cluster" if p_value <= _LEVEL else "no worse than random points"
    )
    return f"{found}\nOver all directions and pairs, p = {p_value:.3g}: {judgement}"
