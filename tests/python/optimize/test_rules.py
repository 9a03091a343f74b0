"""Sliced, nested and nearly orthogonal Latin hypercubes."""

import csv
import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

SEARCHES = st.sampled_from(
    [
        {"effort": 0.02},
        {"method": sf.Annealing(iterations=300)},
        {"method": sf.Ese(iterations=1, inner_iterations=20)},
        {"method": sf.Exchange(iterations=300)},
    ]
)
CRITERIA = st.sampled_from(["maxpro", "maximin", "phi_5", "centered", lambda x: -x[0].sum()])
SEEDS = st.integers(0, 2**32)


def reference(name):
    with (Path(__file__).parents[2] / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def is_latin(x):
    return (np.sort(np.floor(x * len(x)), axis=0) == np.arange(len(x))[:, None]).all()


def correlation(x):
    return abs(np.corrcoef(np.transpose(x)) - np.eye(x.shape[1])).max()


@settings(max_examples=60)
@given(
    st.integers(1, 9),
    st.integers(1, 6),
    st.integers(1, 5),
    CRITERIA,
    SEARCHES,
    st.booleans(),
    SEEDS,
)
def test_each_slice_and_the_whole_are_latin(size, slices, d, criterion, search, jitter, seed):
    design = sf.optimal_lhs(
        size * slices, d, criterion, slices=slices, jitter=jitter, seed=seed, **search
    )
    for x in design.points, design.initial:
        assert is_latin(x)
        assert all(map(is_latin, np.split(x, slices)))


@settings(max_examples=60)
@given(
    st.lists(st.integers(2, 4), min_size=2, max_size=3),
    st.integers(1, 5),
    CRITERIA,
    SEARCHES,
    st.booleans(),
    SEEDS,
)
def test_each_stage_is_latin(multiples, d, criterion, search, jitter, seed):
    sizes = np.cumprod(multiples)
    design = sf.optimal_lhs(
        sizes[-1], d, criterion, nested=sizes[:-1], jitter=jitter, seed=seed, **search
    )
    assert all(is_latin(design.points[:size]) for size in sizes)


@pytest.mark.parametrize("sizes", [(10, 25, 60), (7, 20), (12, 30, 50), (1, 6, 15), (20, 30)])
def test_stages_need_not_divide_each_other(sizes):
    x = sf.optimal_lhs(sizes[-1], 3, nested=sizes, effort=0.05, seed=1).points
    assert all(is_latin(x[:size]) for size in sizes)


@pytest.mark.parametrize("method", [None, sf.Annealing(iterations=8000)])
@pytest.mark.parametrize("criterion", ["maxpro", "phi_10", "centered"])
def test_slices_are_optimised_with_the_whole(criterion, method):
    def of_slices(design):
        return sf.screen(np.split(design.points, 4), [criterion])[criterion].mean()

    def whole_alone(x):
        return sf.screen([x], [criterion])[criterion][0]

    together = sf.optimal_lhs(32, 4, criterion, slices=4, method=method, seed=1)
    alone = sf.optimal_lhs(32, 4, whole_alone, slices=4, effort=0.1, seed=1)
    assert of_slices(together) < 0.95 * of_slices(alone)
    assert together.value == whole_alone(together.points) < whole_alone(together.initial)


@pytest.mark.parametrize("row", reference("peers_sliced.csv"), ids=lambda row: row["n"])
def test_slices_beat_slhd(row):
    n, d, slices = (int(row[key]) for key in ("n", "d", "slices"))
    design = sf.optimal_lhs(n, d, "maximin", slices=slices, seed=11)
    assert design.value == pytest.approx(pdist(design.points).min())
    assert design.value > float(row["mindist"])
    worst = min(pdist(block).min() for block in np.split(design.points, slices))
    assert worst > float(row["slice_mindist"])
    assert sf.assess(design)["stripes"] < 1


def test_each_stage_is_nearly_as_good_as_a_design_of_its_size():
    x = sf.optimal_lhs(80, 5, nested=[20, 40], seed=11).points
    for size in 20, 40, 80:
        assert sf.maxpro(x[:size]) < 1.15 * sf.optimal_lhs(size, 5, seed=11).value
        assert sf.assess(x[:size])["stripes"] < 1


@settings(max_examples=30)
@given(st.integers(8, 20), st.integers(2, 6), st.sampled_from([None, 3]), CRITERIA, SEARCHES, SEEDS)
def test_the_limit_on_correlation_holds(third, d, slices, criterion, search, seed):
    x = sf.optimal_lhs(
        3 * third, d, criterion, slices=slices, max_correlation=0.04, seed=seed, **search
    ).points
    assert correlation(x) <= 0.04
    assert all(map(is_latin, [x, *np.split(x, slices or 1)]))


@pytest.mark.parametrize("row", reference("records_nolh.csv")[:5], ids=lambda row: row["n"])
def test_nearly_orthogonal_tables_are_beaten(row):
    n, d, limit = int(row["n"]), int(row["d"]), float(row["max_abs_correlation"])
    x = sf.optimal_lhs(n, d, "maximin", max_correlation=limit, seed=11).points
    assert is_latin(x)
    assert correlation(x) <= limit + 1e-12
    assert pdist(np.floor(x * n), "sqeuclidean").min() >= int(row["squared_distance"]) + (n > 17)


@pytest.mark.parametrize(
    ("m", "blocks", "centre"), list(itertools.product([2, 4, 16], [1, 3], [0, 1]))
)
def test_zero_is_reached_wherever_sun_liu_and_lin_have_a_design(m, blocks, centre):
    x = sf.optimal_lhs(2 * m * blocks + centre, m, max_correlation=0, effort=0.01, seed=1).points
    assert is_latin(x)
    assert correlation(x) < 1e-12


def test_a_limit_out_of_reach_says_what_was_reached():
    # With 4 k + 2 runs, the products of the centred ranks cannot sum to zero.
    with pytest.warns(UserWarning, match="max_correlation=0 was not reached") as caught:
        design = sf.optimal_lhs(10, 2, max_correlation=0, effort=0.1, seed=1)
    assert correlation(design.points) == pytest.approx(1 / 165)
    assert "is 0.00606" in str(caught[0].message)


def test_a_start_keeps_its_structure_and_its_values():
    start = sf.optimal_lhs(24, 3, slices=3, jitter=True, effort=1e-4, seed=1).initial
    x = sf.optimal_lhs(start=start, slices=3, max_correlation=0.05, seed=1).points
    assert np.array_equal(np.sort(x, axis=0), np.sort(start, axis=0))
    assert all(map(is_latin, np.split(x, 3)))
    assert correlation(x) <= 0.05


@pytest.mark.parametrize("rule", [{"slices": 2}, {"nested": [4]}, {"max_correlation": 0.03}])
def test_settings_and_an_executor_give_the_design_again(rule):
    design = pickle.loads(pickle.dumps(sf.optimal_lhs(16, 3, effort=0.1, restarts=3, **rule)))
    with ThreadPoolExecutor(1) as executor:
        again = sf.optimal_lhs(16, 3, seed=design.seed, executor=executor, **design.settings)
    assert np.array_equal(again, design)
    assert again.swaps_tried == design.swaps_tried


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"slices": 5}, ValueError, "slices must divide n = 12 into equal blocks, got 5"),
        ({"slices": 0}, ValueError, "slices must be at least 1"),
        ({"slices": 2, "nested": [3]}, ValueError, "nested must be left out with slices"),
        ({"nested": [6, 3]}, ValueError, "nested must be rising"),
        ({"nested": [6, 24]}, ValueError, "to n = 12"),
        ({"nested": 6}, TypeError, "nested must be a list"),
        ({"nested": [2.5]}, TypeError, "nested must be an integer"),
        ({"nested": [8, 9, 10, 11]}, ValueError, "each divide the next"),
        ({"max_correlation": -0.1}, ValueError, "from 0 to 1"),
        ({"max_correlation": np.nan}, ValueError, "from 0 to 1"),
        ({"slices": 2, "start": np.linspace([0, 0], [1, 1], 12)}, ValueError, "already be Latin"),
    ],
)
def test_bad_rules(arguments, error, message):
    with pytest.raises(error, match=message):
        sf.optimal_lhs(12, 2, **arguments)
