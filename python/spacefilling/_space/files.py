"""Spaces from files, and factors from the short text that the command line takes."""

from __future__ import annotations

import json
import re
import tomllib
from contextlib import suppress
from itertools import starmap
from typing import Any

import numpy as np

from spacefilling._common.checks import warn
from spacefilling._common.text import listed, shown, split_names
from spacefilling._space import data, ranges
from spacefilling._space.factors import Integer, Log
from spacefilling._space.space import Space
from spacefilling._tables.decoding import decode, find_encoding, unreadable
from spacefilling._tables.source import Source, load, source_name
from spacefilling._tables.workbooks import ZIP_START

_MOST_BYTES = 2**20
_LISTS = ("constraints", "correlation")
_RULES = ("slices", "nested", "max_correlation")
_BOUNDED = {"range": lambda low, high: (low, high), "log": Log, "integer": Integer, "int": Integer}
_FORMS = "20:80, log:1e-4:0.1, int:1:8, norm:10:2, cg,gmres or, for a constant, 9.8:9.8"
_TABLES = "{ range = [20, 80] }, or log, integer, levels or distribution in place of range"
# A line that opens a table, or that sets a key.
_TOML = re.compile(r"""(?m)^[^\S\n]*+(\[+[^][\n,;]*+\]+[^\S\n]*+(#|$)|(?!sep=)[\w."'-]++\s*+=)""")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def read_space(source: Source) -> Space:
    """Read a space from a TOML file or a table of ranges. Nothing in it is evaluated.

    Parameters
    ----------
    source : path, "-" or file object
        At most 1 MiB. TOML has optional lists ``constraints``, of text, and ``correlation``, of
        two names and a number each; then a table ``[factors]``, and perhaps ``[only_if]``.
        Each factor is a list of levels, or a table with one of ``range``, ``log``,
        ``integer`` (each two bounds), ``levels`` or ``distribution`` (a name in ``scipy.stats``,
        beside its parameters).

        A table of ranges is delimited text or a workbook with the columns name, min and max, with
        or without a header. A column ``scale`` may say ``log`` or ``integer``.

    Returns
    -------
    Space

    Examples
    --------
    >>> import io
    >>> import spacefilling as sf
    >>> text = '''
    ... constraints = ["temp + load <= 80"]
    ... [factors]
    ... temp = { range = [20, 80] }
    ... solver = ["cg", "gmres"]
    ... load = { distribution = "norm", loc = 10, scale = 2 }
    ... '''
    >>> sf.read_space(io.StringIO(text)).names
    ('temp', 'solver', 'load')
    """
    space, rules = read_space_file(source)
    if rules:
        warn(
            f"{source_name(source)}: only `spacefilling design` takes {' and '.join(rules)} from a "
            f"file; in Python, give {', '.join(starmap('{}={}'.format, rules.items()))} to design"
        )
    return space


def read_space_file(source: Source) -> tuple[Space, dict[str, Any]]:
    """Return the space, and the arguments of `design` that the file sets."""
    name = source_name(source)
    notes: list[str] = []
    try:
        document = _parsed(load(source), notes)
        rules = {key: document.pop(key) for key in _RULES if key in document}
        space = _as_space(document, notes)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name}: {error}") from None
    for note in notes:
        warn(f"{name}: {note}")
    return space, rules


