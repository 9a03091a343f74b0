"""The cubic smoothing spline of one variable, with a chosen number of degrees of freedom."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import eigh, null_space, svd
from scipy.optimize import brentq

from ._algebra import orthogonal_part
from ._data import Array, Indices, to_unit

# With more distinct values than this (or than 4 a degree of freedom), knots go at quantiles.
_KNOTS = 100
# Knots closer than this share of the range act as one.
_KNOT_GAP = 1e-7


class Smoother:
    """The part of a smoothing spline that bends: the spline less its least-squares line.

    A natural cubic spline is a line plus ``sum(c_j |x - t_j|^3)`` with c orthogonal to all lines,
    and its roughness is proportional to ``c' K c`` with ``K_ij = |t_i - t_j|^3``. Diagonalising
    this gives the basis of Demmler and Reinsch (1975), in which smoothing shrinks each
    coordinate. Unlike in the banded form, knots that nearly coincide do no harm.
    """

    def __init__(self, x: Array, df: float) -> None:
        unit = to_unit(x)
        rows = _knot_rows(unit, max(_KNOTS, int(4 * min(df, len(x)))))
        self.knots = x[rows]
        self.knot_rows = rows
        self.basis, strengths = np.empty((len(x), 0)), np.empty(0)
        if len(rows) > 2 and df > 1:
            self.basis, strengths = _bending_basis(unit, rows)
        self.shrinkage = _shrinkage(strengths, df - 1)
        self.df = float(self.shrinkage.sum()) + (len(rows) > 1)


def natural_spline(knots: Array, values: Array, x: Array) -> Array:
    """Evaluate the natural cubic spline through some points, which is straight outside them."""
    if len(knots) < 2:
        return np.zeros_like(x)
    width = knots[-1] - knots[0]
    spline = CubicSpline((knots - knots[0]) / width, values, bc_type="natural")
    unit = (x - knots[0]) / width
    inside = np.clip(unit, 0, 1)
    return np.asarray(spline(inside) + spline(inside, 1) * (unit - inside), dtype=np.float64)


def _knot_rows(unit: Array, most: int) -> Indices:
    rows = np.unique(np.round(unit / _KNOT_GAP), return_index=True)[1]
    if len(rows) <= most:
        return rows
    # Quantiles alone would leave a long tail without knots.
    by_rank = np.linspace(0, len(rows) - 1, most).round().astype(int)
    by_value = np.searchsorted(unit[rows], np.linspace(0, 1, most // 4, endpoint=False))
    return np.asarray(rows[np.union1d(by_rank, by_value)])


def _bending_basis(unit: Array, rows: Indices) -> tuple[Array, Array]:
    """Return orthonormal bends, and for each the reciprocal of its roughness."""
    lines = np.column_stack([np.ones_like(unit), unit])
    cubes = np.abs(unit[:, None] - unit[rows]) ** 3
    contrasts = null_space(lines[rows].T)
    roughness, directions = eigh(contrasts.T @ cubes[rows] @ contrasts)
    resolved = roughness > 1e-14 * len(rows)
    bends = cubes @ (contrasts @ (directions[:, resolved] / np.sqrt(roughness[resolved])))
    if not bends.size:
        return bends, np.empty(0)
    basis, lengths, _ = svd(orthogonal_part(bends, np.linalg.qr(lines)[0]), full_matrices=False)
    return np.asarray(basis), np.asarray(lengths**2)


def _shrinkage(strengths: Array, trace: float) -> Array:
    """Return the factors s / (s + lambda), with lambda such that they sum to `trace`."""
    if not 0 < trace < len(strengths) - 1e-9:
        return np.ones_like(strengths)

    def factors(log_lambda: float) -> Array:
        return np.asarray(strengths / (strengths + np.exp(log_lambda)))

    return factors(brentq(lambda value: factors(value).sum() - trace, -200, 200))
