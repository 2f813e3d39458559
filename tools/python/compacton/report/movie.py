"""A GIF or MP4 of up to six runs."""

import os
from collections.abc import Iterable
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.animation import FFMpegWriter, PillowWriter

from compacton.errors import InputError, MachineError
from compacton.report.films import thinned
from compacton.report.selection import Study
from compacton.report.style import RC, panels
from compacton.unfinished import results_so_far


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
        films = [thinned(study.film(run["run_id"]), 200, 2000) for run in study.family]
        figure, ((axes,),) = panels(1, 1, 2.0)
        figure.set_figwidth(5)
        lines = [
            axes.plot(film.x, film.u[0], **style)[0]
            for film, (_, style) in zip(films, study.styled_family(), strict=True)
        ]
        low, high = min(film.u.min() for film in films), max(film.u.max() for film in films)
        margin = 0.05 * (high - low) or 1
        axes.set(xlabel="x", ylabel="u", ylim=(low - margin, high + margin))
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
