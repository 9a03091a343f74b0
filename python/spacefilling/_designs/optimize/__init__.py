"""The swap search."""

from spacefilling._designs.optimize.goal import IncrementalCriterion, PhiP
from spacefilling._designs.optimize.latin import OptimizedDesign, optimal_lhs
from spacefilling._designs.optimize.levels import DiscreteDesign, discrete
from spacefilling._designs.optimize.methods import Annealing, Ese, Exchange

__all__ = [
    "Annealing",
    "DiscreteDesign",
    "Ese",
    "Exchange",
    "IncrementalCriterion",
    "OptimizedDesign",
    "PhiP",
    "discrete",
    "optimal_lhs",
]
