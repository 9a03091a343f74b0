import datetime
import json

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats
from spacefilling._space.data import from_data, to_data

FACTORS = {
    "temp": (20, 80.1),
    "g": (9.81, 9.81),
    "rate": sf.Log(1e-4, 1e-1),
    "layers": sf.Integer(1, 8),
    "step": [0.1, 1 / 3],
    "solver": ["cg", None, True, (1, "a"), datetime.date(2024, 1, 1)],
    "when": np.array(["2024-01-01T06:00", "2024-01-01T18:30"], dtype="M8[ns]"),
    "load": stats.truncnorm(0, np.inf, loc=10, scale=2),
    "count": stats.poisson(4),
}
if hasattr(stats, "Binomial"):
    FACTORS |= {"k": stats.Binomial(n=4, p=0.5), "z": stats.Normal(), "w": stats.Normal(mu=3)}


def test_a_space_comes_back_through_json():
    space = sf.Space(FACTORS, ["temp + 5 layers <= 100", lambda x: x["rate"] < 0.05])
    data = json.loads(json.dumps(to_data(space), allow_nan=False))
    again = from_data(data)
    assert data["left_out"] == ["constraints[1] (<lambda>)"]
    assert (again.names, again.constraints) == (space.names, space.constraints[:1])
    points = sf.lhs(20, space.d, seed=1)
    for name, column in space.from_unit(points).items():
        found = again.from_unit(points)[name]
        assert (found.dtype, found.tolist()) == (column.dtype, column.tolist())


@pytest.mark.parametrize("factor", [[len, max], stats.rv_histogram(([1, 2], [0, 1, 2]))()])
def test_what_has_no_plain_form_is_named(factor):
    with pytest.raises(ValueError, match="factor 'odd' cannot be stored"):
        to_data(sf.Space({"odd": factor}))


@pytest.mark.parametrize(
    "entry",
    [
        {"kind": "distribution", "family": "describe", "arguments": [], "keywords": {}},
        {"kind": "levels", "levels": [{"kind": "O", "value": 1}]},
        {"kind": "range", "low": 1},
        {"kind": "other"},
    ],
)
def test_damaged_data(entry):
    with pytest.raises(ValueError, match="stored space is damaged"):
        from_data({"factors": [{"name": "a", **entry}], "constraints": []})


def test_a_sample_is_feasible_and_even():
    space = sf.Space({"a": (0, 1), "b": (0, 1), "k": ["u", "v"]}, "a + b <= 1")
    points = space._sample(5000, 1)
    assert space.allows(space.from_unit(points)).all()
    assert points.mean(axis=0) == pytest.approx([1 / 3, 1 / 3, 0.5], abs=0.015)
    assert set(points[:, 2]) == {0.25, 0.75}
