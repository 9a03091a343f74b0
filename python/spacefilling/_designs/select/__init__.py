"""Designs chosen from candidates."""
