"""Designs in a space."""
