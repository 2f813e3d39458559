"""The report in Chromium, with no network."""

import shutil
from pathlib import Path

import pytest

from compacton.report.ripple import resampled
from compacton.results import Results
from program import SYSTEM, compacton

pytestmark = pytest.mark.slow
LABEL = "<img src=x onerror=alert(1)></script><b>"


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True).new_page()
        trouble = []
        page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
        page.on("request", lambda ask: ask.url.startswith("http") and trouble.append(ask.url))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        yield page
        assert trouble == []


def column(page, index):
    return page.locator(f"#table td:nth-child({index})").all_text_contents()


def test_it_sorts_filters_picks_and_plays(page):
    Path("t.csv").write_text(f"name,c0\n{LABEL},0.5\nplain,0.7\n")
    compacton("run", "small.toml", "table=t.csv", "labels=true", "--out", "out", "--report")
    page.goto(Path("out/report.html").absolute().as_uri())
    assert LABEL in column(page, 1)
    assert page.input_value("#up") not in ("", page.input_value("#across"))
    for _ in range(2):
        page.click("#table th:nth-child(1) button")
    assert column(page, 1) == ["plain", "plain", LABEL, LABEL]
    page.fill("#filter", "mu > 1e-3 onerror")
    assert column(page, 1) == [LABEL]
    page.click("#table td")
    assert LABEL in page.text_content("#run-title")
    page.select_option("#overlay", index=1)
    page.click("#play")
    page.wait_for_function("document.getElementById('time').textContent == 't = 0.1'")
    page.click("#play")
    assert page.locator("#player .scatterlayer .trace").count() == 2

    page.fill("#filter", "plain mu=0.001")
    page.select_option("#colour", "name")
    page.hover("#map-plot .nsewdrag", force=True)
    page.wait_for_selector("#map-plot .hovertext")
    page.click("#map-plot .nsewdrag", force=True)
    assert "plain" in page.text_content("#run-title")
    assert page.locator("img[src=x], b").count() == 0


def test_it_plays_each_field_of_a_system(page):
    Path("system.toml").write_text(SYSTEM)
    compacton("run", "system.toml", "--out", "out", "--report")
    page.goto(Path("out/report.html").absolute().as_uri())
    assert page.locator("#field option").all_text_contents() == ["|E|", "arg E", "n", "n_t", "q"]
    page.select_option("#overlay", index=2)
    page.select_option("#field", "n")
    assert page.text_content("#player .ytitle") == "n"
    assert page.locator("#player .scatterlayer .trace").count() == 2


def test_the_colours_of_a_wave_on_a_level_span_only_that_wave(page):
    level = ["initial.sea.shape=formula", "initial.sea.u=20", "t_end=0.02", "dt=0.001"]
    compacton("run", "small.toml", *level, "--out", "out", "--report")
    page.goto(Path("out/report.html").absolute().as_uri())
    page.wait_for_selector("#space-time .cbaxis text")
    ticks = [float(tick) for tick in page.locator("#space-time .cbaxis text").all_text_contents()]
    assert 19.9 < min(ticks) < max(ticks) < 21.5


def test_ten_thousand_runs_fit_and_answer(page):
    sweep = ["mu={from=1e-5,to=0.1,count=100,spacing='log'}", "c0={from=0,to=2,count=100}"]
    compacton("run", "small.toml", *sweep, "dx=0.25", "dt=0.05", "--out", "out", "--report")
    assert Path("out/report.html").stat().st_size < 20e6
    page.goto(Path("out/report.html").absolute().as_uri())
    page.fill("#filter", "c0=2")
    assert page.text_content("#count") == "1 to 50 of 100"
    assert "of 10000 runs can be opened" in page.text_content("#notes")


def test_it_subtracts_two_runs_and_places_numbers_by_their_size(page):
    sweep = ["mu=1e-5,1e-4,1e-3,0.1", "points=400,200", "output.snapshots=0"]
    compacton("run", "small.toml", *sweep, "--out", "out", "--report")
    page.goto(Path("out/report.html").absolute().as_uri())
    assert page.evaluate(
        "document.getElementById('map-plot').layout.xaxis.tickvals"
    ) == pytest.approx([0, 0.25, 0.5, 1])
    results = Results("out")
    fine, coarse = (results.snapshots(run_id).u[-1] for run_id in results.runs["run_id"][:2])
    page.click("#table td")
    page.select_option("#overlay", results.runs["run_id"][1])
    shown = page.evaluate("document.getElementById('difference').data[0].y")
    assert shown == pytest.approx(list(fine - resampled(coarse, 400)), abs=3e-7)
    assert max(shown) > 1e-5


def test_an_mp4_is_written():
    compacton("run", "small.toml", "--out", "out")
    compacton("report", "out", "--movie", "film.mp4")
    assert b"ftyp" in Path("film.mp4").read_bytes()[:16]
