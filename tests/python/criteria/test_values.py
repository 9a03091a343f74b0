import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform
from scipy.special import logsumexp
from scipy.stats import qmc

CASES = json.loads((Path(__file__).parents[2] / "reference" / "criteria.json").read_text())
CODES = {
    "centered": "C2",
    "wraparound": "W2",
    "mixture": "Mix2",
    "star": "L2star",
    "extreme": "L2",
    "modified": "M2",
    "symmetric": "S2",
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(np.shape(case["points"])))
def test_matches_r(case):
    x = case["points"]
    for kind, code in CODES.items():
        assert sf.discrepancy(x, kind) == pytest.approx(case["discrepancy"][kind], rel=1e-9, abs=0)
        assert sf.discrepancy(x, code) == sf.discrepancy(x, kind) == sf.assess(x)[kind]
    found = {
        "mindist": sf.mindist(x),
        "coverage": sf.coverage(x),
        "mesh_ratio": sf.mesh_ratio(x),
        "phi_50": sf.phi_p(x),
        "phi_5": sf.phi_p(x, 5),
        "mst_mean": sf.mst(x).mean,
        "mst_sd": sf.mst(x).sd,
        "maxpro": sf.maxpro(x),
        "mean_reciprocal_distance": sf.reciprocal_distance(x),
    }
    assert found == pytest.approx({name: case[name] for name in found}, rel=1e-9, abs=0)


@given(n=st.integers(2, 150), d=st.integers(1, 15), seed=st.integers(0, 2**32))
def test_matches_scipy(n, d, seed):
    x = np.random.default_rng(seed).random((n, d))
    for kind, method in ("centered", "CD"), ("wraparound", "WD"), ("mixture", "MD"):
        assert sf.discrepancy(x, kind) ** 2 == pytest.approx(qmc.discrepancy(x, method=method))
    assert sf.discrepancy(x, "star") == pytest.approx(qmc.discrepancy(x, method="L2-star"))
    assert sf.mindist(x) == pytest.approx(pdist(x).min())
    tree = sf.mst(x)
    assert tree.lengths.sum() == pytest.approx(minimum_spanning_tree(squareform(pdist(x))).sum())
    assert np.linalg.norm(np.subtract(*x[tree.edges.T]), axis=1) == pytest.approx(tree.lengths)


def test_many_points_match_a_k_d_tree():
    x = np.random.default_rng(1).random((32_768, 3))
    nearest = KDTree(x).query(x, k=2)[0][:, 1]
    assert sf.mindist(x) == pytest.approx(nearest.min(), rel=1e-12)
    assert sf.coverage(x) == pytest.approx(nearest.std() / nearest.mean(), rel=1e-12)


@pytest.mark.parametrize(
    ("kind", "square"), [("centered", 12), ("wraparound", 6), ("mixture", 8), ("star", 12)]
)
def test_one_point(kind, square):
    assert sf.discrepancy([[0.5]], kind) ** 2 == pytest.approx(1 / square, rel=1e-12)


def test_a_near_perfect_design_keeps_its_digits():
    n = 5000
    centres = (np.arange(n)[:, None] + 0.5) / n
    assert sf.discrepancy(centres) == pytest.approx(1 / (n * 12**0.5), rel=1e-6)


def test_points_in_the_cube_are_never_rescaled():
    assert sf.mindist([[0.4, 0.4], [0.6, 0.6]]) == pytest.approx(0.282843, abs=1e-6)


def test_repeated_points():
    values = sf.assess([[0.1, 0.2], [0.7, 0.9], [0.1, 0.2], [0.5, 0.4]])
    assert values["mindist"] == 0
    for name in "phi_p", "maxpro", "mesh_ratio", "reciprocal_distance":
        assert values[name] == math.inf
    assert not np.isnan(list(values.values())).any()
    assert not np.isnan(list(sf.assess(np.full((40, 2), 0.3)).values())).any()


def test_fewer_points_than_dimensions():
    x = np.random.default_rng(0).random((3, 20))
    assert all(0 < value < math.inf for value in sf.assess(x).values())


@pytest.mark.parametrize("d", [10, 100, 1000])
def test_maxpro_has_no_epsilon_and_no_overflow(d):
    x = np.random.default_rng(d).random((12, d))
    logs = pdist(x, lambda a, b: -2 * np.log(abs(a - b)).sum())
    assert sf.maxpro(x) == pytest.approx(np.exp((logsumexp(logs) - np.log(66)) / d), rel=1e-10)


def test_maxpro_adds_delta_to_the_product():
    assert sf.maxpro([[0, 0], [0, 1]], delta=0.25) == pytest.approx(2)


def test_where_r_is_wrong():
    assert sf.mesh_ratio([[0], [0.1], [0.2], [1]]) == pytest.approx(8)
    assert sf.phi_p([[0], [1e-7], [1]]) == pytest.approx(1e7)


def test_results_are_immutable_and_picklable():
    x = sf.lhs(10, 2, seed=1)
    assert pickle.loads(pickle.dumps(sf.assess(x))) == sf.assess(x)
    assert "mindist" in repr(sf.assess(x))
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(sf.mst(x))).edges[0, 0] = 3


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads Linux's peak memory")
def test_mindist_takes_no_memory_for_pairs(run_python):
    code = """
for d in 3, 12:
    sf.mindist(np.random.default_rng(1).random((32_768, d)))
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    # In kilobytes. The distances of all pairs would take 4 GB.
    assert int(run_python(code)) < 300_000
