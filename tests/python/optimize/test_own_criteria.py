import pickle

import numpy as np
import pytest
import spacefilling as sf
from scipy.spatial.distance import pdist, squareform

METHODS = [None, sf.Annealing(iterations=1500), sf.Ese(iterations=12), sf.Exchange()]


def log_products(x):
    return squareform(pdist(x, lambda a, b: 2 * np.log(abs(a - b)).sum()))


def from_logs(logs):
    return np.mean(np.exp(-squareform(logs, checks=False))) ** 0.5


def update_in_place(x, column, first, second, logs):
    others = np.delete(np.arange(len(x)), [first, second])
    gaps = abs(x[others, column] - x[[first, second], column, None])
    change = 2 * np.log(gaps[0] / gaps[1])
    for row, sign in (first, 1), (second, -1):
        logs[others, row] = logs[row, others] = logs[row, others] + sign * change
    return logs


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_maxpro_by_hand_finds_the_optimum(method):
    """The example of SFDesign's customLHD, in both forms."""
    optimum = sf.optimal_lhs(6, 2, seed=1).value
    for criterion in sf.maxpro, sf.IncrementalCriterion(log_products, from_logs, update_in_place):
        restarts = 5 if method == sf.Exchange() else 1
        design = sf.optimal_lhs(6, 2, criterion, method=method, restarts=restarts, seed=1)
        assert design.value == pytest.approx(sf.maxpro(design))
        assert design.value == pytest.approx(optimum)
        assert np.array_equal(pickle.loads(pickle.dumps(design)), design)


def test_an_own_criterion_walks_as_the_built_in_one():
    options = {"method": sf.Annealing(temperature=0.003, decay=0.995, iterations=800), "seed": 4}
    own, built_in = (sf.optimal_lhs(11, 3, c, **options) for c in (sf.discrepancy, "centered"))
    assert own.history.value == pytest.approx(built_in.history.value, rel=1e-9)


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, StopIteration])
def test_an_exception_comes_out_unchanged(method, kind):
    raised, calls = kind("mine"), []

    def fails_later(x):
        calls.append(x)
        if len(calls) > 20:
            raise raised
        return sf.discrepancy(x)

    with pytest.raises(kind) as caught:
        sf.optimal_lhs(8, 2, fails_later, method=method)
    assert caught.value is raised


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_infinite_negative_and_constant_values(method):
    def walled(x):
        return np.inf if x[0, 0] < 0.5 else -sf.mindist(x)

    start = np.column_stack([np.arange(0.1, 1, 0.2)] * 2)
    assert sf.optimal_lhs(start=start, criterion=walled, method=method, seed=1).value < -0.25
    assert sf.optimal_lhs(5, 2, lambda x: 0, method=method, seed=1).value == 0


def test_a_criterion_cannot_harm_the_design():
    def overwrites(x):
        x[:] = 7
        return 1.0

    assert sf.optimal_lhs(5, 2, overwrites, effort=0.01, seed=1).points.max() == 0.9


@pytest.mark.parametrize(
    ("criterion", "error", "message"),
    [
        (lambda x: np.nan, ValueError, "criterion must return a number, got NaN"),
        (lambda x: None, TypeError, "criterion must return a number, got None"),
        (lambda x: x[0], TypeError, "criterion must return a number"),
        (sf.IncrementalCriterion(np.sum, float, lambda *_: None), TypeError, "new state"),
    ],
)
def test_bad_results(criterion, error, message):
    with pytest.raises(error, match=message):
        sf.optimal_lhs(5, 2, criterion)
