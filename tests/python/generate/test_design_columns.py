import io
from dataclasses import dataclass

import numpy as np
import pytest
import spacefilling as sf
from matplotlib.figure import Figure
from spacefilling._tables import read_table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Typed(sf.Design):
    def _column(self, index):
        unit = self.points[:, index]
        if index == 0:
            return (8 * unit).astype(int)
        return np.array(["$\\a$" if value < 0.5 else "<b>" for value in unit], dtype=object)


@pytest.fixture
def typed():
    return Typed(points=np.array([[0.25, 0.1], [0.5, 0.9]]), generator="t", names=("<i>", "$\\x$"))


def test_columns_by_name():
    design = sf.faure(4, 3)
    assert design.names == ("x1", "x2", "x3")
    assert np.array_equal(design["x3"], design[:, 2])
    with pytest.raises(KeyError, match="no factor 'x0'; the factors are 'x1', 'x2', 'x3'"):
        design["x0"]
    with pytest.raises(ValueError, match="read-only"):
        design["x1"][0] = 0


def test_every_view_reads_the_columns_of_a_subclass(typed):
    expected = {"<i>": [2, 4], "$\\x$": ["$\\a$", "<b>"]}
    text = io.StringIO()
    typed.to_csv(text, decimals=1)
    table = read_table(io.StringIO(text.getvalue()))
    for view in (typed, typed.to_dict(), typed.to_pandas(), typed.to_polars(), table):
        assert {name: list(view[name]) for name in expected} == expected
    assert repr(typed).splitlines()[-1].split() == ["1", "4", "<b>"]
    ax = typed.plot(fig=Figure())
    ax.figure.savefig(io.BytesIO())  # It would fail if a label were read as mathematics.
    assert [label.get_text() for label in ax.get_yticklabels()] == expected["$\\x$"]
    assert ax.lines[0].get_xdata().tolist() == [2, 4]


def test_html_keeps_text_as_text(typed):
    html = typed._repr_html_()
    assert "<th>&lt;i&gt;</th>" in html
    assert "<td>&lt;b&gt;</td>" in html
    assert "$\\x$" not in html


def test_a_large_design_prints_its_corners():
    design = sf.lhs(5000, 40, seed=1)
    lines = repr(design).splitlines()
    assert len(lines) == 13
    assert max(map(len, lines)) <= 100
    assert lines[-1].split()[::11] == ["4999", f"{design[-1, -1]:.4f}"]
    assert design._repr_html_().count("<tr>") == 12


@pytest.mark.parametrize("name", ["runs.csv", "runs.tsv", "runs.csv.gz"])
def test_files_read_back_exactly(tmp_path, name):
    design, names = sf.lhs(30, 3, seed=1), ("=1+1", "a,b", "é")
    design.to_csv(tmp_path / name, names=names)
    table = read_table(tmp_path / name)
    assert table.names == names
    assert np.array_equal(table.numeric(), design.points)


def test_scaling_reaches_both_ends_and_leaves_the_design_alone():
    design = sf.factorial(2, [2, 3])
    columns = design.to_dict(bounds=([0.1, -1e308], [0.3, 1e308]), decimals=300)
    assert set(columns["x1"]) == {0.1, 0.3}
    assert set(columns["x2"]) == {-1e308, 0, 1e308}
    design.to_dict()["x1"][:] = 7
    assert design.points.max() == 1


def test_rounding():
    design = sf.factorial(1, 4)
    assert design.to_dict(bounds=(0, 1000), decimals=-1)["x1"].tolist() == [0, 330, 670, 1000]
    assert not np.signbit(design.to_dict(bounds=(-0.1, 0.1), decimals=0)["x1"]).any()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"names": ["a"]}, ValueError, "each of 2 factors, got 1"),
        ({"names": ["a", "a"]}, ValueError, "names must differ, got 'a'"),
        ({"names": ["a", ""]}, ValueError, "must not be empty"),
        ({"names": ["a", 2]}, TypeError, "names must be strings, got 2"),
        ({"names": {"a", "b"}}, TypeError, "prefix or a sequence"),
        ({"bounds": (2, 1)}, ValueError, r"lower < upper, got \(2.0, 1.0\) for 'x1'"),
        ({"bounds": (0, np.inf)}, ValueError, "finite"),
        ({"decimals": 1.5}, TypeError, "decimals must be an integer"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        sf.faure(3, 2).to_dict(**options)


def test_columns_in_their_own_units_are_not_scaled_again(typed):
    for design in (typed, sf.datasets.load_oa131()):
        with pytest.raises(ValueError, match="has its own units"):
            design.to_pandas(bounds=(0, 10))


@pytest.mark.parametrize("rows", [[4, 0, -1], slice(1, 4), np.arange(6) % 2 == 0, 2])
def test_taken_runs_keep_their_units(rows):
    runs = sf.design({"temp": (20, 80), "gas": ["N2", "Ar"]}, 6, seed=1, effort=0.01)
    taken = runs.take(rows)
    assert taken.space is runs.space
    assert np.array_equal(taken.points, np.atleast_2d(runs.points[rows]))
    for name in runs.names:
        assert taken[name].tolist() == np.atleast_1d(runs[name][rows]).tolist()
    assert taken.value is None
    assert repr(taken).startswith(f"Design: {taken.n} x 2 from take")


@pytest.mark.parametrize("rows", [[], [3], [True, False], [0.5], [[0]], "x1", [False] * 3])
def test_bad_rows_are_refused(rows):
    with pytest.raises(ValueError, match="rows must pick at least one run"):
        sf.faure(3, 2).take(rows)


def test_a_missing_cell_prints_as_a_dash():
    space = sf.Space({"on": ["no", "yes"], "k": [7, 8]}, only_if={"k": "on == 'yes'"})
    runs = sf.design(space, 3, seed=1, effort=0.01)
    rows = sorted(line.split()[1:] for line in repr(runs).splitlines()[2:])
    assert rows == [["no", "-"], ["yes", "7"], ["yes", "8"]]
    assert runs.to_polars()["k"].null_count() == 1
