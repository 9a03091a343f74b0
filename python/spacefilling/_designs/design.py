"""The result of every generator."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import field
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from spacefilling._common.checks import Bounds, FloatArray, IndexArray, as_points, warn
from spacefilling._common.columns import Columns, as_names, names_of, numbered, present
from spacefilling._common.frames import polars_frame
from spacefilling._common.preview import as_html, as_text, preview
from spacefilling._common.result import Result, draw, result
from spacefilling._common.text import listed
from spacefilling._designs.history import History

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

#: What each generator's ``value`` is called, where its settings name no criterion.
_VALUE_NAMES = {
    "clustering": "cluster error",
    "cover": "cover criterion",
    "dmax": "log-determinant",
    "minimax": "fill distance",
    "strauss": "energy",
    "wsp": "mindist",
}


@result
class Design(Result):
    """The runs to make, and how they were chosen.

    A design is immutable and picklable. ``np.asarray(design)`` gives its points, and it can be
    indexed like them; ``design["x1"]`` gives a column by its name.

    Attributes
    ----------
    points : ndarray, shape (n, d)
        One run a row.
    names : tuple of str
        The names of the factors: x1, x2, ... unless it was given others.
    generator : str
        The function that made it.
    settings : mapping
        The options of that function, with those that it chose itself filled in. Points that it
        was given are not repeated here.
    seed : int or None
        The seed that gives this design again.
    value : float or None
        The criterion of ``points``; for ``"maximin"``, the minimum distance.
    initial : ndarray or None
        The design that the search started from.
    history : History or None
        The trace of the search.
    indices : ndarray of int or None
        The rows that were chosen from the input, in the order chosen.

    Examples
    --------
    >>> import spacefilling as sf
    >>> design = sf.factorial(2, 2)
    >>> design["x2"].tolist()
    [0.0, 1.0, 0.0, 1.0]
    """

    points: FloatArray
    generator: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    seed: int | None = None
    value: float | None = None
    initial: FloatArray | None = None
    history: History | None = None
    indices: IndexArray | None = None
    names: tuple[str, ...] = ()
    # The columns in real units, where `points` are not. Given values come back to the last digit.
    _values: tuple[NDArray[Any], ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["names"] = as_names(self.names, self.d) if self.names else numbered("x", self.d)

    def _column(self, index: int) -> NDArray[Any]:
        """Return a factor's values as users see them. Every view by column reads them here."""
        values = self.points[:, index] if self._values is None else self._values[index].view()
        values.flags.writeable = False
        return values

    @property
    def n(self) -> int:
        """The number of runs."""
        return int(self.points.shape[0])

    @property
    def d(self) -> int:
        """The number of factors."""
        return int(self.points.shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        """``(n, d)``."""
        return self.n, self.d

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.points, dtype) if copy else np.asarray(self.points, dtype)

    def __len__(self) -> int:
        return self.n

    def __iter__(self) -> Iterator[FloatArray]:
        return iter(self.points)

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return self.points[key]
        if key not in self.names:
            raise KeyError(f"there is no factor {key!r:.60}; the factors are {listed(self.names)}")
        return self._column(self.names.index(key))

    def take(self, rows: ArrayLike | slice) -> Design:
        """Return some of the runs as a design, with their names and units.

        ``design[rows]`` gives bare points instead, which for a design in a space are in the unit
        cube.

        Parameters
        ----------
        rows : array_like of int or bool, or slice
            Row numbers, or whether to take each run.

        Returns
        -------
        Design
            Its ``indices`` are the rows taken. It has no ``value`` or ``seed``.

        Examples
        --------
        >>> import spacefilling as sf
        >>> runs = sf.design({"temp": (20, 80)}, 4)
        >>> sorted(runs.take(runs["temp"] > 50)["temp"].tolist())
        [57.5, 72.5]
        """
        try:
            indices = np.atleast_1d(
                np.arange(self.n)[rows if isinstance(rows, slice) else np.asarray(rows)]
            )
        except IndexError:
            indices = np.empty(0, np.intp)
        if indices.ndim != 1 or not len(indices):
            raise ValueError(
                f"rows must pick at least one run, by numbers below {self.n} or by {self.n} "
                f"booleans, got {rows!r:.60}"
            )
        fields = columns_of_rows(self, self.d, indices)
        return self._subset(
            points=self.points[indices], generator="take", indices=indices, **fields
        )

    def _subset(self, **fields: Any) -> Design:
        return Design(**fields)

    def to_dict(
        self,
        *,
        names: str | Iterable[str] | None = None,
        bounds: Bounds | None = None,
        decimals: int | None = None,
    ) -> Columns:
        """Return a copy of each column by its name, perhaps renamed, scaled and rounded.

        Parameters
        ----------
        names : sequence of str, or str, optional
            A name for each factor, or a prefix: ``"T"`` gives T1, T2, ...
        bounds : (lower, upper), optional
            Map 0 to ``lower`` and 1 to ``upper``, each a number or one for each factor.
        decimals : int, optional
            Round to so many decimal places, after scaling.

        Returns
        -------
        dict of ndarray

        Examples
        --------
        >>> import spacefilling as sf
        >>> sf.faure(2, 3).to_dict(names="T", bounds=(-10, 10), decimals=2)["T1"].tolist()
        [-3.33, 3.33]
        """
        columns = {name: self._column(index) for index, name in enumerate(self.names)}
        return present(columns, names, bounds, decimals)

    def to_pandas(
        self,
        *,
        names: str | Iterable[str] | None = None,
        bounds: Bounds | None = None,
        decimals: int | None = None,
    ) -> pd.DataFrame:
        """Return a pandas frame, one run a row. The options are those of :meth:`to_dict`.

        Examples
        --------
        >>> import spacefilling as sf
        >>> sf.faure(2, 2).to_pandas(names=["temp", "rate"], bounds=([20, 0], [80, 4]))
           temp  rate
        0  50.0   2.0
        1  35.0   3.0
        """
        import pandas as pd

        return pd.DataFrame(self.to_dict(names=names, bounds=bounds, decimals=decimals))

    def to_polars(
        self,
        *,
        names: str | Iterable[str] | None = None,
        bounds: Bounds | None = None,
        decimals: int | None = None,
    ) -> pl.DataFrame:
        """Return a Polars frame, one run a row. The options are those of :meth:`to_dict`.

        Examples
        --------
        >>> import spacefilling as sf
        >>> sf.faure(2, 2).to_polars().rows()
        [(0.5, 0.5), (0.25, 0.75)]
        """
        return polars_frame(self.to_dict(names=names, bounds=bounds, decimals=decimals))

    def to_csv(
        self,
        destination: str | os.PathLike[str] | IO[str],
        *,
        names: str | Iterable[str] | None = None,
        bounds: Bounds | None = None,
        decimals: int | None = None,
    ) -> None:
        """Write a header and one run a row, so that :func:`read_table` reads it back exactly.

        Parameters
        ----------
        destination : path or text file
            A name that ends in .tsv gets tabs, .gz is compressed and .xlsx is a workbook. An
            existing file is replaced only once the new one is whole.
        names, bounds, decimals
            As for :meth:`to_dict`.

        Examples
        --------
        >>> import sys
        >>> import spacefilling as sf
        >>> sf.faure(2, 2).to_csv(sys.stdout)
        x1,x2
        0.5,0.5
        0.25,0.75
        """
        from spacefilling._tables import save_table

        save_table(destination, self.to_dict(names=names, bounds=bounds, decimals=decimals))

    # Type checkers let a subclass replace exactly this signature with options of its own.
    def plot(self, *args: Any, **options: Any) -> Any:
        """Draw the runs, as a scatter plot or a pair plot; see :func:`plots.design`."""
        return draw("points.design", self, *args, **options)

    def _summary(self) -> str:
        facts = [f"{self.n} x {self.d} from {self.generator}"]
        if self.value is not None:
            name = self.settings.get("criterion", _VALUE_NAMES.get(self.generator, "value"))
            facts.append(f"{name} {self.value:.6g}")
        if self.seed is not None:
            facts.append(f"seed {self.seed}")
        return f"Design: {', '.join(facts)}"

    def __repr__(self) -> str:
        return as_text(self._summary(), preview(self.names, self._column, self.n))

    def _repr_html_(self) -> str:
        return as_html(self._summary(), preview(self.names, self._column, self.n))


def columns_of_rows(source: object, d: int, rows: IndexArray) -> dict[str, Any]:
    """Return the fields by which some rows of ``source`` keep its names and real units."""
    values = source._values if isinstance(source, Design) else None
    return {
        "names": names_of(source, d),
        "_values": None if values is None else tuple(column[rows] for column in values),
    }


def columns_as_given(source: object, unit: FloatArray) -> dict[str, Any]:
    """Return the fields by which ``source`` keeps its names and units beside its unit points."""
    fields = columns_of_rows(source, unit.shape[1], np.arange(len(unit)))
    if fields["_values"] is None and not np.array_equal(given := as_points(source), unit):
        fields["_values"] = tuple(given.T.copy())
    return fields


def names_for_new_points(source: object, d: int) -> tuple[str, ...]:
    """Return the names of ``source``, unless they stand for units that new points do not have."""
    if not isinstance(source, Design) or source._values is None:
        return names_of(source, d)
    warn(
        "the result is in the unit cube, and ignores the units, levels and constraints of the "
        "space; space.from_unit maps it back, and design(space, n, existing=...) adds runs"
    )
    return numbered("x", d)
