"""The best of many random designs."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, overload

from spacefilling._common.checks import Seed, as_count, as_flag, as_seed
from spacefilling._common.executor import map_in_order
from spacefilling._core import criteria as _criteria
from spacefilling._core import screening as _native
from spacefilling._designs.design import Design
from spacefilling._designs.generate import dmax, lhs, strauss
from spacefilling._designs.optimize.goal import PhiP
from spacefilling._designs.screen.scores import as_measure

if TYPE_CHECKING:
    from concurrent.futures import Executor

_GENERATORS: dict[str, Callable[..., Design]] = {"lhs": lhs, "strauss": strauss, "dmax": dmax}
#: The most tasks that an executor is given: enough to balance a cluster, and to lose little
#: with a worker.
_TASKS = 256


@overload
def best_of(
    generator: str | Callable[..., Design],
    count: int,
    n: int,
    d: int,
    criterion: str | PhiP = ...,
    *,
    keep: None = None,
    seed: Seed = ...,
    executor: Executor | None = ...,
    progress: bool = ...,
    **options: Any,
) -> Design: ...
@overload
def best_of(
    generator: str | Callable[..., Design],
    count: int,
    n: int,
    d: int,
    criterion: str | PhiP = ...,
    *,
    keep: int,
    seed: Seed = ...,
    executor: Executor | None = ...,
    progress: bool = ...,
    **options: Any,
) -> list[Design]: ...
def best_of(
    generator: str | Callable[..., Design],
    count: int,
    n: int,
    d: int,
    criterion: str | PhiP = "maxpro",
    *,
    keep: int | None = None,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
    **options: Any,
) -> Design | list[Design]:
    """Draw many designs in parallel and keep the best, in memory that does not grow with them.

    Parameters
    ----------
    generator : {"lhs", "strauss", "dmax"}
        The name, or the function itself.
    count : int
        How many designs to draw.
    n, d : int
        The numbers of runs and of factors.
    criterion : str or PhiP, default "maxpro"
        As for :func:`screen`.
    keep : int, optional
        Return a list of so many designs, best first, in place of the best one.
    seed : int or numpy.random.Generator, optional
        Fixes the result, on any number of threads or machines.
    executor : concurrent.futures.Executor, optional
        Shares out the draws, with the same result as here.
    progress : bool, default True
        Show a bar if the call takes long.
    **options
        Passed to the generator, such as ``centered=True``.

    Returns
    -------
    Design or list of Design
        ``value`` is the criterion; all other fields are as the generator left them. It gives a
        design again from its ``settings["draw_seed"]``.

    Examples
    --------
    >>> import spacefilling as sf
    >>> best = sf.best_of("lhs", 10_000, 20, 2, "mindist", seed=1)
    >>> best.value == sf.mindist(sf.lhs(20, 2, seed=best.settings["draw_seed"]))
    True
    """
    names = [name for name, known in _GENERATORS.items() if generator in (name, known)]
    if not names:
        raise ValueError(
            f"generator must be one of {', '.join(_GENERATORS)}, got {generator!r:.60}"
        )
    count, kept = as_count(count, "count"), 1 if keep is None else as_count(keep, "keep")
    name, progress = as_measure(criterion), as_flag(progress, "progress")
    quiet = {} if names[0] == "lhs" else {"progress": False}
    draw = partial(_GENERATORS[names[0]], n, d, **options, **quiet)
    seed = as_seed(seed)
    # One design checks the options, and carries them to the core with their defaults filled in.
    example = draw(seed=seed)
    like = dict(example.settings), *example.shape
    rank = partial(_native.rank_draws, like, name, (count, kept), seed=seed)
    if executor is None:
        best = rank((0, count), progress=progress)
    else:
        tasks = min(count, _TASKS)
        shares = itertools.pairwise(count * task // tasks for task in range(tasks + 1))
        higher = _criteria.higher_is_better(name)
        best = []
        for part in map_in_order(executor, partial(rank, progress=False), shares, tasks, progress):
            best = sorted(best + part, key=lambda entry: entry[1], reverse=higher)[:kept]

    def finish(draw_seed: int, value: float) -> Design:
        design = draw(seed=draw_seed)
        own = {"generator": names[0], "count": count, "criterion": name, "draw_seed": draw_seed}
        settings = {**design.settings, **own}
        return replace(design, generator="best_of", settings=settings, seed=seed, value=value)

    designs = list(itertools.starmap(finish, best))
    return designs[0] if keep is None else designs
