"""Designs made from nothing but a size and a seed."""

from spacefilling._designs.generate.entropy import DmaxDesign, dmax
from spacefilling._designs.generate.latin import lhs
from spacefilling._designs.generate.regular import factorial, faure
from spacefilling._designs.generate.repulsive import StraussDesign, strauss

__all__ = ["DmaxDesign", "StraussDesign", "dmax", "factorial", "faure", "lhs", "strauss"]
