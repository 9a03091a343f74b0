"""A fitted `Auto` as dicts, lists, text and finite numbers: format 1 of saved models.

To predict a response from the state, encode a run as `Encoding` says, into ``u``. Then the
prediction is the weighted sum, over the members, of::

    transform.inverse(mean + sum_i alpha[i] * sum_terms term(u, unit[order[i]]))

with the transform of transform.py and the terms of terms.py. With no members, it is ``y[0]``.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from spacefilling._space.space import Space
from spacefilling.models._data import Array

from .blend import Blend, Validation
from .encoding import Encoding
from .posterior import Posterior
from .process import Process
from .sites import Sites
from .terms import Inputs, Kernel, Parameters, Polynomial, Ridge, Term
from .transform import Transform

State = dict[str, Any]

_TERMS: dict[str, type[Term]] = {"inputs": Inputs, "ridge": Ridge, "polynomial": Polynomial}


def to_state(encoding: Encoding, fits: list[Blend]) -> State:
    """Return all but the space."""
    axes = {name: value for name, value in vars(encoding).items() if name != "space"}
    state = {"encoding": axes, "unit": fits[0].sites.unit, "fits": list(map(_blend_state, fits))}
    return dict(_plain(state))


def from_state(state: State, space: Space) -> tuple[Encoding, list[Blend]]:
    axes = _arrays(state["encoding"])
    encoding = Encoding(space, axes.pop("is_log") == 1, **axes)
    sites = Sites(np.array(state["unit"], float), encoding.levels)
    return encoding, [_blend(fit, sites) for fit in state["fits"]]


def _blend_state(fit: Blend) -> State:
    validation = vars(fit).get("validation")
    return {
        "y": fit.y,
        "order": fit.order,
        "errors": fit.errors,
        "weights": fit.weights,
        "members": list(map(_member_state, fit.members)),
        "validation": validation and asdict(validation),
    }


def _blend(state: State, sites: Sites) -> Blend:
    order = np.array(state["order"], np.intp)
    members = tuple(_member(member, sites.take(order)) for member in state["members"])
    y, errors, weights = (np.array(state[name], float) for name in ("y", "errors", "weights"))
    fit = Blend(sites, y, order, members, weights, errors)
    if found := state["validation"]:
        columns = (
            np.array(found[name]) for name in ("rows", "observed", "predicted", "lower", "upper")
        )
        vars(fit)["validation"] = Validation(found["folds"], *columns)
    return fit


def _member_state(member: Posterior) -> State:
    return {
        "terms": list(map(_term_state, member.process.terms)),
        "parameters": member.process.parameters,
        "transform": asdict(member.transform),
        **{name: getattr(member, name) for name in ("mean", "variance", "inflation", "alpha")},
    }


def _member(state: State, sites: Sites) -> Posterior:
    process = Process(tuple(map(_term, state["terms"])), _arrays(state["parameters"]))
    transform = Transform(**{name: float(value) for name, value in state["transform"].items()})
    mean, variance, inflation = (float(state[name]) for name in ("mean", "variance", "inflation"))
    alpha = np.array(state["alpha"], float)
    return Posterior(process, transform, mean, variance, inflation, sites, alpha)


def _term_state(term: Term) -> State:
    kind = next(kind for kind, cls in _TERMS.items() if isinstance(term, cls))
    return {"kind": kind, **vars(term)}


def _term(state: State) -> Term:
    cls, parameters = _TERMS[state["kind"]], _arrays(state["parameters"])
    if issubclass(cls, Kernel):
        return cls(parameters, state["shape"])
    return Polynomial(parameters, np.array(state["degrees"], np.intp), state["candidates"])


def _arrays(state: State) -> Parameters:
    return {name: np.array(values, float) for name, values in state.items()}


def _plain(value: Any) -> Any:
    """Return the value with lists for arrays, and text for the numbers that JSON lacks."""
    if isinstance(value, np.ndarray):
        array: Array = value
        return array.tolist() if np.isfinite(array).all() else _plain(array.tolist())
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else str(value)
    return value
