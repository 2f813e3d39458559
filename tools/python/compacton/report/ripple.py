"""The ripple that a collision or a break-up leaves, its shock, and how runs differ there."""

from typing import NamedTuple

import numpy as np

from compacton.report.selection import Study, around, spread
from compacton.report.style import SCHEME_COLOURS, Drawing, envelope, legend_above, panels


class _Window(NamedTuple):
    name: str
    centre: float
    reach: float


def _is_ripple(study: Study, t: float, centre: float, reach: float) -> bool:
    """Low, smooth and of both signs. What lies outside the peaks may also be noise, radiation, a
    tail, or a compacton that is not yet free."""
    run = study.family[0]
    x, whole = study.field_at(run, t)
    u = around(x, whole, run["length"], centre, reach)[1]
    size = np.abs(u).max()
    is_low = 5e-3 < size / np.abs(whole).max() < 0.45
    is_smooth = np.sum(np.diff(u, 2) ** 2) < 0.25 * np.sum(u**2)
    return bool(is_low and is_smooth and min(u.max(), -u.min()) > 0.1 * size)


def _windows(study: Study, t: float) -> list[_Window]:
    series = study.rows_in("series", study.family[0])
    row = series.iloc[int(np.abs(series["t"].to_numpy() - t).argmin())]
    if np.isnan(row["ripple_extent"]):
        return []
    half = row["ripple_extent"] / 2
    if not _is_ripple(study, t, row["ripple_start"] + half, half):
        return []
    windows = [_Window("ripple", row["ripple_start"] + half, 1.1 * half)]
    if not np.isnan(row["shock_position"]):
        windows.append(_Window("shock", row["shock_position"], 40 * study.family[0]["dx"]))
    return windows


def _shared_time(study: Study) -> float | None:
    return (study.latest_shared_time(study.family) or None) if study.results.has_fields else None


def close_ups(study: Study) -> Drawing | None:
    t = _shared_time(study)
    if t is None or not (windows := _windows(study, t)):
        return None
    figure, (row,) = panels(1, len(windows), 2.5)
    for axes, window in zip(row, windows, strict=True):
        for run, style in study.styled_family():
            near = around(*study.field_at(run, t), run["length"], window.centre, window.reach)
            axes.plot(*envelope(*near), **style)
        axes.set(xlabel="x", ylabel="u", title=f"The {window.name} at t = {t:g}")
    legend_above(figure, row[0])
    caption = "Close-ups of what is left outside the peaks, at the latest time that all runs saved."
    return Drawing(figure, "Ripple and shock", caption + study.family_note)


def history(study: Study) -> Drawing | None:
    if not study.results.has_fields:
        return None
    run = study.family[0]
    # The first saved states may still hold the collision itself.
    times = [t for t in study.asked_times(run) if t >= run["t_reached"] / 3]
    times = spread([t for t in times if _windows(study, t)], 4)
    if len(times) < 4:
        return None
    figure, grid = panels(2, 2, 1.7, sharey=True)
    for axes, t in zip(grid.flat, times, strict=True):
        _, centre, reach = _windows(study, t)[0]
        near = around(*study.field_at(run, t), run["length"], centre, reach)
        axes.plot(*envelope(*near), color=SCHEME_COLOURS[run["scheme"]])
        axes.set(xlabel="x", ylabel="u")
        axes.set_title(f"{study.label(run)}, t = {t:g}", loc="left")
    return Drawing(figure, "The ripple in time", "Each panel follows the ripple as it drifts.")


def differences(study: Study) -> Drawing | None:
    t = _shared_time(study)
    if t is None or len(study.family) < 2:
        return None
    key, value = study.results.manifest["reference"] or ("scheme", None)
    soundest = min(study.family, key=study.flaw_of)
    reference = next((run for run in study.family if run[key] == value), soundest)
    grid_keys = ("origin", "length", "points")
    others = [
        (run, style)
        for run, style in study.styled_family()
        if run is not reference and all(run[key] == reference[key] for key in grid_keys)
    ]
    if not others:
        return None
    x, base = study.field_at(reference, t)
    gaps = [study.field_at(run, t)[1] - base for run, _ in others]
    length = reference["length"]
    worst = x[np.abs(gaps).max(axis=0).argmax()]
    windows = _windows(study, t)[:1] or [_Window("whole ring", x[0] + length / 2, length)]
    windows.append(_Window("largest difference", worst, 40 * reference["dx"]))

    figure, grid = panels(len(others), 2, 1.45, sharex="col")
    for row, gap, (_, style) in zip(grid, gaps, others, strict=True):
        for axes, window in zip(row, windows, strict=True):
            near = around(x, gap, length, window.centre, window.reach)
            axes.plot(*envelope(*near), color=style["color"], linewidth=0.8)
            axes.set_title(f"{style['label']}: {window.name}", loc="right")
        row[0].set_ylabel("difference in u")
    for axes in grid[-1]:
        axes.set_xlabel("x")
    against = study.label(reference).replace(r"\$", "$")
    caption = f"Each run minus the one with {against}, at t = {t:g}. Each panel has its own scale."
    return Drawing(figure, "Differences between runs", caption + study.family_note)
