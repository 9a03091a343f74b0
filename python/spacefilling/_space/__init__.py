"""Named factors and constraints.

`factors` maps each kind of factor to and from the unit interval, and `space` gathers them with the
constraints of `linear` and `predicate` and the `conditions`. `core` describes all that to Rust,
which finds the rows.
"""
