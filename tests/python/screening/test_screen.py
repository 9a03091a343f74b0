import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import spacefilling as sf

DESIGNS = np.random.default_rng(0).random((700, 9, 3))
NAMES = list(sf.assess(DESIGNS[0]))


def test_equals_one_call_for_each_design():
    scores = sf.screen(DESIGNS, [*NAMES, sf.PhiP(4), "C2", "maximin"])
    each = [sf.assess(design) for design in DESIGNS]
    for name in NAMES:
        assert scores[name].tolist() == [values[name] for values in each]
    assert scores["phi_4"].tolist() == [sf.phi_p(design, 4) for design in DESIGNS]
    assert np.array_equal(scores["C2"], scores["centered"])
    assert np.array_equal(scores["maximin"], scores["mindist"])


def test_every_form_of_input(tmp_path, monkeypatch):
    monkeypatch.setattr("spacefilling._designs.screen.scores._BATCH_VALUES", 3000)
    designs = DESIGNS.astype(np.float32).astype(np.float64)
    np.save(tmp_path / "designs.npy", designs)
    expected = [sf.mindist(design) for design in designs]
    for form in (
        np.load(tmp_path / "designs.npy", mmap_mode="r"),
        designs.astype(np.float32),
        np.asfortranarray(designs),
        designs.tolist(),
        iter(designs),
    ):
        assert sf.screen(form, "mindist")["mindist"].tolist() == expected
    mixed = [sf.lhs(5, 2, seed=1), sf.lhs(40, 7, seed=1)]
    assert sf.screen(mixed, "maxpro")["maxpro"].tolist() == [sf.maxpro(x) for x in mixed]


def test_bounds_and_rescaling():
    plain = sf.screen(DESIGNS, "mindist")["mindist"]
    assert np.array_equal(sf.screen(4 * DESIGNS, "mindist", bounds=(0, 4))["mindist"], plain)
    assert np.array_equal(sf.screen(4 * DESIGNS, "mindist", rescale=False)["mindist"], 4 * plain)
    with pytest.warns(sf.RescaledWarning):
        assert sf.screen(4 * DESIGNS, "star")["star"][5] == sf.discrepancy(4 * DESIGNS[5], "star")


def test_an_error_names_the_design(monkeypatch):
    monkeypatch.setattr("spacefilling._designs.screen.scores._BATCH_VALUES", 3000)
    designs = DESIGNS.copy()
    designs[650, 2, 1] = np.nan
    with pytest.raises(ValueError, match="NaN at row 2, column 1 in design 650"):
        sf.screen(designs, "centered")


@pytest.mark.parametrize(
    ("designs", "criteria", "message"),
    [
        (DESIGNS[0], "mindist", r"\(m, n, d\)"),
        ([], "mindist", "at least one design"),
        (np.empty((3, 0, 2)), "mindist", "empty"),
        ([[0.1, 0.2]], "mindist", r"designs\[0\]"),
        (DESIGNS, [], "at least one criterion"),
        (DESIGNS, "best", "one of centered"),
    ],
)
def test_bad_input(designs, criteria, message):
    with pytest.raises(ValueError, match=message):
        sf.screen(designs, criteria)


def test_another_thread_may_write_meanwhile():
    designs = np.random.default_rng(1).random((2000, 20, 2))
    values, expected, done = (0.25, np.nan, 0.75), [], threading.Event()
    for value in values[::2]:
        designs[:, 0, 0] = value
        expected.append(sf.screen(designs, "centered")["centered"])

    def write():
        for value in itertools.takewhile(lambda _: not done.is_set(), itertools.cycle(values)):
            designs[:, 0, 0] = value
            time.sleep(1e-4)

    with ThreadPoolExecutor(1) as writer:
        writer.submit(write)
        try:
            for start in list(range(0, 2000, 100)) * 5:
                rows = slice(start, start + 100)
                try:
                    found = sf.screen(designs[rows], "centered")["centered"]
                except ValueError as error:
                    assert "must be finite" in str(error)  # noqa: PT017
                else:
                    assert ((found == expected[0][rows]) | (found == expected[1][rows])).all()
        finally:
            done.set()
