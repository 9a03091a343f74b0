"""Says in plain words what a blend found, and how well it predicts."""

from collections.abc import Iterator, Sequence

import numpy as np

from spacefilling._common.text import counted
from spacefilling.models._data import Array

from .blend import Blend
from .posterior import MOST_CENTRES, Posterior
from .terms import Inputs, Polynomial, Ridge

#: An input is idle if it accounts for less of the variance than this.
_IDLE = 1e-4
#: Noise below this share of the spread cannot be told from roughness.
_QUIET = 0.005
#: At this strength, a warp is 4.5 times steeper at one end than at the other.
_STRONG_WARP = 1.5
_SAMPLE = 64


def findings(fit: Blend, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield a heading and a sentence for each finding."""
    if not fit.members:
        yield "Response", f"constant, at {fit.y[0]:.6g}"
        return
    check, best, spread = fit.validation, fit.members[0], float(fit.y.std())
    yield (
        "Accuracy",
        f"new runs are predicted to about {check.error * check.observed.std():.2g}, which is "
        f"{_percent(check.error)} of the response's spread (Q2 = {1 - check.error**2:.4f})"
        + (": no better than the mean, so do not rely on the findings below" * (check.error > 0.9)),
    )
    yield "Intervals", f"95% intervals held {check.coverage:.0%} of the runs left out"
    yield (
        "Checked by",
        f"{check.folds}-fold cross-validation of {counted(len(check.rows), 'run')}, with the whole "
        "search made again in each fold; having all runs, the model is usually better",
    )
    noise = np.sqrt(fit.noise_variance)
    noisy = (
        f"sd about {noise:.2g} ({_percent(noise / spread)} of the spread), which is smoothed out"
    )
    yield "Noise", noisy if noise > _QUIET * spread else "none found"
    yield "Transform", _transform(best)
    totals, additive = _effects(fit)
    active = [k for k in np.argsort(-totals) if totals[k] >= _IDLE]
    yield "Inputs", ", ".join(f"{names[k]} ({_percent(totals[k])})" for k in active) or "none"
    yield "Idle inputs", ", ".join(n for k, n in enumerate(names) if k not in active) or "none"
    words = (
        "additive" if additive > 0.995 else "mostly additive" if additive > 0.8 else "interacting"
    )
    yield "Interactions", f"{words}: the inputs one by one explain {additive:.0%} of the variance"
    yield "Warps", "; ".join(_warps(best, names, active)) or "none"
    if structure := "; ".join(_structure(best)):
        yield "Structure", structure


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%"


def _transform(member: Posterior) -> str:
    transform = member.transform
    if "shift" in member.process.parameters:
        return f"the logarithm of the distance from {transform.origin:.3g}"
    if abs(transform.power) < 0.05:
        return "about a logarithm"
    return "none" if transform.power == 1 else f"a power of {transform.power:.2f}"


def _effects(fit: Blend) -> tuple[Array, float]:
    """Return each input's share of the variance with its interactions, and the additive share."""
    sample = fit.sites.unit[fit.order[-_SAMPLE:]]
    values = fit.predict(sample)
    variance, totals, rest = values.var() or 1.0, [], values.copy()
    for k in range(fit.sites.d):
        # Row i, column j: run j, with input k as in run i.
        crossed = np.tile(sample, (len(sample), 1))
        crossed[:, k] = np.repeat(sample[:, k], len(sample))
        table = fit.predict(crossed).reshape(len(sample), -1)
        totals.append(table.var(axis=0).mean() / variance)
        rest -= table.mean(axis=1)
    return np.minimum(totals, 1.0), max(1 - float(rest.var() / variance), 0.0)


def _warps(member: Posterior, names: Sequence[str], active: Sequence[int]) -> Iterator[str]:
    if isinstance(first := member.process.terms[0], Inputs):
        for k in active:
            if abs(strength := first.parameters["warp"][k]) > _STRONG_WARP:
                yield f"most detail at {'high' if strength > 0 else 'low'} {names[k]}"


def _structure(member: Posterior) -> Iterator[str]:
    first = member.process.terms[0]
    if isinstance(first, Ridge):
        yield f"depends mainly on {counted(len(first.weights), 'combination')} of the inputs"
    for term in member.process.terms:
        if isinstance(term, Polynomial):
            yield f"close to a polynomial of {counted(len(term.degrees), 'term')}"
    if member.sites.n > MOST_CENTRES:
        yield f"approximated through {MOST_CENTRES} of the runs"
