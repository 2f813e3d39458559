import os
import re
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from compacton import converge
from compacton import run as run_in_python
from compacton.report.answers import against_the_key, ladders
from compacton.report.ensembles import bands, survival
from compacton.report.explorer import explorer_data
from compacton.report.fields import snapshots, space_time
from compacton.report.histories import convergence, drift
from compacton.report.radiation import trains
from compacton.report.ripple import close_ups, resampled
from compacton.report.scales import scale_of
from compacton.report.selection import Study
from compacton.report.style import SCHEME_COLOURS
from compacton.report.thresholds import scaling, searches
from compacton.report.typesetting import typeset
from compacton.report.wording import printed
from compacton.results import Results
from program import CASES, SMALL, compacton, rows, start, wait_for


def markup_of(folder):
    return re.sub("<script.*?</script>", "", Path(folder, "report.html").read_text(), flags=re.S)


def figures_of(folder):
    assert "report.html" in compacton("report", folder).stdout
    drawn = {file.stem for file in Path(folder).glob("figures/*.png")}
    assert drawn == {file.stem for file in Path(folder).glob("figures/*.pdf")}
    page = markup_of(folder)
    assert page.count('src="data:image/png') == len(drawn)
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    return drawn


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            ["run", "small.toml", "mu=0", "scheme=644,444", "dx=0.1,0.05"],
            "snapshots radiation-trains radiation-criteria differences convergence",
        ),
        (
            ["run", CASES / "collision.toml", "scheme=644,444", "t_end=40", "dt=0.01", "mu=1e-3"],
            "snapshots space-time ripple-and-shock differences",
        ),
        (["run", "long.toml", "t_end=1"], "stability-map snapshots crash differences"),
        (
            [
                "threshold",
                "long.toml",
                "t_end=0.5",
                "output.fields=none",
                "--from=1e-5",
                "--to=0.1",
            ],
            "thresholds",
        ),
    ],
)
def test_the_figures_fit_the_sweep(arguments, expected):
    compacton(*arguments, "--out", "out")
    found = figures_of("out")
    assert found >= {"invariant-drift", *expected.split()}
    assert ("crash" in found) == ("crash" in expected)
    assert ("radiation-trains" in found) == ("radiation-trains" in expected)


def test_users_text_stays_text():
    Path("<b>$x_.toml").write_text(Path("small.toml").read_text())
    Path("$b^$.csv").write_text("x,u\n0,0\n1,0\n2,0.02\n3,0\n")
    Path("a.csv").write_text("x,u\n0,0\n1,0\n2,0.03\n3,0\n")
    Path("t.csv").write_text("initial.f.path,<i>\n$b^$.csv,<script>alert(1)</script>\na.csv,b\n")
    overrides = ["mu=0.1", "initial.f.shape=file", "table=t.csv", "labels=true"]
    compacton("run", "<b>$x_.toml", *overrides, "--out", "out")
    figures_of("out")
    assert "\\u003cscript>alert(1)" in Path("out/report.html").read_text()
    assert not re.search("<(b|i)>|alert", markup_of("out"))


def test_a_thousand_runs_make_a_bounded_report():
    sweep = ["scheme=644,464,446,444", "mu={from=1e-5,to=1e-2,count=50,spacing='log'}"]
    compacton("run", "long.toml", *sweep, "points=160,200,250,320,400", "t_end=1", "dt=0.01")
    assert "stability-map" in figures_of("results/long")
    assert Path("results/long/report.html").stat().st_size < 20e6
    tight = explorer_data(Study(Results("results/long")), 1_000_000)
    assert 900_000 < len(tight) < 1_001_000
    assert "of 1000 runs can be opened" in tight


def test_without_python_the_tables_are_still_written():
    done = compacton(
        "run", "small.toml", "--report", env={**os.environ, "COMPACTON_PYTHON": "none"}
    )
    assert "Install Python" in done.stderr
    assert Path("results/small/runs.csv").exists()


def test_without_matplotlib_it_says_what_to_install():
    Path("matplotlib.py").write_text("raise ModuleNotFoundError(name='matplotlib')")
    compacton("run", "small.toml")
    done = compacton("report", "results/small", status=3, env={**os.environ, "PYTHONPATH": "."})
    assert "pip install matplotlib pandas" in done.stderr


def test_a_killed_sweep_has_a_report_and_a_film_without_snapshots():
    sweep = ["small.toml", "t_end=1,1e6", "c0=0.9", "--threads=4", "--out", "results/long"]
    process = start("run", *sweep)
    journal = Path("results/long/state/journal")
    wait_for(lambda: journal.exists() and journal.stat().st_size)
    process.send_signal(signal.SIGSTOP)
    assert "snapshots" in figures_of("results/long")
    process.kill()
    process.communicate()
    assert "space-time" in figures_of("results/long")
    assert "The sweep is not finished" in markup_of("results/long")


