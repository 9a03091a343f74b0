"""The table of tests that goes with a linear fit."""

from spacefilling._common.result import Result, positional_result

from ._data import Array
from ._text import decimals, quartiles, table


@positional_result
class LinearSummary(Result):
    """The coefficients of a linear model and their tests. Print it for the table.

    Attributes
    ----------
    terms : list of str
        The terms, with ``"(Intercept)"`` first if the model has one.
    estimates, standard_errors, t_values, p_values : ndarray
        One value a term. The p-values are two-sided.
    aliased : list of str
        Terms left out because earlier terms explain them.
    residuals : ndarray
        Observed minus fitted values.
    residual_sd : float
        The residual standard error.
    residual_df, model_df : int
        Degrees of freedom; those of the model do not count the intercept.
    r2, adjusted_r2 : float
        Without an intercept these measure variation about zero, as in R.
    f_statistic, f_p_value : float or None
        The test of all terms but the intercept; None if there are no such terms.
    """

    terms: list[str]
    estimates: Array
    standard_errors: Array
    t_values: Array
    p_values: Array
    aliased: list[str]
    residuals: Array
    residual_sd: float
    residual_df: int
    model_df: int
    r2: float
    adjusted_r2: float
    f_statistic: float | None
    f_p_value: float | None

    def __repr__(self) -> str:
        columns = self.terms, self.estimates, self.standard_errors, self.t_values, self.p_values
        rows = (
            (term, estimate, error, f"{t:.4g}", f"{p:.3g}")
            for term, estimate, error, t, p in zip(*columns, strict=True)
        )
        lines = [
            quartiles("Residuals", self.residuals),
            "",
            table(["Term", "Estimate", "Std. error", "t", "p"], rows),
            "",
            f"Residual standard error {self.residual_sd:.4g} "
            f"on {self.residual_df} degrees of freedom",
            f"R2 {decimals(self.r2)}, adjusted {decimals(self.adjusted_r2)}",
        ]
        if self.f_statistic is not None:
            lines.append(
                f"F {self.f_statistic:.4g} on {self.model_df} and {self.residual_df} "
                f"degrees of freedom, p {self.f_p_value:.3g}"
            )
        if self.aliased:
            lines.append(f"Left out, as other terms explain them: {', '.join(self.aliased)}")
        return "\n".join(lines)