def _parsed(content: bytes | str, notes: list[str]) -> dict[str, Any]:
    if len(content) > _MOST_BYTES:
        raise ValueError("larger than the limit of 1 MiB for a space")
    if isinstance(content, bytes) and content.startswith(ZIP_START):
        return {"factors": ranges.from_workbook(content, notes)}
    if isinstance(content, bytes):
        encoding = find_encoding(content, None, [])
        content = decode(content, encoding)
        if encoding == "cp1252":
            notes.append("not UTF-8, so read as Windows-1252; if names look wrong, save as UTF-8")
    text = re.sub(r"\r+\n|\r", "\n", content.removeprefix("\ufeff").rstrip("\x1a"))
    if re.search(r"(?m)^[^\S\n]*+[^#\s]", text) and not _TOML.search(text):
        return {"factors": ranges.from_text(text, notes)}
    if unreadable(re.sub(r"(?m)#[^\"'\n]*+$", "", text)):
        raise ValueError("this is not UTF-8 text; save the space as TOML in UTF-8")
    try:
        # The fences of a Markdown page come along when it is copied.
        return tomllib.loads(re.sub(r"(?m)^```\w*$", "", text))
    except RecursionError:
        raise ValueError("not valid TOML: it is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if re.search("[\u201c\u201d\u2018\u2019]", text):
            hint = "; use straight quotes"
        elif re.search(r"(?m)\u00a0|^[^\"'#=\n]*[^\x00-\x7f]", text):
            hint = "; use plain spaces, and put quotes around names with other letters than a to z"
        raise ValueError(f"not valid TOML: {error}{hint}") from None


def _as_space(document: dict[str, Any], notes: list[str]) -> Space:
    if unknown := [key for key in document if key not in (*_LISTS, "factors", "only_if")]:
        raise ValueError(
            f"a space has only constraints and [factors], and perhaps [only_if], correlation, "
            f"{', '.join(_RULES)}; got {listed(unknown)}"
        )
    entries = document.get("factors")
    if not isinstance(entries, dict):
        raise ValueError(f"there must be a table [factors], with lines such as temp = {_TABLES}")
    conditions = document.get("only_if", {})
    if not isinstance(conditions, dict):
        raise ValueError("[only_if] must be a table, with lines such as b = \"a == 'on'\"")
    for table in (entries, conditions, *entries.values()):
        match table:
            case {"constraints": str() | list()} | {"correlation": [list(), *_]}:
                raise ValueError(
                    "correlation and constraints must stand above [factors], or TOML takes them "
                    "for a factor"
                )
    factors = {}
    for name, entry in entries.items():
        if isinstance(entry, dict) and "only_if" in entry:
            if name in conditions:
                raise ValueError(f"factor {shown(name)} has two conditions; join them with and")
            conditions[name] = entry.pop("only_if")
        try:
            factors[name] = _from_entry(entry)
        except (ValueError, TypeError) as error:
            raise ValueError(f"factor {shown(name)}: {error}") from None
        if name in _RULES and type(entry) in (int, float):
            notes.append(f"{name} is read as a constant; to set it, put it above [factors]")
        if isinstance(entry, list) and len(entry) == 2 and {*map(type, entry)} <= {int, float}:
            notes.append(
                f"factor {shown(name)} has just the two levels {entry}; write "
                f"{{ range = {entry} }} for all values between, or {{ levels = {entry} }}"
            )
    pairs = _correlation(document.get("correlation", []))
    return Space(factors, document.get("constraints"), correlation=pairs, only_if=conditions)


def _correlation(rows: object) -> dict[tuple[str, str], float]:
    pairs: dict[tuple[str, str], Any] = {}
    for row in rows if isinstance(rows, list) else [rows]:
        match row:
            case [str(a), str(b), r] if (a, b) not in pairs:
                pairs[a, b] = r
            case _:
                raise ValueError(
                    f'correlation must list each pair once: [["a", "b", 0.7]], got {row!r:.60}'
                )
    return pairs


def _from_entry(entry: object) -> object:
    if isinstance(entry, list):
        return _levels_of(entry)
    if type(entry) in (int, float):
        return entry, entry
    if isinstance(entry, str):
        return parse_factor(entry)
    if isinstance(entry, dict) and "distribution" in entry:
        parameters = dict(entry)
        return _distribution(parameters.pop("distribution"), [], parameters)
    if isinstance(entry, dict) and len(entry) == 1:
        [(kind, values)] = entry.items()
        if kind == "levels" and isinstance(values, list):
            return _levels_of(values)
        if kind in _BOUNDED:
            return _bounded(kind, values)
    raise ValueError(f"it must be a list of levels or a table such as {_TABLES}, got {entry!r:.60}")


def _bounded(kind: str, bounds: object) -> object:
    if not isinstance(bounds, list) or len(bounds) != 2:
        raise ValueError(f"{kind} takes a low and a high bound, got {bounds!r:.60}")
    return _BOUNDED[kind](*bounds)


def _levels_of(entries: list[Any]) -> list[Any]:
    try:
        return list(map(data._level, entries))
    except (ArithmeticError, AttributeError, LookupError):
        raise ValueError(f"levels must be numbers, text or dates, got {entries!r:.60}") from None


def _distribution(name: object, arguments: list[Any], keywords: dict[str, Any]) -> object:
    try:
        family = data._family(str(name))
    except ValueError:
        raise ValueError(
            f"{shown(name)} is neither log, int nor a distribution of scipy.stats, such as norm"
        ) from None
    if {*map(type, [*arguments, *keywords.values()])} <= {int, float}:
        with suppress(TypeError, ArithmeticError), np.errstate(all="ignore"):
            return family(*arguments, **keywords)
    wanted = ", ".join(_parameters(family)) or "that SciPy documents, by name"
    raise ValueError(f"{name} takes the numbers {wanted}, got {arguments or keywords!r:.80}")


def _parameters(family: Any) -> list[str]:
    """Return the names of the parameters in order. SciPy's newer families have no order."""
    if isinstance(family, type):
        return []
    shapes = (family.shapes or "").replace(",", " ").split()
    return [*shapes, "loc", *["scale"] * hasattr(family, "pdf")]


def space_text(space: Space) -> str:
    """Return the TOML that `read_space` reads as this space, but for functions as constraints."""
    plain = data.to_data(space)
    lines = [_assignment(key, plain[key]) for key in _LISTS if plain[key]]
    lines.append("\n[factors]" if lines else "[factors]")
    for factor in plain["factors"]:
        name, kind = factor["name"], factor["kind"]
        if kind == "distribution":
            names = _parameters(data._family(factor["family"]))
            given = dict(zip(names, factor["arguments"], strict=False)) | factor["keywords"]
            entry = {kind: factor["family"]} | {k: data._parameter(v) for k, v in given.items()}
        else:
            entry = {kind: factor.get("levels") or [factor["low"], factor["high"]]}
        try:
            lines.append(_assignment(name, entry))
        except ValueError as error:
            raise ValueError(f"factor {shown(name)} cannot be stored in a file: {error}") from None
    if plain["only_if"]:
        lines += ["\n[only_if]", *starmap(_assignment, plain["only_if"].items())]
    return "\n".join(lines) + "\n"


def _assignment(key: str, value: object) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _toml(key)} = {_toml(value)}"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(starmap(_assignment, value.items()))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if value is None:
        raise ValueError("TOML has no None")
    text = str(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
    return text.replace("\x7f", r"\u007f")


def parse_factor(text: str) -> object:
    """Return what `Space` takes for ``20:80``, ``log:1:100``, ``int:1:8``, ``norm:0:1`` or ``a,b``.

    Examples
    --------
    >>> parse_factor("20:80"), parse_factor("int:1:8"), parse_factor('10, 20'), parse_factor("a,1")
    ((20, 80), Integer(1, 8), [10, 20], ['a', '1'])
    """
    # A colon outside quotes; so a decimal comma, as in 0,5:1,5, is refused and not split.
    if ":" not in re.sub(r'"[^"]*"', "", text):
        return _levels(text)
    parts = [part.strip() for part in text.split(":")]
    kind = "range" if _NUMBER.fullmatch(parts[0]) else parts.pop(0)
    if not all(map(_NUMBER.fullmatch, parts)):
        raise ValueError(
            f"it must look like {_FORMS}, with a point for decimals, got {shown(text)}"
        )
    numbers = list(map(_number, parts))
    if kind.lower() in _BOUNDED:
        return _bounded(kind.lower(), numbers)
    return _distribution(kind, numbers, {})


def _levels(text: str) -> list[Any]:
    labels = split_names(text)
    # One label is far more often a slip, such as 20-80 or 20..80, than a constant.
    if len(labels) == 2 and labels[0] and not labels[1]:
        labels.pop()
    elif len(labels) < 2 or not all(labels) or re.fullmatch(r"\w*[(\[].*[)\]]", text.strip()):
        raise ValueError(f"it must look like {_FORMS}, got {shown(text)}")
    is_code = any(re.match(r"0[0-9]", label) for label in labels)
    if '"' in text or is_code or not all(map(_NUMBER.fullmatch, labels)):
        return labels
    return list(map(_number, labels))


def _number(text: str) -> int | float:
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 19 else float(text)
