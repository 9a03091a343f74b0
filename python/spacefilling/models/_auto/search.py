"""Searches for the structure of a response, one change at a time, as in Duvenaud et al. (2013).

The starts, the changes and the weights were chosen on the standard and tuning simulators of
benches/accuracy.py.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from spacefilling.models._data import Array

from .likelihood import Estimate, estimate
from .polynomial import sparse_polynomial
from .process import Process
from .sites import Sites
from .terms import Inputs, Kernel, Polynomial, Ridge, Term

#: With these held, a process is ordinary kriging.
PLAIN = ("weight", "warp")
_ROUNDS = 3
_MOST_TERMS = 3
#: Log rates at which the shapes fall about equally fast.
_RATES = {"gaussian": 0.0, "cauchy": 0.0, "matern52": 0.7, "matern32": 0.5}


def search(sites: Sites, y: Array) -> list[Estimate]:
    """Return every process that was fitted."""
    found = fitted(starts(sites), sites, y)
    parents: list[Estimate] = []
    for _ in range(_ROUNDS):
        untried = (fit for fit in sorted(found, key=cost) if differs(fit, parents, 0.2))
        if (best := next(untried, None)) is None:
            break
        parents.append(best)
        parent = Parent(best, sites, y)
        found += fitted((new for change in CHANGES for new in change(parent)), sites, y)
    return found


def differs(fit: Estimate, others: list[Estimate], share: float) -> bool:
    """Return whether the fit's errors are at least this share away from those of all others."""
    size = share * np.linalg.norm(fit.errors)
    return all(np.linalg.norm(fit.errors - other.errors) > size for other in others)


def fitted(processes: Iterable[Process], sites: Sites, y: Array) -> list[Estimate]:
    return [fit for process in processes if (fit := estimate(process, sites, y)) is not None]


def cost(fit: Estimate) -> float:
    """Return minus the log of a fit's weight in the blend."""
    evidence = fit.misfit + 0.85 * fit.complexity + 0.55 * fit.process.choices
    # The likelihood alone can be won by a transform that predicts badly in the response's units.
    return float(7 * evidence / len(fit.errors) + 0.25 * np.log(fit.squares))


def starts(sites: Sites) -> Iterator[Process]:
    """Yield two plain processes, and then others from additive to interacting, and a noisy one."""
    for rate, shape in (0.7, "gaussian"), (1.5, "matern52"):
        yield replace(_process(-10, _inputs(sites, rate, 12, shape=shape)), held=PLAIN)
    yield _process(-10, _inputs(sites, 0, 0))
    yield _process(-10, _inputs(sites, 0.7, -3))
    yield _process(-10, _inputs(sites, 2, -2, shape="cauchy"))
    yield _process(-10, _inputs(sites, 1, 0, shape="matern52"))
    yield replace(_process(-3, _inputs(sites, 0, -1)), held=("warp",))
    yield _process(-10, _inputs(sites, 0, 1), _inputs(sites, 0.7, -5, scale=3))


@dataclass(frozen=True)
class Parent:
    """A fit to change, with the runs."""

    fit: Estimate
    sites: Sites
    y: Array

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.fit.process.terms

    @property
    def first(self) -> Kernel:
        assert isinstance(self.terms[0], Kernel)
        return self.terms[0]

    @property
    def transformed(self) -> Array:
        return self.fit.transform.forward(self.y)

    @property
    def signal(self) -> float:
        """The log of the share of the first term's variance that is not a constant."""
        rates = np.minimum(np.exp(2 * self.first.parameters.get("rate", np.ones(1))) / 6, 1)
        return float(np.log(np.clip((self.first.weights * rates).sum(), 1e-8, 1)))

    def changed(self, *terms: Term, nugget: float | None = None, **transform: float) -> Process:
        # From a nugget near its floor, the first steps are too short to leave the old optimum.
        own = self.fit.process.parameters
        start = max(own["nugget"][0], -14 if transform else -20) if nugget is None else nugget
        values = {"nugget": start, **transform}
        return Process(terms, own | {name: np.array([v], float) for name, v in values.items()})

    def directions(self, count: int) -> Array:
        """Return the directions in which the fit changes most (Constantine 2015)."""
        some, numeric = self.sites.unit[:60], np.flatnonzero(self.sites.numeric)
        steps = np.vstack([np.zeros(self.sites.d), 1e-3 * np.eye(self.sites.d)[numeric]])
        moved = Sites((some + steps[:, None]).reshape(-1, self.sites.d), self.sites.levels)
        values = self.fit.process.predict(self.sites, moved, self.fit.alpha).reshape(len(steps), -1)
        axes = np.linalg.svd(values[1:] - values[0], full_matrices=False)[0].T[:count]
        return np.hstack([axes, np.zeros((len(axes), len(self.sites.indicators)))])


