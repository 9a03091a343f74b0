import numpy as np
import pytest
import spacefilling as sf
from scipy.spatial.distance import pdist, squareform


def log_determinant(points, correlation_range):
    ratio = np.minimum(squareform(pdist(points)) / correlation_range, 1)
    return 2 * np.log(np.diag(np.linalg.cholesky(1 - 1.5 * ratio + 0.5 * ratio**3))).sum()


@pytest.mark.parametrize(
    ("n", "d", "reach"), [(20, 2, 0.2), (3, 10, 4), (150, 1, 0.5), (90, 25, 5), (40, 2, 1e4)]
)
def test_values_are_those_of_the_returned_points(n, d, reach):
    design = sf.dmax(n, d, reach, seed=1)
    exact = pytest.approx(log_determinant(design.points, reach), rel=1e-8, abs=1e-12)
    assert design.value == exact
    assert design.history.value[-1] == exact
    assert design.initial_value == pytest.approx(log_determinant(design.initial, reach), rel=1e-8)
    assert design.value > design.initial_value
    assert np.diff(design.history.value).min() > -1e-6


def test_a_determinant_too_small_for_a_float():
    design = sf.dmax(500, 2, 1.4, iterations=200, seed=1)
    assert design.value == pytest.approx(log_determinant(design.points, 1.4))
    assert design.initial_value < design.value < np.log(5e-324)


def test_as_good_as_r():
    # DiceDesign 1.10 reached -135.2632.
    assert log_determinant(sf.dmax(200, 5, 1, iterations=5000, seed=1).points, 1) > -135.2632


def test_known_optima():
    line = sf.dmax(3, 1, 1, seed=1)
    np.testing.assert_allclose(np.sort(line["x1"]), [0, 0.5, 1], atol=0.01)
    assert sf.mindist(sf.dmax(4, 2, 2, iterations=3000, seed=1)) > 0.99
    assert sf.dmax(1, 3, iterations=10**15, seed=1).points.tolist() == [[0.5] * 3]


@pytest.mark.parametrize(("n", "d"), [(20, 2), (30, 3), (50, 5), (40, 12)])
def test_the_chosen_range_beats_far_shorter_and_longer_ones(n, d):
    reach = sf.dmax(n, d, iterations=0, seed=1).correlation_range
    low, chosen, high = (
        np.median([sf.mindist(sf.dmax(n, d, reach * k, seed=seed)) for seed in range(9)])
        for k in (0.5, 1, 3)
    )
    assert chosen > max(low, high)


def test_runs_share_no_values():
    assert np.unique(sf.dmax(30, 4, 2, iterations=5000, seed=1).points).size == 120


@pytest.mark.parametrize("reach", [0, -1, np.nan, np.inf])
def test_range_out_of_range(reach):
    with pytest.raises(ValueError, match="correlation_range must be positive and finite"):
        sf.dmax(10, 2, reach)


def test_a_singular_start_is_explained():
    with pytest.raises(ValueError, match=r"not positive definite .* use a smaller range"):
        sf.dmax(10, 5, 1e20)


def test_a_matrix_too_large_to_hold():
    with pytest.raises(ValueError, match="Dmax design of n = 5000000 by d = 2 is too large"):
        sf.dmax(5_000_000, 2)


@pytest.mark.parametrize(("n", "iterations"), [(10, 1000), (50, 1000), (120, 2400)])
def test_the_default_iterations_grow_with_the_runs(n, iterations):
    design = sf.dmax(n, 2, seed=1)
    assert design.settings["iterations"] == design.history.iteration[-1] == iterations


def test_fewer_points_than_dimensions():
    design = sf.dmax(3, 8, seed=1)
    assert design.value == pytest.approx(log_determinant(design.points, design.correlation_range))
