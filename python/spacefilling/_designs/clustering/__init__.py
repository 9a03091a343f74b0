"""Designs of cluster centres."""

from spacefilling._designs.clustering.centres import ClusterDesign, cluster_error, clustering

__all__ = ["ClusterDesign", "cluster_error", "clustering"]
