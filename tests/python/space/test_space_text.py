"""A space that is written as TOML reads back the same."""

import datetime
import io

import numpy as np
import pytest
import spacefilling as sf
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from spacefilling._space.files import space_text


def again(space):
    return sf.read_space(io.BytesIO(space_text(space).encode()))


def test_every_kind_of_factor():
    factors = {
        "temp": (0.1, 1e22),
        "flow rate": sf.Log(1e-7, 1 / 3),
        "constraints": sf.Integer(-1, 8),
        "pair": [1, 2.5],
        "flag": [True, False],
        "day": [datetime.date(2024, 1, 2), datetime.date(2024, 3, 4)],
        "Δp": stats.beta(2, np.float64(3), scale=4),
        "hits": stats.poisson(3, 1),
        "z": stats.truncnorm(-1, np.inf),
        "wins": getattr(stats, "Binomial", stats.binom)(n=4, p=0.5),
        "month": np.array(["2024-01", "2024-02"], "M8[M]"),
        "g": (9.81, 9.81),
    }
    space = sf.Space(factors, ["temp + flow rate <= 80", lambda runs: runs["z"] > 0])
    read, points = again(space), sf.lhs(20, space.d, seed=0)
    assert (read.names, read.constraints) == (space.names, ("temp + flow rate <= 80",))
    np.testing.assert_equal(read.from_unit(points), space.from_unit(points))


def test_correlations_and_conditions():
    factors = {"a": (0, 1), "b c": (0, 1), "solver": ["cg", "lu"], "k": sf.Integer(1, 5)}
    space = sf.Space(factors, correlation={("a", "b c"): -0.7}, only_if={"k": "solver == 'cg'"})
    assert (again(space).correlation, again(space).only_if) == (space.correlation, space.only_if)


def test_a_factor_may_have_the_name_of_a_setting():
    text = "[factors]\ncorrelation = [0.1, 0.5, 0.9]\nslices = 'int:1:4'\nnested = [true, false]"
    assert sf.read_space(io.StringIO(text)).names == ("correlation", "slices", "nested")


@given(st.text(min_size=1), st.lists(st.text(), min_size=1, max_size=3, unique=True))
def test_any_name_and_any_labels(name, labels):
    read = again(sf.Space({name: labels}))
    assert (read.names, read.factors[name].levels) == ((name,), tuple(labels))


@pytest.mark.parametrize("factor", [[None, "a"], stats.rv_histogram(([1, 2], [0, 1, 2]))])
def test_what_a_file_cannot_hold_is_refused(factor):
    with pytest.raises(ValueError, match="factor 'x' cannot be stored"):
        space_text(sf.Space({"x": factor}))
