"""`save` and `load`."""

from __future__ import annotations

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from spacefilling._common.checks import warn
from spacefilling._space.data import from_data, to_data
from spacefilling._tables import atomic_output

from .model import Auto

_FORMAT = "spacefilling.models.Auto"
_VERSION = 1


def save(model: Auto, path: str | os.PathLike[str]) -> None:
    """Write a fitted `Auto` as JSON, with a version and a checksum.

    Parameters
    ----------
    model : Auto
        Constraints that are functions are left out of its space; predictions do not need them.
    path : str or path
        A file that is there is replaced only once the new one is whole.
    """
    if not isinstance(model, Auto):
        raise TypeError(f"save takes an Auto, got {type(model).__name__}; pickle other models")
    check_is_fitted(model)
    content = {"space": to_data(model.space_), **model._state()}
    file = {"format": _FORMAT, "version": _VERSION, "sha256": _checksum(content), "model": content}
    text = json.dumps(file, allow_nan=False)
    with atomic_output(path) as output:
        output.write(f"{text}\n".encode())


def load(path: str | os.PathLike[str]) -> Auto:
    """Read a model that `save` wrote. Loading runs no code from the file.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    Auto

    Raises
    ------
    ValueError
        If the file is not a model, is damaged, or comes from a later release.
    """
    name = os.fspath(path)
    try:
        file = json.loads(Path(path).expanduser().read_bytes())
    except (RecursionError, ValueError):
        raise ValueError(f"{name} is damaged, or is not a model that models.save wrote") from None
    if not isinstance(file, dict) or file.get("format") != _FORMAT:
        raise ValueError(f"{name} is not a model that models.save wrote")
    if isinstance(version := file.get("version"), int) and version > _VERSION:
        raise ValueError(
            f"{name} has format version {version}, and this release reads versions up to "
            f"{_VERSION}; upgrade spacefilling"
        )
    if version != _VERSION or file.get("sha256") != _checksum(file.get("model")):
        raise ValueError(f"{name} is damaged: it does not match its checksum")
    try:
        model = _restored(file["model"])
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(f"{name} is damaged: {error!r}") from None
    if left_out := file["model"]["space"].get("left_out"):
        warn(f"{name} holds no function, so its space lacks the constraint {left_out[0]}")
    return model


def _restored(content: dict[str, Any]) -> Auto:
    space = from_data(content["space"])
    model = Auto(space if content["reading"]["keys"] == list(space.names) else None)
    model._restore(content, space)
    for fit in model._fits:
        if not np.isfinite(fit.predict(fit.sites.unit[:1])).all():
            raise ValueError("it does not predict its own runs")
    return model


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
