"""The traces of the published searches follow their published rules."""

import itertools

import numpy as np
import pytest
import spacefilling as sf


def trace(method, n=12, d=3, criterion="centered"):
    return sf.optimal_lhs(n, d, criterion, method=method, seed=1).history


def test_geometric_and_linear_profiles():
    steps = np.arange(500)
    geometric = trace(sf.Annealing(temperature=10, decay=0.9, iterations=500))
    assert geometric.temperature[1:] == pytest.approx(10 * 0.9**steps)
    linear = trace(sf.Annealing(temperature=10, iterations=500, profile="LINEAR"))
    assert linear.temperature[1:] == pytest.approx(10 * (1 - steps / 500))


def test_acceptance_is_metropolis():
    history = trace(sf.Annealing(temperature=0.002, decay=1, iterations=4000))
    rises, chances = np.diff(history.value), history.acceptance[1:]
    uphill = rises > 1e-12
    assert chances[uphill] == pytest.approx(np.exp(-rises[uphill] / 0.002))
    risky = chances < 1 - 1e-6
    spread = np.sqrt((chances * (1 - chances))[risky].sum())
    assert abs(uphill[risky].sum() - chances[risky].sum()) < 4 * spread


def test_morris_cools_after_a_plateau_and_stops_when_frozen():
    method = sf.Annealing(temperature=0.01, decay=0.5, plateau=40, profile="morris")
    history = trace(method)
    assert history.iteration[-1] < 4000
    records = np.flatnonzero(np.diff(np.minimum.accumulate(history.value)) < -1e-12) + 1
    coolings = np.flatnonzero(np.diff(history.temperature))
    assert len(coolings) > 2
    assert history.temperature[coolings + 1] == pytest.approx(history.temperature[coolings] / 2)
    events = np.union1d([0], np.union1d(records, coolings))
    assert (np.diff(events)[np.isin(events[1:], coolings)] == 40).all()
    assert np.ptp(history.value[-40:]) < 1e-12


def test_patience_counts_from_the_last_record():
    history = trace(sf.Annealing(decay=0.95, patience=150))
    last_record = np.flatnonzero(history.value < history.value.min() * (1 + 1e-12))[0]
    assert history.iteration[-1] == last_record + 150


def test_patience_does_not_stop_a_run_that_is_still_hot():
    history = trace(sf.Annealing(patience=100), n=30)
    assert history.temperature[-1] < history.temperature[0] / 100
    assert history.iteration[-1] < 100_000


def test_settings_that_a_profile_does_not_use_are_reported():
    with pytest.warns(UserWarning, match="decay has no effect"):
        sf.Annealing(decay=0.9, profile="LINEAR")
    with pytest.warns(UserWarning, match="plateau has no effect"):
        sf.Annealing(plateau=7)
    assert sf.Annealing(decay=0.9, plateau=7, profile="GEOM_MORRIS").plateau == 7


def test_the_automatic_temperature_takes_a_step_of_one_level():
    design = sf.optimal_lhs(12, 3, "centered", method=sf.Annealing(iterations=1), seed=1)
    steps = []
    for column, order in enumerate(design.initial.argsort(axis=0).T):
        for rows in itertools.pairwise(order):
            swapped = design.initial.copy()
            swapped[rows, column] = swapped[rows[::-1], column]
            steps.append(abs(sf.discrepancy(swapped) - design.history.value[0]))
    assert np.exp(-np.mean(steps) / design.history.temperature[0]) == pytest.approx(0.99, abs=0.003)


def test_ese_explores_only_after_a_loop_without_improvement():
    history = trace(sf.Ese(iterations=60, inner_iterations=30))
    assert history.temperature[0] == pytest.approx(0.005 * history.value[0])
    best = np.minimum.accumulate(history.value)[::30]
    improved = (np.diff(best) < -1e-12)[:-1]
    thresholds = history.temperature[1::30]
    factors = np.round(thresholds[1:] / thresholds[:-1], 6)
    assert set(factors[improved]) <= {0.8, 1, 1.25}
    assert set(factors[~improved]) == {round(1 / 0.7, 6), 0.9}
    assert improved.any()


def test_the_exchange_needs_no_seed_and_only_descends():
    start = sf.lhs(10, 3, seed=1)
    first, second = (sf.optimal_lhs(start=start, method=sf.Exchange(), seed=s) for s in (1, 2))
    assert np.array_equal(first, second)
    assert (np.diff(first.history.value) <= 0).all()
    assert sf.optimal_lhs(start=start, method=sf.Exchange(iterations=7)).swaps_tried == 7


def test_long_traces_are_thinned():
    history = trace(sf.Annealing(iterations=100_001), criterion="maximin")
    assert 2048 <= len(history) <= 4096
    assert (history.iteration[0], history.iteration[-1]) == (0, 100_001)
    assert history.measure == "phi_50"


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: sf.Annealing(decay=1.5), ValueError, "decay"),
        (lambda: sf.Annealing(temperature=-1), ValueError, "temperature"),
        (lambda: sf.Annealing(profile="fast"), ValueError, "geometric, linear, morris"),
        (lambda: sf.Annealing(iterations=None), TypeError, "iterations"),
        (lambda: sf.Ese(proposals=0), ValueError, "proposals"),
        (lambda: sf.Exchange(passes=2.5), TypeError, "passes"),
        (lambda: sf.PhiP(0), ValueError, "p must be positive"),
    ],
)
def test_bad_settings(make, error, message):
    with pytest.raises(error, match=message):
        make()
