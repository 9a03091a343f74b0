import itertools
import json
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import spacefilling as sf
from scipy.spatial.distance import cdist
from scipy.special import logsumexp

# From the R package fields 14.1.
REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "designs.json").read_text())
CANDIDATES = np.array(REFERENCE["candidates"])


def naive(distances, rows, p=-20, q=20):
    logs = np.log(np.delete(distances[:, rows], rows, axis=0))
    return np.exp(logsumexp(logsumexp(p * logs, axis=1) * q / p) / q)


def haversine(a, b):
    (lon, lat), (lon2, lat2) = np.radians(a).T[:, :, None], np.radians(b).T[:, None, :]
    h = np.sin((lat - lat2) / 2) ** 2 + np.cos(lat) * np.cos(lat2) * np.sin((lon - lon2) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(h))


@pytest.mark.parametrize("case", REFERENCE["cover"])
def test_matches_fields(case):
    design = sf.cover(
        CANDIDATES, len(case["start"]), start=case["start"], fixed=case["fixed"], neighbors=None
    )
    assert design.initial_value == pytest.approx(case["start_criterion"], rel=1e-9)
    assert design.value <= 1.02 * case["final_criterion"]
    final = sf.cover_criterion(case["chosen"], CANDIDATES)
    assert final == pytest.approx(case["final_criterion"], rel=1e-9)


@pytest.mark.parametrize(
    ("p", "q"), [(-20, 20), (-1, 1), (1, 1), (-500, 500), (-300, 1), (-0.1, 40), (-2.7, 900)]
)
@pytest.mark.parametrize("unit", [1e-120, 1, 1e120])
def test_any_powers_and_units(p, q, unit):
    design = sf.cover(CANDIDATES * unit, 7, p=p, q=q, start=range(7))
    expected = naive(cdist(CANDIDATES, CANDIDATES), design.indices, p, q)
    assert design.value / unit == pytest.approx(expected, rel=1e-9)
    assert design.value < 0.99 * design.initial_value


def test_nothing_cancels_in_tight_clusters():
    rng = np.random.default_rng(1)
    points = np.repeat(rng.random((12, 2)), 8, axis=0) + 1e-5 * rng.normal(size=(96, 2))
    distances = cdist(points, points)
    design = sf.cover(points, 12, start=range(12), neighbors=None)
    rows = design.initial_indices.copy()
    for (_, removed, added), value in zip(design.swaps, design.swap_values, strict=True):
        rows[rows == removed] = added
        assert value == pytest.approx(naive(distances, rows), rel=1e-9)
    assert sorted(design.indices // 8) == list(range(12))


def test_the_default_start_reaches_a_small_far_cluster():
    points = np.random.default_rng(2).random((2010, 2))
    points[2000:] += 30
    assert all(sf.cover(points, 5, seed=seed).minimax < 1.5 for seed in range(5))


def test_restarts_find_the_optimum_of_a_small_problem():
    points = CANDIDATES[:16]
    distances = cdist(points, points)
    best = min(naive(distances, list(rows)) for rows in itertools.combinations(range(16), 3))
    design = sf.cover(points, 3, restarts=20, seed=1)
    assert design.value == pytest.approx(best, rel=1e-12)
    assert design.restart_values == pytest.approx(
        sorted(naive(distances, rows) for rows in design.restart_indices)
    )


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("euclidean", cdist),
        ("manhattan", lambda a, b: cdist(a, b, "cityblock")),
        ("great_circle", haversine),
    ],
)
def test_a_name_a_matrix_and_a_function_agree(name, function):
    points = (CANDIDATES[:, :2] - 0.5) * [360, 180]
    distances = function(points, points)
    designs = [
        sf.cover(points, 9, metric=metric, start=range(9), neighbors=30)
        for metric in (name, distances, function)
    ]
    for design in designs:
        assert design.indices.tolist() == designs[0].indices.tolist()
        assert design.value == pytest.approx(naive(distances, design.indices), rel=1e-9)
        assert design.minimax == pytest.approx(distances[:, design.indices].min(axis=1).max())
        assert pickle.loads(pickle.dumps(design)).summary() == design.summary()


