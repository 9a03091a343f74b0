"""The published searches. Temperatures are in the criterion's own units."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import ClassVar, TypeAlias

from spacefilling._common.checks import as_count, as_name, as_number, warn
from spacefilling._common.stored import public
from spacefilling._core import optimize as _native


@dataclass(frozen=True, kw_only=True)
class _Method:
    _kind: ClassVar[str]

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                convert = {"float": as_number, "int": as_count, "str": as_name}
                kind = str(field.type).removesuffix(" | None")
                object.__setattr__(self, field.name, convert[kind](value, field.name))
        _native.check_method(self)


@public
@dataclass(frozen=True, kw_only=True)
class Annealing(_Method):
    """Simulated annealing: random swaps, taken with probability ``exp(-rise / temperature)``.

    Parameters
    ----------
    temperature : float, optional
        The first temperature. By default, that at which a step of one level is taken 99% of the
        time, which is SFDesign's rule.
    decay : float, optional
        The cooling factor. By default 0.95 for the Morris profile; for the geometric, the one
        that cools by 100,000 over the run. The linear profile has none.
    iterations : int, default 100,000
        The most swaps to try.
    profile : {"geometric", "linear", "morris"}, default "geometric"
        Cool by ``decay`` at every iteration; in equal steps to zero; or by ``decay`` whenever
        ``plateau`` iterations bring no new best, ending at a temperature that takes no swap.
    plateau : int, default 100
        See ``profile``.
    patience : int, optional
        Stop after this many iterations in a row without a new best. One that goes uphill starts
        the count again, so that a run does not stop while it is still hot.

    References
    ----------
    Morris and Mitchell (1995), Journal of Statistical Planning and Inference 43, 381-402.

    Examples
    --------
    >>> import spacefilling as sf
    >>> method = sf.Annealing(temperature=10, decay=0.99, iterations=2000)
    >>> sf.optimal_lhs(10, 2, "centered", method=method, seed=1).swaps_tried
    2000
    """

    _kind: ClassVar[str] = "annealing"
    temperature: float | None = None
    decay: float | None = None
    iterations: int = _native.ANNEALING_ITERATIONS
    profile: str = "geometric"
    plateau: int = _native.ANNEALING_PLATEAU
    patience: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        profile = self.profile.lower()
        if self.decay is not None and profile == "linear":
            warn("decay has no effect on the linear profile, which cools in equal steps")
        if self.plateau != _native.ANNEALING_PLATEAU and not profile.endswith("morris"):
            warn(f"plateau has no effect unless the profile is 'morris', got {self.profile!r}")


@public
@dataclass(frozen=True, kw_only=True)
class Ese(_Method):
    """The enhanced stochastic evolutionary algorithm.

    Each iteration takes the best of several swaps in one column, if it rises by less than a
    random share of a threshold. The threshold adapts after each inner loop: down while the best
    design improves, and up and down by turns while it does not.

    Parameters
    ----------
    temperature : float, optional
        The first threshold. By default, 0.005 of the criterion at the start.
    iterations : int, default 30
        The number of outer loops.
    inner_iterations : int, default 100
        The iterations of each inner loop.
    proposals : int, default 50
        The different swaps that each iteration compares; as in the paper, at most a fifth of a
        column's pairs.

    References
    ----------
    Jin, Chen and Sudjianto (2005), Journal of Statistical Planning and Inference 134, 268-287.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.optimal_lhs(30, 2, "maximin", method=sf.Ese(iterations=2), seed=1).swaps_tried
    10000
    """

    _kind: ClassVar[str] = "ese"
    temperature: float | None = None
    iterations: int = _native.ESE_ITERATIONS
    inner_iterations: int = _native.ESE_INNER_ITERATIONS
    proposals: int = _native.ESE_PROPOSALS


@public
@dataclass(frozen=True, kw_only=True)
class Exchange(_Method):
    """Try every pair of rows in every column, in order, and take each swap that improves.

    Parameters
    ----------
    passes : int, default 10
        The most passes over the whole design. It stops after one that changes nothing.
    iterations : int, default 1,000,000
        The most swaps to try.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.optimal_lhs(10, 2, method=sf.Exchange(passes=1), seed=1).swaps_tried
    90
    """

    _kind: ClassVar[str] = "exchange"
    passes: int = _native.EXCHANGE_PASSES
    iterations: int = _native.EXCHANGE_ITERATIONS


Method: TypeAlias = Annealing | Ese | Exchange
