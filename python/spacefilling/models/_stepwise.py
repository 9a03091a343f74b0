"""Selection of the terms of a linear model, one at a time."""

from typing import Literal

import numpy as np

from spacefilling._common.checks import as_bounded, as_choice
from spacefilling._common.stored import public

from ._formula import INTERCEPT, LINEAR, Term, require_rows, term_label
from ._least_squares import LeastSquares
from ._linear import FormulaRegression

_DIRECTIONS = ("both", "backward", "forward", "auto")
# Criteria closer than this are tied.
_TIE = 1e-7
# With fewer rows a term, selection from the whole formula predicted worse than selection from the
# plain columns, on Friedman's function in 5 and 8 inputs.
_ROWS_A_TERM = 2


@public
class Stepwise(FormulaRegression):
    """A linear model that keeps only the terms of a formula that earn their place.

    Each step drops or adds the term that most lowers ``n log(RSS / n) + penalty * M``, where M
    counts the coefficients. An interaction is in the model only with the terms it contains.
    As in R, ``I(a^2)`` is a variable of its own and does not contain ``a``.

    Parameters
    ----------
    formula : str, default "y ~ ."
        The largest model, in the notation of `Linear`.
    penalty : float, default 2
        The price of a term: 2 gives Akaike's criterion and log(n) the Bayesian one.
    direction : {"both", "backward", "forward", "auto"}, default "both"
        "both" starts from the whole formula and may take back a term it dropped; "backward"
        only drops. "forward" starts from the intercept and only adds, so it accepts a formula
        with more terms than there are rows. "auto" is "both" with two rows a term or more. With
        fewer, where a mild penalty keeps noise, it starts from the plain columns and raises the
        penalty to twice the logarithm of the number of terms (Foster and George 1994).

    Attributes
    ----------
    terms_, coef_, intercept_, aliased_
        As for `Linear`, for the terms selected.
    steps_ : list of (str, float)
        Each move, such as ``"- x1:x2"``, with the criterion after it. The first is ``"start"``.

    Examples
    --------
    >>> import numpy as np
    >>> from spacefilling.models import Stepwise
    >>> X = np.random.default_rng(0).random((30, 3))
    >>> Stepwise("y ~ .^2").fit(X, X[:, 0] * X[:, 2]).terms_
    ['x1', 'x3', 'x1:x3']
    """

    def __init__(
        self,
        formula: str = LINEAR,
        penalty: float = 2,
        *,
        direction: Literal["both", "backward", "forward", "auto"] = "both",
    ) -> None:
        self.formula = formula
        self.penalty = penalty
        self.direction = direction

    def _select(self, terms: list[Term], problem: LeastSquares) -> tuple[list[int], list[int]]:
        penalty = as_bounded(self.penalty, "penalty", least=0)
        direction = as_choice(self.direction, "direction", _DIRECTIONS)
        aliased: list[int] = []
        active = [0] if INTERCEPT in terms else []
        if direction == "auto" and problem.rows < _ROWS_A_TERM * len(terms):
            penalty = max(penalty, 2 * float(np.log(len(terms))))
            lines = [j for j, term in enumerate(terms) if len(term) == 1 and term[0][0] == "name"]
            if len(active) + len(lines) + 1 < problem.rows:
                active = problem.independent(active + lines)
        elif direction != "forward":
            require_rows(len(terms), problem.rows, "use direction='forward'")
            aliased = problem.dependent()
            active = problem.independent()
        scope = {j: frozenset(term) for j, term in enumerate(terms) if term and j not in aliased}
        margins = {j: {i for i in scope if scope[i] < term} for j, term in scope.items()}
        n = problem.rows

        def criterion(rss: float, size: int) -> float:
            return float(
                n * (np.log(rss / n) + 2 * np.log(problem.response_scale)) + penalty * size
            )

        self.steps_ = [("start", criterion(problem.rss(active), len(active)))]
        while True:
            moves: dict[int, float] = {}
            if direction != "forward":
                needed = set().union(*(margins[j] for j in active if j in scope))
                for j, rss in zip(active, problem.rss_without(active), strict=True):
                    if j in scope and j not in needed:
                        moves[j] = criterion(rss, len(active) - 1)
            # The last degree of freedom would buy an exact fit, which says nothing.
            if direction != "backward" and len(active) + 1 < n:
                present = set(active)
                absent = [j for j in scope if j not in present and margins[j] <= present]
                for j, rss in zip(absent, problem.rss_with(active, absent), strict=True):
                    moves[j] = criterion(rss, len(active) + 1)
            best = min(moves, key=moves.__getitem__, default=None)
            if best is None or moves[best] > self.steps_[-1][1] - _TIE:
                return active, aliased
            sign = "-" if best in active else "+"
            self.steps_.append((f"{sign} {term_label(terms[best])}", moves[best]))
            active = sorted(set(active) ^ {best})
