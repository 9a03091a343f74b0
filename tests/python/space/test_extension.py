import io

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats
from scipy.spatial.distance import cdist, pdist

CUBE = sf.Space(dict.fromkeys("abcd", (0, 1)))
MIXED = sf.Space(
    {
        "temp": (20.1, 80.7),
        "rate": sf.Log(1e-4, 1e-1),
        "layers": sf.Integer(1, 8),
        "solver": ["cg", "gmres", "lu"],
        "load": stats.norm(10, 2),
    }
)


def is_latin(points):
    """Each stratum has one value of each column. One on an edge may count for either side."""
    places = np.sort(points, axis=0).T * len(points)
    return (abs(places - np.arange(len(points)) - 0.5) <= 0.5 + 1e-9).all()


def test_the_empty_eighths_are_filled():
    old = [0.1, 0.3, 0.65, 0.9]
    runs = sf.design({"x": (0, 1)}, 4, existing={"x": old}, seed=1)
    assert runs["x"][:4].tolist() == old
    assert sorted((runs["x"][4:] * 8).astype(int)) == [1, 3, 4, 6]


@pytest.mark.parametrize("seed", range(5))
def test_doubling_is_latin_and_nearly_as_good_as_a_whole_design(seed):
    first = sf.design(CUBE, 20, seed=seed)
    runs = sf.design(CUBE, 20, existing=first, seed=seed + 10)
    assert np.array_equal(runs.points[:20], first.points)
    assert is_latin(runs.points)
    assert runs.value == sf.maxpro(runs) <= 1.25 * sf.optimal_lhs(40, 4, seed=seed).value


@pytest.mark.parametrize("n", [1, 7, 25, 49])
def test_edges_do_not_depend_on_rounding(n):
    first = sf.design(MIXED, n, effort=0.01, seed=1)
    runs = sf.design(MIXED, n, existing=first.to_pandas(), effort=0.01, seed=1)
    assert is_latin(runs.points[:, [0, 1, 4]])
    assert np.ptp(np.bincount(runs["layers"], minlength=9)[1:]) <= 1


def test_every_source_gives_the_same_runs(tmp_path):
    first = sf.design(MIXED, 10, seed=1)
    expected = sf.design(MIXED, 7, existing=first, seed=2)
    frame = first.to_pandas()
    first.to_csv(tmp_path / "runs.csv.gz")
    text = frame.assign(y=np.nan).iloc[:, ::-1].to_csv(sep=";", decimal=",")
    sources = [
        frame.assign(y=1.0).iloc[:, ::-1],
        frame.astype({"solver": "category", "layers": float}),
        frame.to_dict("records"),
        frame.to_records(),
        frame.to_numpy(),
        first.to_polars(),
        tmp_path / "runs.csv.gz",
        sf.read_table(tmp_path / "runs.csv.gz"),
        io.StringIO(text),
        io.StringIO(frame.to_csv(header=False, index=False)),
    ]
    for source in sources:
        runs = sf.design(MIXED, 7, existing=source, seed=2)
        assert runs.to_pandas().equals(expected.to_pandas())
        assert runs.n_existing == 10


def test_a_design_without_a_space_is_in_the_unit_cube():
    first = sf.lhs(5, 2, seed=1)
    runs = sf.design({"a": (0, 10), "b": (0, 0.5)}, 5, existing=first, seed=1)
    assert np.allclose(runs.points[:5], first.points)


def test_a_wider_space_keeps_real_values():
    first = sf.design({"a": (0, 1), "k": ["u", "v"]}, 4, seed=1)
    runs = sf.design({"k": ["w", "v", "u"], "a": (0, 2)}, 2, existing=first, seed=1)
    assert runs["a"][:4].tolist() == first["a"].tolist()
    assert runs["k"].tolist() == [*first["k"], "w", "w"]
    assert (runs["a"][4:] > 1).all()