def _transforms(parent: Parent) -> Iterator[Process]:
    y = parent.y
    if len(parent.fit.process.parameters) > 1:
        # The optimum on the new scale may be far from the one that led to it.
        yield parent.changed(_inputs(parent.sites, 0, -3), nugget=-12)
        return
    # The likelihood grows without bound as a pole nears a value that many runs share.
    if max(np.sum(y == y.min()), np.sum(y == y.max())) > 2:
        return
    if y.min() > 0 or y.max() < 0:
        yield parent.changed(*parent.terms, power=0.3)
    yield parent.changed(*parent.terms, shift=0.7 * np.sign(y.mean() - np.median(y)))


def _amplitude(parent: Parent) -> Iterator[Process]:
    if "amplitude" not in parent.first.parameters:
        parameters = parent.first.parameters | {"amplitude": np.zeros(len(parent.sites.linear))}
        yield parent.changed(replace(parent.first, parameters=parameters), *parent.terms[1:])


def _further_terms(parent: Parent) -> Iterator[Process]:
    if len(parent.terms) < _MOST_TERMS:
        sites, signal = parent.sites, parent.signal
        yield parent.changed(*parent.terms, _inputs(sites, 0.5, -5, signal + 2))
        yield parent.changed(*parent.terms, _inputs(sites, 1, -5, signal + 1, "matern32"))
        if sites.numeric.sum() > 1:
            yield parent.changed(*parent.terms, _ridge(parent.directions(1), scale=[signal]))


def _ridges(parent: Parent) -> Iterator[Process]:
    sites = parent.sites
    if sites.numeric.sum() < 2 or any(isinstance(term, Ridge) for term in parent.terms):
        return
    rest, directions = _inputs(sites, 0, -2, -3), parent.directions(2)
    yield parent.changed(_ridge(directions[:1]), rest, nugget=-8)
    yield parent.changed(_ridge(directions), rest, nugget=-8)
    basis = np.vstack([sites.linear, sites.linear**2])
    basis -= basis.mean(axis=1, keepdims=True)
    quadratic = np.linalg.lstsq(basis.T, parent.transformed, rcond=1e-8)[0]
    if spread := (quadratic @ basis).std():
        direction, curvature = quadratic.reshape(2, 1, -1) / (4 * spread)
        radial = Ridge({"direction": direction, "curvature": curvature, "weight": np.full(1, 2.0)})
        yield parent.changed(radial, rest, nugget=-8)


def _polynomial(parent: Parent) -> Iterator[Process]:
    if not any(isinstance(term, Polynomial) for term in parent.terms):
        found = sparse_polynomial(parent.sites, parent.transformed)
        trend = Polynomial({"scale": np.full(1, 4.0)}, *found)
        yield parent.changed(_inputs(parent.sites, 0.5, 0), trend, nugget=-8)


def _shapes(parent: Parent) -> Iterator[Process]:
    first = parent.first
    for shape in ("gaussian", "cauchy", "matern32"):
        if shape != first.shape:
            parameters = dict(first.parameters)
            if "rate" in parameters:
                parameters["rate"] = parameters["rate"] + _RATES[shape] - _RATES[first.shape]
            yield parent.changed(
                replace(first, shape=shape, parameters=parameters), *parent.terms[1:]
            )


CHANGES: list[Callable[[Parent], Iterator[Process]]] = [
    _transforms,
    _polynomial,
    _amplitude,
    _ridges,
    _further_terms,
    _shapes,
]


def _process(nugget: float, *terms: Term) -> Process:
    return Process(terms, {"nugget": np.array([nugget], float)})


def _inputs(
    sites: Sites, rate: float, weight: float, scale: float | None = None, shape: str = "gaussian"
) -> Inputs:
    values = {"rate": rate, "weight": weight, "warp": 0}
    parameters = {name: np.full(sites.d, value, float) for name, value in values.items()}
    return Inputs(
        parameters | ({} if scale is None else {"scale": np.array([scale], float)}), shape
    )


def _ridge(directions: Array, **more: list[float]) -> Ridge:
    count, d = directions.shape
    parameters = {"direction": directions, "warp": np.zeros(d), "weight": np.full(count, 2.0)}
    return Ridge(parameters | {name: np.array(value) for name, value in more.items()})
