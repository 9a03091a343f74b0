"""Designs chosen from candidates."""

from spacefilling._designs.select.coverage import cover, cover_criterion
from spacefilling._designs.select.greedy import augment, thin
from spacefilling._designs.select.results import CoverDesign, Selection
from spacefilling._designs.select.spacing import wsp

__all__ = ["CoverDesign", "Selection", "augment", "cover", "cover_criterion", "thin", "wsp"]