def test_chosen_runs_make_a_page_and_a_gif():
    compacton("run", "small.toml", "scheme=644,444", "c0=0.5")
    compacton("report", "results/small", "--runs", "scheme=444", "mu>1e-3")
    assert "1 run: 1 completed" in markup_of("results/small")
    compacton("report", "results/small", "--movie", "film.gif", "--runs", "mu=0.001")
    assert Image.open("film.gif").n_frames == 51
    assert "no run meets" in compacton("report", "results/small", "--runs=mu=7", status=2).stderr


def test_the_convergence_plot_shows_the_order_for_uneven_steps():
    soliton = ["l=2", "p=1", "c0=0.5", "mu=0"]
    compacton("run", "small.toml", *soliton, "dt=0.04,0.025,0.01")
    (axes,) = convergence(Study(Results("results/small"))).figure.axes
    dt, error = np.log(axes.lines[0].get_data())
    assert np.polyfit(dt, error, 1)[0] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("case", ["damped", "pulse", "collision-rules", "gardner"])
def test_only_a_ripple_gets_a_figure_of_one(case):
    compacton("run", CASES / f"{case}.toml", *["rule=midpoint"] * ("rules" in case), "--out", "out")
    assert close_ups(Study(Results("out"))) is None


def test_a_ripple_that_starts_before_the_seam_is_drawn_around_its_shock():
    compacton("run", CASES / "overtake.toml", "origin=0", "--out", "out")
    ripple, shock = (axes.get_xlim() for axes in close_ups(Study(Results("out"))).figure.axes)
    assert ripple[0] < 0 < shock[0] < shock[1] < ripple[1]


def test_a_ladder_is_drawn_with_its_fit_and_its_answers():
    results = converge("small.toml", measure=["u_max", "steps"], to=1e-6, c0=0.5, out="out")
    assert list(results.answers["finding"]) == ["converged", "diverges"] * 2
    assert "ladders" in figures_of("out")
    assert "<h2>Answers</h2>" in markup_of("out")
    fitted = ladders(Study(results)).figure.axes[0]
    dx, distance = np.log(fitted.lines[-1].get_data())
    assert np.polyfit(dx, distance, 1)[0] == pytest.approx(results.answers["order"][0])


def test_every_search_is_drawn_with_the_power_law_of_its_threshold():
    """The error in a constant that decays for one lifetime depends on dt damping alone."""
    decay = [
        "mu=0",
        "points=16",
        "initial.wave.shape=formula",
        "initial.wave.u=1",
        "t_end=1/damping",
    ]
    Path("case.toml").write_text("length = 1\nexact = 'exp(-damping*t)'")
    sweep = ["scheme=644,464,446,444", "damping={from=1,to=100,count=14,spacing='log'}"]
    search = ["--key=dt", "--from=1e-4", "--to=0.5", "--require=error_max<1e-4", "--out=out"]
    compacton("threshold", "case.toml", *decay, *sweep, *search)
    study = Study(Results("out"))
    assert len(searches(study).figure.axes[0].texts) == 56
    (axes,) = scaling(study).figure.axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    labels = axes.get_legend_handles_labels()[1]
    assert [bool(re.search(r"-1.00 \\pm 0.01", label)) for label in labels] == [True] * 4


@pytest.mark.parametrize(("frame_speed", "is_drawn"), [(1, False), (0.9, True)])
def test_only_a_wave_that_moves_is_drawn_in_space_and_time(frame_speed, is_drawn):
    compacton("run", "small.toml", f"c0={frame_speed}", "--out", "out")
    assert (space_time(Study(Results("out"))) is not None) == is_drawn


def test_no_panel_of_radiation_is_blank_without_a_word():
    moving = ["small.toml", "c0=0", "t_end=20", "dx=0.1,0.05", "dt=dx/10"]
    compacton("threshold", *moving, "--from=1e-9", "--to=1e-3", "--out", "search")
    assert trains(Study(Results("search"))) is None
    compacton("run", *moving, "mu=1.5e-6,1e-3", "--out", "sweep")
    blank = [axes for axes in trains(Study(Results("sweep"))).figure.axes if not axes.lines]
    assert [axes.get_title() for axes in blank] == ["no completed run"]


def test_an_ensemble_gets_its_survival_bands_measurements_and_spectra():
    keys = [
        "length=40",
        "initial.blob.x0=15",
        "dt=0.01",
        "t_end=1",
        "mu=0,0.01",
        "output.every=0.02",
    ]
    keys += ["c0=0.9,1,1.1", "study.average=c0", "measure.m=max(u_x)", "output.spectra=0,1"]
    compacton("run", "long.toml", *keys, "--out", "out")
    assert figures_of("out") >= {"survival", "ensemble-averages", "measurements", "spectra"}
    study = Study(Results("out"))
    crashing, lasting = survival(study).figure.axes
    times, shares = crashing.lines[0].get_data()
    assert list(times[1:-1]) == sorted(study.runs.query("scheme == '644' and mu == 0")["t_failure"])
    assert list(shares) == pytest.approx([1, 2 / 3, 1 / 3, 0, 0])
    assert set(lasting.lines[0].get_ydata()) == {1}