def test_an_asymmetric_matrix_runs_from_candidate_to_design():
    matrix = np.random.default_rng(3).random((40, 40))
    design = sf.cover(np.zeros((40, 1)), 4, metric=matrix, seed=1)
    assert design.value == pytest.approx(naive(matrix, design.indices))


def test_the_date_line_and_the_poles_hold_no_second_points():
    places = [[-180, 10], [180, 10], [0, 90], [45, 90]]
    assert sorted(sf.cover(places, 2, metric="great_circle", seed=1).indices) == [0, 2]
    with pytest.raises(ValueError, match="n must be at most 2"):
        sf.cover(places, 3, metric="great_circle")


RAW = CANDIDATES * [1, 1000, 0.01] + [5, -7, 0]


@pytest.mark.parametrize(
    ("scale", "center", "spread"),
    [
        ("unscaled", 0, 1),
        ("range", RAW.min(axis=0), np.ptp(RAW, axis=0)),
        ("sd", RAW.mean(axis=0), RAW.std(axis=0, ddof=1)),
        ((1, [2, 300, 0.1]), 1, [2, 300, 0.1]),
    ],
)
def test_scalings(scale, center, spread):
    design = sf.cover(RAW, 6, scale=scale, seed=1)
    scaled = (RAW - center) / spread
    assert design.value == pytest.approx(naive(cdist(scaled, scaled), design.indices))
    assert design.value == pytest.approx(sf.cover_criterion(design, RAW, scale=scale))
    np.testing.assert_allclose((RAW - design.center) / design.spread, scaled, atol=1e-12)
    np.testing.assert_array_equal(design, RAW[design.indices])


def test_a_constant_column_is_harmless():
    flat = np.column_stack([CANDIDATES, np.full(200, 3.0)])
    values = [sf.cover_criterion([1, 2], points, scale="sd") for points in (flat, CANDIDATES)]
    assert values[0] == pytest.approx(values[1])


def test_rows_and_coordinates_are_the_same():
    by_rows = sf.cover(CANDIDATES, 3, fixed=[9, 4], start=[1, 2, 3])
    fixed, start = CANDIDATES[[9, 4]].astype(np.float32), CANDIDATES[[1, 2, 3, 4]]
    by_coordinates = sf.cover(CANDIDATES, 3, fixed=fixed, start=start)
    assert by_rows.indices.tolist() == by_coordinates.indices.tolist()
    assert by_rows.fixed.tolist() == by_rows.indices[3:].tolist() == [9, 4]
    assert by_rows.initial_indices.tolist() == [1, 2, 3, 9, 4]


def test_repeated_candidates():
    points = [[0], [0], [0.5], [1], [1]]
    design = sf.cover(points, 3, seed=1)
    assert sorted(design.indices) == [0, 2, 3]
    assert design.value == design.minimax == 0
    assert 4 in sf.cover(points, 2, fixed=[4], seed=1).indices
    with pytest.raises(ValueError, match=r"n must be at most 3, .* distinct candidates.* got 4"):
        sf.cover(points, 4)
    assert sf.cover_criterion([2], points, q=1) == pytest.approx(2)
    assert sf.cover([[0], [0.5], *[[1]] * 9], 1, q=1, seed=1).points.tolist() == [[1]]


