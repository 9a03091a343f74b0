import numpy as np
import pytest
import spacefilling as sf
from hypothesis import given, settings
from hypothesis import strategies as st


@settings(max_examples=60)
@given(
    st.integers(1, 40),
    st.lists(st.integers(1, 9), min_size=1, max_size=5),
    st.sampled_from(["wraparound", "centered", "maximin", "maxpro"]),
)
def test_levels_are_as_balanced_as_n_allows(n, levels, criterion):
    design = sf.discrete(n, levels, criterion, effort=0.05, seed=n)
    assert design.points == pytest.approx((design.levels + 0.5) / levels)
    for column, count in zip(design.levels.T, levels, strict=True):
        counts = np.bincount(column, minlength=count)
        assert len(counts) == count
        assert np.ptp(counts) <= 1


@pytest.mark.parametrize("criterion", ["wraparound", "centered", "maximin", "maxpro"])
@pytest.mark.parametrize("levels", [[2, 6], [3, 3, 3], [2, 2, 2, 2], [4, 5]])
def test_the_full_factorial_is_found(criterion, levels):
    n = np.prod(levels)
    assert len(np.unique(sf.discrete(n, levels, criterion, seed=1).levels, axis=0)) == n


def test_it_finds_an_orthogonal_array():
    levels = sf.discrete(9, [3, 3, 3, 3], seed=1).levels
    assert all(len(set(3 * levels[:, i] + levels[:, j])) == 9 for i in range(4) for j in range(i))


def test_as_good_as_sfdesign():
    design = sf.discrete(36, [3, 4, 6, 2, 3], seed=1)
    assert design.value == sf.discrepancy(design, "wraparound")
    assert round(design.value, 7) <= 0.5534581


def test_a_start_as_levels_or_as_points():
    start = np.array([[0, 0], [0, 0], [1, 1], [1, 1], [0, 2], [1, 2]])
    for form in start, (start + 0.5) / [2, 3]:
        design = sf.discrete(6, [2, 3], start=form, method=sf.Exchange())
        assert len(np.unique(design.levels, axis=0)) == 6
    with pytest.raises(ValueError, match=r"got 2\.0 at row 2, column 0, which has 2 levels"):
        sf.discrete(6, [2, 3], start=start + 1)


@pytest.mark.parametrize(
    ("levels", "error"),
    [([], ValueError), ([2, 0], ValueError), ([2.5], TypeError), (3, TypeError)],
)
def test_bad_levels(levels, error):
    with pytest.raises(error, match="levels"):
        sf.discrete(6, levels)


@settings(max_examples=60)
@given(
    st.lists(st.integers(1, 5), min_size=2, max_size=4),
    st.floats(0.2, 2.2),
    st.sampled_from(["wraparound", "centered", "maximin", "maxpro"]),
    st.sampled_from([{"effort": 0.01}, {"method": sf.Exchange(iterations=50)}]),
)
def test_no_row_repeats_while_another_is_left(levels, fill, criterion, search):
    cells = int(np.prod(levels))
    n = max(1, min(round(fill * cells), 200))
    design = sf.discrete(n, levels, criterion, seed=n, **search)
    counts = np.unique(design.levels, axis=0, return_counts=True)[1]
    assert len(counts) == min(n, cells)
    assert np.ptp(counts) <= 1
    for column, count in zip(design.levels.T, levels, strict=True):
        assert np.ptp(np.bincount(column, minlength=count)) <= 1


def test_a_full_grid_by_default():
    assert len(np.unique(sf.discrete(81, [3] * 4, seed=1).levels, axis=0)) == 81
