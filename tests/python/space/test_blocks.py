"""Slices, nesting and the limit on correlation, in a space."""

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats

FACTORS = {"a": (20, 80), "g": (1, 1), "b": sf.Log(1, 99), "c": stats.norm(), "k": ["u", "v"]}


def quick(space, n, **options):
    return sf.design(space, n, **{"effort": 0.05, "seed": 1} | options)


@pytest.mark.parametrize(
    "more", [{}, {"correlation": {("a", "b"): 0.7}}, {"only_if": {"z": "k == 'u'"}}]
)
@pytest.mark.parametrize(
    ("options", "blocks"),
    [
        ({"slices": 4}, [slice(start, start + 12) for start in (0, 12, 24, 36)]),
        ({"nested": [12, 24]}, [slice(12), slice(24)]),
    ],
)
def test_each_block_is_latin_and_balanced(options, blocks, more):
    runs = quick(sf.Space(FACTORS | {"z": (0, 1)}, **more), 48, **options)
    for block in [*blocks, slice(None)]:
        points = runs.points[block][:, [0, 2, 3]]
        assert (range(len(points)) == np.sort(np.floor(points * len(points)), axis=0).T).all()
        assert (runs["k"][block] == "u").mean() == 0.5
    assert set(options) <= set(runs.settings)
    if "correlation" in more:
        assert stats.spearmanr(runs["a"], runs["b"]).statistic == pytest.approx(0.7, abs=0.02)


@pytest.mark.parametrize("old", [0, 10])
def test_a_limit_on_correlation(old):
    existing = quick(FACTORS, old) if old else None
    runs = quick(FACTORS, 20, existing=existing, max_correlation=0.01, effort=0.3)
    found = np.corrcoef(runs.points[:, [0, 2, 3, 4]].T)
    assert abs(found - np.eye(4)).max() <= 0.01


def test_a_missed_limit_is_reported():
    with pytest.warns(UserWarning, match="max_correlation=0 was not reached"):
        quick(FACTORS, 3, max_correlation=0)


@pytest.mark.parametrize(
    ("space", "options", "message"),
    [
        ({}, {"slices": 5}, "divide n = 12"),
        ({"constraints": "a <= b"}, {"slices": 2}, "slices must be left out under constraints"),
        ({}, {"nested": [6], "existing": [[30, 1, 2, 0, "u"]]}, "with existing runs"),
        ({}, {"slices": 2, "criterion": "prediction"}, "criterion prediction"),
        ({"correlation": {("a", "b"): 0.5}}, {"max_correlation": 0.1}, "its own correlation"),
        ({"only_if": {"a": "c > 0"}}, {"max_correlation": 0.1}, "missing cell"),
    ],
)
def test_what_cannot_be_combined(space, options, message):
    with pytest.raises(ValueError, match=message):
        quick(sf.Space(FACTORS, **space), 12, **options)


def test_a_lattice_is_declared_and_can_be_turned_off():
    square = {"a": (0, 1), "b": (0, 1)}
    runs = sf.design(square, 89, seed=1)
    assert runs.lattice
    assert "lattice" in repr(runs)
    assert not quick(square, 89, lattices=False).lattice
