"""The options that say what the columns are: factors, a space file, or plain bounds."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

import spacefilling as sf
from spacefilling._common.checks import FloatArray
from spacefilling._common.scaling import own_ranges, unit_points
from spacefilling._common.text import listed, shown
from spacefilling._core.criteria import in_unit_cube
from spacefilling._space.files import parse_factor, read_space_file
from spacefilling._space.runs import column_names

from ._files import parse_columns
from ._options import panel

IF_CONSTANT = "give --bounds or --factor, or leave it out with --columns"

_of_factors = panel("Factors")


@dataclass(frozen=True)
class Factors:
    """The factors, one by one or in a file."""

    factor: Annotated[
        list[str] | None,
        _of_factors(
            "NAME=SPEC",
            "Once for each factor: temp=20:80, rate=log:1e-4:0.1, layers=int:1:8, "
            "solver=cg,gmres or load=norm:10:2.",
            "-f",
            "--factor",
        ),
    ] = None
    space: Annotated[
        str | None,
        _of_factors("FILE", "Factors and constraints in TOML, or a table of name, min and max."),
    ] = None
    only_if: Annotated[
        list[str] | None,
        _of_factors(
            "NAME:CONDITION", "When a factor exists, such as \"restart: solver == 'gmres'\"."
        ),
    ] = None

    def described(self, rules: dict[str, Any] | None = None) -> sf.Space | None:
        """Return the space of --factor or --space, if either was given, with --only-if.

        `rules` gains what the file says of a new design, such as its slices.
        """
        if self.factor and self.space is not None:
            raise ValueError("give the factors by --factor or by --space, not both")
        found = _by_name(self.factor, "--factor", "NAME=SPEC, such as temp=20:80", "=")
        for name, description in found.items():
            try:
                found[name] = parse_factor(description)
            except ValueError as error:
                raise ValueError(f"--factor {shown(name)}: {error}") from None
        space = sf.Space(found) if found else None
        if self.space is not None:
            space, stored = read_space_file(self.space)
            if rules is not None:
                rules |= stored
        if not self.only_if:
            return space
        if space is None:
            raise ValueError("--only-if needs the factors, by --factor or --space")
        conditions = _by_name(self.only_if, "--only-if", 'NAME:CONDITION, such as "b: a > 0"', ":=")
        return space._extended(only_if=conditions)


@dataclass(frozen=True)
class Box(Factors):
    """The factors, or else plain bounds."""

    bounds: Annotated[
        str | None, _of_factors("LOW:HIGH,...", "The range of each column, or of all.")
    ] = None


@dataclass(frozen=True)
class Region(Box):
    """A box, and what ties its factors together."""

    constraint: Annotated[
        list[str] | None,
        _of_factors("TEXT", "Such as 'a + 2*b <= 10', 'a + b + c = 1' or 'count(a, b, c) <= 2'."),
    ] = None
    correlation: Annotated[
        list[str] | None, _of_factors("A,B=R", "A rank correlation, such as load,wind=0.7.")
    ] = None

    def tied(self, space: sf.Space) -> sf.Space:
        """Return the space with those of --constraint and --correlation added."""
        pairs, form = {}, "A,B=R, such as load,wind=0.7"
        for names, r in _by_name(self.correlation, "--correlation", form, "=").items():
            try:
                a, b = parse_columns(names) or []
                pairs[a, b] = float(r)
            except ValueError:
                raise ValueError(
                    f"--correlation takes {form}, got {shown(f'{names}={r}')}"
                ) from None
        return space._extended(self.constraint or (), correlation=pairs)


def _by_name(texts: list[str] | None, flag: str, form: str, marks: str) -> dict[str, Any]:
    found = {}
    for text in texts or ():
        name, *rest = map(str.strip, re.split(f"[{marks}]", text, maxsplit=1))
        if not (name and rest):
            raise ValueError(f"{flag} takes {form}, got {shown(text)}")
        if name in found:
            raise ValueError(f"{flag} has {shown(name)} twice; give it once")
        found[name] = rest[0]
    return found


def bounded_space(names: tuple[str, ...], bounds: str) -> sf.Space:
    """Return the space of --bounds."""
    try:
        ranges = [tuple(map(float, part.split(":"))) for part in bounds.split(",")]
    except ValueError:
        ranges = [()]
    if any(len(ends) != 2 for ends in ranges):
        raise ValueError(f"--bounds takes ranges such as 0:10 or 0:10,20:80, got {shown(bounds)}")
    if len(ranges) not in (1, len(names)):
        raise ValueError(
            f"--bounds must have one range, or one for each of the {len(names)} columns "
            f"{', '.join(map(shown, names[:12]))}, got {len(ranges)}"
        )
    return sf.Space({name: ranges[k % len(ranges)] for k, name in enumerate(names)})


def chosen_columns(table: sf.Table, columns: str | None) -> tuple[tuple[str, ...], FloatArray]:
    """Return the names and values of --columns, or of all columns of numbers."""
    chosen = parse_columns(columns)
    values = table.numeric(chosen)
    return table.numeric_names() if chosen is None else tuple(map(table._resolve, chosen)), values


def space_of_table(
    table: sf.Table, described: sf.Space | None, bounds: str | None, columns: str | None
) -> sf.Space | None:
    """Return the space that the options give the table's columns, if they give one."""
    if described is not None and (bounds is not None or columns is not None):
        raise ValueError(
            "--bounds and --columns cannot be used with --factor or --space, which already name "
            "the columns and their ranges"
        )
    return described if bounds is None else bounded_space(chosen_columns(table, columns)[0], bounds)


def table_in_unit_cube(
    table: sf.Table, space: sf.Space | None, columns: str | None
) -> tuple[tuple[str, ...], FloatArray]:
    """Return the names of the columns in use, and the rows as points."""
    if space is not None:
        return tuple(column_names(space, table).values()), space.to_unit(table)
    names, values = chosen_columns(table, columns)
    if not in_unit_cube(values):
        own_ranges(values, names, IF_CONSTANT)
    return names, unit_points(values, None)


def varying(space: sf.Space) -> sf.Space:
    """Return the factors that have more than one value, which are all that a criterion sees."""
    if factors := {name: each for name, each in space.factors.items() if each._count != 1}:
        return sf.Space(factors)
    raise ValueError(f"a factor must vary, but {listed(space.names)} have one value each")
