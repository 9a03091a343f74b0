import csv
import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

KINDS = ["centered", "wraparound", "mixture", "star", "extreme", "modified", "symmetric"]
CRITERIA = ["maximin", "maxpro", sf.PhiP(6), *KINDS]
METHODS = [
    None,
    sf.Annealing(iterations=2000),
    sf.Annealing(iterations=2000, profile="linear"),
    sf.Annealing(iterations=20_000, profile="morris"),
    sf.Ese(iterations=3),
    sf.Exchange(),
    [sf.Annealing(decay=0.95, patience=400), sf.Exchange()],
]
with (Path(__file__).parents[2] / "reference" / "peers_lhs.csv").open() as file:
    PEERS = [row for row in csv.DictReader(file) if int(row["n"]) in (50, 100)]


def loss(x, criterion):
    if isinstance(criterion, sf.PhiP):
        return sf.phi_p(x, criterion.p)
    if criterion in KINDS:
        return sf.discrepancy(x, criterion)
    return sf.maxpro(x) if criterion == "maxpro" else -sf.mindist(x)


def is_latin(x):
    strata = np.sort(np.floor(np.asarray(x) * len(x)), axis=0)
    return (strata == np.arange(len(x))[:, None]).all()


@given(st.integers(1, 300), st.integers(1, 6), st.booleans(), st.integers(0, 2**64 - 1))
def test_lhs_is_latin(n, d, centered, seed):
    design = sf.lhs(n, d, centered=centered, seed=seed)
    assert design.shape == (n, d)
    assert is_latin(design)
    assert np.allclose(design.points * n % 1, 0.5, atol=1e-9) == centered


def test_lhs_draws_every_order_equally():
    columns = sf.lhs(3, 6000, centered=True, seed=1).points.T
    _, counts = np.unique(columns, axis=0, return_counts=True)
    assert len(counts) == 6
    assert abs(counts - 1000).max() < 4 * 29


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize("criterion", CRITERIA, ids=str)
def test_each_method_improves_each_criterion(criterion, method):
    design = sf.optimal_lhs(15, 3, criterion, method=method, seed=1)
    assert is_latin(design)
    assert abs(loss(design, criterion)) == design.value
    random = [loss(sf.lhs(15, 3, centered=True, seed=seed), criterion) for seed in range(20)]
    assert loss(design, criterion) < min(random)
    assert 0 < len(design.history) <= 4096
    assert design.history.iteration[0] == 0
    assert (np.diff(design.history.iteration) >= 0).all()


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_smallest_cases(method):
    for criterion in CRITERIA:
        line = sf.optimal_lhs(4, 1, criterion, method=method, seed=1)
        assert sorted(line.points[:, 0]) == [1 / 8, 3 / 8, 5 / 8, 7 / 8]
        assert sf.optimal_lhs(1, 3, criterion, method=method, seed=1).points.tolist() == [[0.5] * 3]
        for n, d in (2, 2), (3, 30):
            assert is_latin(sf.optimal_lhs(n, d, criterion, method=method, seed=1))


@pytest.mark.parametrize("method", METHODS[:5], ids=str)
def test_maximin_4_by_2(method):
    for seed in range(5):
        design = sf.optimal_lhs(4, 2, "maximin", method=method, seed=seed)
        assert design.value == sf.mindist(design) == pytest.approx(5**0.5 / 4)


@pytest.mark.parametrize("job", sorted({(r["criterion"], r["n"], r["d"]) for r in PEERS}), ids=str)
def test_defaults_beat_every_peer(job):
    design = sf.optimal_lhs(int(job[1]), int(job[2]), job[0], seed=11)
    theirs = [float(r["median_value"]) for r in PEERS if (r["criterion"], r["n"], r["d"]) == job]
    assert design.value >= max(theirs) if job[0] == "maximin" else design.value <= min(theirs)


