"""The result of `design`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from spacefilling._common.result import result
from spacefilling._designs.design import Design
from spacefilling._designs.optimize.latin import LATTICE_NOTE

if TYPE_CHECKING:
    from spacefilling._space.space import Space


@result
class SpaceDesign(Design):
    """A :class:`Design` in a :class:`Space`.

    Columns by name, frames, files and the printed form are in real units, each factor in its own
    type. ``points`` and ``np.asarray`` stay in the unit cube, where level ``i`` of ``L`` lies at
    ``(i + 0.5) / L``. :meth:`~Design.take` picks runs and keeps their units.

    Attributes
    ----------
    space : Space
        The factors and constraints.
    n_existing : int
        How many of the first rows were given as ``existing``.
    lattice : bool
        Whether the design grew from a lattice, so that its runs may lie on a few lines or planes.
    """

    value: float
    seed: int
    space: Space
    n_existing: int = 0
    lattice: bool = False

    def _subset(self, **fields: Any) -> Design:
        return SpaceDesign(space=self.space, **fields)

    def _summary(self) -> str:
        added = f", the last {self.n - self.n_existing} new" if self.n_existing else ""
        return super()._summary() + added + (LATTICE_NOTE if self.lattice else "")
