from . import clustering as clustering
from . import criteria as criteria
from . import generate as generate
from . import models as models
from . import optimize as optimize
from . import refine as refine
from . import screening as screening
from . import select as select
from . import space as space
from . import tables as tables
from . import uniformity as uniformity

__version__: str

def vector_level() -> str: ...
