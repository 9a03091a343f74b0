"""Numbers that judge a design."""

from spacefilling._designs.criteria.assessment import Assessment, assess
from spacefilling._designs.criteria.single import (
    coverage,
    discrepancy,
    maxpro,
    mesh_ratio,
    mindist,
    phi_p,
    reciprocal_distance,
)
from spacefilling._designs.criteria.tree import SpanningTree, mst

__all__ = [
    "Assessment",
    "SpanningTree",
    "assess",
    "coverage",
    "discrepancy",
    "maxpro",
    "mesh_ratio",
    "mindist",
    "mst",
    "phi_p",
    "reciprocal_distance",
]
