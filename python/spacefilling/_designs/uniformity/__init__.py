"""Tests of uniformity and the radial scanning statistic."""

from spacefilling._designs.uniformity.radial import rss2d, rss3d
from spacefilling._designs.uniformity.sample import uniformity_quantile, uniformity_statistic
from spacefilling._designs.uniformity.scan import Scan

__all__ = ["Scan", "rss2d", "rss3d", "uniformity_quantile", "uniformity_statistic"]
