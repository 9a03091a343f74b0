"""Which inputs matter.

`surface` makes any model a function on the unit cube. `indices` and `effects` turn a block of its
values into estimates, and `analysis` pools the blocks into a `Sensitivity`.
"""
