import copy
import io
import itertools
import pickle
from collections import Counter

import numpy as np
import pytest
import spacefilling as sf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

MIXED = {
    "temp": (20, 80),
    "rate": sf.Log(1e-4, 1e-1),
    "layers": sf.Integer(1, 8),
    "solver": ["cg", "gmres", "lu"],
    "load": stats.norm(10, 2),
}


def rows(runs):
    return list(zip(*(column.tolist() for column in runs.to_dict().values()), strict=True))


def mixed_maxpro(runs):
    """The criterion of Joseph, Gul and Ba, for the factors of MIXED."""
    terms = []
    for a, b in itertools.combinations(runs.points, 2):
        gaps = np.abs(a - b)
        gaps[2] += 1 / 8
        gaps[3] = (gaps[3] > 0) + 1 / 3
        terms.append(1 / np.prod(gaps) ** 2)
    return np.mean(terms) ** (1 / 5)


def test_integers_and_categories_are_balanced_as_values():
    runs = sf.design({"k": sf.Integer(0, 2), "x": (0, 1)}, 12, seed=1)
    assert Counter(runs["k"].tolist()) == {0: 4, 1: 4, 2: 4}
    with pytest.warns(UserWarning, match="3 runs of 6 must repeat"):
        runs = sf.design({"size": [40, 10, 20]}, 6, seed=1)
    assert sorted(runs["size"].tolist()) == [10, 10, 20, 20, 40, 40]


def test_every_pair_comes_before_a_repeat():
    space = {"a": ["off", "on"], "b": sf.Integer(1, 6)}
    assert len(set(rows(sf.design(space, 12, seed=1)))) == 12
    with pytest.warns(UserWarning, match="1 run of 13 must repeat"):
        assert len(set(rows(sf.design(space, 13, seed=1)))) == 12


def test_one_factor_and_one_run():
    assert sorted(sf.design({"r": sf.Log(1, 10_000)}, 2, seed=1)["r"].tolist()) == [10, 1000]
    assert sorted(sf.design({"x": (0, 1)}, 4, seed=1)["x"] * 8) == [1, 3, 5, 7]
    assert rows(sf.design({"x": (2, 4), "k": sf.Integer(1, 5)}, 1, seed=1)) == [(3, 3)]


@pytest.mark.filterwarnings("ignore:.*must repeat")
@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    counts=st.lists(st.integers(1, 5), min_size=1, max_size=4),
    n=st.integers(1, 40),
    criterion=st.sampled_from(["maxpro", "maximin"]),
)
def test_grids_are_balanced_and_distinct(counts, n, criterion):
    space = {
        f"f{k}": list("abcde"[:c]) if k % 2 else sf.Integer(1, c) for k, c in enumerate(counts)
    }
    runs = sf.design(space, n, criterion=criterion, effort=0.1, seed=n)
    assert len(runs) == n
    assert len(set(rows(runs))) == min(n, np.prod(counts))
    for column, count in zip(runs.points.T, counts, strict=True):
        assert np.ptp(np.bincount((column * count).astype(int), minlength=count)) <= 1


def test_columns_have_their_own_units_and_types():
    runs = sf.design({**MIXED, "on": [True, False], "step": [0.1, 0.5]}, 24, seed=1)
    assert [column.dtype.kind for column in runs.to_dict().values()] == list("ffiOfbf")
    centres = (np.arange(24) + 0.5) / 24
    assert np.allclose(np.sort(runs["temp"]), 20 + 60 * centres)
    assert np.allclose(np.sort(np.log10(runs["rate"])), -4 + 3 * centres)
    assert np.allclose(np.sort(runs["load"]), stats.norm(10, 2).ppf(centres))
    assert np.allclose(runs.space.to_unit(runs.to_pandas()), runs.points)
    assert runs.to_polars().rows() == rows(runs)
    with pytest.raises(ValueError, match="read-only"):
        runs["temp"][0] = 0


def test_mixed_factors_are_optimised_together():
    runs = sf.design(MIXED, 24, seed=1)
    assert runs.value == pytest.approx(mixed_maxpro(runs), rel=1e-12)
    for seed in range(3):
        points = sf.optimal_lhs(24, 5, seed=seed).points.copy()
        points[:, 2:4] = (np.floor(points[:, 2:4] * [8, 3]) + 0.5) / [8, 3]
        assert runs.value < mixed_maxpro(sf.Design(points=points, generator="rounded"))


