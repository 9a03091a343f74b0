"""`Auto`."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Literal, Self, overload

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from spacefilling._common.progress import ProgressBar
from spacefilling._common.stored import public
from spacefilling._common.text import counted, printable
from spacefilling._designs.design import Design
from spacefilling._space.space import Space
from spacefilling.models._data import Array, as_probability, as_response

from .blend import Blend
from .encoding import Encoding
from .findings import findings
from .reading import Reading, as_responses, training_runs
from .sites import Sites
from .state import State, from_state, to_state


class _Text(str):
    """Text that a prompt or a notebook shows as it prints."""

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


@public
class Auto(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The surrogate that needs no settings.

    It searches for a transform of the response, warps of the inputs, idle inputs, additive,
    polynomial and ridge structure, and noise. It then blends the few Gaussian processes that
    explain the runs best.

    Parameters
    ----------
    space : Space, mapping or design, optional
        The factors. By default, those of the design that is fitted, or else the ranges and labels
        found in the runs.

    Attributes
    ----------
    space_ : Space
        The space that was given or found.
    response_names_ : tuple of str
        The names of the responses, in the order of the predictions' columns.

    Examples
    --------
    >>> import spacefilling as sf
    >>> space = sf.Space({"temp": (20, 80), "rate": sf.Log(0.01, 10)})
    >>> runs = sf.design(space, 20, criterion="prediction", seed=1)
    >>> model = sf.models.Auto().fit(runs, runs["temp"] * runs["rate"] ** 0.5)
    >>> model.predict({"temp": [50], "rate": [4]}).round().tolist()
    [100.0]
    """

    def __init__(self, space: Space | Mapping[str, Any] | Design | None = None) -> None:
        self.space = space

    def fit(self, X: Any, y: Any) -> Self:
        """Fit a model to each response.

        Parameters
        ----------
        X : design, table, data frame, mapping or array_like, shape (n, d)
            The runs, in real units. Columns of text are labels.
        y : array_like, shape (n,) or (n, k), data frame or mapping
            One response or several.

        Returns
        -------
        self
        """
        # A fit that fails must not leave half of the last one behind.
        for name in ("_fits", "feature_names_in_"):
            self.__dict__.pop(name, None)
        responses, is_vector = as_responses(y)
        columns, space, reading = training_runs(X, self.space, responses)
        encoding = Encoding.of(space, columns)
        sites = Sites(encoding(columns), encoding.levels)
        if sites.n < 2:
            raise ValueError("Auto needs at least 2 runs, got 1 sample")
        fits: list[Blend] = []
        with ProgressBar("Fitting") as bar:
            for response in responses.values():
                bar.update(len(fits) / len(responses))
                fits.append(Blend.of(sites, as_response(response, sites.n)))
        self._hold(encoding, fits, reading, list(responses), is_vector)
        return self

    @overload
    def predict(self, X: Any, return_std: Literal[False] = False) -> Array: ...
    @overload
    def predict(self, X: Any, return_std: Literal[True]) -> tuple[Array, Array]: ...
    def predict(self, X: Any, return_std: bool = False) -> Array | tuple[Array, Array]:
        """Predict the responses at new points.

        Parameters
        ----------
        X : design, table, data frame, mapping or array_like, shape (m, d)
            Columns are matched by name where they have names. Points far outside the runs get a
            warning.
        return_std : bool, default False
            Also return the standard deviation of a new run about the prediction, noise included.

        Returns
        -------
        ndarray or (ndarray, ndarray)
            Of shape ``(m,)``, or ``(m, k)`` if ``y`` had columns.
        """
        unit = self._encode(X)
        if not return_std:
            return self._shaped([fit.predict(unit) for fit in self._fits])
        means, deviations, _, _ = zip(*(fit.spread(unit) for fit in self._fits), strict=True)
        return self._shaped(means), self._shaped(deviations)

    def predict_interval(self, X: Any, level: float = 0.95) -> tuple[Array, Array]:
        """Return the lower and upper bounds that hold a new run with this probability.

        Parameters
        ----------
        X : design, table, data frame, mapping or array_like, shape (m, d)
            As for `predict`.
        level : float, default 0.95
            Between 0 and 1.

        Returns
        -------
        lower, upper : ndarray
            Shaped as the predictions. A transformed response has lopsided intervals.
        """
        level, unit = as_probability(level), self._encode(X)
        _, _, lower, upper = zip(*(fit.spread(unit, level) for fit in self._fits), strict=True)
        return self._shaped(lower), self._shaped(upper)

    def summary(self) -> str:
        """Return in plain words how well the model predicts, and what it found.

        The first call cross-validates the whole search, which takes 5 to 10 times as long as the
        fit. The result is kept, and saved with the model.
        """
        check_is_fitted(self)
        sections = []
        for name, fit in zip(self.response_names_, self._fits, strict=True):
            lines = [f"Auto model of {name}, from {counted(len(fit.y), 'run')}"]
            for heading, text in findings(fit, self.space_.names):
                lines += textwrap.wrap(
                    text, 96, initial_indent=f"  {heading:14}", subsequent_indent=" " * 16
                )
            sections.append("\n".join(map(printable, lines)))
        return _Text("\n\n".join(sections))

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fits")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.target_tags.multi_output = True
        return tags

    def __getstate__(self) -> dict[str, Any]:
        fitted = {"space_": self.space_, "state": self._state()} if hasattr(self, "_fits") else {}
        return {"space": self.space, **fitted}

    def __setstate__(self, pickled: dict[str, Any]) -> None:
        self.space = pickled["space"]
        if "state" in pickled:
            self._restore(pickled["state"], pickled["space_"])

    def _state(self) -> State:
        """Return the fit as plain data, without its space."""
        responses = {"responses": list(self.response_names_), "is_vector": self._is_vector}
        return {
            "reading": asdict(self._reading),
            **responses,
            **to_state(self._encoding, self._fits),
        }

    def _restore(self, state: State, space: Space) -> None:
        reading = Reading(**state["reading"])
        self._hold(*from_state(state, space), reading, state["responses"], state["is_vector"])

    def _hold(
        self,
        encoding: Encoding,
        fits: list[Blend],
        reading: Reading,
        responses: list[str],
        is_vector: bool,
    ) -> None:
        self._encoding, self._fits, self._reading = encoding, fits, reading
        self.space_, self.n_features_in_ = encoding.space, encoding.space.d
        self.response_names_, self._is_vector = tuple(responses), is_vector
        if reading.keys == list(self.space_.names):
            self.feature_names_in_ = np.array(self.space_.names, dtype=object)

    def _encode(self, X: Any) -> Array:
        check_is_fitted(self)
        return self._encoding(self._reading.columns(X, self.space_))

    def _shaped(self, columns: Any) -> Array:
        return np.asarray(columns[0]) if self._is_vector else np.column_stack(columns)
