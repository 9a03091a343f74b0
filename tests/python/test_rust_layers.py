"""No Rust modules use each other in a circle. `lint-imports` checks the same of Python."""

import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

SRC = Path(__file__).parents[2] / "src"


def modules(folder):
    """Return the code of each module by its path, less comments and tests."""
    found = {}
    for file in folder.rglob("*.rs"):
        path = file.relative_to(folder).with_suffix("").parts
        if not {"tests", "testing"} & set(path):
            code = re.sub(r"//.*", "", file.read_text("utf-8"))
            code = re.sub(r"(?ms)^#\[cfg\(test\)\]\n[^;{]*?mod \w+ \{.*?^\}", "", code)
            found[path[:-1] if path[-1] in ("lib", "mod") else path] = code
    return found


def paths(code):
    """Return every `a::b::c`, with braces multiplied out."""

    def spelled_out(group):
        return " ".join(f"{group[1]}{each}" for each in re.findall(r"[\w:]+", group[2]))

    count = 1
    while count:
        code, count = re.subn(r"((?:\w+::)+)\{([^{}]*)\}", spelled_out, code)
    return [tuple(path.split("::")) for path in re.findall(r"\w+(?:::\w+)+", code)]


def uses(folder):
    """Return, for each module, the modules beside it that it or its children use."""
    code = modules(folder)
    imported = {
        module: {path[-1]: path for path in paths(" ".join(re.findall(r"\buse [^;]*", text)))}
        for module, text in code.items()
    }

    def home(module, path, seen=()):
        for k, name in enumerate(path):
            if name in ("crate", "super"):
                module = module[:-1] if name == "super" else ()
            elif (*module, name) in code:
                module = (*module, name)
            else:
                source = imported[module].get(name, ("",))
                is_ours = source[0] in ("crate", "super") or (*module, source[0]) in code
                is_passed_on = k > 0 and is_ours and (module, source) not in seen
                return home(module, source, (*seen, (module, source))) if is_passed_on else module
        return module

    graph = defaultdict(set)
    for module, text in code.items():
        for other in {home(module, path) for path in paths(text)}:
            for k in range(1, min(len(module), len(other)) + 1):
                if module[:k] != other[:k]:
                    graph["::".join(module[:k])].add("::".join(other[:k]))
                    break
    return graph


def test_no_modules_use_each_other_in_a_circle():
    graph = uses(SRC)
    assert "geometry" in graph["criteria"]
    graphlib.TopologicalSorter(graph).prepare()


def test_a_circle_by_way_of_an_export_is_found(tmp_path):
    (tmp_path / "lib.rs").write_text("mod a; mod b; pub use a::{First, Second};")
    (tmp_path / "a.rs").write_text("fn f() { super::b::g() }")
    (tmp_path / "b.rs").write_text("use crate::{c::{self, X}, Second};")
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(uses(tmp_path)).prepare()
