"""What users keep from one release to the next."""

import copy
import pickle
import pickletools
import runpy
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf
from spacefilling._common import stored as storing
from spacefilling._common.old_names import OLD_NAMES

HERE = Path(__file__).parent


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("version", ["1", "1-more", "2"])
def test_old_pickles_open_whole(version):
    facts = runpy.run_path(HERE / "make.py")["facts"]
    for result, stored in pickle.loads((HERE / f"format-{version}.pickle").read_bytes()):
        found = facts(result)
        assert repr(result)
        for name, value in stored.items():
            if np.asarray(value).dtype.kind == "f":
                np.testing.assert_allclose(found[name], value, rtol=1e-6, err_msg=name)
            else:
                assert found[name] == value


def test_new_pickles_name_no_private_module():
    make = runpy.run_path(HERE / "make.py")
    data = pickle.dumps(make["results"]() + make["more_results"](), protocol=3)
    named = {text for code, text, _ in pickletools.genops(data) if code.name == "GLOBAL"}
    ours = {text.split()[0] for text in named if text.startswith("spacefilling")}
    assert ours == {"spacefilling", "spacefilling.datasets", "spacefilling.models"}


@pytest.mark.parametrize("module", [sf, sf.models, sf.datasets], ids=lambda each: each.__name__)
def test_public_classes_report_their_public_module(module):
    classes = [each for name in module.__all__ if isinstance(each := getattr(module, name), type)]
    assert dict.fromkeys(classes, module.__name__) == {each: each.__module__ for each in classes}


def test_the_tables_and_status_of_a_study_pickle_by_public_names():
    study = sf.Study({"a": (0, 1)}, seed=1)
    for each in study.ask(2), study.status():
        data = pickle.dumps(each)
        assert b"spacefilling._" not in data
        assert repr(pickle.loads(data)) == repr(each)


def test_every_old_name_and_part_leads_somewhere():
    for module, names in OLD_NAMES.items():
        for name in names.split():
            assert pickle.loads(f"cspacefilling.{module}\n{name}\n.".encode()).__name__ == name
    assert all(isinstance(storing.find(name), type) for name in storing.PARTS)


def test_a_pickle_from_a_later_release_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(storing, "FORMAT", storing.FORMAT + 1)
        data = pickle.dumps(sf.lhs(3, 2))
    with pytest.raises(ValueError, match=r"Design was pickled in format \d+.*upgrade"):
        pickle.loads(data)


def test_the_version_stays_out_of_a_copy():
    design = sf.lhs(3, 2)
    assert vars(copy.deepcopy(design)).keys() == vars(design).keys()


def test_a_seed_gives_the_same_lhs_in_every_release():
    assert sf.lhs(3, 2, seed=1).points.tolist() == [
        [0.8634929615773598, 0.37809792734822983],
        [0.2490349053860729, 0.17447228799676862],
        [0.5820722902056035, 0.7811670077982326],
    ]
    assert (10 * sf.lhs(5, 2, centered=True, seed=2).points).round().tolist() == [
        [1, 3],
        [7, 7],
        [9, 5],
        [5, 1],
        [3, 9],
    ]
