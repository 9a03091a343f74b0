import io
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import spacefilling as sf
from matplotlib import image, pyplot
from matplotlib.figure import Figure
from spacefilling import plots

EXAMPLES = Path(__file__).parents[3] / "examples"


def render(drawn):
    drawn.figure.savefig(io.BytesIO(), dpi=20)
    return drawn


def test_importing_loads_no_matplotlib():
    code = "import sys, spacefilling as sf; sf.plots.design; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "scipy", "pandas", "pooch"} & set(loaded)


def test_a_new_figure_is_made_when_none_is_given():
    ax = sf.faure(5, 2).plot()
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


def test_scatter_with_rugs_and_discs():
    design, ax = sf.strauss(10, 2, 0.2, seed=1), Figure().subplots()
    assert render(design.plot(ax=ax, c="red")) is ax
    dots, across, up = ax.lines
    assert np.array_equal(dots.get_xydata(), design.points)
    assert dots.get_color() == "red"
    assert np.array_equal([across.get_xdata(), up.get_ydata()], design.points.T)
    [discs] = ax.collections
    assert np.array_equal(discs.get_offsets(), design.points)
    assert discs.get_transforms()[0, 0, 0] == 0.1  # Half the radius, in the units of the axes.
    bare = design.plot(fig=Figure(), rugs=False, discs=False)
    assert (len(bare.lines), len(bare.collections)) == (1, 0)


def test_pair_plot():
    design = sf.faure(10, 12)
    fig = design.plot(fig=Figure(), factors=["x12", 0, 3])
    panels = [ax.lines[0].get_xydata() for ax in fig.axes]
    assert np.array_equal(panels, [design[:, pair] for pair in ([11, 0], [11, 3], [0, 3])])
    assert [ax.get_xlabel() for ax in fig.axes] == ["", "x12", "x1"]
    assert design.plot(fig=Figure()).get_suptitle() == "the first 8 of 12 factors"


def test_points_outside_the_cube_stay_in_view():
    ax = render(plots.design([[-5, 100], [20, 300]], fig=Figure()))
    assert ax.get_xlim()[0] < -5 < 20 < ax.get_xlim()[1]
    assert 50 < ax.get_ylim()[0] < 100 < 300 < ax.get_ylim()[1]


def test_one_factor_is_drawn_by_run():
    ax = render(plots.design([[0.3], [0.1], [0.9]], fig=Figure()))
    assert ax.lines[0].get_xydata().tolist() == [[0.3, 0], [0.1, 1], [0.9, 2]]


def test_tree():
    tree = sf.mst(sf.faure(9, 2))
    path = tree.plot(fig=Figure()).lines[0].get_xydata().reshape(-1, 3, 2)
    np.testing.assert_allclose(np.linalg.norm(path[:, 0] - path[:, 1], axis=1), tree.lengths)


@pytest.mark.parametrize("quantity", ["value", "temperature", "acceptance"])
def test_history(quantity):
    trace = sf.dmax(5, 2, iterations=20, seed=1).history
    [line] = trace.plot(quantity, fig=Figure()).lines
    assert np.array_equal(line.get_data(), [trace.iteration, getattr(trace, quantity)])


def test_2d_scan():
    scan = sf.rss2d(sf.lhs(15, 4, seed=1))
    points, radar, projections = scan.plot(fig=Figure(), lw=3, guides={"ls": "-."}).axes
    worst = scan.points[:, scan.worst_axes]
    assert np.array_equal(points.lines[0].get_xydata(), worst)
    curve, circle = (np.hypot(*line.get_data()) for line in radar.lines[:2])
    np.testing.assert_allclose(np.sort(curve[:-1])[::2], np.sort(scan.statistic))
    np.testing.assert_allclose(circle, scan.threshold)
    feet = projections.lines[-1].get_xydata()
    np.testing.assert_allclose((worst - feet) @ scan.worst_direction, 0, atol=1e-12)
    assert (radar.lines[0].get_linewidth(), projections.lines[1].get_linestyle()) == (3, "-.")