def test_seeds():
    for generate in sf.lhs, sf.optimal_lhs:
        first, second = np.random.default_rng(3), np.random.default_rng(3)
        drawn = [generate(12, 4, seed=first) for _ in range(2)]
        assert not np.array_equal(*drawn)
        assert all(np.array_equal(generate(12, 4, seed=second), design) for design in drawn)
        fresh = generate(12, 4)
        assert np.array_equal(generate(12, 4, seed=fresh.seed), fresh)
        assert generate(12, 4).seed != fresh.seed


def test_effort_scales_the_work():
    swaps = [
        sf.optimal_lhs(60, 4, start=sf.lhs(60, 4, seed=0), effort=e).swaps_tried
        for e in (0.01, 0.1, 1)
    ]
    assert np.divide(swaps[1:], swaps[:-1]) == pytest.approx([10, 10], rel=0.1)
    assert is_latin(sf.optimal_lhs(40, 4, effort=1e-4, seed=1))


@pytest.mark.parametrize(
    "method", [None, sf.Annealing(iterations=10**15), sf.Ese(iterations=10**12)]
)
def test_a_time_limit_ends_an_endless_search(method):
    design = sf.optimal_lhs(30, 3, method=method, time_limit=0.05, restarts=3, seed=1)
    assert is_latin(design)
    assert design.value <= sf.maxpro(design.initial)
    assert is_latin(sf.optimal_lhs(30, 3, method=method, time_limit=1e-9, seed=1))


def test_jitter_is_optimised_too():
    design = sf.optimal_lhs(20, 2, "maximin", jitter=True, seed=1)
    assert is_latin(design)
    assert np.ptp(design.points * 20 % 1) > 0.5
    assert design.value == sf.mindist(design) > 0.17


def test_restarts_never_do_worse():
    values = [sf.optimal_lhs(25, 4, effort=0.01, restarts=k, seed=2).value for k in (1, 3, 20)]
    assert values == sorted(values, reverse=True)
    assert values[2] < values[0]


@settings(max_examples=40)
@given(
    st.integers(2, 40),
    st.integers(1, 9),
    st.sampled_from([1, 3, 10**9]),
    st.sampled_from(CRITERIA),
    st.integers(0, 2**32),
)
def test_start_keeps_its_values(n, d, grid, criterion, seed):
    start = np.round(np.random.default_rng(seed).random((n, d)) * grid) / grid
    before = start.copy()
    design = sf.optimal_lhs(criterion=criterion, start=start, effort=0.05, seed=seed)
    assert np.array_equal(np.sort(design.points, axis=0), np.sort(before, axis=0))
    assert np.array_equal(design.initial, before)
    assert np.array_equal(start, before)
    assert start.flags.writeable
    assert loss(design, criterion) <= loss(start, criterion)


def test_start_in_real_units():
    start = np.column_stack([np.arange(1, 5), np.arange(1, 5) * 0.1])
    bounds = [0.5, 0.05], [4.5, 0.45]
    design = sf.optimal_lhs(4, 2, "maximin", start=start, bounds=bounds, seed=1)
    assert np.array_equal(np.sort(design.points, axis=0), start)
    assert design.value == sf.mindist(design, bounds=bounds) == pytest.approx(5**0.5 / 4)
    with pytest.warns(sf.RescaledWarning):
        assert sf.optimal_lhs(start=start, criterion="maximin").value == pytest.approx(5**0.5 / 3)


def test_a_start_on_the_diagonal_with_repeats_is_spread_out():
    start = np.repeat(np.linspace(0, 1, 5), 5)[:, None] * [1, 1]
    for criterion, method in itertools.product(["maximin", "maxpro"], [None, sf.Annealing()]):
        design = sf.optimal_lhs(start=start, criterion=criterion, method=method, seed=1)
        assert sf.mindist(design) == 0.25, "the full grid"


