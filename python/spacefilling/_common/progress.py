"""The progress bar of long calls. The core updates it about 25 times a second."""

from __future__ import annotations

import os
import sys
import time
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from rich.progress import Progress

#: Seconds before the bar appears, so that short calls print nothing.
DELAY = 1.0
_REDRAW_INTERVAL = 0.2


def _is_terminal(stream: Any) -> bool:
    try:
        return bool(stream.isatty())
    except (AttributeError, OSError, ValueError):
        # It is absent or closed, or a logger's stand-in.
        return False


def _one_terminal() -> bool:
    """Return whether output and errors go to the same screen."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (AttributeError, OSError, ValueError):
        return False


class ProgressBar:
    """A bar on standard error that appears late, on a terminal or in a notebook, and then goes."""

    def __init__(self, label: str, shown: bool = True) -> None:
        is_watched = shown and ("ipykernel" in sys.modules or _is_terminal(sys.stderr))
        self._label = label
        self._next_draw = time.monotonic() + DELAY if is_watched else float("inf")
        self._bar: Progress | None = None
        self._line = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def update(self, done: float) -> None:
        """Show that this fraction of the work is done."""
        if time.monotonic() < self._next_draw:
            return
        self._next_draw = time.monotonic() + _REDRAW_INTERVAL
        if "ipykernel" in sys.modules:
            # Rich needs ipywidgets in a notebook; a carriage return needs nothing.
            self._line = f"{self._label} {'█' * round(30 * done):░<30} {done:4.0%}"
            print(f"\r{self._line}", end="", flush=True)
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(
                console=Console(stderr=True),
                transient=True,
                auto_refresh=False,
                # Rich keeps a user's lines above the bar by moving them to the bar's stream.
                redirect_stdout=_one_terminal(),
            )
            self._bar.add_task(self._label, total=1.0)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, refresh=True)

    def close(self) -> None:
        """Erase the bar."""
        if self._bar is not None:
            self._bar.stop()
        if self._line:
            print(f"\r{' ' * len(self._line)}\r", end="", flush=True)
