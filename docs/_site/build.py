"""Builds the site from a copy of the manual, to which it adds the generated pages.

The pages in the repository hold no Sphinx markup: `docs/README.md` gives the site its parts.
"""

import re
import shutil
import sys
from pathlib import Path

import gallery
import reference
from sphinx.cmd.build import build_main

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SOURCE = ROOT / "target" / "manual"
SITE = ROOT / "docs" / "_build"
_GENERATED = """
| [Python](reference/python.rst) | Every public name |
| [Commands](reference/commands.md) | Every command and option |"""


def links(text: str) -> list[str]:
    """Return the pages that the first column of a table links to."""
    return re.findall(r"^\| \[[^]]*\]\(([^)#]+)\)", text, re.MULTILINE)


def write(name: str | Path, text: str, children: list[str]) -> None:
    """Write a page, with those that come under it in the site's navigation."""
    tree = "\n".join(["", "```{toctree}", ":hidden:", *children, "```", ""])
    (SOURCE / name).write_text(text + tree, "utf-8")


def arrange() -> None:
    """Make a page of each section of the contents, and the home page of the README."""
    contents = (ROOT / "docs" / "README.md").read_text("utf-8")
    parts = dict(part.split("\n", 1) for part in contents.split("\n## ")[1:])
    parts["Reference"] = parts["Reference"].replace("|---|---|", "|---|---|" + _GENERATED)
    for page in SOURCE.glob("*/README.md"):
        beside = sorted(each.name for each in page.parent.glob("*.md") if each != page)
        write(page, page.read_text("utf-8"), beside)
    listed = links(contents)
    # A page that the contents lack is still reachable.
    unlisted = sorted(page.name for page in SOURCE.glob("*.md") if page.name not in listed)
    top = []
    for title, text in parts.items():
        if len(pages := links(text)) == 1:
            top.append(f"{title} <{pages[0]}>")
        else:
            top.append(f"{title.lower()}-pages.md")
            write(top[-1], f"# {title}\n{text}", pages + unlisted * (title == "How-to"))
    top.append("gallery/index.md")
    for page in ROOT.glob("CHANGELOG.md"):
        (SOURCE / page.name).write_text(from_root(page), "utf-8")
        top.append(page.name)
    write("index.md", from_root(ROOT / "README.md"), top)


def from_root(page: Path) -> str:
    """Return a page from outside the manual, with its links as seen from inside."""
    return page.read_text("utf-8").replace("](docs/", "](")


def main() -> int:
    """Build the whole site afresh, since Sphinx warns only of the pages that it reads."""
    for folder in SOURCE, SITE:
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "docs", SOURCE, ignore=shutil.ignore_patterns("_*"))
    (SOURCE / "README.md").unlink()
    arrange()
    reference.write(SOURCE / "reference")
    gallery.write(ROOT / "examples", SOURCE / "gallery")
    options = ["--fail-on-warning", "--quiet", "--doctree-dir", SOURCE / ".doctrees"]
    status = build_main(list(map(str, [*options, "--conf-dir", HERE, SOURCE, SITE])))
    if not status:
        print(SITE / "index.html")
    return status


if __name__ == "__main__":
    sys.exit(main())
