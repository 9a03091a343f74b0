import itertools
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import spacefilling as sf


def uniform(n, d, seed=0):
    return np.random.default_rng(seed).random((n, d))


def degrees_from(direction, line):
    return np.degrees(np.arccos(abs(direction @ line) / np.linalg.norm(line)))


@pytest.mark.parametrize("test", ["greenwood", "qm", "ks", "V", "cvm"])
def test_2d_matches_r(reference, test):
    expected = reference["rss2d"]["by_test"][test]
    scan = sf.rss2d(reference["rss2d"]["points"], test=test)
    by_pair = np.array(expected["global_statistic"], dtype=float)
    np.testing.assert_allclose(scan.global_statistic, by_pair, rtol=1e-9)
    np.testing.assert_allclose(scan.statistic, expected["curve"], rtol=1e-9)
    np.testing.assert_allclose(scan.worst_direction, expected["worst_direction"], rtol=1e-9)
    assert list(scan.worst_axes) == expected["worst_pair"]
    assert scan.threshold == sf.uniformity_quantile(test, 30)


def test_3d_matches_r_on_its_angles(reference):
    case = reference["rss3d"]
    scan = sf.rss3d(case["points"], angles=(case["theta"], case["phi"]))
    np.testing.assert_allclose(scan.statistic, case["greenwood_theta_by_phi"], rtol=1e-9)


def test_the_planes_of_oa131():
    scan = sf.rss3d(sf.datasets.load_oa131(), bounds=(-0.5, 6.5))
    assert degrees_from(scan.worst_direction, [2, -1, 2]) < 3


def test_oa131_is_rs(r_data):
    assert np.array_equal(sf.datasets.load_oa131(), r_data("OA131", 3))


def test_rs_scrambled_oa131(r_data):
    points = r_data("OA131_scrambled", 3)
    flat, solid = sf.rss2d(points), sf.rss3d(points)
    assert flat.worst_statistic == pytest.approx(0.04567204, abs=5e-9)
    assert not flat.exceeds_threshold
    assert solid.exceeds_threshold
    assert solid.p_value(99) < 0.05


def test_the_irsn_design(r_data):
    scan = sf.rss2d(r_data("dataIRSN5D", 5))
    assert scan.worst_statistic == pytest.approx(0.05636804, abs=5e-9)
    assert scan.worst_axes == (0, 1)


@pytest.mark.parametrize("normal", [(0, 0, 1), (0.2, 0.1, 1), (-0.2, 0.1, 1), (1, -1, 0)])
def test_a_slab_is_found_anywhere_on_the_hemisphere(normal):
    points = uniform(20_000, 3)
    slab = points[np.abs((points - 0.5) @ normal) < 0.01][:100]
    assert degrees_from(sf.rss3d(slab).worst_direction, normal) < 3


@pytest.mark.parametrize(("scan", "size"), [(sf.rss2d, 2), (sf.rss3d, 3)])
def test_each_subspace_is_as_if_scanned_alone(scan, size):
    points = uniform(700, 5)
    whole = scan(points, angles=40)
    for axes in itertools.combinations(range(5), size):
        alone = scan(points[:, axes], angles=40).worst_statistic
        assert whole.global_statistic[axes] == whole.global_statistic[axes[::-1]] == alone
    assert whole.worst_statistic == whole.maxima.max() == whole.statistic.max()
    assert np.array_equal(scan(points, angles=whole.angles).statistic, whole.statistic)
    longest = whole.curve[np.linalg.norm(whole.curve, axis=1).argmax()]
    np.testing.assert_allclose(longest, whole.worst_statistic * whole.worst_direction, atol=1e-15)


@pytest.mark.parametrize("n", [1, 8, 17_000])
def test_the_first_angle_is_the_first_margin(n):
    points = uniform(n, 2)
    scan = sf.rss2d(points, angles=3, test="cvm", transform="spacings")
    assert scan.statistic[0] == pytest.approx(
        sf.uniformity_statistic(points[:, 0], "cvm", "spacings"), rel=1e-7
    )


@pytest.mark.parametrize(
    ("scan", "options"),
    [(sf.rss2d, {"angles": 32}), (sf.rss3d, {"angles": 4, "test": "ks", "transform": "spacings"})],
)
def test_p_values_are_calibrated(scan, options):
    found = np.array([scan(uniform(15, 4, s), **options).p_value(99, seed=s) for s in range(600)])
    for level in (0.05, 0.5):
        assert abs(np.mean(found <= level) - level) < 3.5 * np.sqrt(level * (1 - level) / 600)


def test_p_value_follows_its_seed():
    scan = sf.rss2d(uniform(10, 2), angles=8)
    assert scan.p_value(1500) == scan.p_value(1500) != scan.p_value(1500, seed=5)


def test_a_statistic_that_cannot_vary_is_never_significant():
    scan = sf.rss2d([[0.3, 0.8]], test="kuiper")
    assert (scan.p_value(), scan.exceeds_threshold) == (1, False)


def test_bounds_and_threshold():
    points = uniform(20, 2)
    scan = sf.rss2d(points * [10, 2] - 1, bounds=(-1, [9, 1]), threshold=0.5)
    np.testing.assert_allclose(scan.statistic, sf.rss2d(points).statistic)
    assert (scan.threshold, scan.exceeds_threshold) == (0.5, False)
    with pytest.warns(sf.RescaledWarning):
        sf.rss2d(points * 10)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_the_table_names_the_factors(frame):
    points = uniform(30, 6)
    points[:, 4] = points[:, 1]
    scan = sf.rss2d(frame(dict(zip(["a", "b", "c", "d", "names", "f"], points.T, strict=True))))
    assert scan.table().splitlines()[1].split() == ["b,", "names", "0.5", "*"]
    assert len(scan.table().splitlines()) == 16
    assert repr(scan).endswith("and 5 more")


def test_a_scan_keeps_its_own_points_and_survives_a_pickle():
    points = uniform(10, 3)
    scan = sf.rss3d(points, angles=5)
    before = scan.p_value(99)
    points[:] = 0
    copy = pickle.loads(pickle.dumps(scan))
    assert (repr(copy), copy.p_value(99)) == (repr(scan), before)


@pytest.mark.parametrize(
    ("scan", "d", "options", "message"),
    [
        (sf.rss2d, 1, {}, "at least 2 columns for a 2D scan, got 1"),
        (sf.rss3d, 2, {}, "at least 3 columns for a 3D scan, got 2"),
        (sf.rss2d, 2, {"bounds": (0, 0.5)}, "within bounds, got 0.63.* at row 0, column 0"),
        (sf.rss2d, 2, {"bounds": (2, 1)}, "lower < upper"),
        (sf.rss2d, 2, {"test": "ad"}, "one of greenwood, qm, ks, kuiper, cvm"),
        (sf.rss2d, 2, {"transform": "x"}, "one of spacings"),
        (sf.rss2d, 2, {"threshold": np.nan}, "threshold must be positive"),
        (sf.rss2d, 2, {"angles": 0}, "angles must be at least 1"),
        (sf.rss2d, 2, {"angles": []}, "angles must have a value"),
        (sf.rss2d, 2, {"angles": [np.inf]}, "angles must be finite"),
        (sf.rss3d, 3, {"angles": [0, 1, 2]}, r"a count or \(theta, phi\)"),
        (sf.rss3d, 3, {"angles": 10**7}, "too large"),
        (sf.rss3d, 50_000, {}, "too large"),
    ],
)
def test_bad_input(scan, d, options, message):
    with pytest.raises(ValueError, match=message):
        scan(uniform(5, d), **options)