def test_designs_are_immutable_and_picklable():
    design = sf.optimal_lhs(8, 2, sf.PhiP(3), method=[sf.Ese(iterations=1)], seed=1)
    for each in design, pickle.loads(pickle.dumps(design)):
        assert np.array_equal(each, design.points)
        assert np.array_equal(sf.optimal_lhs(8, 2, seed=each.seed, **each.settings), design)
        with pytest.raises(ValueError, match="read-only"):
            each.points[0, 0] = 0
        with pytest.raises(AttributeError):
            each.value = 0
        with pytest.raises(TypeError):
            each.settings["effort"] = 2


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"n": 0}, ValueError, "n must be at least 1, got 0"),
        ({"d": -1}, ValueError, "d must be at least 1, got -1"),
        ({"n": 2.5}, TypeError, "n must be an integer"),
        ({"n": "5"}, TypeError, "n must be an integer"),
        ({"n": None}, TypeError, "n must be an integer"),
        ({"n": 10**12}, ValueError, "too large"),
        ({"n": 10**30}, ValueError, "too large"),
        ({"n": 2**62, "d": 2**62}, ValueError, "too large"),
        ({"n": 2 * 10**6, "d": 1}, ValueError, "at most 1000000"),
        ({"d": 2000}, ValueError, "d must be at most 1000 for maxpro"),
        ({"criterion": "best"}, ValueError, "one of maximin, maxpro, phi_50"),
        ({"criterion": 3}, TypeError, "criterion must be"),
        ({"criterion": sf.PhiP}, TypeError, "criterion must be"),
        ({"method": "sa"}, TypeError, "Annealing"),
        ({"method": []}, TypeError, "Annealing"),
        ({"effort": 0}, ValueError, "effort must be from"),
        ({"effort": np.nan}, ValueError, "effort must be from"),
        ({"effort": 2, "time_limit": 1}, ValueError, "time_limit"),
        ({"effort": 2, "method": sf.Ese()}, ValueError, "method"),
        ({"time_limit": np.inf}, ValueError, "time_limit"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"restarts": 0}, ValueError, "restarts"),
        ({"restarts": 10**9}, ValueError, "restarts .*1,?000,?000"),
        ({"n": 10**6, "d": 10**5}, ValueError, "about 25.6 TB of memory"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": 1.5}, TypeError, "seed"),
        ({"jitter": "no"}, TypeError, "jitter"),
        ({"start": np.zeros((4, 2))}, ValueError, r"start must have shape \(5, 2\), got \(4, 2\)"),
        ({"start": np.full((5, 2), np.nan)}, ValueError, "start must be finite"),
        ({"start": np.zeros((5, 2)), "jitter": True}, ValueError, "jitter"),
        ({"bounds": (0, 2)}, ValueError, "Space"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        sf.optimal_lhs(**{"n": 5, "d": 2, **arguments})


@pytest.mark.parametrize(("n", "d"), [(0, 2), (2, 0), (10**12, 10), (2**62, 2**62)])
def test_bad_lhs_sizes(n, d):
    with pytest.raises(ValueError, match=r"at least 1|too large"):
        sf.lhs(n, d)


@pytest.mark.parametrize(
    "make",
    [
        lambda criterion: sf.optimal_lhs(8, 2, criterion, effort=0.1, seed=1),
        lambda criterion: sf.design({"x1": (0, 1), "x2": (0, 1)}, 8, criterion=criterion, seed=1),
        lambda criterion: sf.refine(sf.lhs(8, 2, seed=1), criterion, iterations=3, seed=1),
        lambda criterion: sf.best_of("lhs", 9, 8, 2, criterion, seed=1),
    ],
)
def test_a_recorded_criterion_gives_the_design_again(make):
    design = make(sf.PhiP(2.5))
    assert design.settings["criterion"] == "phi_2.5"
    assert design.value == pytest.approx(sf.phi_p(design, 2.5))
    assert np.array_equal(make("phi_2.5"), design)
    with pytest.raises(ValueError, match="p must be positive"):
        make("phi_-1")


@pytest.mark.parametrize(("n", "record"), [(51, 52), (87, 97), (88, 97), (89, 97)])
def test_sizes_just_above_a_good_lattice_reach_the_published_record(n, record):
    for seed in range(3, 7):
        levels = np.floor(sf.optimal_lhs(n, 2, "maximin", seed=seed).points * n)
        assert (np.arange(n) == np.sort(levels, axis=0).T).all()
        assert pdist(levels, "sqeuclidean").min() >= record