def test_seeds_and_history():
    design = sf.cover(CANDIDATES, 12, restarts=3, seed=1)
    again = sf.cover(CANDIDATES, 12, restarts=3, seed=design.seed)
    assert design.restart_indices.tolist() == again.restart_indices.tolist()
    assert design.history.value[[0, -1]].tolist() == [design.initial_value, design.value]
    assert np.all(np.diff(design.history.value) <= 0)
    assert design.converged
    short = sf.cover(CANDIDATES, 12, start=range(12), passes=1)
    assert (short.passes, short.converged) == (1, False)
    assert "stopped at the limit" in short.summary()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"n": 0}, ValueError, "n must be at least 1"),
        ({"n": 200, "fixed": [0]}, ValueError, "n must be at most 199"),
        ({"fixed": [[0.5, 0.5, 0.5]]}, ValueError, "fixed must be among the candidates"),
        ({"fixed": [[0.5, 0.5]]}, ValueError, r"fixed must have as many columns .*\(3\), got 2"),
        ({"fixed": [200]}, ValueError, "fixed must hold rows .* 0 to 199, got 200"),
        ({"fixed": [-1]}, ValueError, "row number in fixed must be at least 0"),
        ({"fixed": [1, 1]}, ValueError, "fixed must hold distinct points"),
        ({"fixed": [0.1, 0.2, 0.3]}, TypeError, "fixed must be integer row numbers"),
        ({"start": [1, 2]}, ValueError, "start must have n = 4 points"),
        ({"p": 0}, ValueError, "p must be finite and not zero"),
        ({"p": -1e-5}, ValueError, "beyond the range"),
        ({"q": -1}, ValueError, "q must be positive"),
        ({"restarts": 10**15}, ValueError, "too large"),
        ({"metric": "taxi"}, ValueError, "euclidean, manhattan, great_circle"),
        ({"metric": 3}, TypeError, "metric must be a name"),
        ({"metric": "great_circle"}, ValueError, "longitude and latitude"),
        ({"metric": np.ones((3, 3))}, ValueError, r"metric must have shape \(200, 200\)"),
        ({"metric": -np.ones((200, 200))}, ValueError, "not negative, got -1"),
        ({"metric": lambda a, b: cdist(a, b) * np.nan}, ValueError, "metric must give .* NaN"),
        ({"metric": lambda a, b: cdist(b, a)}, ValueError, r"must return shape \(200, 1\)"),
        ({"metric": np.ones((200, 200)), "scale": "sd"}, ValueError, "scale must be left out"),
        ({"scale": "big"}, ValueError, "unscaled, range, sd"),
        ({"scale": (0, [1, 0, 1])}, ValueError, "positive, finite spread"),
        ({"scale": (0, [1, 1])}, ValueError, "each a number or 3 numbers"),
    ],
)
def test_bad_input(options, error, message):
    with pytest.raises(error, match=message):
        sf.cover(CANDIDATES, **{"n": 4} | options)


def test_an_exception_in_the_metric_comes_out_unchanged():
    raised = KeyError("mine")

    def metric(a, b):
        raise raised

    with pytest.raises(KeyError) as caught:
        sf.cover(CANDIDATES, 3, metric=metric, restarts=4)
    assert caught.value is raised


@pytest.mark.parametrize(("d", "panels"), [(1, 1), (2, 1), (3, 3)])
def test_plot(d, panels):
    design = sf.cover(CANDIDATES[:, :d], 5, fixed=[0], seed=1)
    figure = design.plot(swaps=True).figure
    assert len(figure.axes) == panels
    drawn = {dots.get_label(): dots.get_offsets() for dots in figure.axes[0].collections}
    np.testing.assert_array_equal(drawn["chosen"][:, 0], design.points[:5, 0])
    assert (len(drawn["candidate"]), len(drawn["fixed"])) == (200, 1)
    plt.close(figure)


@pytest.mark.parametrize("options", [{}, {"fixed": [5, 7], "metric": "manhattan", "q": 4}])
def test_the_start_among_very_many_candidates_is_nearly_the_end(options):
    x = np.random.default_rng(1).random((34_000, 4)) ** 2
    design = sf.cover(x, 8, seed=1, **options)
    criterion = {name: value for name, value in options.items() if name != "fixed"}
    start = sf.cover_criterion(design.initial_indices, x, **criterion)
    assert design.value <= design.initial_value == pytest.approx(start)
    assert start < 1.02 * design.value
    assert len(set(design.initial_indices)) == design.n
