"""A GIF or MP4 of up to six runs."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.animation import FFMpegWriter, PillowWriter

from compacton.errors import InputError, MachineError
from compacton.report.curves import Curve
from compacton.report.films import thinned
from compacton.report.selection import Study
from compacton.report.style import RC, stacked
from compacton.results import Snapshots
from compacton.unfinished import results_so_far


def _lines(study: Study, axes: Any, curve: Curve) -> list[tuple[Any, Snapshots]]:
    drawn = []
    for run, style in study.styled_family():
        if curve in study.curves(run["run_id"]):
            film = thinned(study.film(run["run_id"], curve), 200, 2000)
            look = {"linestyle": "", "marker": ".", "markersize": 1} if curve.is_phase else {}
            drawn.append((axes.plot(film.x, film.u[0], **style | look)[0], film))
    low, high = min(film.u.min() for _, film in drawn), max(film.u.max() for _, film in drawn)
    if curve.is_phase:
        low, high = -np.pi, np.pi
    margin = 0.05 * (high - low) or 1
    axes.set(ylabel=curve.label, ylim=(low - margin, high + margin))
    return drawn


def write_movie(
    folder: str | os.PathLike[str], file: str | os.PathLike[str], runs: Iterable[str] | None = None
) -> Path:
    """Write u(x, t) as FILE.gif or FILE.mp4. `runs` is as for `write_report`."""
    target = Path(file)
    form = target.suffix.lower()
    if form not in (".gif", ".mp4"):
        raise InputError(f"{file}: must end in .gif or .mp4")
    if form == ".mp4" and not FFMpegWriter.isAvailable():
        raise MachineError("an MP4 needs ffmpeg (apt install ffmpeg). A GIF does not.")
    with results_so_far(folder) as results, matplotlib.rc_context(RC):
        if not results.has_fields:
            raise InputError(f'{folder}: has no fields, since output.fields is "none"')
        study = Study(results, runs)
        curves = study.curves(study.family[0]["run_id"])
        figure, column = stacked(len(curves), 2.0 if len(curves) == 1 else 1.2, sharex=True)
        figure.set_figwidth(5)
        drawn = [pair for own in zip(column, curves, strict=True) for pair in _lines(study, *own)]
        lines, films = zip(*drawn, strict=True)
        column[-1].set_xlabel(study.x_label)
        axes = column[0]
        axes.legend(loc="upper right")
        writer = PillowWriter(fps=10) if form == ".gif" else FFMpegWriter(fps=10)
        with writer.saving(figure, target, dpi=180):
            for t in max(films, key=lambda film: film.t[-1]).t:
                for line, film in zip(lines, films, strict=True):
                    line.set_ydata(film.u[np.abs(film.t - t).argmin()])
                    line.set_visible(bool(t <= film.t[-1] * (1 + 1e-6)))
                axes.set_title(f"t = {t:.4g}", loc="left")
                writer.grab_frame()
    return target
