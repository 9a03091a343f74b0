"""The result of a radial scan."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from spacefilling._common.checks import FloatArray, IndexArray, Seed, as_count, as_flag, as_seed
from spacefilling._common.result import Result, draw, result
from spacefilling._common.text import printable
from spacefilling._core import uniformity as _native

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase
    from numpy.typing import NDArray


@result
class Scan(Result):
    """What :func:`rss2d` or :func:`rss3d` found. Printing it shows the worst subspaces.

    Attributes
    ----------
    worst_statistic : float
        The greatest statistic of all.
    worst_axes : tuple of int
        The pair or triplet of columns where it was found. Of equals, the first is taken.
    worst_direction : ndarray
        Its direction, a unit vector along those axes of the unit cube.
    threshold : float
        The 5% critical value for one direction, unless another was given. The worst of many
        directions often exceeds it by chance, which :meth:`p_value` allows for.
    statistic : ndarray
        The statistic in each direction of the worst axes; in 3D, ``theta`` by ``phi``.
    theta, phi : ndarray
        The angles from the first axis towards the second, and the elevations (0 in 2D).
    subspaces : ndarray of int
        Every pair or triplet, one a row.
    maxima : ndarray
        The greatest statistic of each of them; see also ``global_statistic``.
    points : ndarray, shape (n, d)
        The design, in the unit cube.
    names : tuple of str
        The names of its factors.
    test, transform : str
        As they were given.
    """

    worst_statistic: float
    worst_axes: tuple[int, ...]
    worst_direction: FloatArray
    threshold: float
    statistic: FloatArray
    theta: FloatArray
    phi: FloatArray
    subspaces: IndexArray
    maxima: FloatArray
    points: FloatArray
    names: tuple[str, ...]
    test: str
    transform: str | None
    # The columns in the units that they were given in, for the axes of a picture.
    _values: tuple[NDArray[Any], ...] | None = None

    @property
    def global_statistic(self) -> FloatArray:
        """The greatest statistic by ``[i, j]`` or ``[i, j, k]``; NaN where an index repeats."""
        by_axes = np.full([len(self.names)] * len(self.worst_axes), np.nan)
        for columns in itertools.permutations(self.subspaces.T):
            by_axes[columns] = self.maxima
        return by_axes

    @property
    def angles(self) -> Any:
        """``theta`` in 2D and ``(theta, phi)`` in 3D, in radians."""
        return self.theta if len(self.worst_axes) == 2 else (self.theta, self.phi)

    @property
    def exceeds_threshold(self) -> bool:
        """Whether any direction does, which is DiceDesign's verdict against a design."""
        return self.worst_statistic > self.threshold

    @property
    def curve(self) -> FloatArray:
        """Each direction of the worst axes times its statistic, one a row; then the opposites."""
        theta, phi = np.meshgrid(self.theta, self.phi, indexing="ij")
        components = [np.cos(theta) * np.cos(phi), np.sin(theta) * np.cos(phi), np.sin(phi)]
        directions = np.column_stack([part.ravel() for part in components[: len(self.worst_axes)]])
        half = directions * self.statistic.reshape(-1, 1)
        return np.concatenate([half, -half])

    def p_value(self, simulations: int = 999, *, seed: Seed = 0, progress: bool = True) -> float:
        """Return the chance that independent uniform points have a worst statistic as great.

        Parameters
        ----------
        simulations : int, default 999
            How many uniform designs of this size to scan in the same way. Each costs one scan
            at most.
        seed : int or numpy.random.Generator or None, default 0
            Fixed by default, so that a design always gets the same verdict.
        progress : bool, default True
            Show a bar during a long call.

        Returns
        -------
        float
            ``(k + 1) / (simulations + 1)``, where ``k`` of the uniform designs were as bad.

        Examples
        --------
        >>> import spacefilling as sf
        >>> sf.rss2d(sf.factorial(2, 5)).p_value(99)
        0.01
        """
        grid = self.theta.tolist(), self.phi.tolist()
        settings = len(self.worst_axes), self.test, self.transform, grid
        simulations, progress = as_count(simulations, "simulations"), as_flag(progress, "progress")
        return _native.p_value(self.points, settings, simulations, as_seed(seed), progress)

    def table(self, rows: int | None = None) -> str:
        """List the pairs or triplets from the worst down; a star marks those over the threshold.

        Parameters
        ----------
        rows : int, optional
            Stop after so many.

        Examples
        --------
        >>> import spacefilling as sf
        >>> print(sf.rss2d(sf.factorial(3, [2, 5, 5]), threshold=0.5).table())
        factors  statistic
        x1, x2   1 *
        x1, x3   1 *
        x2, x3   0.25
        """
        order = np.argsort(-self.maxima.round(12), kind="stable")
        order = order if rows is None else order[: as_count(rows, "rows")]
        lines = [("factors", "statistic")]
        for axes, value in zip(self.subspaces[order], self.maxima[order], strict=True):
            factors = ", ".join(printable(self.names[axis]) for axis in axes)
            lines.append((factors, f"{value:.7g}" + " *" * bool(value > self.threshold)))
        width = max(len(factors) for factors, _ in lines)
        text = [f"{factors:<{width}}  {value}" for factors, value in lines]
        if left_out := len(self.maxima) - len(order):
            text.append(f"and {left_out:,} more")
        return "\n".join(text)

    def plot(self, **options: Any) -> FigureBase:
        """Draw the points, the statistic and the worst projection; see :func:`plots.scan`."""
        return draw("scan.scan", self, **options)

    def __repr__(self) -> str:
        n, d = self.points.shape
        test = f"{self.test} after {self.transform}" if self.transform else self.test
        direction = ", ".join(f"{value:.3f}" for value in self.worst_direction.round(3) + 0.0)
        return (
            f"{len(self.worst_axes)}D radial scan of {n} x {d}: {test}, "
            f"{self.statistic.size:,} directions\n"
            f"Worst {self.worst_statistic:.7g} along ({direction}), "
            f"{'over' if self.exceeds_threshold else 'within'} the threshold {self.threshold:.4g}\n"
            f"{self.table(10)}"
        )
