"""The report, as text and in a real browser."""

import json
import os
import shutil

import numpy as np
import pytest
import spacefilling as sf
from scipy import stats
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select
from spacefilling.models._auto import search
from spacefilling.models._auto.blend import Blend
from spacefilling.models._auto.posterior import Posterior
from spacefilling.models._auto.state import to_state

CLOSING, SHELL, FORMULA = "</script><img src=x>", "$(id) $x^$", "=1+1"
LABELS = ["<b>a b</b>", "{{ 7 * 7 }}", "鋼 & --> '\""]
RESPONSE, REASON = "<!--<script>", "<i>diverged</i>"
SPACE = sf.Space(
    {
        CLOSING: (20, 80),
        SHELL: sf.Log(1e-3, 10),
        FORMULA: LABELS,
        "layers": sf.Integer(1, 4),
        "load": stats.norm(5, 1),
        "g": (9.81, 9.81),
    },
    "layers + load <= 9",
)


def simulate(run):
    if run[CLOSING] > 76:
        raise RuntimeError(REASON)
    level = LABELS.index(run[FORMULA])
    wave = np.sin(run[CLOSING] / 15) * (1 + level) + run[SHELL] ** 0.2
    return {RESPONSE: np.exp(wave), "mass": 1e-6 * (run["layers"] * run["load"] - 10)}


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        reason = "it needs a browser: install the packages chromium and chromium-driver"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    # Containers have no user namespaces for the sandbox, and little shared memory.
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1280,900"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Its models come from a short search, since a report fits each of them eleven times."""
    folder = sf.Study(SPACE, tmp_path_factory.mktemp("study"), seed=1).path
    study, starts = sf.Study.open(folder), search.starts
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "starts", lambda sites: [next(starts(sites))])
        patch.setattr(search, "_ROUNDS", 0)
        study.run(simulate, 30, batch=30).report()
    return study


@pytest.fixture(scope="module")
def file(study):
    return study.path / "report.html"


def load(browser, path):
    browser.get("about:blank")
    for kind in ("browser", "performance"):
        browser.get_log(kind)
    browser.get(path.as_uri())
    return browser


@pytest.fixture
def page(browser, file):
    yield load(browser, file)
    assert browser.get_log("browser") == []


def find(page, selector):
    return page.find_elements(By.CSS_SELECTOR, selector)


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)"
    return page.execute_script(script, selector)


def control(page, name):
    return find(page, ".profile :is(input, select)")[texts(page, ".profile label span").index(name)]


def move_at_random(page, rng):
    script = """document.querySelectorAll('.profile :is(input, select)').forEach((each, k) => {
        each.value = Math.floor(arguments[0][k] * (each.options?.length ?? Number(each.max) + 1));
        each.dispatchEvent(new Event('input'));
    })"""
    page.execute_script(script, rng.random(10).tolist())


def setting(page, space):
    """The run that the page says it predicts."""
    shown = dict(
        zip(texts(page, ".profile label span"), texts(page, ".profile output"), strict=True)
    )
    run = {name: values[0] for name, values in space.from_unit([[0.5] * space.d]).items()}
    for name, text in shown.items():
        is_numeric = space.factors[name]._is_numeric
        if text == "not used":
            run[name] = np.nan if is_numeric else None
        else:
            run[name] = float(text.replace(",", "")) if is_numeric else text
    return [run]


def assert_agrees(page, study):
    expected = study.predict(setting(page, study.space))
    for name, data in zip(study.responses, find(page, ".prediction"), strict=True):
        spread = np.nanstd(study.runs[name])
        assert float(data.get_attribute("value")) == pytest.approx(
            expected[name][0], rel=0, abs=1e-6 * spread
        )
        assert float(data.text) == pytest.approx(expected[name][0], abs=0.1 * spread)


