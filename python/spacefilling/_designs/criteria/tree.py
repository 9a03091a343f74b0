"""The minimum spanning tree of a design."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from spacefilling._common.checks import Bounds, FloatArray, IndexArray, as_flag
from spacefilling._common.result import Result, draw, result
from spacefilling._common.scaling import unit_points
from spacefilling._core import criteria as _native


@result
class SpanningTree(Result):
    """The shortest tree that joins all points. Long edges of even length mark a good design.

    Attributes
    ----------
    points : ndarray, shape (n, d)
        The points as they were measured.
    edges : ndarray of int, shape (n - 1, 2)
        Pairs of rows, each with its lower row first, from the shortest edge up.
    lengths : ndarray, shape (n - 1,)
        The length of each edge.
    mean, sd : float
        The mean of the lengths and their sample standard deviation, which is zero for one edge.
    """

    points: FloatArray
    edges: IndexArray
    lengths: FloatArray
    mean: float
    sd: float

    def plot(self, **options: Any) -> Any:
        """Draw the points and the edges; see :func:`plots.mst`."""
        return draw("points.mst", self, **options)

    def __repr__(self) -> str:
        return f"<SpanningTree: {len(self.edges)} edges, mean {self.mean:.6g}, sd {self.sd:.6g}>"


def mst(
    x: ArrayLike, *, bounds: Bounds | None = None, rescale: bool = True, progress: bool = True
) -> SpanningTree:
    """Find the Euclidean minimum spanning tree of a design.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design.
    bounds, rescale, progress
        As for :func:`mindist`.

    Returns
    -------
    SpanningTree

    References
    ----------
    Franco, Vasseur, Corre and Sergent (2009), Chemometrics and Intelligent Laboratory Systems 97,
    164-169.

    Examples
    --------
    >>> import spacefilling as sf
    >>> tree = sf.mst([[0], [1], [0.25]])
    >>> tree.edges.tolist(), tree.mean
    ([[0, 2], [1, 2]], 0.5)
    """
    points = unit_points(x, bounds, rescale)
    edges, lengths, mean, sd = _native.mst(points, as_flag(progress, "progress"))
    return SpanningTree(points=points.copy(), edges=edges, lengths=lengths, mean=mean, sd=sd)
