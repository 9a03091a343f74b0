"""All criteria of a design at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spacefilling._common.checks import Bounds, as_flag
from spacefilling._common.result import FrozenMapping
from spacefilling._common.scaling import unit_points
from spacefilling._common.stored import public
from spacefilling._core import criteria as _native

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@public
class Assessment(FrozenMapping[float]):
    """A read-only mapping from the name of each criterion to its value, which prints as a table."""

    def __repr__(self) -> str:
        table = "\n".join(
            f"{name:<20} {value:<18.12g} "
            f"{'higher' if _native.higher_is_better(name) else 'lower'} is better"
            for name, value in self.items()
        )
        note = (
            "\nIn some pair of columns the runs lie on a few lines, as in a lattice (stripes > 1)"
        )
        return table + (note if self.get("stripes", 0) > 1 else "")


def assess(
    x: ArrayLike, *, bounds: Bounds | None = None, rescale: bool = True, progress: bool = True
) -> Assessment:
    """Compute every criterion of a design.

    Parameters
    ----------
    x : array_like, shape (n, d)
        The design, with at least two rows.
    bounds, rescale, progress
        As for :func:`discrepancy`.

    Returns
    -------
    Assessment
        The seven discrepancies by kind; ``mindist``, ``coverage``, ``mesh_ratio``, ``phi_p``,
        ``reciprocal_distance`` and ``maxpro`` at their defaults; ``mst_mean`` and ``mst_sd``;
        ``max_correlation``, the largest of two columns; and ``stripes``, which is above 1 if some
        pair of columns lies on a few lines.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.assess([[0.25, 0.25], [0.25, 0.75]])["mindist"]
    0.5
    """
    return Assessment(
        dict(_native.assess(unit_points(x, bounds, rescale), as_flag(progress, "progress")))
    )