def test_it_asks_for_nothing_but_itself(page, file):
    events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
    asked = [e["params"]["request"]["url"] for e in events if e["method"].endswith("WillBeSent")]
    assert [url for url in asked if not url.startswith("data:")] == [file.as_uri()]
    assert page.execute_script("return document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.filterwarnings("ignore:the model extrapolates")
def test_the_profiler_predicts_as_the_study_does(page, study):
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(8):
        assert_agrees(page, study)
        is_allowed = bool(SPACE.allows(setting(page, SPACE))[0])
        assert is_allowed == (texts(page, "#broken") == [""])
        verdicts.add(is_allowed)
        move_at_random(page, rng)
    Select(control(page, FORMULA)).select_by_index(2)
    assert setting(page, SPACE)[0][FORMULA] == LABELS[2]
    for name in ("layers", "load"):
        control(page, name).send_keys(Keys.END)
    assert "breaks layers + load <= 9" in texts(page, "#broken")[0]
    assert True in verdicts


def test_the_curves_follow_a_slider_and_reset_brings_them_back(page):
    def curves():
        page.execute_async_script("requestAnimationFrame(arguments[0])")
        return [path.get_attribute("d") for path in find(page, ".profile .curve")]

    first = curves()
    assert len(first) == 4 * 2
    control(page, CLOSING).send_keys(Keys.HOME)
    assert setting(page, SPACE)[0][CLOSING] == 20
    assert curves() != first
    find(page, "#reset")[0].click()
    assert curves() == first


def test_names_labels_and_reasons_stay_text(page):
    assert not find(page, "img, b, i")
    assert len(find(page, "script")) == 2
    assert texts(page, "option") == LABELS
    for place in (".bars th", "#effects text", ".profile label span", "#coverage th"):
        assert {SHELL, FORMULA} <= set(texts(page, place))
    assert CLOSING in texts(page, ".bars th")
    assert texts(page, ".readout .name") == [RESPONSE, "mass"]
    assert REASON in texts(page, "#failures .reason")[0]


def test_it_leads_with_trust_and_the_inputs_that_matter(page, study):
    order = [section.get_attribute("id") for section in find(page, "section")]
    assert order == ["summary", "accuracy", "effects", "profiler", "coverage", "failures"]
    mass = ".finding:nth-child(2)"
    assert texts(page, f"{mass} .grade") == ["Accurate"]
    assert texts(page, f"{mass} .bars th")[:2] == ["layers", "load"]
    assert "hardly depends on" in texts(page, mass)[0]
    assert texts(page, "#failures tbody th") == list(map(str, study.failures["run"]))


def test_a_factor_exists_only_under_its_condition(browser, tmp_path, short_search):
    space = sf.Space(
        {"solver": ["cg", "gmres", "lu"], "restart": (10, 50), "tol": (0, 1), "pre": ["a", "b"]},
        "restart + 20 * tol <= 55",
        only_if={"restart": "solver == 'gmres' or tol > 0.8", "pre": "not restart < 30"},
    )
    study = sf.Study(space, seed=1)
    study.run(lambda x: x["tol"] + np.nan_to_num(x.get("restart") or 0) / 50, 16, batch=16)
    study.report(tmp_path / "report.html")
    page, rng, missing = load(browser, tmp_path / "report.html"), np.random.default_rng(0), 0
    for _ in range(10):
        move_at_random(page, rng)
        # The space refuses a run whose gaps are in the wrong places.
        assert space.allows(setting(page, space))[0] == (texts(page, "#broken") == [""])
        assert_agrees(page, study)
        missing += "not used" in texts(page, "output")
    assert 0 < missing < 10


def test_the_script_knows_every_kind_of_process(page, study):
    model = study.model(RESPONSE)
    fit, runs = model._fits[0], SPACE.from_unit(SPACE._sample(5, 0))
    numbers = {**runs, FORMULA: list(map(LABELS.index, runs[FORMULA]))}
    rows = np.column_stack(list(numbers.values())).tolist()
    sites, y = fit.sites.take(fit.order), fit.y[fit.order]
    found = search.search(sites, y)
    kinds = {type(term).__name__ for estimate in found for term in estimate.process.terms}
    assert kinds == {"Inputs", "Ridge", "Polynomial"}
    for estimate in found:
        one = Blend(fit.sites, fit.y, fit.order, (Posterior.of(estimate, sites, y),), np.ones(1), y)
        state = model._state() | to_state(model._encoding, [one])
        predicted = page.execute_script(
            "return arguments[1].map(predictor(arguments[0], levels))", state, rows
        )
        assert predicted == pytest.approx(one.predict(model._encode(runs)), abs=1e-6 * y.std())


@pytest.mark.parametrize(
    ("results", "words"),
    [
        (None, "There are no results yet"),
        ([1, 2] + [np.nan] * 6, "too few results for a model of y"),
        ([3] * 8, "Every run gave the same value"),
        ([1, 5, 2, 0, 4, 1, 5, 0], "Not reliable"),
    ],
)
def test_a_study_that_has_little_to_say_says_so(browser, tmp_path, short_search, results, words):
    study = sf.Study({"a": (0, 1)}, seed=1)
    if results:
        study.tell({"a": np.linspace(0, 1, 8), "y": results})
        study.ask(1)
    study.report(tmp_path / "report.html")
    assert words in find(load(browser, tmp_path / "report.html"), "#summary")[0].text
    assert browser.get_log("browser") == []
    assert "<table>" in study._repr_html_()


def test_a_notebook_shows_the_runs_as_text(study):
    view = study._repr_html_()
    assert f"{len(study.failures)} failed" in view
    assert "&lt;/script&gt;" in view
    assert "<script" not in view
    assert "$(id) $" not in view


def test_the_command_writes_it_again_without_fitting_and_spares_other_files(
    study, file, shell, monkeypatch
):
    monkeypatch.setattr(Blend, "of", None)
    assert shell(f"report {study.path} -o again.html")[::2] == (0, "Wrote again.html\n")
    assert abs(os.path.getsize("again.html") / file.stat().st_size - 1) < 0.01
    status, _, error = shell(f"report {study.path} {study.path}/runs.csv")
    assert (status, len(study.runs)) == (1, 30)
    assert "name a file ending in .html" in error
