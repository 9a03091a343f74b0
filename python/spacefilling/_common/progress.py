"""The progress bar of long calls. The core updates it about 25 times a second."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

#: Seconds before the bar appears, so that short calls print nothing.
DELAY = 1.0
_REDRAW_INTERVAL = 0.2


def _is_watched() -> bool:
    in_notebook = "ipykernel" in sys.modules
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


class ProgressBar:
    """A bar on standard error that appears late, on a terminal or in a notebook, and then goes."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._next_draw = time.monotonic() + DELAY if _is_watched() else float("inf")
        self._bar: Progress | None = None
        self._line = ""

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

            self._bar = Progress(console=Console(stderr=True), transient=True, auto_refresh=False)
            self._bar.add_task(self._label, total=1.0)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, refresh=True)

    def close(self) -> None:
        """Erase the bar."""
        if self._bar is not None:
            self._bar.stop()
        if self._line:
            print(f"\r{' ' * len(self._line)}\r", end="", flush=True)


# The name under which the extension imports this module.
sys.modules["spacefilling._progress"] = sys.modules[__name__]
