"""The expected error of a model that is fitted at a design."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from spacefilling._common.checks import Bounds, as_flag
from spacefilling._common.columns import numbered
from spacefilling._common.scaling import unit_points
from spacefilling._designs.plan.planning import SpaceDesign
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space, as_space


def prediction_error(
    x: Any,
    space: Space | Mapping[str, Any] | None = None,
    *,
    bounds: Bounds | None = None,
    rescale: bool = True,
    progress: bool = True,
) -> float:
    """Return the expected mean squared error of a model fitted at ``x``. Lower is better.

    The simulator is taken to be a smooth random function, in which main effects outweigh
    interactions and low degrees outweigh high ones. The error is that of the best predictor of
    such a function, averaged over the inputs. It ranks designs of one space; it does not forecast
    the error on your simulator.

    Parameters
    ----------
    x : array_like, shape (n, d), or a table
        The design. With ``space``, runs in real units, as :func:`design` takes ``existing``.
    space : Space or mapping, optional
        The error is averaged over its distributions, levels and feasible region. A result of
        :func:`design` brings its own.
    bounds : (lower, upper), optional
        Without a space: the domain, as for :func:`discrepancy`.
    rescale : bool, default True
        Without a space: as for :func:`discrepancy`.
    progress : bool, default True
        Show a bar if the call takes long.

    Returns
    -------
    float
        A share of the simulator's prior variance, from 0 to 1. The time grows with ``n**3``.

    References
    ----------
    Sacks, Welch, Mitchell and Wynn (1989), Statistical Science 4, 409-423.

    Examples
    --------
    >>> import spacefilling as sf
    >>> runs = sf.design({"temp": (20, 80), "load": (1, 5)}, 12, criterion="prediction", seed=1)
    >>> sf.prediction_error(runs) < sf.prediction_error(sf.optimal_lhs(12, 2, seed=1))
    True
    """
    progress = as_flag(progress, "progress")
    if space is None and not isinstance(x, SpaceDesign):
        points = unit_points(x, bounds, rescale)
        cube = Space(dict.fromkeys(numbered("x", points.shape[1]), (0, 1)))
        return cube._value(points, "prediction", progress)
    if bounds is not None:
        raise ValueError(f"bounds must be left out when there is a space, got {bounds!r:.60}")
    space = x.space if space is None else as_space(space)
    # As in `design`, runs outside the ranges do not count.
    runs = read_runs(space, x, "x", beyond=True)
    return space._value(runs.points[~runs.outside], "prediction", progress)
