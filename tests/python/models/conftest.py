import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from spacefilling import models
from spacefilling.datasets import load_irsn5d
from spacefilling.models._auto import search

ROOT = Path(__file__).resolve().parents[3]
REFERENCE = json.loads((ROOT / "tests/reference/models.json").read_text())


@pytest.fixture
def irsn_home():
    folder = ROOT.parent / "shared/data"
    if not (folder / "dataIRSN5D.txt.gz").exists():
        pytest.skip("the IRSN data are under the GPL and ../shared/data is absent")
    return folder


@pytest.fixture(params=["toy_2d", "friedman_5d", "irsn5d"])
def reference(request):
    """One data set, with the column names that R had, and R's fits to it."""
    entry = REFERENCE[request.param]
    if request.param == "irsn5d":
        data = load_irsn5d(request.getfixturevalue("irsn_home"), standardize=True)
        names, arrays = data.names, vars(data)
    else:
        arrays = {key: np.array(entry[key]) for key in ("x", "y", "x_test", "y_test")}
        names = [f"X{j + 1}" for j in range(arrays["x"].shape[1])]
    return SimpleNamespace(
        x=dict(zip(names, arrays["x"].T, strict=True)),
        y=arrays["y"],
        x_test=arrays["x_test"],
        y_test=arrays["y_test"],
        fits=entry["fits"],
    )


@pytest.fixture(params=["Linear", "Stepwise", "Additive", "Mars", "PolyMars", "Kriging"])
def model(request):
    return getattr(models, request.param)()


@pytest.fixture
def runs():
    x = np.random.default_rng(1).random((40, 3))
    return x, np.sin(4 * x[:, 0]) + 2 * x[:, 1] * x[:, 2]


@pytest.fixture(autouse=True)
def short_search(request, monkeypatch):
    """Auto's accuracy has tests of its own, so here it gets one start unless a test asks."""
    if "full_search" not in request.fixturenames:
        starts = search.starts
        monkeypatch.setattr(search, "starts", lambda sites: [next(starts(sites))])
        monkeypatch.setattr(search, "_ROUNDS", 0)


@pytest.fixture
def full_search():
    pass
