import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from scipy.cluster.vq import kmeans2
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

# From the R package SFDesign 0.1.5.
REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "criteria.json").read_text())
POINTS = np.random.default_rng(1).random((600, 3)) ** 2


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("case", REFERENCE)
def test_cluster_error_matches_sfdesign(case, power):
    found = sf.cluster_error(case["points"], case["candidates"], power)
    assert found == pytest.approx(case[f"cluster_error_power_{power}"], rel=1e-9)


@pytest.mark.parametrize("power", [0.7, 1, 1.5, 2, 3, 10, 80])
def test_each_centre_is_the_optimum_of_its_cluster(power):
    design = sf.clustering(5, candidates=POINTS, power=power, tolerance=1e-9, seed=1)
    distances = cdist(POINTS, design)
    np.testing.assert_array_equal(design.assignments, distances.argmin(axis=1))
    assert design.value == pytest.approx(np.mean(distances.min(axis=1) ** power), rel=1e-9)
    for row, centre in enumerate(design):
        members = POINTS[design.assignments == row]

        def cost(x, members=members):
            return np.mean(cdist(members, [x]) ** power) ** (1 / power)

        assert cost(centre) <= minimize(cost, centre, method="Nelder-Mead").fun * (1 + 1e-4)


def test_k_means_ends_at_a_fixed_point_of_scipy():
    design = sf.clustering(8, candidates=POINTS, power=2, tolerance=0, seed=1)
    assert design.converged
    np.testing.assert_allclose(design, kmeans2(POINTS, design.points, minit="matrix")[0])


def test_a_median_may_lie_on_a_candidate():
    design = sf.clustering(1, candidates=[[0.2]] * 5 + [[0.9], [1]], start=[[0.2]])
    assert design.points.tolist() == [[0.2]]


def test_empty_clusters_are_refilled():
    design = sf.clustering(6, candidates=POINTS, start=np.ones((6, 3)))
    assert set(design.assignments) == set(range(6))
    assert design.value < 1.1 * sf.clustering(6, candidates=POINTS, seed=1).value
    np.testing.assert_array_equal(design.initial, np.ones((6, 3)))


def test_repeated_candidates():
    points = [[0], [0], [0.5], [1], [1]]
    design = sf.clustering(3, candidates=points, seed=1)
    assert (sorted(design.points[:, 0]), design.value) == ([0, 0.5, 1], 0)
    with pytest.raises(ValueError, match="n must be at most 3"):
        sf.clustering(4, candidates=points)


def test_the_whole_cube():
    assert sf.clustering(4, 1, seed=1).points[:, 0].tolist() == [1 / 8, 3 / 8, 5 / 8, 7 / 8]
    assert sf.clustering(1, 3, seed=1).points.tolist() == [[0.5] * 3]
    design = sf.clustering(4, 2, power=2, bounds=(0, [1, 100]), seed=1)
    assert design.value == pytest.approx(1 / 24, rel=1e-3)
    assert design.value == pytest.approx(sf.cluster_error(design, power=2, bounds=(0, [1, 100])))
    assert sorted(design.points[:, 1].round()) == [25, 25, 75, 75]


def test_restarts_and_seeds():
    design = sf.clustering(9, candidates=POINTS, restarts=6, seed=1)
    assert design.value == design.restart_values.min() < design.restart_values.max()
    again = sf.clustering(9, candidates=POINTS, restarts=6, seed=design.seed)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(design)), again)
    short = sf.clustering(9, candidates=POINTS, iterations=2, seed=1)
    assert (short.history.iteration.tolist(), short.converged) == ([0, 1, 2], False)


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_any_units(unit):
    expected = sf.clustering(5, candidates=POINTS, seed=1).value
    found = sf.clustering(5, candidates=POINTS * unit, rescale=False, seed=1).value
    assert found / unit == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"d": 2}, "candidates must have d = 2 columns"),
        ({"power": 0}, "power must be positive"),
        ({"power": 1e5}, "beyond the range"),
        ({"tolerance": -1}, "tolerance must be finite and not negative"),
        ({"start": POINTS[:3]}, "start must have n = 4 rows"),
        ({"start": POINTS[:4, :2]}, "start must have as many columns"),
        ({"candidates": [[np.inf]]}, "candidates must be finite"),
        ({"candidates": None, "n": 10**12, "d": 2}, "too large"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        sf.clustering(**{"n": 4, "candidates": POINTS} | options)


@pytest.mark.parametrize("power", [1.5, 2, 3])
def test_a_centre_that_starts_on_one_of_two_members_moves_between_them(power):
    design = sf.clustering(2, candidates=[[0], [0.2], [0.8], [1]], power=power, start=[[0], [1]])
    assert design.points[:, 0] == pytest.approx([0.1, 0.9], abs=1e-3)
