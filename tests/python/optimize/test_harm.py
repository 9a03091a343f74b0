"""A good value of the criterion must not come with a design that misleads a model."""

import itertools

import numpy as np
import pytest
import spacefilling as sf
from scipy.stats import qmc


def widest_band(x):
    """The widest empty band of (a u + b v) mod 1, over all pairs of columns and small a and b."""
    widest = 0
    for u, v in itertools.combinations(np.transpose(x), 2):
        for a, b in itertools.product(range(1, 5), [-4, -3, -2, -1, 1, 2, 3, 4]):
            phases = np.sort((a * u + b * v) % 1)
            widest = max(widest, np.diff(phases, append=phases[0] + 1).max())
    return widest


def worst_inflation(x):
    z = np.asarray(x) - 0.5
    pairs = itertools.combinations_with_replacement(z.T, 2)
    terms = np.array([*z.T, *(u * v for u, v in pairs)])
    return np.linalg.inv(np.corrcoef(terms)).diagonal().max()


@pytest.mark.parametrize("criterion", ["maxpro", "wraparound", "mixture"])
@pytest.mark.parametrize(("n", "d", "effort"), [(60, 6, 1), (200, 10, 0.1), (200, 10, 0.01)])
def test_no_pair_of_columns_lies_on_a_few_lines(criterion, n, d, effort):
    design = sf.optimal_lhs(n, d, criterion, effort=effort, seed=0)
    assert not design.lattice
    assert widest_band(design.points) < 16 / n
    assert worst_inflation(design.points) < 6
    assert sf.assess(design)["stripes"] < 1


def test_a_lattice_is_declared_and_can_be_turned_off():
    design = sf.optimal_lhs(50, 2, "maximin", seed=1)
    assert design.lattice
    assert "lattices=False" in repr(design)
    assert "lie on a few lines" in repr(sf.assess(design))
    plain = sf.optimal_lhs(50, 2, "maximin", lattices=False, seed=1)
    assert not plain.lattice
    assert "lattice" not in repr(plain)
    assert np.array_equal(sf.optimal_lhs(50, 2, seed=1, **plain.settings), plain)


@pytest.mark.parametrize(("n", "d"), [(20, 4), (15, 3), (30, 6)])
def test_kriging_finds_a_bowl_from_a_small_default_design(n, d):
    def bowl(x):
        return np.square(x - 0.5).sum(axis=1)

    test, scores = np.random.default_rng(0).random((500, d)), []
    for seed in range(10, 15):
        x = sf.optimal_lhs(n, d, seed=seed).points
        assert bowl(x).var() > 0.85 * d / 180
        scores.append(sf.models.Kriging().fit(x, bowl(x)).score(test, bowl(test)))
    assert np.median(scores) > 0.85


@pytest.mark.parametrize("n", [700, 1024])
def test_a_large_design_in_haste_beats_sobol(n):
    design = sf.optimal_lhs(n, 5, "centered", effort=0.001, seed=1)
    assert (np.sort(design.points * n, axis=0).round(6) == np.arange(n)[:, None] + 0.5).all()
    sobol = [sf.discrepancy(qmc.Sobol(5, seed=seed).random(1024)[:n]) for seed in range(3)]
    assert design.value < 0.9 * np.median(sobol)
    assert sf.assess(design)["stripes"] < 1


def test_the_measures_of_columns_match_numpy():
    x = np.random.default_rng(1).random((70, 4))
    waves = np.exp(2j * np.pi * np.multiply.outer(x.T, np.r_[-8:0, 1:9]))
    waves -= waves.mean(axis=1, keepdims=True)
    strength = max(abs(u.T @ v).max() for u, v in itertools.combinations(waves, 2)) / 70
    found = sf.assess(x)
    assert found["stripes"] == pytest.approx(strength * (70 / np.log(768e3)) ** 0.5, rel=1e-4)
    assert found["max_correlation"] == pytest.approx(abs(np.corrcoef(x.T) - np.eye(4)).max())
    grid = sf.assess(sf.factorial(3, [4, 5, 3]))
    assert grid["stripes"] < 1e-4
    assert grid["max_correlation"] < 1e-12


def test_random_designs_seldom_have_stripes():
    designs = np.random.default_rng(2).random((3000, 40, 3))
    assert (sf.screen(designs, ["stripes"])["stripes"] > 1).sum() <= 6