def test_3d_scan():
    scan = sf.rss3d(sf.lhs(15, 4, seed=1), angles=7)
    _, radar, projections = scan.plot(fig=Figure()).axes
    assert np.array_equal(radar.collections[0].get_array(), scan.statistic.T)
    along = (scan.points[:, scan.worst_axes] - 0.5) @ scan.worst_direction
    np.testing.assert_allclose(projections.lines[-1].get_xdata(), along)


@pytest.mark.parametrize(
    "draw",
    [
        plots.design,
        lambda x, fig: sf.rss2d(x, angles=1).plot(fig=fig),
        lambda x, fig: sf.rss3d(x, angles=1).plot(fig=fig),
    ],
)
def test_names_are_not_read_as_mathematics(draw):
    frame = pd.DataFrame(sf.lhs(4, 3, seed=1).points, columns=["$\\a$", "$\\b$", "$\\c$"])
    fig = render(draw(frame, fig=Figure()))
    assert fig.axes[0].get_ylabel() in frame.columns


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: sf.faure(5, 3).plot(ax=Figure().subplots()), ValueError, "needs fig"),
        (lambda: sf.faure(5, 2).plot(ax=Figure()), TypeError, "ax must be Matplotlib axes"),
        (lambda: sf.faure(5, 2).plot(factors=[2]), ValueError, "positions below 2, got 2"),
        (lambda: sf.faure(5, 2).plot(factors=["y"]), ValueError, "got 'y'"),
        (lambda: sf.faure(5, 2).plot(discs=True), ValueError, "must be a diameter"),
        (lambda: sf.faure(5, 2).plot(discs=-1), ValueError, "discs must be positive"),
        (lambda: plots.design([[0, np.nan]]), ValueError, "nan at row 0, column 1"),
        (lambda: plots.history(sf.faure(5, 2)), ValueError, "with a history"),
        (lambda: plots.history(sf.dmax(2, 2), "x"), ValueError, "value, temperature, acceptance"),
        (lambda: plots.radar(sf.faure(5, 2)), TypeError, "the result of rss2d or rss3d"),
        (lambda: plots.mst(sf.faure(5, 2)), TypeError, "the result of spacefilling.mst"),
    ],
)
def test_bad_input_leaves_no_figure_open(call, error, message):
    before = pyplot.get_fignums()
    with pytest.raises(error, match=message):
        call()
    assert pyplot.get_fignums() == before


@pytest.mark.parametrize("number", [1, 4, 8, 11, 13])
def test_the_papers_figures_are_written(number, tmp_path, monkeypatch):
    [script] = EXAMPLES.glob(f"figure_{number:02}_*.py")
    monkeypatch.syspath_prepend(EXAMPLES)
    options = [] if number == 1 else ["--designs", "2"]
    monkeypatch.setattr(sys, "argv", [str(script), str(tmp_path / "new"), *options])
    runpy.run_path(str(script), run_name="__main__")
    assert image.imread(tmp_path / "new" / f"{script.stem}.png")[..., :3].std() > 0.05


def test_the_papers_table(capsys):
    runpy.run_path(str(EXAMPLES / "table_03_distance_criteria.py"), run_name="__main__")
    assert capsys.readouterr().out.splitlines()[-1].split()[-3:] == ["0.000", "1.000", "0.250"]


def test_a_log_factor_has_a_log_axis():
    runs = sf.design({"rate": sf.Log(1e-4, 0.1), "temp": (20, 80)}, 10, seed=1)
    ax = runs.plot(fig=Figure(), names=["k", "T"])
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")
    assert 1e-5 < ax.get_xlim()[0] < ax.get_xlim()[1] < 1


def test_one_factor_by_a_numpy_position():
    ax = sf.plots.design(sf.faure(5, 3), factors=np.int64(1), fig=Figure())
    assert ax.get_xlabel() == "x2"