@pytest.mark.parametrize("criterion", ["maxpro", "maximin", sf.PhiP(50)])
def test_repeated_old_rows_do_not_blind_the_search(criterion):
    old = np.random.default_rng(1).random((20, 4))
    old[1], old[2] = old[0], old[0] + 1e-9
    runs = sf.design(CUBE, 20, existing=old, criterion=criterion, seed=1)

    def closest(points):
        return min(cdist(old, points[20:]).min(), pdist(points[20:]).min())

    assert closest(runs.points) > 1.2 * closest(runs.initial)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("temp", np.nan, "nan is not from"),
        ("rate", "fast", "'fast' is not from"),
        ("layers", 2.5, "not a whole number from 1 to 8"),
        ("solver", "qr", "not one of 'cg', 'gmres', 'lu'"),
        ("load", np.inf, "norm"),
    ],
)
def test_a_value_outside_the_space(column, value, message):
    old = {name: v.tolist() for name, v in sf.design(MIXED, 3, seed=1).to_dict().items()}
    old[column][2] = float(value) if column == "temp" else value
    with pytest.raises(ValueError, match=f"existing: row 2, column '{column}': .*{message}"):
        sf.design(MIXED, 2, existing=old)


def test_other_faults():
    with pytest.raises(ValueError, match="lacks 'c', 'd'"):
        sf.design(CUBE, 2, existing={"a": [0], "b": [0]})
    with pytest.raises(ValueError, match=r"shape \(n, 4\)"):
        sf.design(CUBE, 2, existing=[[0, 1]])
    with pytest.raises(ValueError, match="row 3, column 'b'"):
        sf.design(CUBE, 2, existing=io.StringIO("a,b,c,d\n0,0,0,0\n1,,1,1\n"))
    with pytest.raises(ValueError, match=r"row 3, column 'b': 2\.0 is not from 0 to 1"):
        CUBE.to_unit(io.StringIO("a,b,c,d\n0,0,0,0\n1,2,1,1\n"))


def test_infeasible_old_rows_are_kept_with_a_warning():
    space = sf.Space({"a": (0, 1), "b": (0, 1)}, "a + b <= 1")
    with pytest.warns(UserWarning, match="rule out 1 of the existing"):
        runs = sf.design(space, 4, existing=[[0.9, 0.9], [0.1, 0.1]], effort=0.1, seed=1)
    assert space.allows(runs).tolist() == [False, *[True] * 5]


@pytest.mark.parametrize(
    "choose",
    [
        lambda runs: sf.thin(runs, 5),
        lambda runs: sf.wsp(runs, n=7),
        lambda runs: sf.cover(runs, 7, seed=1),
    ],
)
def test_rows_chosen_from_a_study_keep_their_real_values(choose):
    runs = sf.design(MIXED, 12, effort=0.01, seed=1)
    chosen = choose(runs)
    expected = runs.to_pandas().iloc[chosen.indices].reset_index(drop=True)
    assert chosen.to_pandas().equals(expected)
    assert (
        sf.design(MIXED, 2, existing=chosen, effort=0.01, seed=1).to_pandas()[:7].equals(expected)
    )


@pytest.mark.parametrize(
    "move",
    [
        lambda runs: sf.augment(runs, 2, seed=1),
        lambda runs: sf.refine(runs, "maximin", iterations=1),
        lambda runs: sf.optimal_lhs(start=runs, effort=0.01),
        lambda runs: sf.clustering(2, candidates=runs),
    ],
)
def test_unit_points_never_go_by_the_names_of_real_factors(move):
    runs = sf.design(MIXED, 12, effort=0.01, seed=1)
    with pytest.warns(UserWarning, match="in the unit cube"):
        assert move(runs).names == ("x1", "x2", "x3", "x4", "x5")
    frame = sf.lhs(12, 2, seed=1).to_pandas(names=["p", "q"])
    assert move(frame).names == ("p", "q")


def test_a_masked_cell_is_not_read():
    with pytest.raises(ValueError, match="row 1, column 'a': masked is not from 0 to 1"):
        sf.Space({"a": (0, 1)}).to_unit({"a": np.ma.array([0.1, 0.2], mask=[False, True])})
