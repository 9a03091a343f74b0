"""Many designs at once."""

from spacefilling._designs.screen.best import best_of
from spacefilling._designs.screen.scores import screen

__all__ = ["best_of", "screen"]
