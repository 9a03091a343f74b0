"""The swap search."""
