import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from scipy.spatial.distance import cdist
from scipy.special import logsumexp
from scipy.stats import qmc
from spacefilling._core.select import default_candidates

# From the R package SFDesign 0.1.5.
REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "designs.json").read_text())
CANDIDATES = np.array(REFERENCE["candidates"])
CRITERIA = {"maximin": sf.mindist, "maxpro": sf.maxpro}


def test_augment_matches_sfdesign():
    case = REFERENCE["maximin_augment"]
    design = sf.augment(case["design"], 8, candidates=CANDIDATES, power=case["power"])
    assert design.indices.tolist() == case["added"]
    np.testing.assert_array_equal(design, np.vstack([case["design"], CANDIDATES[case["added"]]]))


@pytest.mark.parametrize("criterion", CRITERIA)
def test_thin_matches_sfdesign(criterion):
    design = sf.thin(REFERENCE["remove"]["design"], 10, criterion)
    assert design.indices.tolist() == REFERENCE["remove"][f"{criterion}_kept"]
    assert sorted([*design.indices, *design.left_out]) == list(range(30))
    assert design.value == CRITERIA[criterion](design)
    assert pickle.loads(pickle.dumps(design)).left_out.tolist() == design.left_out.tolist()


@pytest.mark.parametrize("criterion", CRITERIA)
def test_nothing_overflows_in_many_dimensions(criterion):
    design, pool = np.split(np.random.default_rng(1).random((60, 800)), [10])
    logs = {
        "maximin": -1600 * np.log(cdist(pool, design)),
        "maxpro": -2 * np.log(abs(pool[:, None] - design)).sum(axis=2),
    }
    added = sf.augment(design, 1, criterion, candidates=pool).indices[0]
    assert added == logsumexp(logs[criterion], axis=1).argmin()


@pytest.mark.parametrize("criterion", CRITERIA)
def test_repeated_points(criterion):
    pool = [[0], [0], [0.5], [1], [1]]
    assert sorted(sf.augment([[0]], 2, criterion, candidates=pool).indices) == [2, 3]
    with pytest.raises(ValueError, match="n_new must be at most 2"):
        sf.augment([[0]], 3, criterion, candidates=pool)
    assert sf.thin(pool, 2, criterion).points.tolist() == [[0], [0.5], [1]]


def test_maxpro_shares_as_few_coordinates_as_it_can():
    pool = [[0, 0, 1], [0, 0.1, 0.1], [0, 1, 0]]
    assert sf.augment([[0, 0, 0]], 1, "maxpro", candidates=pool).indices.tolist() == [1]


def test_default_candidates_follow_the_seed_and_the_bounds():
    start = CANDIDATES[:5]
    design = sf.augment(start, 10)
    np.testing.assert_array_equal(design, sf.augment(start, 10, seed=design.seed))
    assert not np.array_equal(design, sf.augment(start, 10))
    wide = sf.augment(start * [1, 10, 100], 10, bounds=(0, [1, 10, 100]), seed=design.seed)
    np.testing.assert_allclose(wide, design.points * [1, 10, 100])
    np.testing.assert_array_equal(wide[:5], start * [1, 10, 100])


def test_nothing_to_do():
    np.testing.assert_array_equal(sf.thin(CANDIDATES, 0), CANDIDATES)
    np.testing.assert_array_equal(sf.augment(CANDIDATES[:3], 0), CANDIDATES[:3])
    assert sf.thin(CANDIDATES, 199).value is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: sf.thin(x, 200), r"n_remove must be less than .*\(200\)"),
        (lambda x: sf.thin(x, 1, "star"), "criterion must be one of maximin, maxpro"),
        (lambda x: sf.thin(x, 1, power=0), "power must be positive"),
        (lambda x: sf.thin(x, 1, "maxpro", delta=-1), "delta must be finite and not negative"),
        (lambda x: sf.thin(x, 1, "maxpro", power=2), "power must be left out"),
        (lambda x: sf.thin(x, 1, delta=0.1), "delta must be left out"),
        (lambda x: sf.augment(x, 1, candidates=x[:, :2]), "candidates must have as many columns"),
        (lambda x: sf.augment(x, 10**13), "too large"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(CANDIDATES)


def test_thin_follows_the_definition_on_a_grid_full_of_ties():
    grid = np.indices((30, 30)).reshape(2, -1).T / 29
    terms = (cdist(grid, grid) + np.diag(np.full(900, np.inf))) ** -4
    kept = np.ones(900, bool)
    for row in sf.thin(grid, 850).left_out:
        sums = terms @ kept
        assert sums[row] >= sums[kept].max() * (1 - 1e-11)
        kept[row] = False


def cloud(kind, count, d):
    rng = np.random.default_rng(count)
    x = rng.random((count, d))
    if kind == "clusters":
        return 0.9 * x[rng.integers(5, size=count)] + 0.1 * rng.random((count, d)) ** 3
    return x if kind == "uniform" else x.round(1)


@pytest.mark.parametrize(
    ("kind", "old", "d", "power"),
    [
        ("uniform", 1, 3, 6),
        ("uniform", 70, 2, 3.3),
        ("uniform", 3, 5, 0.5),
        ("uniform", 2, 2, 400),
        ("clusters", 5, 3, 6),
        ("grid", 1, 3, 6),
    ],
)
def test_augment_is_exact_among_many_candidates(kind, old, d, power):
    design, pool = np.split(cloud(kind, 3000, d), [old])
    added = sf.augment(design, 300, candidates=pool, power=power).indices
    with np.errstate(divide="ignore"):
        logs = -power * np.log(cdist(np.vstack([design, pool[added]]), pool))
    for row, sums in zip(added, np.logaddexp.accumulate(logs)[old - 1 :], strict=False):
        assert sums[row] <= sums.min() + 1e-10
        assert not (pool[:row] == pool[row]).all(axis=1).any()


@pytest.mark.parametrize(
    ("kind", "d", "power"),
    [("uniform", 3, 6), ("uniform", 2, 2.7), ("uniform", 3, 0.5), ("clusters", 1, 2)],
)
def test_thin_is_exact_among_many_points(kind, d, power):
    x = cloud(kind, 1200, d)
    terms = (cdist(x, x) + np.diag(np.full(len(x), np.inf))) ** -power
    kept = np.ones(len(x))
    for row in sf.thin(x, 1100, power=power).left_out:
        sums = terms @ kept * kept
        assert sums[row] >= sums.max() * (1 - 1e-11)
        kept[row] = 0


@pytest.mark.parametrize("d", [2, 4, 9, 32])
def test_default_candidates_are_as_even_as_scipys(d):
    ours = [sf.discrepancy(default_candidates(1, d, seed)) for seed in range(5)]
    theirs = [sf.discrepancy(qmc.Sobol(d, seed=seed).random(4096)) for seed in range(5)]
    assert np.median(ours) < 1.15 * np.median(theirs)
