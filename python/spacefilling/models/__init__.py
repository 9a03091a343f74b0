"""Surrogate models for finished runs, and the means to validate and compare them.

`Auto` and the six models of DiceEval are scikit-learn regressors. They need the extra ``models``.
"""

from importlib.util import find_spec as _find_spec

if _find_spec("sklearn") is None:
    raise ModuleNotFoundError(
        "the surrogate models need scikit-learn, which the extra 'models' installs: "
        'run pip install ".[models]" in a clone of spacefilling',
        name="sklearn",
    )

from ._additive import Additive
from ._auto.model import Auto
from ._auto.storage import load, save
from ._comparison import Comparison, Scores, compare
from ._cross_validation import (
    CrossValidation,
    CrossValidationStability,
    cross_validate,
    cross_validation_stability,
)
from ._kriging import Kriging
from ._linear import Linear
from ._mars import Mars
from ._metrics import mae, r2, rma, rmse
from ._penalty import PenaltyStudy, penalty_study
from ._polymars import PolyMars
from ._residuals import ResidualStudy, residual_study
from ._sensitivity import Sensitivity, sensitivity
from ._stepwise import Stepwise
from ._summary import LinearSummary

__all__ = [
    "Additive",
    "Auto",
    "Comparison",
    "CrossValidation",
    "CrossValidationStability",
    "Kriging",
    "Linear",
    "LinearSummary",
    "Mars",
    "PenaltyStudy",
    "PolyMars",
    "ResidualStudy",
    "Scores",
    "Sensitivity",
    "Stepwise",
    "compare",
    "cross_validate",
    "cross_validation_stability",
    "load",
    "mae",
    "penalty_study",
    "r2",
    "residual_study",
    "rma",
    "rmse",
    "save",
    "sensitivity",
]
