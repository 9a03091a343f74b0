"""`Study`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np

from spacefilling._common.checks import Seed, StrPath, as_count, as_flag, as_seed
from spacefilling._common.extras import require_extra
from spacefilling._common.stored import public
from spacefilling._common.text import listed, printable, shown
from spacefilling._space.predicate import Function
from spacefilling._space.runs import read_runs
from spacefilling._space.space import Space, as_space
from spacefilling._study import folder
from spacefilling._study.merging import merged
from spacefilling._study.records import FAILED, PENDING, REASON, RESERVED, Records
from spacefilling._study.report.findings import Contents
from spacefilling._study.report.page import destination, notebook_view, page
from spacefilling._study.results import read_results
from spacefilling._study.status import Status
from spacefilling._study.surrogates import LEAST_RUNS, Surrogates
from spacefilling._study.table import StudyTable
from spacefilling._tables.atomic import atomic_output

if TYPE_CHECKING:
    from spacefilling.models import Auto, Sensitivity


@public
class Study:
    """Chooses runs, takes their results, and keeps a model of each response.

    Parameters
    ----------
    space : Space or mapping
        The factors and constraints, or just the factors.
    path : path, optional
        A folder that keeps the study in plain files. If it holds a study of the same space, that
        study goes on, so a script can simply be started again. Default: in memory only.
    seed : int or numpy.random.Generator, optional
        Fixes the runs that the same calls and results lead to.

    Examples
    --------
    >>> import spacefilling as sf
    >>> study = sf.Study({"temp": (20, 80), "load": (1, 5)}, seed=1)
    >>> runs = study.ask(12)
    >>> study.tell({"run": runs["run"], "stress": runs["temp"] * runs["load"]})
    >>> study.predict({"temp": [50], "load": [2]})["stress"].round()
    array([100.])
    """

    def __init__(
        self, space: Space | Mapping[str, Any], path: StrPath | None = None, *, seed: Seed = None
    ) -> None:
        require_extra("models", "a study", "sklearn", "filelock", "jinja2")
        self._space, self._seed = as_space(space), as_seed(seed)
        if taken := [name for name in self._space.names if name in RESERVED]:
            raise ValueError(
                f"a study has a column {shown(taken[0])} of its own; rename the factor"
            )
        self._store = folder.Memory(self._space)
        if path is not None:
            self._store, self._seed = folder.attach(path, self._space, self._seed, seed is not None)
        self._surrogates = Surrogates(self._space, self._store)

    @classmethod
    def open(cls, path: StrPath, *, constraints: Function | Iterable[Function] = ()) -> Self:
        """Open the study in a folder. Nothing in the folder is run.

        Parameters
        ----------
        path : path
            The folder.
        constraints : callable or a list of them, optional
            The constraints that were given as functions, which a folder cannot hold. Without
            them, a study can be told results and can predict, but cannot choose runs.
        """
        settings = folder.load(folder.as_folder(path))
        given = [constraints] if callable(constraints) else list(constraints)
        if not all(map(callable, given)):
            raise TypeError(f"constraints must be functions, got {constraints!r:.60}")
        functions = given or [_LeftOut(name) for name in settings.functions]
        return cls(settings.space._extended(functions), path)

    @property
    def space(self) -> Space:
        """The factors and constraints."""
        return self._space

    @property
    def path(self) -> Path | None:
        """The folder, or None for a study in memory."""
        return self._store.path

    @property
    def responses(self) -> tuple[str, ...]:
        """The names of the responses that have results."""
        return self._store.read().measured()

    @property
    def runs(self) -> StudyTable:
        """A table: ``run``, the factors, the responses and ``status`` (pending, done, failed)."""
        return StudyTable(self._store.read().columns())

    @property
    def failures(self) -> StudyTable:
        """A table of the failed runs: ``run``, the factors and ``reason``."""
        records = self._store.read()
        rows = records.rows(FAILED)
        return StudyTable(records.numbered(rows) | {REASON: records.reasons[rows]})

    def ask(self, n: int, *, progress: bool = True) -> StudyTable:
        """Choose ``n`` new runs, which are pending until their results are told.

        The first come from the ``prediction`` criterion. Once there are results, the models choose
        the runs that lower their errors most, allowing for pending runs and avoiding failures.

        Parameters
        ----------
        n : int
            The number of new runs.
        progress : bool, default True
            Whether a long search shows a bar.

        Returns
        -------
        table
            The new runs only: ``run``, then the factors.
        """
        from spacefilling._study.choice import choose

        n, progress = as_count(n, "n"), as_flag(progress, "progress")
        self._require_constraints()
        # Results can still be told meanwhile, but two askers would choose the same runs.
        with self._store.lock("ask"):
            records = self._store.read()
            rng = np.random.default_rng([self._seed, len(records)])
            new = choose(self._space, records, n, self._surrogates, rng, progress)
            records = self._store.update(lambda records: records.extended(new))
        return StudyTable(records.numbered(np.arange(len(records) - n, len(records))))

    def tell(
        self,
        table: Any,
        *,
        replace: bool = False,
        responses: str | Sequence[str] | None = None,
        failed: Any = (),
    ) -> None:
        """Enter results. If one row is refused, nothing changes.

        Parameters
        ----------
        table : frame, mapping, list of rows or file
            Rows are matched by the column ``run``, or else by their factors, which may have been
            rounded. Other rows are added as new runs. Every further column of numbers is a
            response, and NaN in one marks the run as failed.
        replace : bool, default False
            Whether a result may differ from one that the run already has.
        responses : str or a list of them, optional
            The columns to take as responses.
        failed : number, str or a list of them, optional
            Further values that mark a failed run, such as -1.
        """
        replace = as_flag(replace, "replace")
        is_many = np.iterable(failed) and not isinstance(failed, str)
        markers = list(map(str, failed if is_many else [failed]))
        known, chosen = self._store.read().responses, _as_responses(responses, self._space)
        results = read_results(table, self._space, known, chosen, markers)
        if not results.numbers:
            return
        if not results.responses and not all(s in (FAILED, PENDING) for s in results.status):
            raise ValueError("the table has no response: no column of numbers besides the factors")
        self._store.update(lambda records: merged(self._space, records, results, replace=replace))

    def run(
        self,
        simulator: Callable[[dict[str, Any]], Any] | Sequence[StrPath],
        n: int,
        *,
        batch: int | None = None,
        executor: Any = None,
        jobs: int | None = None,
        responses: str | Sequence[str] | None = None,
        retry: bool = False,
        timeout: float | None = None,
        template: StrPath | Sequence[StrPath] = (),
        result: str | None = None,
        progress: bool = True,
    ) -> Self:
        """Ask, run and tell until ``n`` runs in all have ended. The same call resumes.

        Parameters
        ----------
        simulator : callable, or a list of a program and its arguments
            A function takes a dict of one run's factors, and returns a dict of responses or one
            number, which is named ``y``. A program gets ``{name}`` replaced in its arguments, and
            prints a number, ``name = value`` lines or JSON. An exception, NaN or a bad exit status
            marks that run as failed.
        n : int
            The number of runs, with those that are done or have failed already.
        batch : int, optional
            How many runs to choose at a time. Default: half of ``n``, then a tenth at a time.
        executor : concurrent.futures.Executor or dask.distributed.Client, optional
            Makes the runs. Default: this process.
        jobs : int, optional
            How many runs are made at once. Default: one, or one for each worker of ``executor``.
        responses : str or a list of them, optional
            The responses to keep, all of which a run must give.
        retry : bool, default False
            Whether to make the failed runs again.
        timeout : float, optional
            The seconds after which a program is ended, and its run has failed.
        template : path or a list of them, optional
            Input files that are copied to each run's folder, with ``{name}`` replaced.
        result : str, optional
            The file in which a program answers, in place of standard output.
        progress : bool, default True
            Whether to show a bar.

        Returns
        -------
        Study
            This study.

        Raises
        ------
        RuntimeError
            If the first five runs all fail.

        Examples
        --------
        >>> import spacefilling as sf
        >>> study = sf.Study({"a": (0, 1), "b": (0, 1)}, seed=1)
        >>> study.run(lambda x: x["a"] + x["b"] ** 2, 12, batch=6).runs.names
        ('run', 'a', 'b', 'y', 'status')
        """
        from spacefilling._study.runner import Runner
        from spacefilling._study.simulators import as_simulator
        from spacefilling._study.workers import workers_for

        n = as_count(n, "n")
        batch = None if batch is None else as_count(batch, "batch")
        jobs = None if jobs is None else as_count(jobs, "jobs")
        retry, progress = as_flag(retry, "retry"), as_flag(progress, "progress")
        chosen = _as_responses(responses, self._space)
        made = as_simulator(simulator, self._space, self.path, chosen, timeout, template, result)
        if len(self._store.read()) < n:
            self._require_constraints()
        with (
            self._store.lock("run", wait=False),
            workers_for(executor, jobs, is_program=not callable(simulator)) as workers,
        ):
            runner = Runner(
                self._space, self._store, partial(self.ask, progress=False), made, workers
            )
            runner.run(n, batch, retry=retry, progress=progress)
        return self

    def status(self, *, refit: bool | None = None) -> Status:
        """Count the runs, and say how good each model is and how that has changed.

        Parameters
        ----------
        refit : bool, optional
            Whether to fit and cross-validate the models of the latest results first, which takes
            as long as ten fits. Default: up to 200 runs.

        Returns
        -------
        Status
            It prints as a summary. ``done``, ``failed`` and ``pending`` are counts.
            ``accuracy[response]`` has the ``error`` and ``coverage`` in cross-validation, and
            ``history[response]`` the ``runs`` of earlier models and their ``error`` on the next.
        """
        refit = None if refit is None else as_flag(refit, "refit")
        return Status._of(self._store.read(), self._surrogates, refit)

    def model(self, response: str | None = None) -> Auto:
        """Return the model of a response, which may be left out where there is one."""
        records = self._store.read()
        names = _with_results(records)
        if response is None and len(names) == 1:
            response = names[0]
        if response is None or response not in names:
            raise ValueError(f"response must be one of {listed(names)}, got {response!r:.60}")
        return self._surrogates.model(records, response)

    def sensitivity(self, response: str | None = None, **options: Any) -> Sensitivity:
        """Find which factors matter to a response, by ``models.sensitivity`` and its options."""
        from spacefilling.models import sensitivity

        self._require_constraints()
        return sensitivity(self.model(response), self._space, **{"seed": self._seed, **options})

    def predict(self, table: Any, level: float = 0.95) -> StudyTable:
        """Predict every response, with an interval.

        Parameters
        ----------
        table : frame, mapping, design or file
            A column for each factor, in real units; or one value for each.
        level : float, default 0.95
            The probability of each interval.

        Returns
        -------
        table
            The factors, then ``NAME``, ``NAME_lower`` and ``NAME_upper`` for each response.
        """
        records = self._store.read()
        names = _with_results(records)
        if isinstance(table, Mapping) and not any(np.ndim(each) for each in table.values()):
            table = [table]
        inputs = read_runs(self._space, table, "table", beyond=True).columns
        return StudyTable(self._surrogates.predictions(records, names, inputs, level))

    def report(self, path: StrPath | None = None) -> Path:
        """Write one HTML file that works offline, and return its path.

        It says how far each model can be trusted and which factors matter, shows the effects, the
        runs and the failures, and has a slider for each factor. The first report on new results
        cross-validates each model, which takes 5 to 10 times as long as fitting it.

        Parameters
        ----------
        path : path, optional
            Default: ``report.html`` in the study's folder, or else in the current one.
        """
        file = destination(path, self.path)
        self._require_constraints()
        records = self._store.read()
        ready = [name for name in records.measured() if len(records.usable(name)) >= LEAST_RUNS]
        models = {name: self._surrogates.validated(records, name) for name in ready}
        text = page(self._contents(records, models, refit=None))
        with atomic_output(file) as output:
            output.write(text.encode(errors="replace"))
        return file

    def _contents(self, records: Records, models: dict[str, Auto], refit: bool | None) -> Contents:
        title = "Study" if self.path is None else self.path.name
        status = Status._of(records, self._surrogates, refit)
        return Contents(title, self._space, records.columns(), status, models, self._seed)

    def _repr_html_(self) -> str:
        return notebook_view(self._contents(self._store.read(), {}, refit=False))

    def _require_constraints(self) -> None:
        for predicate in self._space._predicates():
            if isinstance(predicate.function, _LeftOut):
                predicate.function()

    def __repr__(self) -> str:
        place = "in memory" if self.path is None else f"in {printable(str(self.path))}"
        return f"Study of {listed(self._space.names)}, {place}\n{self.status(refit=False)}"


class _LeftOut:
    """Stands for a constraint that was a function, so that nothing goes on without it."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __call__(self, *_: object) -> NoReturn:
        raise ValueError(
            f"the study's constraint {shown(self.__name__)} is a Python function, which a folder "
            "cannot hold; pass it again, as in Study.open(path, constraints=[function])"
        )


def _as_responses(names: str | Sequence[str] | None, space: Space) -> list[str] | None:
    if names is None:
        return None
    given = [names] if isinstance(names, str) else list(names)
    if not given or not all(isinstance(name, str) for name in given):
        raise TypeError(f"responses must be a name or a list of names, got {names!r:.60}")
    if taken := [name for name in given if name in (*space.names, *RESERVED)]:
        raise ValueError(
            f"{shown(taken[0])} is a factor or a reserved name, and cannot be a response"
        )
    return given


def _with_results(records: Records) -> tuple[str, ...]:
    if names := records.measured():
        return names
    raise ValueError("the study has no results yet; tell it some, or run it")
