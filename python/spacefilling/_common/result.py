"""What all results share: they are immutable, and stay so through a pickle."""

import importlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, dataclass_transform

import numpy as np

from spacefilling._common.stored import part, public

_Value = TypeVar("_Value")


@part
class FrozenMapping(Mapping[str, _Value]):
    """A read-only mapping that, unlike ``MappingProxyType``, can be pickled."""

    def __init__(self, items: Mapping[str, _Value] | None = None) -> None:
        self._items = dict(items or {})

    def __getitem__(self, key: str) -> _Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


class Result:
    """Base of the frozen dataclasses that calls return.

    It takes over the arrays that it is given, so pass a copy of any that the user owns.
    """

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            elif isinstance(value, dict):
                vars(self)[name] = FrozenMapping(value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Result.__post_init__(self)


@dataclass_transform(
    eq_default=False, kw_only_default=True, field_specifiers=(field,), frozen_default=True
)
def result(cls: type[_Value]) -> type[_Value]:
    """Make a subclass of `Result` a public frozen dataclass, whose fields go by keyword."""
    return public(dataclass(frozen=True, eq=False, repr=False, kw_only=True)(cls))


@dataclass_transform(eq_default=False, frozen_default=True)
def positional_result(cls: type[_Value]) -> type[_Value]:
    """Do the same for the results whose fields were released in a fixed order."""
    return public(dataclass(frozen=True, eq=False, repr=False)(cls))


def draw(picture: str, /, *arguments: Any, **options: Any) -> _Value:  # type: ignore[type-var]
    """Call a function of `plots`: ``"scan.radar"`` is ``radar`` in ``plots/_scan.py``.

    Every ``plot`` method comes through here, so that no result imports the pictures.
    """
    module, _, function = picture.partition(".")
    found = getattr(importlib.import_module(f"spacefilling.plots._{module}"), function)
    drawn: _Value = found(*arguments, **options)
    return drawn
