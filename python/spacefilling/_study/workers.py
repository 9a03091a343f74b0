"""Where runs are made: in this thread, in threads of our own, on an executor or on Dask."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Workers:
    """An executor, and how many runs it takes."""

    executor: Executor
    #: How many runs it makes at once, which on a cluster may change.
    count: Callable[[], int]
    #: Whether further runs may wait in its own queue, without more than `jobs` being made at once.
    has_queue: bool


class _InThisThread(Executor):
    """Leaves Ctrl-C, debuggers and simulators that need the main thread working."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*args, **kwargs))
        return future


@contextmanager
def workers_for(executor: Any, jobs: int | None, *, is_program: bool) -> Iterator[Workers]:
    """Yield the workers that the arguments of `Study.run` stand for."""
    if executor is None:
        count = jobs or 1
        own = ThreadPoolExecutor(count) if count > 1 or is_program else _InThisThread()
        try:
            yield Workers(own, lambda: count, has_queue=count > 1)
        finally:
            # Programs have been told to end. A function cannot be, and might take hours.
            own.shutdown(wait=is_program)
        return
    if hasattr(executor, "get_executor"):
        # Dask would otherwise take two equal calls for one.
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, got {executor!r:.60}"
        )
    yield Workers(executor, lambda: jobs or _size(executor), has_queue=jobs is None)


def _size(executor: Executor) -> int:
    """Return the number of workers, which no executor has a public way to tell."""
    if hasattr(client := getattr(executor, "_client", None), "nthreads"):
        return max(sum(client.nthreads().values()), 1)  # type: ignore[union-attr]
    size = getattr(executor, "_max_workers", None) or getattr(executor, "num_workers", None)
    return int(size or os.cpu_count() or 1)