def test_many_levels_and_other_distributions():
    space = {"big": sf.Integer(0, 10**12), "step": range(0, 55, 5), "count": stats.poisson(4)}
    runs = sf.design(space, 10, seed=1)
    assert sorted(runs["big"] // 10**11) == list(range(10))
    assert len(set(runs["step"])) == 10
    assert sorted(runs["count"]) == stats.poisson(4).ppf((np.arange(10) + 0.5) / 10).tolist()


@pytest.mark.parametrize(
    "factor",
    [
        (2, 1),
        (0, np.inf),
        (np.nan, 1),
        (1, 2, 3),
        ("a", "b"),
        sf.Log(0, 1),
        sf.Log(2, 1),
        sf.Integer(2, 1),
        [],
        [1, 1.0],
        [1, "1"],
        [1, np.nan],
        [[1], [2]],
        range(10**30),
        {1, 2},
        "0:1",
        3,
        stats.norm(0, -1),
        stats.norm([0, 1], 1),
        stats.gamma,
        stats.zipf(1.0001),
        stats.betabinom(1e12, 1, 1),
        stats.beta(1e308, 1e-320),
        stats.randint(0, 1e308),
        stats.binom(1e30, 0.5),
        stats.uniform(1e308, 1e308),
    ],
)
def test_a_bad_factor_is_named(factor):
    with pytest.raises((ValueError, TypeError), match="factor 'depth'"):
        sf.Space({"x": (0, 1), "depth": factor})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 0}, "n must be at least 1"),
        ({"n": 10**12}, "n must leave at most"),
        ({"criterion": "best"}, "maximin"),
        ({"effort": 0}, "effort"),
        ({"space": {}}, "at least one factor"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        sf.design(**{"space": MIXED, "n": 5} | arguments)


def test_seeds():
    first = sf.design(MIXED, 9)
    assert rows(first) == rows(sf.design(MIXED, 9, seed=first.seed))
    generator = np.random.default_rng(1)
    assert rows(sf.design(MIXED, 9, seed=generator)) != rows(sf.design(MIXED, 9, seed=generator))


def test_a_criterion_of_ones_own_and_a_published_method():
    space = {"a": (0, 1), "b": (0, 1)}
    assert (
        sf.design(space, 9, criterion=lambda x: abs((x - 0.5).prod(1).sum()), seed=1).value < 1e-9
    )
    runs = sf.design(space, 9, method=sf.Exchange(), seed=1)
    assert runs.value == sf.maxpro(runs) < sf.maxpro(runs.initial)


def test_names_and_labels_stay_text(tmp_path):
    labels = ["<b>", "$x$", "=1+1", "007", "NA", " a,b", "1.50", "é\n"]
    space = sf.Space({"<i>": labels, "=A1": (0, 1e-7), "$y$": ["10", "20"], "on": [True, False]})
    runs = sf.design(space, 8, seed=1)
    for page in (runs._repr_html_(), space._repr_html_()):
        assert "<b>" not in page
        assert "&lt;i&gt;" in page
    runs.to_csv(tmp_path / "runs.csv")
    text = (tmp_path / "runs.csv").read_text()
    assert text.count("'=") == text.count("=") == 2
    again = sf.design(space, 1, existing=tmp_path / "runs.csv", seed=1)
    assert rows(again)[:8] == rows(runs)


def test_pickles_keep_what_they_can_and_say_what_they_cannot():
    space = sf.Space(MIXED, ["layers <= 7", lambda x: x["rate"] < 0.05])
    runs = sf.design(space, 6, effort=0.01, seed=1)
    loaded = pickle.loads(pickle.dumps(runs))
    assert rows(loaded) == rows(runs)
    assert "constraints[1] (<lambda>), left out" in repr(loaded.space)
    with pytest.raises(ValueError, match="left out when this space was pickled"):
        sf.design(loaded.space, 2)
    assert len(sf.design(copy.deepcopy(runs).space, 2, existing=loaded, effort=0.01, seed=1)) == 8
    importable = pickle.loads(pickle.dumps(sf.Space(MIXED, len)))
    assert importable.constraints == (len,)


TOML = """
constraints = ["temp + 5 * layers <= 100"]
[factors]
temp = { range = [20, 80] }
rate = { log = [1e-4, 1e-1] }
layers = "int:1:8"
solver = ["cg", "gmres", "lu"]
load = { distribution = "norm", loc = 10, scale = 2 }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_space_file(encoding):
    space = sf.read_space(io.BytesIO(TOML.replace("\n", "\r\n").encode(encoding)))
    same = sf.Space(MIXED, "temp + 5 * layers <= 100")
    assert rows(sf.design(space, 8, effort=0.01, seed=1)) == rows(
        sf.design(same, 8, effort=0.01, seed=1)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"table \[factors\]"),
        ("a = [1, 2, 3]", "only constraints and"),
        ("[factors]\na = (1, 2)", "line 2"),
        ("[factors]\na = { range = [2, 1] }", "factor 'a'"),
        ("[factors]\na = { rnage = [1, 2] }", "factor 'a'"),
        ("[factors]\na = { distribution = 'describe' }", "nor a distribution"),
        ("[factors]\na = { distribution = 'norm', sd = 1 }", "loc, scale"),
        ("[factors]\na = '0:1'\nconstraints = ['a < 1']", "must stand above"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("#" * 2**21, "1 MiB"),
    ],
    ids=range(10),
)
def test_a_bad_space_file(text, message):
    with pytest.raises(ValueError, match=message):
        sf.read_space(io.StringIO(text))


def test_two_numbers_in_a_file_are_levels_with_a_warning():
    with pytest.warns(UserWarning, match=r"range = \[20, 80\]"):
        space = sf.read_space(io.StringIO("[factors]\ntemp = [20, 80]"))
    assert sorted(sf.design(space, 2, seed=1)["temp"]) == [20, 80]
