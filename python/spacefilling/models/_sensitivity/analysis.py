"""`sensitivity`: estimates from several blocks of points, whose scatter bounds their error."""

import itertools
import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import stdtrit
from scipy.stats import qmc

from spacefilling._common.checks import Seed, as_count, as_seed
from spacefilling._space.factors import cells, centres
from spacefilling._space.space import Space
from spacefilling.models._data import Array, as_probability, extents
from spacefilling.models._inputs import EXTRAPOLATES
from spacefilling.models._runs import many_fits

from . import indices
from .effects import Axis
from .result import Sensitivity
from .surface import Surface, own_space

_BLOCKS = 8
_DRAWS = 200
#: Fewer functions are drawn where they would hold more values than this.
_MOST_VALUES = 10**7
#: By default: about a second of a Gaussian process, for a sampling error of 0.001 to 0.003.
_PREDICTIONS, _DEPENDENT_SAMPLES = 2**17, 2**15
#: Estimates by name or by the input's position, with a row for the prediction and for each draw.
Estimates = dict[str | int, Array]


def sensitivity(
    model: Any,
    space: Space | Mapping[str, Any] | None = None,
    *,
    response: str | int | None = None,
    samples: int | None = None,
    level: float = 0.95,
    seed: Seed = None,
    progress: bool = True,
) -> Sensitivity:
    """Find how much of the variance of a model's response each input accounts for.

    For independent inputs these are Sobol' indices. If constraints, correlations or conditions
    tie the inputs together, those lose their meaning: the result says so, and gives Shapley
    effects.

    Parameters
    ----------
    model : regressor
        Any fitted model. One of another library is given real units: a frame if it was fitted
        on one, and otherwise a matrix with the factors in the order of ``space``.
    space : Space or mapping, optional
        The ranges and distributions of the inputs. By default the space that the model was fitted
        in, or else the ranges of its training runs.
    response : str or int, optional
        Which response, if the model has several.
    samples : int, optional
        Points of the space, rounded up to a power of two. For independent inputs each takes
        ``2 d + 2`` predictions, and the default is what about 130,000 allow, but at least 2,048.
        For dependent ones each takes one; the default is 32,768 and the least 16,384.
    level : float, default 0.95
        Of the intervals. They hold the sampling error, and the model's own uncertainty for
        `Auto`, `Kriging` and any model whose ``predict`` takes ``return_cov``.
    seed : int, numpy.random.Generator or None
    progress : bool, default True
        Show a progress bar during long runs.

    Returns
    -------
    Sensitivity

    Examples
    --------
    >>> import spacefilling as sf
    >>> from spacefilling.models import Linear, sensitivity
    >>> runs = sf.design({"load": (0, 1), "gap": (0, 1)}, 10, seed=1)
    >>> model = Linear().fit(runs, 3 * runs["load"] + runs["gap"])
    >>> round(sensitivity(model, seed=1).total["load"], 2)
    0.9
    """
    if samples is not None:
        samples = 1 << (as_count(samples, "samples", 512, 2**20) - 1).bit_length()
    level, seed = as_probability(level), as_seed(seed)
    rng = np.random.default_rng(seed)
    blocks: list[Estimates] = []
    with many_fits("Sampling the model", _BLOCKS, progress) as tick:
        surface = Surface(model, space, response)
        if surface.space is own_space(model):
            # The tails of a distribution reach past any runs.
            warnings.filterwarnings("ignore", EXTRAPOLATES)
        ties = _ties(surface.space)
        sampler = _Sampler(surface, samples, rng, is_dependent=bool(ties))
        estimate = sampler.dependent if ties else sampler.independent
        for points in sampler.points:
            blocks.append(estimate(points, is_first=not blocks))
            tick()
    return _result(sampler, blocks, ties, level, seed)


def _ties(space: Space) -> str:
    kinds = {
        "constraints": space.constraints,
        "correlations": space.correlation,
        "conditions": space.only_if,
    }
    return " and ".join(name for name, given in kinds.items() if given)


