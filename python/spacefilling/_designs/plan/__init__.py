"""Designs in a space.

`planning` is the entry point. `placement` arranges each column's values or, under constraints,
moves rows within the feasible region.
"""

from spacefilling._designs.plan.planning import design
from spacefilling._designs.plan.prediction import prediction_error
from spacefilling._designs.plan.result import SpaceDesign

__all__ = ["SpaceDesign", "design", "prediction_error"]
