import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from spacefilling import models
from spacefilling.models._auto.storage import _checksum

pytestmark = pytest.mark.usefixtures("short_search")

FACTORS = {"load": stats.norm(10, 2), "rate": sf.Log(1, 100), "mode": ["a", "</b>"]}


@pytest.fixture
def runs():
    return sf.design(FACTORS, 14, seed=0)


@pytest.fixture
def saved(runs, tmp_path):
    model = models.Auto().fit(runs, {"y": runs["load"] * runs["rate"], "flat": np.ones(14)})
    models.save(model, tmp_path / "model.json")
    return model, tmp_path / "model.json"


def test_a_loaded_model_is_the_same_model(saved, runs):
    model, path = saved
    summary = model.summary()
    models.save(model, path)
    loaded = models.load(path)
    assert "validation" in vars(loaded._fits[0])
    assert loaded.summary() == summary
    new = runs.to_dict() | {"rate": runs["rate"][::-1]}
    assert_array_equal(loaded.predict(new), model.predict(new))
    assert_array_equal(loaded.predict_interval(new), model.predict_interval(new))
    assert repr(loaded.space_) == repr(runs.space)


def edited(path, change):
    file = json.loads(path.read_text())
    change(file)
    path.write_text(json.dumps(file))
    return path


def test_a_newer_file_asks_for_an_upgrade(saved):
    with pytest.raises(ValueError, match=r"format version 2.*upgrade"):
        models.load(edited(saved[1], lambda file: file.update(version=2)))


def test_a_changed_number_is_noticed(saved):
    with pytest.raises(ValueError, match="does not match its checksum"):
        models.load(edited(saved[1], lambda file: file["model"]["fits"][0].update(weights=[0.9])))


@pytest.mark.parametrize("part", ["alpha", "terms", "transform"])
@pytest.mark.parametrize("value", [None, [], "text"])
def test_a_wrong_part_with_a_right_checksum_is_noticed(saved, part, value):
    def change(file):
        file["model"]["fits"][0]["members"][0][part] = value
        file["sha256"] = _checksum(file["model"])

    with pytest.raises(ValueError, match="is damaged"):
        models.load(edited(saved[1], change))


def test_other_files_are_refused(saved):
    model, path = saved
    for content in (path.read_bytes()[:-40], b"", b"[]", b"a,b\n1,2\n", pickle.dumps(model)):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=r"not a model that models\.save wrote"):
            models.load(path)


def test_only_a_fitted_auto_is_saved(tmp_path):
    with pytest.raises(TypeError, match="save takes an Auto"):
        models.save(models.Linear(), tmp_path / "model.json")
    with pytest.raises(ValueError, match="not fitted"):
        models.save(models.Auto(), tmp_path / "model.json")
    assert not list(tmp_path.iterdir())


def test_a_lost_function_constraint_is_named(tmp_path):
    runs = sf.design(sf.Space({"a": (0, 1), "b": (0, 1)}, lambda x: x["a"] < x["b"]), 8, seed=0)
    models.save(models.Auto().fit(runs, runs["a"] + runs["b"]), tmp_path / "model.json")
    with pytest.warns(UserWarning, match="lacks the constraint"):
        models.load(tmp_path / "model.json")


def test_a_frozen_model_of_format_1_predicts_what_it_did():
    folder = Path(__file__).parents[1] / "stored"
    model = models.load(folder / "auto-1.json")
    then = json.loads((folder / "auto-1-predictions.json").read_text())
    found = model.predict(then["points"]), *model.predict_interval(then["points"])
    expected = then["predicted"], then["lower"], then["upper"]
    spreads = np.array([fit.y.std() for fit in model._fits])
    assert_allclose(found[0] / spreads, expected[0] / spreads, atol=1e-6)
    # Variances are differences of nearly equal numbers, which LAPACK builds round differently.
    assert_allclose(found[1:] / spreads, expected[1:] / spreads, atol=1e-3)


def test_a_model_saved_in_the_home_folder_loads_from_there(saved, tmp_path, monkeypatch):
    model, _ = saved
    monkeypatch.setenv("HOME", str(tmp_path))
    sf.models.save(model, "~/other.json")
    assert sf.models.load("~/other.json").response_names_ == model.response_names_