def test_the_bands_of_a_complex_field_are_named_for_its_modulus():
    keys = ["t_end=0.5", "points=256", "initial.noise.seed=1,2"]
    compacton("run", CASES / "rogue-waves.toml", *keys, "--out", "out")
    labels = [axes.get_ylabel() for axes in bands(Study(Results("out"))).figure.axes]
    assert labels == ["tallest", "kurtosis", "max |u|", "min |u|"]


@pytest.mark.parametrize(
    ("values", "places"),
    [
        ([4, 1, 2, 3, 5.5], [0, 2 / 9, 4 / 9, 6 / 9, 1]),
        ([1e-5, 1e-4, 1e-3, 0.1], [0, 0.25, 0.5, 1]),
        ([0, 1e-4, 1e-3, 1e-2], [0, 1 / 3, 2 / 3, 1]),
    ],
)
def test_a_map_places_numbers_by_their_size(values, places):
    assert list(scale_of(pd.Series(values)).places) == pytest.approx(places)


def test_runs_of_one_scheme_differ_in_colour_beside_another_scheme():
    Path("runs.csv").write_text("scheme,mu\n644,1e-3\n444,2e-3\n644,3e-3\n644,4e-3\n")
    Path("mixed.toml").write_text('table = "runs.csv"\n' + SMALL.replace("mu = [1e-3, 2e-3]", ""))
    compacton("run", "mixed.toml", "--out", "out")
    study = Study(Results("out"), [run["run_id"] for run in rows("out/runs.csv")])
    assert len({style["color"] for _, style in study.styled_family()}) == 4


def test_figures_have_letters_a_journals_width_and_each_schemes_colour():
    compacton(
        "run",
        "small.toml",
        "mu=1e-3",
        "scheme=444,464",
        "output.snapshots=0",
        "--out",
        "out",
        "--report",
    )
    assert Image.open("out/figures/snapshots.png").width == 3.4 * 300
    assert b"/Type3" not in Path("out/figures/snapshots.pdf").read_bytes()
    study = Study(Results("out"))
    for draw in snapshots, drift:
        figure = draw(study).figure
        typeset(figure)
        assert [axes.get_title("left")[:3] for axes in figure.axes[:2]] == ["(a)", "(b)"]
        assert [line.get_color() for line in figure.axes[0].lines] == [
            SCHEME_COLOURS[name] for name in ("444", "464")
        ]
    assert figure.axes[0].get_ylabel().startswith("drift (×10⁻")


def test_numbers_are_set_as_a_journal_would():
    numbers = [8.2, -0.25, 2.5e-5, 1e-4, 20000.0, 1.5e6, 0.0]
    assert list(map(printed, numbers)) == [
        "8.2",
        "−0.25",
        "2.5×10⁻⁵",
        "10⁻⁴",
        "20000",
        "1.5×10⁶",
        "0",
    ]


def test_a_field_on_another_grid_is_interpolated_at_sixth_order():
    def wave(points):
        return np.sin(2 * np.pi * np.arange(points) / points + 1)

    coarse, fine = (np.abs(resampled(wave(points), 101) - wave(101)).max() for points in (16, 32))
    assert np.log2(coarse / fine) == pytest.approx(6, abs=0.1)


def drawn(figure_of, results):
    return figure_of(Study(results, None)).figure.axes[0]


@pytest.mark.filterwarnings("ignore::compacton.CaseWarning")
def test_a_long_tail_is_drawn_whole_and_behind_its_wave():
    keys = {"mu": 0.1, "c0": 0, "length": 100, "t_end": 65, "initial.wave.x0": 10, "dx": 0.2}
    results = run_in_python(CASES / "decay.toml", progress=False, **keys)
    assert drawn(snapshots, results).get_xlim()[0] < 10
    axes = drawn(trains, results)
    x, u = axes.lines[0].get_data()
    assert np.abs(u[x > 12]).max(initial=0) < 0.05 * np.abs(u[x < -55]).max()
    assert axes.get_xlim()[0] < -60


@pytest.mark.filterwarnings("ignore::compacton.CaseWarning")
def test_answers_are_drawn_against_the_key_with_their_bars():
    results = converge(CASES / "decay.toml", mu=[0.1, 0.3], measure="rate", progress=False)
    [bars] = drawn(against_the_key, results).collections
    rows = results.answers
    ends = np.array(bars.get_segments())
    assert list(ends[:, 0, 0]) == [0.1, 0.3]
    assert list(ends[:, 1, 1]) == pytest.approx(list(rows["value"] + rows["error"]))
