"""Continuous optimisation of a design."""

from spacefilling._designs.refine.refinement import RefinedDesign, refine

__all__ = ["RefinedDesign", "refine"]
