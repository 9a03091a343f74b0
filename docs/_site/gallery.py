"""The gallery: each example with what it prints and draws."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

#: By the start of a script's name. Fewer designs than the paper's keep the build short.
_ARGUMENTS = {"figure_01": ["."], "figure_": [".", "--designs", "20"]}
#: It downloads its data.
_NOT_RUN = {"irsn_study"}
_LANGUAGES = {".py": "python", ".rs": "rust", ".sh": "bash", ".toml": "toml"}


def listing(file: Path) -> str:
    """Return a file as a block of code."""
    return f"````{_LANGUAGES.get(file.suffix, 'text')}\n{file.read_text('utf-8')}````\n"


def page(example: Path, folder: Path) -> tuple[str, list[Path]]:
    """Run an example in the folder and write its page. Return its title and its pictures.

    An example of several files is only listed.
    """
    files = sorted(example.glob("[!_.]*.*")) if example.is_dir() else []
    script = next((file for file in files if file.suffix == ".py"), example)
    code, is_python = script.read_text("utf-8"), script.suffix == ".py"
    about = ast.get_docstring(ast.parse(code)) if is_python else code.removeprefix("//!")
    title = re.split(r"\.\s|\.?\n|\.$|: `", about.strip())[0]
    title = re.sub(r" of Dupuy, Helbert and Franco \(2015\)", " of the paper", title)
    folder.mkdir()
    parts, pictures = [f"# {title}"], []
    if is_python and not files and script.stem not in _NOT_RUN:
        given = next((each for key, each in _ARGUMENTS.items() if script.stem.startswith(key)), [])
        printed = subprocess.check_output(
            [sys.executable, script, *given],
            cwd=folder,
            env={**os.environ, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"},
            encoding="utf-8",
        )
        parts.append(f"```console\n$ {' '.join(['python', f'examples/{script.name}', *given])}")
        parts[-1] += f"\n{printed}```"
        pictures = sorted(path.relative_to(folder) for path in folder.rglob("*.png"))
        parts += [f"![{picture.stem}]({picture.as_posix()})" for picture in pictures]
    parts += [f"## {file.name}\n\n{listing(file)}" for file in files] or [listing(script)]
    (folder / "index.md").write_text("\n\n".join(parts), "utf-8")
    return title, pictures


def write(examples: Path, folder: Path) -> None:
    """Write a page for each example, and the page that shows them all."""
    folder.mkdir()
    cards, others, pages = [], [], []
    for script in sorted(examples.glob("[!_.]*"), key=lambda path: ("figure" in path.name, path)):
        if script.suffix not in (".py", ".rs") and not script.is_dir():
            continue
        name = script.name.replace(".", "-")
        title, pictures = page(script, folder / name)
        pages.append(link := f"{name}/index.md")
        if pictures:
            cards.append(f"[![]({name}/{pictures[0].as_posix()}) {title}]({link})")
        else:
            others.append(f"- [{title}]({link}){' (Rust)' * (script.suffix == '.rs')}")
    parts = [
        "# Gallery",
        'The programs in `examples/`. "The paper" is Dupuy, Helbert and Franco (2015).',
        "\n\n".join(["```{container} gallery", *cards, "```"]),
        "\n".join(others),
        "\n".join(["```{toctree}", ":hidden:", *pages, "```"]),
    ]
    (folder / "index.md").write_text("\n\n".join(parts), "utf-8")
