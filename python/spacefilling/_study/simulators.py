"""Turns the arguments of `Study.run` into a simulator."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spacefilling._common.text import shown
from spacefilling._space.space import Space
from spacefilling._study.folder import WORK
from spacefilling._study.function import Function
from spacefilling._study.outcome import Simulator
from spacefilling._study.program import Program, StrPath
from spacefilling._study.records import RESERVED


def as_simulator(
    given: Any,
    space: Space,
    path: Path | None,
    responses: Sequence[str] | None,
    timeout: float | None,
    template: StrPath | Sequence[StrPath],
    result: str | None,
) -> Simulator:
    """Return a function or a program, with every argument checked before a run is spent."""
    templates = [template] if isinstance(template, str | os.PathLike) else list(template or ())
    if taken := [name for name in responses or () if name in (*space.names, *RESERVED)]:
        raise ValueError(
            f"{shown(taken[0])} is a factor or a reserved name, and cannot be a response"
        )
    if callable(given):
        if timeout is not None or templates or result is not None:
            raise ValueError("timeout, template and result are for a program, not for a function")
        return Function(given, responses, path and path / WORK)
    if not isinstance(given, list | tuple):
        raise TypeError(
            "simulator must be a function, or a list of a program and its arguments such as "
            f"['./sim', '{{temp}}'], got {given!r:.60}"
        )
    if path is None:
        raise ValueError("a program's runs need a folder; give the study one: Study(space, path)")
    return Program(
        given, space, path, templates=templates, result=result, timeout=timeout, responses=responses
    )
