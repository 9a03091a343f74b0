"""Designs with nothing random in them."""

from __future__ import annotations

from collections.abc import Iterable

from spacefilling._common.checks import as_count
from spacefilling._core import generate as _native
from spacefilling._designs.design import Design

#: With two levels, 64 factors already fill any memory; this only keeps the list of levels small.
_MOST_FACTORS = 1_000_000


def faure(n: int, d: int, *, start: int = 1) -> Design:
    """Take points of Faure's low-discrepancy sequence.

    The base ``b`` is the least prime that is at least ``d``. Any ``b**m`` points that start at a
    multiple of ``b**m`` are a Latin hypercube and more; far fewer than ``b**2`` lie on a few lines.

    Parameters
    ----------
    n, d : int
        The numbers of runs and of factors.
    start : int, default 1
        The index of the first point; point 0 is the origin. ``start=n + 1`` continues a design.

    Returns
    -------
    Design
        The same in every release.

    References
    ----------
    Faure (1982), Acta Arithmetica 41, 337-351.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.faure(3, 2).points.tolist()
    [[0.5, 0.5], [0.25, 0.75], [0.75, 0.25]]
    """
    n, d, start = as_count(n, "n"), as_count(d, "d"), as_count(start, "start", least=0)
    return Design(points=_native.faure(n, d, start), generator="faure", settings={"start": start})


def factorial(d: int, levels: int | Iterable[int]) -> Design:
    """List every combination of equally spaced levels from 0 to 1.

    Parameters
    ----------
    d : int
        The number of factors.
    levels : int or sequence of int
        How many levels every factor has, or each of them. One level is 0.5.

    Returns
    -------
    Design
        The last factor changes fastest.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.factorial(2, [2, 3]).points.tolist()
    [[0.0, 0.0], [0.0, 0.5], [0.0, 1.0], [1.0, 0.0], [1.0, 0.5], [1.0, 1.0]]
    """
    d = as_count(d, "d")
    if d > _MOST_FACTORS:
        raise ValueError(f"d is too large: it must be at most {_MOST_FACTORS}, got {d}")
    is_single = isinstance(levels, str | bytes) or getattr(levels, "ndim", None) == 0
    if isinstance(levels, Iterable) and not is_single:
        counts = [as_count(count, "levels") for count in levels]
    else:
        counts = [as_count(levels, "levels")] * d
    if len(counts) != d:
        raise ValueError(f"levels must be one count or d = {d} counts, got {len(counts)} counts")
    points = _native.factorial(counts)
    return Design(points=points, generator="factorial", settings={"levels": tuple(counts)})
