"""Named factors and constraints.

`factors` maps each kind of factor to and from the unit interval, and `space` gathers them with the
constraints of `linear` and `predicate` and the `conditions`. `core` describes all that to Rust,
which finds the rows.
"""

from spacefilling._space.factors import Integer, Log
from spacefilling._space.files import read_space
from spacefilling._space.space import Space

__all__ = ["Integer", "Log", "Space", "read_space"]
