"""Spreads seeded tasks over any ``concurrent.futures.Executor``."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from spacefilling._common.progress import ProgressBar

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

#: Enough to keep a large cluster busy, and few enough that memory stays constant.
_MOST_PENDING = 1024
_POLL_SECONDS = 0.1


def map_in_order(
    executor: Executor,
    function: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    count: int,
    progress: bool,
) -> Iterator[_Result]:
    """Yield the results in the order of the tasks, so that ties fall as in a local run.

    An error or Ctrl-C cancels the tasks that have not begun.
    """
    from concurrent.futures import Executor, wait

    if not isinstance(executor, Executor):
        hint = "; for Dask, pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {executor!r:.60}{hint}"
        )
    waiting = iter(tasks)
    pending: deque[Future[_Result]] = deque()
    bar = ProgressBar("Searching", progress)
    try:
        for done in range(count):
            for task in itertools.islice(waiting, _MOST_PENDING - len(pending)):
                pending.append(executor.submit(function, task))
            while not pending[0].done():
                wait([pending[0]], _POLL_SECONDS)
                bar.update(done / count)
            yield pending.popleft().result()
    finally:
        bar.close()
        for future in pending:
            future.cancel()
