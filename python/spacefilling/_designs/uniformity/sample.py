"""Tests that one sample is uniform on [0, 1]."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spacefilling._common.checks import as_count, as_name, as_number, as_numbers
from spacefilling._core import uniformity as _native

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def uniformity_statistic(sample: ArrayLike, test: str, transform: str | None = None) -> float:
    """Measure how far a sample is from uniform on [0, 1]. Larger is further.

    Parameters
    ----------
    sample : array_like, shape (n,) or (n, 1)
        Values from 0 to 1, in any order.
    test : {"greenwood", "qm", "ks", "kuiper", "cvm"}
        Greenwood's statistic is the sum of the ``n + 1`` squared spacings, and Quesenberry and
        Miller's adds the products of neighbouring spacings. The others are Kolmogorov and
        Smirnov's, Kuiper's (also ``"V"``), and Cramér and von Mises'.
    transform : {"spacings"}, optional
        First apply Durbin's transform, which gives ``n + 1`` values, the last of them 1.

    Returns
    -------
    float

    See Also
    --------
    uniformity_quantile : The value to compare it with.

    References
    ----------
    D'Agostino and Stephens (1986), Goodness-of-Fit Techniques.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.uniformity_statistic([0.75, 0.25, 0.5], "greenwood")
    0.25
    """
    values = as_numbers(sample, "sample")
    if values.ndim != 1 and values.shape[1:] != (1,):
        raise ValueError(f"sample must have shape (n,), got shape {values.shape}")
    if transform is not None:
        transform = as_name(transform, "transform")
    return _native.statistic(values.ravel(), as_name(test, "test"), transform)


def uniformity_quantile(test: str, n: int, alpha: float = 0.05) -> float:
    """Return the value that the statistic of a uniform sample exceeds with probability ``alpha``.

    Parameters
    ----------
    test : str
        As for :func:`uniformity_statistic`.
    n : int
        The size of the sample.
    alpha : float, default 0.05
        The significance level, above 0 and below 1.

    Returns
    -------
    float

    Notes
    -----
    Values are read from simulated quantiles for ``alpha`` from 1e-9 to 0.999, and extrapolated
    beyond. As in DiceDesign, ``"ks"``, ``"kuiper"`` and ``"cvm"`` take Stephens' formulas where
    those hold: for ``n`` from 5 and ``alpha`` from 0.01 to 0.1.

    Examples
    --------
    >>> import spacefilling as sf
    >>> round(sf.uniformity_quantile("greenwood", 20), 3)
    0.123
    """
    return _native.quantile(as_name(test, "test"), as_count(n, "n"), as_number(alpha, "alpha"))
