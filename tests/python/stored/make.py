"""Writes the pickle of a new format version: `python make.py VERSION`. Never rewrite an old one.

`format-1.pickle` holds `results` and `format-1-more.pickle` holds `more_results`, both from 0.1.
"""

import io
import operator
import pickle
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import spacefilling as sf
from spacefilling import models


def results():
    x = sf.lhs(12, 2, seed=1)
    y = x["x1"] ** 2 + x["x2"]
    factors = {"a": (0, 2), "b": sf.Log(1, 9), "c": sf.Integer(1, 3), "d": ["u", "v"]}
    space = sf.Space(factors, constraints=["a + c <= 4.5"])
    methods = [
        sf.Annealing(iterations=9),
        sf.Ese(iterations=1, inner_iterations=2),
        sf.Exchange(passes=1),
    ]
    fitted = [
        models.Linear,
        models.Stepwise,
        models.Additive,
        models.Mars,
        models.PolyMars,
        models.Kriging,
    ]
    return [
        x,
        sf.optimal_lhs(4, 2, sf.PhiP(3), method=methods, seed=1),
        sf.discrete(4, [2, 2], effort=0.01, seed=1),
        sf.strauss(4, 2, sweeps=2, seed=1),
        sf.dmax(4, 2, iterations=2, seed=1),
        sf.clustering(2, candidates=x, seed=1),
        sf.cover(x, 2, seed=1),
        sf.wsp(x, 0.3),
        sf.refine(x, "maxpro", iterations=2),
        sf.design(space, 6, effort=0.01, seed=1),
        sf.mst(x),
        sf.rss2d(x, angles=4),
        sf.assess(x),
        *(model().fit(x.points, y) for model in fitted),
    ]


def more_results():
    """With `results`, an instance of every class that a user's pickle can name."""
    x = sf.lhs(12, 2, seed=1)
    y = np.exp(x["x1"]) + x["x2"] ** 2
    runs = sf.design({"temp": (20, 80), "load": (1, 5)}, 12, effort=0.01, seed=1)
    # SciPy's own distributions do not open in every version of SciPy.
    uniform = SimpleNamespace(name="uniform", cdf=operator.pos, ppf=operator.pos)
    text = sf.read_table(io.StringIO(";temp;kind\nr1;20,5;a\nr2;61,25;b\n"))
    np.save(array := io.BytesIO(), x.points)
    array.seek(0)
    quick = {"folds": 2, "seed": 1}
    linear = models.Linear("y ~ log(x1) + x1:x2 + I(x2^2)").fit(x, y)
    return [
        sf.Space({"a": uniform, "b": [1, 2.5]}, [operator.truth, "b <= 2"]),
        sf.PhiP(3),
        sf.IncrementalCriterion(abs, float, max),
        sf.RescaledWarning("rescaled"),
        sf.best_of(sf.lhs, 3, 4, 2, seed=1),
        sf.rss3d(sf.lhs(5, 3, seed=1), angles=2),
        text,
        text.cells(),
        sf.read_table(array),
        sf.datasets.Dataset(("a", "b"), "y", x.points, y, x.points, y),
        linear,
        linear.summary(),
        models.Kriging("y ~ .", nugget="estimate").fit(runs, y),
        models.Additive("y ~ s(x1, 3) + x2").fit(x, y),
        models.compare(x, y, [models.Linear()], test=(x, y), **quick),
        models.cross_validation_stability(models.Linear(), x, y, folds=[2], repeats=2, seed=1),
        models.penalty_study(models.Stepwise(), x, y, penalties=[1, 2], **quick),
        models.residual_study(linear, x, y),
    ]


def facts(result):
    """What a user reads from a result, as plain values."""
    if "temp" in getattr(result, "feature_names_in_", ()):
        found = result.predict({"load": [2.0], "temp": [50.0]}, return_std=True)
        return {"predict": np.ravel(found).tolist()}
    if hasattr(result, "predict"):
        return {"predict": result.predict([[0.3, 0.6]]).tolist()}
    if isinstance(result, sf.Space):
        return {"repr": repr(result), "middle": result.from_unit([[0.5, 0.5]])["a"].tolist()}
    if isinstance(result, sf.Table | dict):
        return {name: result[name].tolist() for name in result}
    if isinstance(result, sf.Assessment):
        return dict(result)
    plain = np.ndarray | float | int | str
    found = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    if isinstance(result, sf.Design):
        found |= {f"column {name}": result[name] for name in result.names}
    return {name: np.asarray(v).tolist() for name, v in found.items() if isinstance(v, plain)}


def write(version, stored):
    data = pickle.dumps([(result, facts(result)) for result in stored], protocol=3)
    with Path(__file__).with_name(f"format-{version}.pickle").open("xb") as file:
        # The oldest NumPy that we declare knows only this name, and NumPy 2 knows both.
        file.write(data.replace(b"cnumpy._core.", b"cnumpy.core."))


if __name__ == "__main__":
    write(sys.argv[1], results() + more_results())
