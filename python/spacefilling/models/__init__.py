"""Surrogate models for finished runs, and the means to validate and compare them.

`Auto` and the six models of DiceEval are scikit-learn regressors. They need the extra ``models``.
"""

from importlib.util import find_spec as _find_spec

import lazy_loader as _lazy_loader

if _find_spec("sklearn") is None:
    raise ModuleNotFoundError(
        "the surrogate models need scikit-learn, which the extra 'models' installs: "
        'run pip install ".[models]" in a clone of spacefilling',
        name="sklearn",
    )

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
