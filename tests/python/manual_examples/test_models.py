"""Sections 3 and 4 of Dupuy, Helbert and Franco (2015). Printed figures are the paper's."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from spacefilling import models
from spacefilling.datasets import load_irsn5d

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT.parent / "shared/data"
QUADRATIC = "Y ~ .^2 + I(e^2) + I(r^2) + I(p^2) + I(l^2) + I(b^2)"


@pytest.fixture
def irsn():
    if not (DATA / "dataIRSN5D.txt.gz").exists():
        pytest.skip("the IRSN data are under the GPL and ../shared/data is absent")
    data = load_irsn5d(DATA, standardize=True)
    return data.named_x, data.y, (data.named_x_test, data.y_test)


def test_table_6(tmp_path, capsys):
    runpy.run_path(str(ROOT / "examples/toy_study.py"))["main"](1, tmp_path)
    plt.close("all")
    rows = capsys.readouterr().out.splitlines()[1:]
    mindist, mars, polymars, linear, additive, kriging = np.array(
        [row.split()[-6:] for row in rows], dtype=float
    ).T
    assert min(mindist[1:3]) > 0.2 > 0.05 > max(mindist[[0, 3]])
    assert np.all(kriging > additive)
    assert np.all(additive > np.max([mars, polymars, linear], axis=0))
    assert kriging.argmin() == additive.argmin() == linear.argmin() == 3
    assert_allclose(linear, [0.623, 0.645, 0.677, 0.386], atol=0.1)
    assert_allclose(kriging, [0.973, 0.977, 0.988, 0.874], atol=0.06)
    assert len(list(tmp_path.glob("*.png"))) == 3


def test_the_summary_of_the_linear_model(irsn):
    summary = models.Linear("Y ~ .").fit(*irsn[:2]).summary()
    assert summary.terms == ["(Intercept)", "b", "e", "p", "r", "l"]
    estimates = [0.12058, 0.77530, 0.24118, 0.27431, 1.22144, 0.41519]
    errors = [0.05889, 0.09404, 0.09709, 0.09469, 0.09983, 0.09972]
    p_values = [0.046592, 1.80e-10, 0.016865, 0.005853, 9.35e-16, 0.000144]
    assert_allclose(summary.estimates, estimates, atol=5e-6)
    assert_allclose(summary.standard_errors, errors, atol=5e-6)
    assert_allclose(summary.t_values, [2.048, 8.245, 2.484, 2.897, 12.235, 4.164], atol=5e-4)
    assert_allclose(summary.p_values, p_values, rtol=5e-3)
    for printed in [
        "-0.84585  -0.23768",
        "error 0.4097 on 44 degrees",
        "R2 0.8493, adjusted 0.8322",
        "F 49.59 on 5 and 44",
    ]:
        assert printed in str(summary)


def test_table_7(irsn):
    x, y, test = irsn
    result = models.compare(x, y, [models.Linear()], test=test, seed=1)
    found = [
        (s.r2, s.rma, s.mae, s.rmse) for s in (result.training["Linear"], result.test["Linear"])
    ]
    assert_allclose(found, [[0.849, 0.948, 0.300, 0.384], [0.756, 1.313, 0.549, 0.703]], atol=1e-3)


def test_q2_of_the_linear_model_and_figure_20(irsn):
    x, y, test = irsn
    study = models.cross_validation_stability(models.Linear(), x, y, repeats=3, test=test, seed=1)
    assert study.folds == [2, 5, 10, 20, 30, 40, 50]
    assert_allclose(study.q2[2], 0.8092859, atol=0.03)
    assert study.test_r2 < study.q2[-1, 0] < study.r2


def test_the_curve_in_the_residuals_goes_with_interactions(irsn):
    def curvature(model):
        study = models.residual_study(model, *irsn[:2])
        return (
            models.Linear("x1 + I(x1^2)").fit(study.fitted[:, None], study.residuals).summary().r2
        )

    assert min(map(curvature, [models.Linear(), models.Additive()])) > 0.3
    assert (
        max(map(curvature, [models.Stepwise(QUADRATIC), models.Mars(), models.PolyMars(4)])) < 0.15
    )


def test_figure_23(irsn):
    penalties = [1, 2, 3, 4, 5, 10, 20, 30]
    study = models.penalty_study(models.Stepwise(QUADRATIC), *irsn[:2], penalties=penalties, seed=1)
    assert study.terms[-1] == ["b", "r", "I(r^2)", "b:r"]
    assert {"p", "l", "b:p", "r:l"} <= set(study.terms[-2])
    assert np.all(np.diff(study.r2) < 1e-12)
    assert_allclose(study.q2[:6], [0.9665, 0.9691, 0.9638, 0.9695, 0.9665, 0.9542], atol=0.03)


def test_figure_24(irsn):
    x, y, test = irsn
    study = models.penalty_study(models.PolyMars(), x, y, test=test, folds=2, seed=1)
    assert_allclose(study.penalties, np.linspace(0, 5, 26))
    assert np.all(np.diff(study.sizes) <= 0)
    assert np.all(np.diff(study.r2) < 1e-12)
    assert study.test_r2[11] > study.test_r2[-1]


def test_figure_25(irsn):
    x, y, test = irsn
    rivals = [models.Linear(QUADRATIC), models.Additive(), models.Mars(2), models.PolyMars(2.2)]
    result = models.compare(x, y, [*rivals, models.Kriging("Y ~ .")], test=test, seed=1)
    assert result.best == "Kriging"
    assert min(scores.r2 for scores in result.training.values()) > 0.9
    assert min(result.test, key=lambda name: result.test[name].r2) == "Additive"


@pytest.mark.usefixtures("irsn")
def test_the_irsn_example(capsys):
    figures = runpy.run_path(str(ROOT / "examples/irsn_study.py"))["study"](DATA)
    plt.close("all")
    assert {name[:2] for name in figures} == {"19", "20", "21", "22", "23", "24", "25"}
    printed = capsys.readouterr().out
    assert "RMSE  0.384  0.703" in printed
    assert "Best on the test runs: Kriging" in printed
