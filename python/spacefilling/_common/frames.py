"""Reads named columns from whatever holds them."""


def is_design(source: object) -> bool:
    """Return whether this is a `Design`, which the lower layers cannot import."""
    return hasattr(type(source), "_value_name")
