"""Puts a run's values where a command or an input file says ``{name}``."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any

from spacefilling._common.checks import warn
from spacefilling._common.text import listed, shown
from spacefilling._study.records import RUN

#: Python's format specification, and nothing wider: {temp: 20} is a mapping in YAML.
_FORMAT = r"(?::((?:[^{}]?[<>^])?[+-]?#?[0-9]*(?:\.[0-9]+)?[deEfFgGs]?))?"
_ANY = rf"\{{(\w[\w -]{{0,60}}){_FORMAT}\}}"


class Placeholders:
    """Other braces stay as they are, so that input files need no escapes."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        known = "|".join(map(re.escape, sorted([*names, RUN], key=len, reverse=True)))
        self._pattern = re.compile(rf"\{{({known}){_FORMAT}\}}")

    def occur_in(self, text: str) -> bool:
        """Tell whether the text has any."""
        return self._pattern.search(text) is not None

    def fill(self, text: str, values: Mapping[str, Any]) -> str:
        """Replace them in one pass, so that no value is read again. A missing value is empty."""

        def spelled(match: re.Match[str]) -> str:
            value = values[match[1]]
            try:
                return "" if value is None else format(value, match[2] or "")
            except (ValueError, TypeError) as error:
                raise ValueError(f"{match[0]} cannot show {value!r}: {error}") from None

        return self._pattern.sub(spelled, text)

    def check(self, arguments: Sequence[str], templates: Sequence[str]) -> None:
        """Refuse a misspelt name, and warn of a factor that never reaches the program."""
        texts = [*arguments, *templates]
        used = {match[1] for text in texts for match in self._pattern.finditer(text)}
        unused = [name for name in self._names if name not in used]
        folded = [name.casefold() for name in unused]
        for text in texts:
            is_whole = re.fullmatch(r"(-[\w-]+=)?\{\w+\}", text)
            for name, _ in re.findall(_ANY, self._pattern.sub("", text)):
                if is_whole or difflib.get_close_matches(name.casefold(), folded, 1, 0.7):
                    raise ValueError(
                        f"{{{name}}} in {shown(text)} is not a factor; "
                        f"the factors are {listed(self._names)}"
                    )
        if unused and used - {RUN}:
            warn(f"no {{name}} passes {listed(unused)} to the program, which has only inputs.json")
