"""Test functions from the literature on computer experiments, in three groups.

Defaults are tuned on `STANDARD` and `TUNING` only. `HELD_OUT` has the same kinds of response,
and is run to report, never to choose.
"""

from .held_out import HELD_OUT
from .simulator import Simulator
from .standard import STANDARD
from .tuning import TUNING

GROUPS = {"standard": STANDARD, "tuning": TUNING, "held-out": HELD_OUT}
BY_NAME = {simulator.name: simulator for group in GROUPS.values() for simulator in group}

__all__ = ["BY_NAME", "GROUPS", "HELD_OUT", "STANDARD", "TUNING", "Simulator"]
