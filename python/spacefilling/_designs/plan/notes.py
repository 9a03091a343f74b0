"""What `design` warns of."""

from typing import Any

import numpy as np

from spacefilling._common.checks import FloatArray, warn
from spacefilling._common.text import counted, listed, shown
from spacefilling._space.factors import Distribution, centres
from spacefilling._space.runs import Runs
from spacefilling._space.space import Space

#: Runs that were rounded for a file should not be reported as infeasible.
_ROUNDED = 1e-3
#: A rank correlation that misses by more is reported.
_CORRELATION_SLACK = 0.05


def warn_of_outside(space: Space, old: Runs) -> None:
    """Warn of existing runs beyond a range."""
    if count := int(old.outside.sum()):
        beyond = ((old.points < 0) | (old.points > 1)).any(axis=0)
        names = listed([space.names[k] for k in np.flatnonzero(beyond)])
        warn(
            f"the range of {names} leaves {count} of the existing runs outside; they are kept, "
            "and the new runs lie inside"
        )


def warn_of_infeasible(space: Space, old: Runs) -> None:
    """Warn of existing runs that break a constraint."""
    if count := int(np.count_nonzero(~space._allows(space._in_effect(old), _ROUNDED))):
        warn(f"the constraints rule out {count} of the existing runs, which are kept all the same")


def warn_of_repeats(space: Space, points: FloatArray, values: tuple[Any, ...], fixed: int) -> None:
    """Warn of new runs that repeat another."""
    # Where equalities leave one point, rows still differ in their last digits.
    columns = (
        np.nan_to_num(real, nan=np.inf)
        if isinstance(factor, Distribution)
        else unit.round(15 if factor._count else 11)
        for factor, unit, real in zip(space.factors.values(), points.T, values, strict=True)
    )
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    distinct = len({*rows})
    if repeats := len(rows) - fixed - (distinct - len({*rows[:fixed]})):
        warn(
            f"{counted(repeats, 'run')} of {len(rows)} must repeat another: only "
            f"{counted(distinct, 'distinct row')} could be found in the space"
        )


def warn_of_lost(space: Space, lost: list[tuple[int, int]]) -> None:
    """Warn of the levels, by column and position, that have no run."""
    for column in sorted({column for column, _ in lost}):
        factor = space.factors[name := space.names[column]]
        places = centres(np.array([level for k, level in lost if k == column]), factor._count)
        warn(
            f"no run has {shown(name)} at {listed(list(factor._from_unit(places)))}: the "
            "constraints leave no room there, or too little to be found"
        )


def warn_of_correlation(space: Space, points: FloatArray) -> None:
    """Warn of each rank correlation that misses its target."""

    def ranks(name: str) -> FloatArray:
        values = space.factors[name]._from_unit(points[:, space.names.index(name)].clip(0, 1))
        _, levels, counts = np.unique(values, return_inverse=True, return_counts=True)
        centred = (np.cumsum(counts) - counts / 2)[levels] - len(values) / 2
        return np.asarray(centred / (np.linalg.norm(centred) or 1.0))

    for (a, b), wanted in space.correlation.items():
        if abs((found := ranks(a) @ ranks(b)) - wanted) > _CORRELATION_SLACK:
            warn(
                f"the rank correlation of {shown(a)} and {shown(b)} is {found:.2f}, not "
                f"{wanted:g}: so few runs or levels, or the existing runs, allow no closer one"
            )
