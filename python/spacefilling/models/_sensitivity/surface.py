"""A fitted model as a function on a space's unit cube, with what it knows of its own error."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from spacefilling._common.columns import numbered
from spacefilling._common.text import listed
from spacefilling._designs.plan.planning import SpaceDesign
from spacefilling._space.space import Space, as_space
from spacefilling.models._base import Surrogate
from spacefilling.models._data import Array, as_vector
from spacefilling.models._inputs import Chosen, as_frame_like, for_others, new_rows
from spacefilling.models._kriging import Kriging
from spacefilling.models._runs import InRealUnits, check_model, is_ours

#: Errors are drawn exactly at so many points, and kriged from there to the others.
_ANCHORS = 300
_CHUNK = 1024


def own_space(model: Any) -> Space | None:
    """Return the space that a model was fitted in, if it knows one."""
    return getattr(model, "space_", None) or getattr(model, "_space", None)


class Surface:
    """One response of a model over a space."""

    def __init__(self, model: Any, space: Any, response: str | int | None) -> None:
        self.model = check_model(model)
        self.space = _default_space(model) if space is None else as_space(space)
        self._names = [str(name) for name in getattr(model, "response_names_", ())]
        self._response, self._is_default = response, space is None
        first = self._all(self.space._sample(2, 0))
        self._column = self._position(first.shape[1])
        self.name = self._names[self._column] if self._names else "y"

    def __call__(self, points: Array) -> Array:
        """Return the predictions at points of the unit cube."""
        return as_vector(self._all(points)[:, self._column], "the predictions")

    def errors(self, points: Array, count: int, rng: np.random.Generator) -> Array:
        """Return draws of the model's error at the points, a row each; none if it has no idea."""
        covariance = self._covariance()
        if covariance is None:
            return np.empty((0, len(points)))
        anchors = self._rows(points[rng.permutation(len(points))[:_ANCHORS]])
        variances, axes = np.linalg.eigh(covariance(anchors, anchors))
        # The negative variances show how large the rounding errors are.
        kept = variances > max(1e-8 * variances[-1], -10 * variances[0], 0)
        weights = axes[:, kept] / np.sqrt(variances[kept]) @ rng.normal(size=(kept.sum(), count))
        chunks = np.array_split(points, -(-len(points) // _CHUNK))
        return np.vstack([covariance(self._rows(c), anchors) @ weights for c in chunks]).T

    def _rows(self, points: Array) -> Any:
        """Return points as the model takes them."""
        columns = self.space.from_unit(points)
        if is_ours(self.model):
            # Otherwise a design lets the model choose the units that it was fitted in.
            if self._is_default or self._is_in_own_names():
                return Chosen(columns)
            unscored: dict[str, Any] = {"value": None, "seed": None, "generator": "sensitivity"}
            values = tuple(columns.values())
            return SpaceDesign(
                points=points.copy(),
                names=tuple(columns),
                _values=values,
                space=self.space,
                **unscored,
            )
        if isinstance(self.model, InRealUnits):
            return for_others(new_rows(columns, self.model._keys, argument="space"))
        names = getattr(self.model, "feature_names_in_", None)
        if names is None:
            return for_others(Chosen(columns))
        return as_frame_like(new_rows(columns, list(names), argument="space"))

    def _is_in_own_names(self) -> bool:
        """Tell a part of the cube, for a model of the cube, from a space that maps onto it."""
        if self.space.names != numbered("x", self.space.d):
            return False
        ends = self.space.from_unit([[0] * self.space.d, [1] * self.space.d]).values()
        return all(v.dtype.kind in "fiu" and v.min() >= 0 and v.max() <= 1 for v in ends)

    def _all(self, points: Array) -> Array:
        return np.asarray(self.model.predict(self._rows(points))).reshape(len(points), -1)

    def _position(self, count: int) -> int:
        choices: list[str | int] = [*self._names, *range(count)]
        if self._response is None and count == 1:
            return 0
        if self._response not in choices:
            known = listed(self._names) if self._names else f"0 to {count - 1}"
            raise ValueError(f"response must be one of {known}, got {self._response!r:.60}")
        return choices.index(self._response) % count

    def _covariance(self) -> Callable[[Any, Any], Array] | None:
        model = self.model
        if isinstance(model, Kriging):
            return model._covariance
        if hasattr(model, "_fits"):
            fit = model._fits[self._column]
            return lambda a, b: fit.covariance(model._encode(a), model._encode(b))
        inner = model.estimator if isinstance(model, InRealUnits) else model
        if "return_cov" not in inspect.signature(inner.predict).parameters:
            return None

        def block_of_joint(a: Any, b: Any) -> Array:
            rows = np.vstack([a, b])
            rows = type(a)(rows, columns=a.columns) if hasattr(a, "columns") else rows
            joint = np.atleast_3d(model.predict(rows, return_cov=True)[1])
            return np.asarray(joint[: len(a), len(a) :, self._column])

        return block_of_joint


def _default_space(model: Any) -> Space:
    if (space := own_space(model)) is not None:
        return space
    if not isinstance(model, Surrogate) or model._limits is None:
        raise ValueError(
            f"space must be given, since this {type(model).__name__} does not know the ranges of "
            "its inputs or is not fitted; for example space={'temp': (20, 80), 'load': (1, 5)}"
        )
    return Space(dict(zip(model._names, map(tuple, model._limits[2:].T.tolist()), strict=True)))
