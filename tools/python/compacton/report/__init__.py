"""Draws the figures that fit a sweep, and one self-contained page that shows them."""

import os
from collections.abc import Iterable
from pathlib import Path

import matplotlib

from compacton.own_files import ReportFiles
from compacton.report import (
    answers,
    crash,
    fields,
    growth,
    histories,
    radiation,
    ripple,
    stability,
    thresholds,
)
from compacton.report.movie import write_movie
from compacton.report.page import render_page
from compacton.report.selection import Study
from compacton.report.style import RC
from compacton.unfinished import results_so_far

__all__ = ["write_movie", "write_report"]

# Each returns a drawing, or None if the sweep has nothing for it. The key names its files.
_FLOQUET_FIGURES = {
    "growth-rates": growth.growth_rates,
    "multipliers": growth.multipliers,
    "leading-modes": growth.leading_modes,
}
_FIGURES = {
    "lyapunov-exponents": growth.exponents,
    "ladders": answers.ladders,
    "threshold-scaling": thresholds.scaling,
    "thresholds": thresholds.searches,
    "stability-map": stability.stability_map,
    "snapshots": fields.snapshots,
    "space-time": fields.space_time,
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


def write_report(folder: str | os.PathLike[str], runs: Iterable[str] | None = None) -> Path:
    """Write report.html, and each figure as PNG and PDF in figures/. Return the page's path.

    `runs` chooses the runs to show, by their ids or by conditions such as "mu<1e-3".
    """
    with results_so_far(folder) as results:
        return Path(folder) / _write(Study(results, runs)).name


def _write(study: Study) -> Path:
    files = ReportFiles(study.results.folder)
    shown = []
    with matplotlib.rc_context(RC):
        for name, draw in (_FLOQUET_FIGURES if study.is_of_orbits else _FIGURES).items():
            if drawing := draw(study):
                png, pdf = (files.claim(f"figures/{name}.{form}") for form in ("png", "pdf"))
                for file in (png, pdf):
                    drawing.figure.savefig(file)
                shown.append((png, drawing.title, drawing.caption))
    page = files.claim("report.html")
    page.write_text(render_page(study, shown), encoding="utf-8")
    files.commit()
    return page