class _Sampler:
    """Blocks of points and their estimates. Only the first has draws of the model's error."""

    def __init__(
        self, surface: Surface, samples: int | None, rng: np.random.Generator, *, is_dependent: bool
    ) -> None:
        self.surface, self.rng = surface, rng
        space = surface.space
        self.kinds = space._kinds()
        if is_dependent:
            # Fewer points could not carry the regressions.
            count = max(samples or _DEPENDENT_SAMPLES, _DEPENDENT_SAMPLES // 2)
            pool = space._sample(count, int(rng.integers(2**53)))
        else:
            count = samples or 2 ** max(round(math.log2(_PREDICTIONS / (2 * space.d + 2))), 11)
            # Blocks of one sequence complement one another, so their scatter errs on the safe side.
            twice = qmc.Sobol(2 * space.d, seed=rng).random(count).reshape(_BLOCKS, -1, space.d, 2)
            pool = np.moveaxis(twice, 3, 1).reshape(-1, space.d)
            for column, (count, _) in zip(pool.T, self.kinds, strict=True):
                column[:] = centres(cells(column, count), count) if count else column
        self.points = np.split(pool, _BLOCKS)
        present = space._present(pool)
        # A conditional mean is noisier than an effect from changes, so it gets fewer knots.
        self.axes = {
            k: Axis(pool[present[:, k], k], is_ordered=is_ordered, knots=5 if is_dependent else 12)
            for k, (count, is_ordered) in enumerate(self.kinds)
            if count != 1 and present[:, k].any()
        }
        self.centre, self.scale = 0.0, 1.0

    def _values(self, points: Array, is_first: bool) -> Array:
        """Return the prediction and any draws, in units that keep their squares in range."""
        predicted = self.surface(points)
        if is_first:
            self.centre, self.scale = float(np.median(predicted)), float(extents(predicted))
        if not self.scale:
            return np.zeros((1, len(points)))
        values = predicted[None] - self.centre
        if is_first:
            draws = min(_DRAWS, max(_MOST_VALUES // len(points), 20))
            values = np.vstack([values, values + self.surface.errors(points, draws, self.rng)])
        return values / self.scale

    def independent(self, points: Array, is_first: bool) -> Estimates:
        a, b = np.split(points, 2)
        grid = indices.exchanged(a, b)
        values = self._values(grid.reshape(-1, a.shape[1]), is_first).reshape(-1, *grid.shape[:3])
        found: Estimates = {**indices.sobol(values), **_moments(values)}  # type: ignore[dict-item]
        for k, axis in self.axes.items():
            changes = (values[:, :, k + 1] - values[:, :, 0]).reshape(len(values), -1)
            before, after = np.r_[a[:, k], b[:, k]], np.r_[b[:, k], a[:, k]]
            found[k] = found["mean"] + axis.mean_from_changes(before, after, changes)
        return found

    def dependent(self, points: Array, is_first: bool) -> Estimates:
        values, present = self._values(points, is_first), self.surface.space._present(points)
        shares = indices.shapley(points, present.astype(np.float64), self.kinds, values, self.rng)
        found: Estimates = {**shares, **_moments(values)}  # type: ignore[dict-item]
        for k, axis in self.axes.items():
            if not (rows := present[:, k]).any():
                found[k] = np.tile(found["mean"], len(axis.places))
            else:
                found[k] = axis.mean_given(points[rows, k], values[:, rows])
        return found


def _moments(values: Array) -> dict[str, Array]:
    flat = values.reshape(len(values), -1)
    return {"mean": flat.mean(axis=1)[:, None], "sd": flat.std(axis=1)[:, None]}


def _pooled(blocks: list[Array], level: float) -> Array:
    """Return the estimates, their lower limits and their upper limits, as three rows."""
    repeats = np.array([block[0] for block in blocks])
    estimate, tail = repeats.mean(axis=0), (1 + level) / 2
    sampling = stdtrit(_BLOCKS - 1, tail) * repeats.std(axis=0, ddof=1) / np.sqrt(_BLOCKS)
    # The draws share their points with the prediction, so that the sampling error cancels.
    below, above = np.quantile(blocks[0] - blocks[0][0], [1 - tail, tail], axis=0)
    lower = estimate - np.hypot(sampling, below.clip(max=0))
    return np.array([estimate, lower, estimate + np.hypot(sampling, above.clip(min=0))])


def _result(
    sampler: _Sampler, blocks: list[Estimates], ties: str, level: float, seed: int
) -> Sensitivity:
    space = sampler.surface.space
    pooled = {key: _pooled([block[key] for block in blocks], level) for key in blocks[0]}
    shares: dict[str, Any] = {"pairs": {}, "shapley": None}
    intervals = {}
    for measure in ("first", "total", "shapley" if ties else "pairs"):
        keys = list(itertools.combinations(space.names, 2) if measure == "pairs" else space.names)
        estimates, lower, upper = (pooled[measure].clip(0, 1) + 0.0).tolist()
        shares[measure] = dict(zip(keys, estimates, strict=True))
        intervals[measure] = dict(zip(keys, zip(lower, upper, strict=True), strict=True))
    effects = {}
    for k, axis in sampler.axes.items():
        name = space.names[k]
        curves = sampler.centre + sampler.scale * pooled[k]
        columns = space.factors[name]._from_unit(axis.places), *curves
        effects[name] = dict(zip(("value", "mean", "lower", "upper"), columns, strict=True))
    notes = []
    if not sampler.scale:
        notes.append("The model predicts a constant, so there is no variance to share.")
    elif ties:
        notes.append(
            f"The {ties} make the inputs dependent, so Sobol' indices lose their meaning. Shapley "
            "effects still add up to 1, but inputs that are tied together share their credit."
        )
        if (left := 1 - pooled["explained"][0, 0]) > 0.02:
            notes.append(f"{left:.0%} of the variance is in detail too fine to be attributed.")
    return Sensitivity(
        **shares,
        intervals=intervals,
        effects=effects,
        mean=float(sampler.centre + sampler.scale * pooled["mean"][0, 0]),
        sd=float(sampler.scale * pooled["sd"][0, 0]),
        response=sampler.surface.name,
        note=" ".join(notes),
        level=level,
        _has_model_error=len(blocks[0]["mean"]) > 1,
        seed=seed,
        _factors=space.factors,
    )
