"""Lists what is public: `python surface.py > surface-VERSION.json`. Never rewrite an old list."""

import dataclasses
import importlib
import inspect
import json

import typer
from spacefilling.cli import _build_app

MODULES = ["spacefilling", "spacefilling.datasets", "spacefilling.models", "spacefilling.plots"]
PROTOCOLS = ["__array__", "__call__", "__contains__", "__getitem__", "__iter__", "__len__"]


def parameters(function):
    """Each parameter as "kind name=default"; a class stands for its constructor."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        f"{p.kind.name.lower()} {p.name}" + ("" if p.default is p.empty else f"={p.default!r}")
        for p in found
        if p.name != "self" and not p.name.startswith("_")
    ]


def members(cls):
    """The attributes and methods that this package gives the class."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("spacefilling")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS)


def python_surface():
    """Each dotted name with its parameters, or None for what cannot be called."""
    surface = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            path, item = f"{module.__name__}.{name}", getattr(module, name)
            surface[path] = parameters(item) if callable(item) else None
            for member in members(item) if inspect.isclass(item) else []:
                found = getattr(item, member, None)
                is_method = inspect.isroutine(found) and callable(found)
                surface[f"{path}.{member}"] = parameters(found) if is_method else None
    return surface


def command_surface():
    """Each command's arguments by position, and its flags with the number of values they take."""
    root = typer.main.get_command(_build_app())
    surface = {}
    for name, command in {"": root, **root.commands}.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        options = [p for p in command.params if p.param_type_name == "option"]
        surface[f"spacefilling {name}".strip()] = {
            "arguments": [p.name for p in arguments],
            "flags": {f: 0 if p.is_flag else p.nargs for p in options for f in flags_of(p)},
            "repeatable": [f for p in options if p.multiple for f in flags_of(p)],
            "required": [p.opts[0] for p in command.params if p.required],
        }
    return surface


def flags_of(option):
    return [*option.opts, *option.secondary_opts]


if __name__ == "__main__":
    entries = [*python_surface().items(), *command_surface().items()]
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries) + "\n}")
