"""The reference: a page for each public name and each command, read from the package."""

import ast
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import spacefilling
import typer
from spacefilling import cli

#: In the order of a study. A package that is not listed comes last, under its own name.
_TITLES = {
    "study": "Studies",
    "plan": "Spaces",
    "space": "Spaces",
    "optimize": "Latin hypercubes",
    "generate": "Other generators",
    "select": "Selecting",
    "refine": "Refining",
    "clustering": "Refining",
    "design": "Results",
    "history": "Results",
    "criteria": "Criteria",
    "screen": "Criteria",
    "uniformity": "Uniformity",
    "models": "Models",
    "plots": "Plots",
    "tables": "Files",
    "datasets": "Data sets",
    "common": "Miscellaneous",
    "core": "Miscellaneous",
}


def public_names() -> Iterator[tuple[str, ModuleType, str]]:
    """Yield the package that each name comes from, the module that exports it, and the name."""
    stub = Path(spacefilling.__file__).with_suffix(".pyi").read_text("utf-8")
    for line in ast.parse(stub).body:
        for name in (alias.name for alias in line.names if alias.name[0] != "_"):
            if line.module is None:
                module = getattr(spacefilling, name)
                yield from ((name, module, each) for each in module.__all__)
            else:
                package = line.module.removeprefix("_designs.").partition(".")[0]
                yield package.strip("_"), spacefilling, name


def heading(text: str, rule: str) -> str:
    """Return a title in reStructuredText."""
    return f"{text}\n{rule * len(text)}\n\n"


def entry(module: ModuleType, name: str) -> str:
    """Return the page of one name."""
    found = getattr(module, name)
    if not found.__doc__:
        raise ValueError(f"{module.__name__}.{name} has no docstring")
    text = f".. currentmodule:: {module.__name__}\n\n"
    if not isinstance(found, type):
        return f"{text}.. autofunction:: {name}\n"
    # Members of a private base are shown here, since that base has no page.
    ours = [base for base in found.__mro__ if base.__module__.startswith("spacefilling")]
    shown = [base for base in ours if base is found or "._" in base.__module__]
    members = {
        member: None
        for base in reversed(shown)
        for member, value in vars(base).items()
        if member[0] != "_" and (inspect.isroutine(value) or isinstance(value, property))
        if not member.endswith("_request")  # Scikit-learn's own.
    }
    # Nobody constructs a result, and its attributes are listed below.
    is_result = any(base.__name__ == "Result" for base in ours)
    text += f".. autoclass:: {name}{'()' * is_result}\n"
    for member in members:
        kind = "property" if isinstance(getattr(found, member), property) else "method"
        text += f"\n   .. auto{kind}:: {member}\n"
    for base in [base for base in ours if base not in shown][:1]:
        text += f"\nIt also has all that :class:`~{base.__module__}.{base.__name__}` has.\n"
    return text


def write_python(folder: Path) -> None:
    """Write a page for each name, and the list of them."""
    groups: dict[str, list[tuple[str, str]]] = {title: [] for title in _TITLES.values()}
    for package, module, name in public_names():
        found, short = getattr(module, name), f"{module.__name__}.{name}".partition(".")[2]
        # `Design` and `design` would be one file on some systems.
        page = short + "-class" * isinstance(found, type)
        (folder / f"{page}.rst").write_text(heading(short, "=") + entry(module, name), "utf-8")
        summary = " ".join(inspect.getdoc(found).partition("\n\n")[0].split())
        row = f"   * - :py:obj:`{short}`\n     - {summary}\n"
        groups.setdefault(_TITLES.get(package, package.capitalize()), []).append((page, row))
    text = heading("Python", "=") + ".. py:module:: spacefilling\n\n"
    text += "After ``import spacefilling as sf``, each name is an attribute of ``sf``.\n\n"
    for title, entries in groups.items():
        if entries:
            pages, rows = zip(*sorted(entries, key=lambda each: "-" in each[0]), strict=True)
            text += heading(title, "-") + ".. list-table::\n   :widths: 35 65\n\n" + "".join(rows)
            text += "\n.. toctree::\n   :hidden:\n\n" + "".join(f"   {p}\n" for p in pages) + "\n"
    (folder / "python.rst").write_text(text, "utf-8")


def as_prose(text: str) -> str:
    """Return help text as Markdown that shows it as it is."""
    text = re.sub(r"([^\w\s`.,:;'()])", r"\\\1", text.replace("\\[", "["))
    return re.sub("`[^`]*`", lambda code: code[0].replace("\\", ""), text)


def commands(command: Any, name: str, parent: Any = None) -> Iterator[str]:
    """Yield the section of a command, and those of the commands under it."""
    context = command.context_class(command, info_name=name, parent=parent)
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    title = "# Commands" if parent is None else f"## {context.command_path.partition(' ')[2]}"
    yield f"{title}\n\n```text\n{usage}\n```\n\n{as_prose(inspect.cleandoc(command.help or ''))}\n"
    if records := [found for each in command.params if (found := each.get_help_record(context))]:
        yield "```{list-table}\n:class: options\n"
        for option, meaning in records:
            yield f"* - `{option}`\n  - {as_prose(' '.join(meaning.split()))}"
        yield "```\n"
    for child_name, child in getattr(command, "commands", {}).items():
        yield from commands(child, child_name, context)


def write(folder: Path) -> None:
    """Write the whole reference."""
    folder.mkdir()
    write_python(folder)
    sections = commands(typer.main.get_command(cli._build_app()), "spacefilling")
    (folder / "commands.md").write_text("\n".join(sections), "utf-8")
