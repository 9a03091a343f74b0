"""Designs in a space."""

from spacefilling._designs.plan.planning import design
from spacefilling._designs.plan.prediction import prediction_error
from spacefilling._designs.plan.result import SpaceDesign

__all__ = ["SpaceDesign", "design", "prediction_error"]
