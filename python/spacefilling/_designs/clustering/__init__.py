"""Designs that keep places near a run: on average, or at worst."""

from spacefilling._designs.clustering.centres import ClusterDesign, cluster_error, clustering
from spacefilling._designs.clustering.covering import MinimaxDesign, fill_distance, minimax

__all__ = [
    "ClusterDesign",
    "MinimaxDesign",
    "cluster_error",
    "clustering",
    "fill_distance",
    "minimax",
]
