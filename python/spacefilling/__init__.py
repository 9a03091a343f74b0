"""Space-filling designs and surrogate models for computer experiments.

Examples
--------
>>> import spacefilling as sf
>>> design = sf.optimal_lhs(20, 3, "maximin", seed=1)
>>> sf.assess(design)["mindist"] == design.value
True
"""

import lazy_loader as _lazy_loader

from spacefilling._common import old_names as _old_names
from spacefilling._common.stored import _restore  # noqa: F401

_old_names.install()

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
# `import *` must work without the extra that the models need.
__all__.remove("models")
