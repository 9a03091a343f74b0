"""What the functions that choose from candidates return."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from spacefilling._common.result import draw, result
from spacefilling._designs.design import Design

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

    from spacefilling._common.checks import FloatArray, IndexArray


@result
class Selection(Design):
    """A :class:`Design` from :func:`wsp`, :func:`augment` or :func:`thin`.

    Attributes
    ----------
    indices : ndarray of int
        The rows of the input that were chosen, in the order chosen; for ``thin``, those that were
        kept, in ascending order.
    left_out : ndarray of int
        The other rows, in ascending order; for ``thin``, in the order removed.
    """

    indices: IndexArray
    left_out: IndexArray

    _value_name: ClassVar[str] = "mindist"


@result
class CoverDesign(Design):
    """A :class:`Design` from :func:`cover`. All rows are those of the candidates.

    Attributes
    ----------
    points, indices : ndarray
        The chosen points and then the fixed ones, unscaled; and their rows.
    fixed : ndarray of int
        The rows of the fixed points.
    value, minimax : float
        The criterion, and the largest distance from a candidate to its nearest design point.
    initial, initial_indices, initial_value : ndarray, ndarray of int, float
        The start of the best search: its points, rows and criterion.
    swaps : ndarray of int, shape (k, 3)
        Each swap of the best search: its pass, the row that left and the row that came in.
    swap_values : ndarray, shape (k,)
        The criterion after each swap.
    passes : int
        How many passes over the design the best search made.
    converged : bool
        Whether it ended because no swap helped, and not at the limit on passes.
    restart_indices, restart_values : ndarray
        The rows and the criterion at the end of every search, best first.
    center, spread : ndarray, shape (d,)
        Distances were measured on ``(x - center) / spread``.
    candidates : ndarray or None
        The candidates, unless ``keep_candidates`` was false.
    """

    indices: IndexArray
    value: float
    initial: FloatArray
    fixed: IndexArray
    minimax: float
    initial_indices: IndexArray
    initial_value: float
    swaps: IndexArray
    swap_values: FloatArray
    passes: int
    converged: bool
    restart_indices: IndexArray
    restart_values: FloatArray
    center: FloatArray
    spread: FloatArray
    candidates: FloatArray | None

    _value_name: ClassVar[str] = "cover criterion"

    def summary(self) -> str:
        """Return an account of the design and its search, to print.

        Examples
        --------
        >>> import spacefilling as sf
        >>> print(sf.cover([[0], [1], [2], [3], [4]], 1, start=[0]).summary())
        Points             1 chosen, 0 fixed, of 5 candidates
        Distance           euclidean, unscaled
        Criterion          2.07053 (p = -20, q = 20), from 4.00063 at the start
        Minimax distance   2
        Search             1 swap in 2 passes, converged
        Neighbours         100
        """
        settings, fixed, swaps = self.settings, len(self.fixed), len(self.swaps)
        among = "" if self.candidates is None else f", of {len(self.candidates):,} candidates"
        scale = settings["scale"] if isinstance(settings["scale"], str) else "own scale"
        ending = "converged" if self.converged else "stopped at the limit"
        lines = {
            "Points": f"{self.n - fixed} chosen, {fixed} fixed{among}",
            "Distance": f"{settings['metric']}, {scale}",
            "Criterion": f"{self.value:.6g} (p = {settings['p']:g}, q = {settings['q']:g}), "
            f"from {self.initial_value:.6g} at the start",
            "Minimax distance": f"{self.minimax:.6g}",
            "Search": f"{swaps} swap{'s' * (swaps != 1)} in "
            f"{self.passes} pass{'es' * (self.passes != 1)}, {ending}",
            "Neighbours": settings["neighbors"] or "all",
        }
        if len(values := self.restart_values) > 1:
            lines["Restarts"] = (
                f"{len(values)}: best {values[0]:.6g}, median {np.median(values):.6g}, "
                f"worst {values[-1]:.6g}"
            )
        return "\n".join(f"{label:<19}{text}" for label, text in lines.items())

    def plot(
        self, *, swaps: bool = False, ax: Axes | None = None, fig: FigureBase | None = None
    ) -> Axes | FigureBase:
        """Draw the design among its candidates.

        Parameters
        ----------
        swaps : bool, default False
            Also draw the start, and an arrow for each swap.
        ax : matplotlib.axes.Axes, optional
            Where to draw one or two factors.
        fig : matplotlib.figure.Figure, optional
            Where to draw a panel for each pair of factors.

        Returns
        -------
        Axes or Figure
            The axes for one or two factors, and the figure for more.

        Examples
        --------
        >>> import spacefilling as sf
        >>> design = sf.cover(sf.lhs(300, 2, seed=1), 8, seed=1)
        >>> design.plot(swaps=True).figure.savefig("cover.png")  # doctest: +SKIP
        """
        return draw("cover.cover", self, swaps=swaps, ax=ax, fig=fig)
