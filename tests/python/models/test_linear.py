"""Formulas, least squares and stepwise selection."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from spacefilling.models import Additive, Kriging, Linear, Stepwise

RNG = np.random.default_rng(0)
COLUMNS = dict(zip("abce", RNG.random((4, 60)), strict=True))
A, B, C, E = COLUMNS.values()
Y = A + 2 * B * C + 0.1 * RNG.normal(size=60)


# The right sides are what terms() gives in R 4.2.
@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("y ~ .^2 + I(b^2)", "1, a, b, c, e, I(b^2), a:b, a:c, a:e, b:c, b:e, c:e"),
        ("y ~ a*b*c", "1, a, b, c, a:b, a:c, b:c, a:b:c"),
        ("y ~ (a+b+c)^3 - a:b", "1, a, b, c, a:c, b:c, a:b:c"),
        ("y ~ . - b", "1, a, c, e"),
        ("y ~ c:a + a", "1, a, c:a"),
        ("y ~ a/b", "1, a, a:b"),
        ("y ~ (a+b)/c", "1, a, b, a:b:c"),
        ("y ~ (a+b):(c+e)", "1, a:c, a:e, b:c, b:e"),
        ("y ~ -1 + a*b - a", "b, a:b"),
        ("y ~ 0 + a", "a"),
        ("y ~ a - 1 + 1", "1, a"),
        ("y ~ (a + b*c)^2", "1, a, b, c, a:b, a:c, b:c, a:b:c"),
        ("y ~ log(a+1):b + I(-a^2/2*c)", "1, I(-a^2/2 * c), log(a + 1):b"),
        ("y ~ a*(b+c) - (b+c)", "1, a, a:b, a:c"),
        ("y ~ a + a:a + b:a + a:b", "1, a, a:b"),
        ("~ (e+c+b)^3", "1, e, c, b, e:c, e:b, c:b, e:c:b"),
        ("y ~ 1", "1"),
    ],
)
def test_formulas_expand_as_in_r(formula, terms):
    found = Linear(formula).fit(COLUMNS, Y).summary().terms
    assert ", ".join(found).replace("(Intercept)", "1") == terms


@pytest.mark.parametrize(
    ("term", "values"),
    [
        ("I(-a^2)", -(A**2)),
        ("I(2^a^2)", 2 ** (A**2)),
        ("I(a**-.5)", A**-0.5),
        ("I(a - b - c)", A - B - C),
        ("I(a / b / 1e-1 * c)", A / B * 10 * C),
        ("sin(2 * pi * a):sqrt(b)", np.sin(2 * np.pi * A) * np.sqrt(B)),
        ("`a`:exp(abs(b - 0.5))", A * np.exp(abs(B - 0.5))),
    ],
)
def test_arithmetic_follows_the_precedence_of_r(term, values):
    assert_allclose(Linear(f"y ~ 0 + {term}").fit(COLUMNS, 3 * values).coef_, [3])


def test_terms_can_be_pasted_back_into_a_formula():
    columns = {"wall (mm)": A, "température": B, "p.1": C}
    model = Linear("y ~ .^2 + I(.^2)").fit(columns, Y)
    assert model.terms_[:4] == ["`wall (mm)`", "température", "p.1", "I(`wall (mm)`^2)"]
    assert_allclose(Linear(" + ".join(model.terms_)).fit(columns, Y).coef_, model.coef_)


def test_a_formula_can_be_very_long():
    assert Linear(" + ".join(["a", "b"] * 2000)).fit(COLUMNS, Y).terms_ == ["a", "b"]


def test_the_response_is_no_input_of_its_own_formula():
    assert Linear("keff ~ .").fit({"a": A, "keff": Y}, Y).terms_ == ["a"]
    assert Linear("y ~ .").fit({"x": A, "y": B}, Y).terms_ == ["x", "y"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ a + z", "unknown column 'z'; the columns are a, b, c, e"),
        ("y ~ . - z", "unknown column 'z'"),
        ("y ~ a +", "needs a column, a number or '\\(' in place of its end"),
        ("", "in place of its end"),
        ("y ~ a b", "in place of 'b' at character 7"),
        ("y ~ (a", "needs '\\)'"),
        ("y ~ 2 * a", "arithmetic inside I"),
        ("y ~ a^0.5", "arithmetic inside I"),
        ("log(y) ~ a", "one plain name before"),
        ("y ~ poly(a, 2)", "unknown function 'poly'"),
        ("y ~ I(__import__('os'))", "unknown function '__import__'"),
        ("y ~ I(a:b)", "multiply with"),
        ("y ~ s(a)", "only for whole terms of Additive"),
        ("y ~ log(a - 1)", r"term log\(a - 1\) must be finite, but is nan in row 0"),
        ("y ~ 0", "at least one term"),
        ("y ~ " + "(" * 2000 + "a", "too long"),
        ("y ~ " + ":".join("a" * 2000), "too long"),
        (f"y ~ I({'+'.join('a' * 400)})", "too long"),
        ("y ~ (. + I(.^2) + I(.^3))^2", r"more terms than X has rows \(79 terms, 60 samples\)"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_formulas_are_explained(formula, message):
    with pytest.raises(ValueError, match=message):
        Linear(formula).fit(COLUMNS, Y)


def test_an_astronomical_formula_is_refused_promptly():
    with pytest.raises(ValueError, match="more than 20000 terms"):
        Linear("y ~ .^60").fit(np.eye(60), Y)


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(st.lists(st.sampled_from([*"ab.+-*:/^()120~ ,`", "I(", "log(", "s("]), max_size=8))
def test_any_text_gives_a_fit_or_a_value_error(pieces):
    try:
        model = Linear("".join(pieces)).fit(COLUMNS, Y)
    except ValueError:
        return
    assert np.isfinite(model.predict(COLUMNS)).all()


@pytest.mark.parametrize("intercept", [True, False])
def test_the_summary_follows_the_textbook(intercept):
    summary = Linear(f"y ~ {int(intercept)} + a + b:c + e").fit(COLUMNS, Y).summary()
    matrix = np.column_stack([np.ones(60), A, E, B * C])[:, 1 - intercept :]
    coef, (rss,), *_ = np.linalg.lstsq(matrix, Y, rcond=None)
    df = 60 - len(coef)
    errors = np.sqrt(np.diag(np.linalg.inv(matrix.T @ matrix)) * rss / df)
    total = ((Y - intercept * Y.mean()) ** 2).sum()
    f = (total - rss) / 3 / (rss / df)
    assert_allclose(summary.estimates, coef)
    assert_allclose(summary.standard_errors, errors)
    assert_allclose(summary.p_values, 2 * stats.t.sf(abs(coef / errors), df))
    assert_allclose([summary.r2, summary.f_statistic], [1 - rss / total, f])
    assert_allclose(summary.adjusted_r2, 1 - rss / df / (total / (60 - intercept)))
    assert_allclose(summary.f_p_value, stats.f.sf(f, 3, df))


def test_as_many_terms_as_rows_fit_but_have_no_tests():
    model = Linear().fit([[0], [1]], [1, 3])
    assert_allclose([model.intercept_, *model.coef_], [1, 2])
    with pytest.raises(ValueError, match="more rows than terms"):
        model.summary()


def test_dependent_terms_are_left_out_and_reported():
    model = Linear("y ~ a + b + I(a - 3 * b) + k + c").fit({**COLUMNS, "k": np.full(60, 0.1)}, Y)
    assert model.aliased_ == ["I(a - 3 * b)", "k"]
    assert_allclose(model.coef_, Linear("a + b + c").fit(COLUMNS, Y).coef_)
    assert "I(a - 3 * b), k" in str(model.summary())


def test_a_quadratic_far_from_the_origin_keeps_its_terms():
    x = 1e5 + A[:, None]
    assert_allclose(Linear("x1 + I(x1^2)").fit(x, A**2).predict(x), A**2, atol=1e-4)


def criterion(terms, y, penalty):
    columns = [np.prod([COLUMNS[name] for name in term], axis=0) for term in terms]
    rss = np.linalg.lstsq(np.column_stack([np.ones(60), *columns]), y, rcond=None)[1][0]
    return 60 * np.log(rss / 60) + penalty * (len(terms) + 1)


def is_hierarchical(terms):
    return all(term - {name} in {frozenset(), *terms} for term in terms for name in term)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("direction", ["both", "backward", "forward"])
def test_stepwise_ends_where_no_legal_move_helps(seed, direction):
    y, penalty = Y + A * B * E + 0.2 * np.random.default_rng(seed).normal(size=60), 1 + seed
    model = Stepwise("y ~ .^3", penalty, direction=direction).fit(COLUMNS, y)
    terms = {frozenset(term.split(":")) for term in model.terms_}
    assert is_hierarchical(terms)
    assert model.steps_[-1][1] == pytest.approx(criterion(terms, y, penalty))
    every = {frozenset(term) for k in (1, 2, 3) for term in itertools.combinations("abce", k)}
    for move in {"both": every, "backward": terms, "forward": every - terms}[direction]:
        if is_hierarchical(terms ^ {move}):
            assert criterion(terms ^ {move}, y, penalty) > criterion(terms, y, penalty)


def test_stepwise_drops_what_an_exact_fit_does_not_need():
    assert Stepwise("y ~ .^2 + I(.^2)").fit(COLUMNS, 1 + A**2 - C).terms_ == ["c", "I(a^2)"]


def test_only_forward_selection_takes_more_terms_than_rows():
    x = np.random.default_rng(1).random((20, 30))
    y = 3 * x[:, 4] - x[:, 20]
    assert Stepwise(direction="forward").fit(x, y).terms_ == ["x5", "x21"]
    with pytest.raises(ValueError, match="direction='forward'"):
        Stepwise().fit(x, y)


@pytest.mark.parametrize("formula", ["(.^14):(.^14)", " + ".join([".^14"] * 50), "-" * 5000 + "x1"])
def test_a_formula_of_endless_work_is_refused(formula):
    with pytest.raises(ValueError, match="too long"):
        Linear(formula).fit(np.eye(14), np.arange(14))


@pytest.mark.parametrize("kind", [Linear, Stepwise, Additive, Kriging])
def test_terms_at_the_ends_of_the_floats_are_fitted_or_refused(kind):
    wrap = "s({})" if kind is Additive else "{}"
    for size in ("1e-320", "1e308"):
        with pytest.raises(ValueError, match="too extreme"):
            kind(wrap.format(f"I({size} * a)")).fit(COLUMNS, Y)
    for size in ("1e-200", "1e200"):
        assert np.isfinite(kind(wrap.format(f"I({size} * a)")).fit(COLUMNS, Y).score(COLUMNS, Y))
    assert Additive("s(a, 1e308)").fit(COLUMNS, Y).df_[0] < len(Y)
