"""Draws the figures that fit a sweep, and one self-contained page that shows them."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

import matplotlib

from compacton.own_files import ReportFiles
from compacton.report import (
    answers,
    crash,
    ensembles,
    fields,
    growth,
    histories,
    radiation,
    ripple,
    spectra,
    stability,
    thresholds,
    waves,
)
from compacton.report.fonts import light_font
from compacton.report.movie import write_movie
from compacton.report.page import Picture, render_page
from compacton.report.selection import Study
from compacton.report.style import RC, Drawing
from compacton.report.typesetting import as_png_and_pdf
from compacton.report.workers import in_processes
from compacton.unfinished import results_so_far

__all__ = ["write_movie", "write_report"]

# Each returns a drawing, or None if the sweep has nothing for it. The key names its files.
_FIGURES_OF_WAVES = {
    "branch": waves.branches,
    "profiles": waves.profiles,
    "eigenvalues": waves.eigenvalues,
}
_FLOQUET_FIGURES = {
    "growth-rates": growth.growth_rates,
    "multipliers": growth.multipliers,
    "leading-modes": growth.leading_modes,
}
_OVERVIEWS = {
    "lyapunov-exponents": growth.exponents,
    "answers": answers.against_the_key,
    "ladders": answers.ladders,
    "threshold-scaling": thresholds.scaling,
    "thresholds": thresholds.searches,
    "survival": ensembles.survival,
    "ensemble-averages": ensembles.bands,
    "stability-map": stability.stability_map,
}
# These are drawn for each field, or for its modulus and its phase.
_OF_EACH_CURVE = {"snapshots": fields.snapshots, "space-time": fields.space_time}
_DETAILS = {
    "measurements": histories.measurements,
    "spectra": spectra.power_spectra,
    "radiation-trains": radiation.trains,
    "radiation-criteria": radiation.criteria,
    "ripple-and-shock": ripple.close_ups,
    "ripple-history": ripple.history,
    "differences": ripple.differences,
    "crash": crash.last_steps,
    "peak-tracks": histories.peak_tracks,
    "invariant-drift": histories.drift,
    "convergence": histories.convergence,
}


def write_report(
    folder: str | os.PathLike[str], runs: Iterable[str] | None = None, processes: int = 1
) -> Path:
    """Write report.html, and each figure as PNG and PDF in figures/. Return the page's path.

    `runs` chooses the runs to show, by their ids or by conditions such as "mu<1e-3". Several
    `processes` draw faster, but are forked, which is safe only in a program without threads.
    """
    with results_so_far(folder) as results:
        return Path(folder) / _write(Study(results, runs), processes).name


def _figures_of_runs(study: Study) -> Mapping[str, Callable[[Study], Drawing | None]]:
    curves = dict.fromkeys(one for run in study.family for one in study.curves(run["run_id"]))
    of_curves = {
        "-".join(filter(None, (name, *(curve if index else ())))): partial(draw, curve=curve)
        for index, curve in enumerate(curves)
        for name, draw in _OF_EACH_CURVE.items()
    }
    return {**_OVERVIEWS, **of_curves, **_DETAILS}


def _write(study: Study, processes: int) -> Path:
    of_orbits = _FLOQUET_FIGURES if study.results.waves.empty else _FIGURES_OF_WAVES
    figures = of_orbits if study.is_of_orbits else _figures_of_runs(study)

    def drawn(name: str) -> Picture | None:
        with matplotlib.rc_context(RC):
            if (drawing := figures[name](study)) is None:
                return None
            figure, title, caption = drawing
            return Picture(name, title, caption, figure.get_figwidth(), *as_png_and_pdf(figure))

    with light_font():
        pictures = [picture for picture in in_processes(drawn, list(figures), processes) if picture]
    files = ReportFiles(study.results.folder)
    for index, picture in enumerate(pictures):
        png, pdf = (files.claim(f"figures/{picture.name}.{form}") for form in ("png", "pdf"))
        png.write_bytes(picture.png)
        pdf.write_bytes(picture.pdf)
        pictures[index] = picture._replace(name=png.stem)
    page = files.claim("report.html")
    page.write_text(render_page(study, pictures), encoding="utf-8")
    files.commit()
    return page
