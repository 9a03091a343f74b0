"""How objects are pickled: by public names and with a version, so that any file may move."""

import importlib
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type[Any])

FORMAT = 2

#: The private classes that public ones hold, by the name that pickles use, and where they are now.
#: Never remove a name: point it at what replaces the class.
PARTS = {
    "ArrayColumn": "_tables.columns.ArrayColumn",
    "Column": "_tables.columns.Column",
    "Content": "_tables.layout.Content",
    "Distribution": "_space.factors.Distribution",
    "FrozenMapping": "_common.result.FrozenMapping",
    "InRealUnits": "models._runs.InRealUnits",
    "Levels": "_space.factors.Levels",
    "Notation": "_tables.numerals.Notation",
    "Numeral": "_tables.numerals.Numeral",
    "Predicate": "_space.predicate.Predicate",
    "Range": "_space.factors.Range",
    "Reading": "_tables.columns.Reading",
    "Status": "_study.status.Status",
    "StudyTable": "_study.table.StudyTable",
}
_PART_NAMES = {f"spacefilling.{path}": name for name, path in PARTS.items()}


def public_module(path: str) -> str:
    """Return the public module above a private one."""
    return path.partition("._")[0]


def find(name: str, module: str = "spacefilling") -> Any:
    """Return one of the parts, or else a name of a public module."""
    if name in PARTS:
        module, _, name = f"spacefilling.{PARTS[name]}".rpartition(".")
    return getattr(importlib.import_module(module), name)


def public(cls: _Class) -> _Class:
    """Give a class its public module, and its pickled state a version. Put it above `dataclass`.

    An attribute added later needs a default in the class, which older pickles then fall back on.
    """
    cls.__module__ = public_module(cls.__module__)
    get_state: Any = cls.__getstate__
    set_state = getattr(cls, "__setstate__", None)

    def versioned(self: Any) -> dict[str, Any]:
        return {**(get_state(self) or {}), "_format": FORMAT}

    def checked(self: Any, state: dict[str, Any]) -> None:
        state = dict(state)
        if (found := state.pop("_format", 1)) > FORMAT:
            raise ValueError(
                f"this {cls.__name__} was pickled in format {found}, and this release reads "
                f"formats up to {FORMAT}; upgrade spacefilling"
            )
        if set_state is None:
            vars(self).update(state)
        else:
            set_state(self, state)

    cls.__getstate__, cls.__setstate__ = versioned, checked  # type: ignore[assignment]
    return cls


def part(cls: _Class) -> _Class:
    """Pickle a private class, and those of its subclasses that are in `PARTS`, by that name."""

    def reduce(self: Any, protocol: Any, /) -> tuple[Any, ...]:
        reduced: Any = object.__reduce_ex__(self, 2)
        new, (kind, *arguments), *state = reduced
        name = _PART_NAMES.get(f"{kind.__module__}.{kind.__name__}")
        return (_restore if name else new), (name or kind, *arguments), *state

    cls.__reduce_ex__ = reduce  # type: ignore[assignment]
    return cls


def _restore(name: str, *arguments: Any) -> Any:
    if name not in PARTS:
        raise ValueError(f"this pickle holds a {name} from a later release; upgrade spacefilling")
    cls = find(name)
    return cls.__new__(cls, *arguments)


# Pickles name this function, which the package holds under the same name.
_restore.__module__ = "spacefilling"
