"""Plots can be read, whatever the names, labels and ranges."""

import itertools

import numpy as np
import pandas as pd
import pytest
import spacefilling as sf
from matplotlib import font_manager, pyplot
from matplotlib.figure import Figure
from spacefilling.plots import _text

MODELS = ["Spalart-Allmaras one-eq", "realizable k-epsilon", "k-omega SST", "Reynolds stress"]
SPACE = {
    "inlet_turbulence_intensity": (1e-4, 5e-4),
    "turbulence model of choice": MODELS,
    "number of boundary layers": sf.Integer(1, 4),
    "Youngs modulus of the shell": (1.9e11, 2.1e11),
    "frequency of the carrier": (1e6, 1e6 + 1),
    "relaxation": sf.Log(1e-5, 0.1),
}


@pytest.fixture(scope="module")
def runs():
    return sf.design(SPACE, 16, seed=1, effort=0.01)


def ticks(axis):
    low, high = axis.get_view_interval()
    shown = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return [label for at, label in shown if low <= at <= high and label.get_text()]


def words(axis):
    return [label.get_text().replace("\n", " ") for label in ticks(axis)]


@pytest.mark.parametrize(
    "draw",
    [
        lambda runs: runs.plot(),
        lambda runs: runs.plot(factors=[1, 0]),
        lambda runs: runs.plot(factors=[4, 1, 3], names=[f"{'W' * 60}{k}" for k in range(6)]),
        lambda runs: sf.plots.design({"a": [f"material {k}" for k in range(99)], "b": range(99)}),
        lambda runs: sf.rss2d(runs.to_pandas().iloc[:, [0, 4]], bounds=(0, 2e6)).plot(),
        lambda runs: sf.cover(runs, 4, seed=1).plot(),
    ],
)
def test_no_text_is_clipped_or_overprinted(runs, draw):
    fig = draw(runs).figure
    fig.draw_without_rendering()
    axes = [axis for ax in fig.axes for axis in (ax.xaxis, ax.yaxis)]
    texts = [text for axis in axes for text in (axis.label, *ticks(axis)) if text.get_text()]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts]
    pyplot.close(fig)
    assert len(boxes) > 6
    assert [text for text, box in boxes if fig.bbox.count_contains(box.corners()) < 4] == []
    pairs = itertools.combinations(boxes, 2)
    assert [(a, b) for (a, first), (b, second) in pairs if first.overlaps(second)] == []


def test_each_axis_spans_its_factor(runs):
    for x in runs, runs.take([0]), runs.to_pandas():
        low, high = sf.plots.design(x, factors=[0, 3], fig=Figure()).get_xlim()
        assert 0 < low < 1.2e-4
        assert 4.8e-4 < high < 6e-4
    tiny = sf.plots.design([[1e-4, 0.1], [5e-4, 0.9]], fig=Figure())
    assert tiny.get_xlim()[1] < 6e-4
    assert words(tiny.yaxis) == ["0", "0.5", "1"]


def test_integers_have_whole_ticks_and_labels_their_declared_order(runs):
    for x in runs, sf.thin(runs, 1):
        ax = x.plot(factors=[2, 1], fig=Figure(figsize=(9, 9)))
        assert words(ax.xaxis) == ["1", "2", "3", "4"]
        assert [word.replace("- ", "-") for word in words(ax.yaxis)] == MODELS
        assert ax.lines[0].get_ydata().tolist() == list(map(MODELS.index, x[x.names[1]]))


def test_runs_are_coloured_by_a_response(runs):
    y = pd.Series([np.nan, *range(15)], name="stress")
    ax = runs.plot(factors=[0, 3], c=y, cmap="magma", fig=Figure())
    [dots] = ax.collections
    assert dots.get_array().tolist() == list(range(15))
    assert dots.get_offsets()[:, 0].tolist() == runs[runs.names[0]][1:].tolist()
    assert (dots.cmap.name, dots.colorbar.ax.get_ylabel()) == ("magma", "stress")
    assert ax.lines[0].get_xdata().tolist() == [runs[runs.names[0]][0]]
    by_name = runs.plot(factors=[0, 2, 3], c="relaxation", fig=Figure())
    assert by_name.axes[1].collections[0].get_array().tolist() == runs["relaxation"].tolist()
    with pytest.raises(ValueError, match=r"each of 16 runs, got shape \(5,\)"):
        runs.plot(c=np.arange(5))


def test_missing_cells_leave_the_panels_of_a_factor_alike():
    columns = {"a": [10, 20, 30], "b": ["u", "v", None], "c": [5, None, 7]}
    ab, ac, bc = sf.plots.design(columns, fig=Figure()).axes
    assert ab.get_xlim() == ac.get_xlim()
    assert words(bc.xaxis) == ["u", "v"]
    np.testing.assert_array_equal(ac.lines[0].get_ydata(), [5, np.nan, 7])


def test_panels_that_lack_different_runs_share_one_colour_scale():
    columns = {"a": [10, 20, 30], "b": [1, 2, None], "c": [None, 6, 7]}
    fig = sf.plots.design(columns, c=[1, 2, 4], fig=Figure())
    assert [ax.collections[0].get_clim() for ax in fig.axes] == [(1, 4)] * 3


def test_levels_that_span_decades_have_a_log_axis():
    runs = sf.design(
        {"tolerance": [1e-8, 1e-6, 1e-4], "mesh": [1, 50, 100]}, 9, effort=0.01, seed=1
    )
    ax = runs.plot(fig=Figure())
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")


def test_a_scan_has_real_units_under_real_names():
    runs = sf.design({"temp": (20, 80), "gap": (-1e-4, 1e-4)}, 10, seed=1, effort=0.01)
    for scan in sf.rss2d(runs), sf.rss2d(runs.to_pandas(), bounds=([20, -1e-4], [80, 1e-4])):
        points = scan.plot(fig=Figure(figsize=(12, 4))).axes[0]
        assert words(points.xaxis) == ["20", "50", "80"]
        assert words(points.yaxis) == ["\N{MINUS SIGN}0.0001", "0", "0.0001"]


def test_the_first_value_does_not_flatten_a_history():
    steps = np.arange(30)
    value = np.array([1000, *np.linspace(35, 31, 29)])
    trace = sf.History(measure="m", iteration=steps, value=value, temperature=0, acceptance=0)
    ax = trace.plot(fig=Figure())
    assert 30 < ax.get_ylim()[0] < 31 < 35 < ax.get_ylim()[1] < 40
    assert ax.get_title() == "from 1000 to 31"


def test_a_name_that_is_too_long_keeps_its_end():
    shown = _text.wrapped("x" * 200 + " inlet", 10)
    assert shown.count("\n") == 2
    assert shown.endswith("inlet")


def test_chinese_names_take_an_installed_font():
    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("no Chinese font is installed")
    ax = sf.design({"温度": (20, 80), "材料": ["钢", "铝"]}, 4, seed=1).plot(fig=Figure(), c="材料")
    ax.figure.draw_without_rendering()  # A missing glyph warns, and warnings are errors.
    assert ax.get_xlabel() == "温度"
