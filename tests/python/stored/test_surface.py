"""A program that ran on a release still runs. Additions are allowed."""

import json
import runpy
from pathlib import Path

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface-0.1.json").read_text())
SURFACE = runpy.run_path(HERE / "surface.py")


def parsed(parameters):
    """For each name: its position if it has one, whether it is a keyword, and if it is required."""
    found = {}
    for position, text in enumerate(parameters or []):
        kind, rest = text.split(" ", 1)
        name, has_default, _ = rest.partition("=")
        if kind.startswith("var_"):
            found[kind] = (None, False, False)
        else:
            place = None if kind == "keyword_only" else position
            found[name] = (place, kind != "positional_only", not has_default)
    return found


def breaks(released, current):
    """The ways in which a call that fitted the released parameters no longer fits."""
    old, new = parsed(released), parsed(current)
    for name, (position, is_keyword, _) in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif position not in (None, new[name][0]) or is_keyword > new[name][1]:
            yield f"{name} has moved"
    for name, (_, _, is_required) in new.items():
        if is_required and not old.get(name, [False])[-1]:
            yield f"{name} is now required"


def test_every_released_name_and_parameter_is_still_there():
    current = SURFACE["python_surface"]()
    released = {name: value for name, value in RELEASED.items() if "." in name}
    assert [name for name in released if name not in current] == []
    found = [(name, why) for name, old in released.items() for why in breaks(old, current[name])]
    assert found == []


def test_every_released_command_and_flag_is_still_there():
    current = SURFACE["command_surface"]()
    for name, old in RELEASED.items():
        if "." not in name:
            new = current[name]
            assert len(new["arguments"]) >= len(old["arguments"]), name
            assert old["flags"].items() <= new["flags"].items(), name
            assert set(old["repeatable"]) <= set(new["repeatable"]), name
            assert len(new["required"]) <= len(old["required"]), name


def test_each_kind_of_break_is_noticed():
    old = ["positional_or_keyword n", "positional_or_keyword d=2", "keyword_only seed=None"]
    assert list(breaks(old, [*old, "keyword_only slices=1"])) == []
    assert list(breaks(old, old[:2])) == ["seed is gone"]
    assert list(breaks(old, [old[0], "keyword_only d=2", old[2]])) == ["d has moved"]
    assert list(breaks(old, [*old, "keyword_only slices"])) == ["slices is now required"]
