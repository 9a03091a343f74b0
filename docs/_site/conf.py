"""Sphinx's settings. `build.py` prepares the pages."""

import os
import re
from pathlib import Path
from typing import Any

import spacefilling
from docutils import nodes
from latex2mathml.converter import convert
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

project = "spacefilling"
release = spacefilling.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
nitpicky = True
default_role = "code"
smartquotes = False
toc_object_entries_show_parents = "hide"

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_title = f"{project} {release}"
html_theme = "pydata_sphinx_theme"
html_theme_options = {
    "footer_start": [],
    "footer_end": [],
    "header_links_before_dropdown": 6,
    "secondary_sidebar_items": ["page-toc"],
}
html_sidebars = {"index": [], "tutorial": [], "CHANGELOG": []}
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_context = {"default_mode": "auto"}
# A page that is opened as a file may not fetch the others.
html_show_search_summary = False
html_math_renderer = "mathml"


def visit_formula(self: Any, node: nodes.Element) -> None:
    """Write MathML, which browsers draw with no script and no network."""
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    if "\\" in formula:
        raise ValueError(f"unknown command in the formula {node.astext()}")
    self.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def link_to_repository(app: Sphinx, page: str, source: list[str]) -> None:
    """Point links that leave the manual at the home page, or at a copy of their file."""
    root = Path(__file__).parents[2]

    def target(link: re.Match[str]) -> str:
        path = (root / "docs" / page).parent.joinpath(link[1]).resolve()
        if path.is_relative_to(root / "docs") or not path.exists():
            return link[0]
        moved = {"README.md": "index.md", "CHANGELOG.md": "CHANGELOG.md"}
        path = Path(app.srcdir, moved[path.name]) if path.name in moved else path
        return f"]({os.path.relpath(path, Path(app.srcdir, page).parent)}"

    if "/" not in page:
        source[0] = source[0].replace("](README.md)", "](how-to-pages.md)")
    source[0] = re.sub(r"\]\((\.\./[^)#]*)", target, source[0])


def find_in_package(app: Sphinx, env: Any, node: Any, text: nodes.Element) -> Any:
    """Let a docstring of a submodule name what the package exports."""
    if node["refdomain"] != "py":
        return None
    name, domain = f"spacefilling.{node['reftarget']}", env.get_domain("py")
    return domain.resolve_xref(env, node["refdoc"], app.builder, "obj", name, node, text)


def link_to_reference(app: Sphinx, tree: nodes.document) -> None:
    """Link the first mention of each public name on a page to its entry."""
    # On these pages, such a word is as likely a command or a name in Rust or R.
    if re.match("architecture|command-line|from-r|reference|rust", app.env.docname):
        return
    entries = {name: f"models.{name}" for name in spacefilling.models.__all__}
    entries |= {
        name: name for name in spacefilling.__all__ if callable(getattr(spacefilling, name))
    }
    for code in list(tree.findall(nodes.literal)):
        found = re.fullmatch(r"(?:sf\.)?(?:models\.)?(\w+)(?:\(.*\))?", code.astext())
        if not found or isinstance(code.parent, nodes.reference | nodes.inline | nodes.title):
            continue
        if entry := entries.pop(found[1], None):
            target = {"reftarget": f"spacefilling.{entry}", "refdoc": app.env.docname}
            code.replace_self(
                pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", **target)
            )


def setup(app: Sphinx) -> None:
    """Add the hooks above."""
    app.add_html_math_renderer("mathml", (visit_formula, None), (visit_formula, None))
    app.connect("source-read", link_to_repository)
    app.connect("doctree-read", link_to_reference)
    app.connect("missing-reference", find_in_package)
