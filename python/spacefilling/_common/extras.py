"""Says how to install an optional part. The project is on no registry, so that takes a path."""

import json
import shlex
from importlib.util import find_spec
from pathlib import Path


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Raise an error with the command that installs `extra`, if one of its modules is missing."""
    for module in modules:
        if find_spec(module) is None:
            raise ModuleNotFoundError(
                f"{purpose} needs {module}, which the extra {extra!r} installs: "
                f"run {install_command(extra)}",
                name=module,
            )


def install_command(extra: str) -> str:
    """Return the command that adds an extra to this installation."""
    if origin := _origin():
        return f"pip install {shlex.quote(f'{origin}[{extra}]')}"
    return f'pip install ".[{extra}]" in a clone of spacefilling'


def _origin() -> Path | None:
    """Return the clone or the wheel that this package came from, if it is still there."""
    from importlib import metadata
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    clone = Path(__file__).parents[3]
    if (clone / "python" / "spacefilling").is_dir() and (clone / "pyproject.toml").is_file():
        return clone
    try:
        record = metadata.distribution("spacefilling").read_text("direct_url.json")
    except metadata.PackageNotFoundError:
        return None
    url = urlsplit(json.loads(record or "{}").get("url", ""))
    path = Path(url2pathname(url.path))
    return path if url.scheme == "file" and path.exists() else None
