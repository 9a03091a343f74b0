import csv
import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from scipy.spatial import Voronoi
from scipy.spatial.distance import cdist

with (Path(__file__).parents[2] / "reference" / "records_covering.csv").open() as file:
    RECORDS = {int(row["n"]): float(row["radius"]) for row in csv.DictReader(file)}


def by_qhull(x):
    """Mirror images in the faces make those faces sides of the Voronoi cells."""
    d = x.shape[1]
    images = [np.where(np.arange(d) == k, end - x, x) for k in range(d) for end in (0, 2)]
    vertices = Voronoi(np.vstack([x, *images])).vertices
    inside = vertices[(np.abs(vertices - 0.5) < 0.5 + 1e-9).all(axis=1)]
    return cdist(inside, x).min(axis=1).max()


@pytest.mark.parametrize(("n", "d"), list(itertools.product([1, 2, 5, 33, 200], [2, 3])))
def test_is_exact_in_two_and_three_dimensions(n, d):
    for seed in range(5):
        x = np.random.default_rng(seed).random((n, d))
        assert sf.fill_distance(x) == pytest.approx(by_qhull(x), rel=1e-9)


@pytest.mark.parametrize("d", [2, 3])
def test_an_inner_hole_among_ties_and_repeats(d):
    grid = sf.factorial(d, 7).points
    assert sf.fill_distance(np.vstack([grid, grid])) == pytest.approx(d**0.5 / 12, rel=1e-12)
    holed = grid[np.abs(grid - 0.5).max(axis=1) > 0.01]
    assert sf.fill_distance(holed) == pytest.approx(1 / 6, rel=1e-12)
    for blur in (1e-15, 1e-13, 1e-11):
        blurred = holed + blur * np.random.default_rng(d).standard_normal(holed.shape)
        assert sf.fill_distance(blurred.clip(0, 1)) == pytest.approx(1 / 6, rel=1e-9)


def test_a_tight_cluster_beside_spread_points():
    x = np.random.default_rng(1).random((150, 3))
    x[:100] = 0.4 + 1e-3 * x[:100]
    assert sf.fill_distance(x) == pytest.approx(by_qhull(x), rel=1e-9)
    assert sf.fill_distance(np.full((70, 2), 0.5)) == pytest.approx(0.5**0.5)


def test_one_dimension_and_points_on_a_line():
    assert sf.fill_distance([[0.1], [0.3], [0.9]]) == pytest.approx(0.3)
    assert sf.fill_distance(np.tile(np.linspace(0, 1, 9)[:, None], 2)) == pytest.approx(0.5**0.5)


@pytest.mark.parametrize(("n", "d"), [(10, 4), (40, 4), (12, 5)])
def test_the_estimate_finds_the_farthest_place(n, d):
    x = sf.clustering(n, d, iterations=5, seed=n).points
    assert 0.99 * by_qhull(x) < sf.fill_distance(x) <= by_qhull(x) + 1e-9


def test_the_estimate_finds_a_hole_off_the_corners_and_the_worst_corner():
    assert sf.fill_distance(sf.factorial(6, 2)) == pytest.approx(6**0.5 / 2)
    x = sf.lhs(30, 12, seed=1).points
    assert sf.fill_distance(x) >= cdist(sf.factorial(12, 2), x).min(axis=1).max() - 1e-12


def test_candidates_and_units():
    rng = np.random.default_rng(1)
    x, places = rng.random((7, 5)), rng.random((300, 5))
    expected = cdist(places, x).min(axis=1).max()
    assert sf.fill_distance(x, places) == pytest.approx(expected)
    assert sf.fill_distance(9 * x, 9 * places, bounds=(0, 9)) == pytest.approx(expected)
    assert sf.fill_distance(9 * x, 9 * places, rescale=False) == pytest.approx(9 * expected)
    with pytest.raises(ValueError, match="must lie in the unit cube"):
        sf.fill_distance(9 * x, rescale=False)


@pytest.mark.parametrize("n", [1, 2, 3, 5, 7, 10])
def test_reaches_the_best_known_coverings(n):
    design = sf.minimax(n, 2, effort=0.5, seed=1)
    assert design.value == sf.fill_distance(design) == pytest.approx(RECORDS[n], rel=2e-3)


@pytest.mark.parametrize(("n", "d"), [(12, 3), (10, 5)])
def test_beats_clustering(n, d):
    design = sf.minimax(n, d, effort=0.1, seed=1)
    assert design.value == sf.fill_distance(design)
    assert by_qhull(design.points) < by_qhull(sf.clustering(n, d, power=20, seed=1).points)


def test_few_runs_in_many_dimensions_do_about_as_well_as_the_centre():
    assert sf.minimax(2, 24, effort=0.01, seed=1).value < 1.002 * 24**0.5 / 2


def test_among_candidates():
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * 100
    design = sf.minimax(4, candidates=np.vstack([ring, [900, 0]]), rescale=False, seed=1)
    assert design.value == pytest.approx(100 * np.sin(np.pi / 3), rel=0.01)
    assert sf.minimax(3, candidates=ring[:3], rescale=False, seed=1).value == 0
    with pytest.raises(ValueError, match="n must be at most 3"):
        sf.minimax(4, candidates=np.vstack([ring[:3]] * 2), rescale=False)


def test_bounds_seeds_and_known_answers():
    design = sf.minimax(5, 2, bounds=([0, 10], [1, 20]), effort=0.1, seed=1)
    assert design.value == pytest.approx(sf.fill_distance(design, bounds=([0, 10], [1, 20])))
    again = sf.minimax(5, 2, seed=design.seed, **design.settings)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(design)), again)
    assert sf.minimax(4, 1, seed=1).points.ravel().tolist() == [0.125, 0.375, 0.625, 0.875]
    assert sf.minimax(1, 9, seed=1).value == pytest.approx(1.5)
    assert sf.minimax(6, 2, time_limit=0.2, seed=1).value < sf.fill_distance(sf.lhs(6, 2, seed=1))
    with pytest.raises(ValueError, match="effort must be from"):
        sf.minimax(4, 2, effort=0)
