import numpy as np
import pytest
import spacefilling as sf
from scipy import integrate, stats
from scipy.spatial.distance import pdist


def median_mindist(repeats, *size, **options):
    return np.median([sf.mindist(sf.strauss(*size, seed=s, **options)) for s in range(repeats)])


# Mean and sd over 1000 designs of 20 x 2 from DiceDesign 1.10.
@pytest.mark.parametrize(
    ("radius", "alpha", "repulsion", "marginal", "least", "pairs"),
    [
        (0.19, 0.5, 0.001, None, (0.1408, 0.0407), (2.949, 1.603)),
        (0.19, 0, 0.001, None, (0.1802, 0.0360), (0.124, 0.333)),
        (0.15, 1, 0.05, None, (0.0742, 0.0263), (6.309, 2.086)),
        (0.19, 0.5, 0.001, 0.0001, (0.1398, 0.0341), (3.371, 1.573)),
    ],
)
def test_chains_match_r(radius, alpha, repulsion, marginal, least, pairs):
    options = {"alpha": alpha, "repulsion": repulsion, "marginal_repulsion": marginal}
    distances = np.array([pdist(sf.strauss(20, 2, radius, seed=s, **options)) for s in range(250)])
    for ours, (mean, sd) in [(distances.min(1), least), ((distances < radius).sum(1), pairs)]:
        error = np.sqrt(ours.var(ddof=1) / len(ours) + sd**2 / 1000)
        assert abs(ours.mean() - mean) < 4 * error


@pytest.mark.parametrize(("alpha", "marginal"), [(0, None), (0.5, None), (1.7, None), (0.5, 0.3)])
def test_two_points_follow_their_exact_distribution(alpha, marginal):
    options = {"alpha": alpha, "repulsion": 0.05, "marginal_repulsion": marginal, "sweeps": 40}
    gaps = [np.ptp(sf.strauss(2, 1, 0.6, seed=seed, **options).points) for seed in range(4000)]
    h = np.linspace(0, 1, 20_001)
    density = (1 - h) * 0.05 ** ((h < 0.6) * np.abs(1 - h / 0.6) ** alpha)
    density *= np.where(h < 0.75 / 2, marginal or 1, 1)
    cdf = integrate.cumulative_trapezoid(density, h, initial=0)
    assert stats.kstest(gaps, lambda x: np.interp(x, h, cdf / cdf[-1])).pvalue > 0.001


def test_the_chosen_radius_spreads_the_papers_design():
    assert median_mindist(100, 20, 2, alpha=0.2, repulsion=1e-4) >= 0.20


@pytest.mark.parametrize(("n", "d"), [(10, 1), (60, 2), (30, 3), (50, 5), (20, 12)])
def test_the_chosen_radius_beats_far_smaller_and_larger_ones(n, d):
    options = {"alpha": 0.2, "repulsion": 1e-6}
    radius = sf.strauss(n, d, **options).radius
    low, chosen, high = (median_mindist(5, n, d, radius * k, **options) for k in (0.7, 1, 1.6))
    assert chosen > max(low, high)


@pytest.mark.parametrize(("n", "d", "radius"), [(20, 2, 0.3), (1500, 2, 0.025), (900, 4, 0.16)])
def test_energy_and_trace(n, d, radius):
    design = sf.strauss(n, d, radius, sweeps=10, marginal_repulsion=0.1, seed=1)

    def energy(points):
        close = sum((pdist(column[:, None]) < 0.75 / n).sum() for column in points.T)
        shares = np.sqrt(np.maximum(1 - pdist(points) / radius, 0))
        return np.log(1000) * shares.sum() + np.log(10) * close

    trace = design.history
    assert design.value == trace.value[-1] == pytest.approx(energy(design.points), rel=1e-9)
    assert trace.value[0] == pytest.approx(energy(design.initial), rel=1e-9)
    assert trace.iteration.tolist() == list(range(0, 11 * n, n))
    assert design.acceptance_rate == pytest.approx(trace.acceptance[1:].mean())


def test_without_repulsion_every_move_is_taken():
    design = sf.strauss(10, 2, repulsion=1, sweeps=20, seed=1)
    assert (design.acceptance_rate, design.value) == (1, 0)


def test_no_sweeps_leave_the_start():
    design = sf.strauss(10, 2, sweeps=0, seed=1)
    assert np.array_equal(design.points, design.initial)
    assert design.acceptance_rate == 0


@pytest.mark.parametrize(
    "options",
    [
        {"radius": 1e-300},
        {"radius": 1e300},
        {"alpha": 1e300},
        {"alpha": 1e-300},
        {"repulsion": 5e-324},
    ],
    ids=str,
)
def test_extreme_settings_give_a_finite_energy(options):
    assert 0 <= sf.strauss(70, 2, sweeps=5, seed=1, **options).value < np.inf


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("radius", value) for value in (0, -1, np.nan, np.inf)],
        *[("alpha", value) for value in (-0.1, np.nan, np.inf)],
        *[("repulsion", value) for value in (0, 1.5, np.nan)],
        *[("marginal_repulsion", value) for value in (0, 2)],
        ("sweeps", -1),
    ],
)
def test_parameters_out_of_range(name, value):
    with pytest.raises(ValueError, match=f"^{name} must .*, got"):
        sf.strauss(10, 2, **{name: value})


def test_margins_mix_at_least_as_well_as_with_plain_metropolis():
    # Plain Metropolis frees 75% of the axes; a test for each term of the energy frees a third.
    draw = (sf.strauss(20, 2, 0.19, marginal_repulsion=1e-4, seed=seed) for seed in range(150))
    gaps = np.array([np.diff(np.sort(design.points, axis=0), axis=0).min(0) for design in draw])
    assert np.mean(gaps >= 0.75 / 20) > 0.75
