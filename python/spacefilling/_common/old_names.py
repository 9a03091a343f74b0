"""Opens pickles of format 1, which name classes by the private modules of release 0.1."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

from spacefilling._common.stored import find, public_module

#: What each module held in 0.1. This is history: it does not change when something moves.
OLD_NAMES = {
    "_clustering.centres": "ClusterDesign cluster_error clustering",
    "_criteria.assessment": "Assessment assess",
    "_criteria.single": "coverage discrepancy maxpro mesh_ratio mindist phi_p reciprocal_distance",
    "_criteria.tree": "SpanningTree mst",
    "_design": "Design",
    "_generate.entropy": "DmaxDesign dmax",
    "_generate.latin": "lhs",
    "_generate.regular": "factorial faure",
    "_generate.repulsive": "StraussDesign strauss",
    "_history": "History",
    "_inputs": "RescaledWarning",
    "_optimize.goal": "IncrementalCriterion PhiP",
    "_optimize.latin": "OptimizedDesign optimal_lhs",
    "_optimize.levels": "DiscreteDesign discrete",
    "_optimize.methods": "Annealing Ese Exchange",
    "_refine.refinement": "RefinedDesign refine",
    "_result": "FrozenMapping",
    "_screening.best": "best_of",
    "_screening.scores": "screen",
    "_select.coverage": "cover cover_criterion",
    "_select.greedy": "augment thin",
    "_select.results": "CoverDesign Selection",
    "_select.spacing": "wsp",
    "_space.factors": "Distribution Integer Levels Log Range",
    "_space.files": "read_space",
    "_space.planning": "design",
    "_space.predicate": "Predicate",
    "_space.result": "SpaceDesign",
    "_space.space": "Space",
    "_tables.columns": "ArrayColumn Column Reading",
    "_tables.layout": "Content",
    "_tables.numerals": "Notation Numeral",
    "_tables.read": "read_table",
    "_tables.table": "Table",
    "_uniformity.radial": "rss2d rss3d",
    "_uniformity.sample": "uniformity_quantile uniformity_statistic",
    "_uniformity.scan": "Scan",
    "datasets._irsn": "Dataset load_irsn5d",
    "datasets._oa131": "load_oa131 load_oa131_scrambled",
    "models._additive": "Additive",
    "models._comparison": "Comparison Scores compare",
    "models._cross_validation": (
        "CrossValidation CrossValidationStability cross_validate cross_validation_stability"
    ),
    "models._kriging": "Kriging",
    "models._linear": "Linear",
    "models._mars": "Mars",
    "models._metrics": "mae r2 rma rmse",
    "models._penalty": "PenaltyStudy penalty_study",
    "models._polymars": "PolyMars",
    "models._residuals": "ResidualStudy residual_study",
    "models._stepwise": "Stepwise",
    "models._summary": "LinearSummary",
}
_OLD_PACKAGES = {module.partition(".")[0] for module in OLD_NAMES if module[0] == "_"}
_PREFIX = "spacefilling."


class _OldModule:
    """Loads what is now at an old module's path, if anything, and adds the names that have left."""

    def __init__(self, current: ModuleSpec | None) -> None:
        self._loader = current and current.loader

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        if self._loader:
            module.__loader__ = module.__spec__.loader = self._loader
            self._loader.exec_module(module)
        path = module.__name__

        def moved(name: str) -> Any:
            if name not in OLD_NAMES.get(path.removeprefix(_PREFIX), "").split():
                raise AttributeError(f"module {path!r} has no attribute {name!r}")
            return find(name, public_module(path))

        vars(module).setdefault("__getattr__", moved)

    @classmethod
    def find_spec(cls, name: str, path: Any, target: object = None) -> ModuleSpec | None:
        short = name.removeprefix(_PREFIX)
        if short == name or not (short in OLD_NAMES or short in _OLD_PACKAGES):
            return None
        current = PathFinder.find_spec(name, path)
        # An upgrade may leave a folder that holds only bytecode, and that has no loader.
        spec = current or ModuleSpec(name, None, is_package=True)
        spec.loader = cls(current)  # type: ignore[assignment]
        return spec


def install() -> None:
    """Make the old modules importable, as `pickle` needs them to be."""
    sys.meta_path.insert(0, _OldModule)
