"""Declaring options, alone and in groups, and those of the commands that search for a design."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, is_dataclass
from functools import wraps
from typing import Annotated, Any

import typer

from spacefilling._core.optimize import CRITERIA


def option(*flags: str, help: str, panel: str | None = None, metavar: str | None = None) -> Any:
    """Declare an option whose help names any default in words."""
    return typer.Option(
        *flags, help=help, rich_help_panel=panel, metavar=metavar, show_default=False
    )


def panel(title: str) -> Callable[..., Any]:
    """Return what declares the options under one title, by their placeholder, help and flags."""
    return lambda metavar, help, *flags: option(*flags, help=help, panel=title, metavar=metavar)


def argument(metavar: str, help: str) -> Any:
    """Declare an argument whose help names any default in words."""
    return typer.Argument(metavar=metavar, help=help, show_default=False)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Turn each parameter of a command that is a dataclass into the options that are its fields."""
    parameters: list[inspect.Parameter] = []
    groups = {}
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[name] = group
            parameters += inspect.signature(group, eval_str=True).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def call(**options: Any) -> None:
        for name, group in groups.items():
            options[name] = group(*(options.pop(field.name) for field in fields(group)))
        command(**options)

    named = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(call)["__signature__"] = inspect.Signature(named)
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in named}
    return call


Seed = Annotated[int | None, option(help="Fixes the design. Default: a fresh one.")]
Json = Annotated[bool, option("--json", help="Print JSON.")]
of_search = panel("Optimised designs")
_CRITERIA = ", ".join(dict.fromkeys(["maxpro", "prediction", *CRITERIA]))


@dataclass(frozen=True)
class Search:
    """What a search aims at, and how long it goes on."""

    criterion: Annotated[str | None, of_search("NAME", f"{_CRITERIA}. Default: maxpro.")] = None
    effort: Annotated[float | None, of_search(None, "Scales the work, from 1e-4 to 1e4.")] = None
    time_limit: Annotated[float | None, of_search("SECONDS", "Spend this time instead.")] = None
    restarts: Annotated[int | None, of_search(None, "Keep the best of so many searches.")] = None

    def given(self) -> dict[str, Any]:
        """Return the options that were set, as arguments of `design`."""
        return {name: value for name, value in asdict(self).items() if value is not None}
