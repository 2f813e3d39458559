"""The ripple that a collision or a break-up leaves, its shock, and how runs differ there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from compacton.report.selection import Study, around, describe, spread
from compacton.report.style import SCHEME_COLOURS, Drawing, envelope, legend_above, panels, stacked


class _Window(NamedTuple):
    name: str
    centre: float
    reach: float


def _is_ripple(study: Study, t: float, centre: float, reach: float) -> bool:
    """Low, smooth and of both signs. What lies outside the peaks may also be noise, radiation, a
    tail, or a compacton that is not yet free."""
    run = study.family[0]
    x, whole = study.field_at(run, t)
    u = around(x, whole, study.ring_length(run), centre, reach)[1]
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
    origin, length = study.family[0]["origin"], study.family[0]["length"]
    centre = origin + (row["ripple_start"] + half - origin) % length
    if not _is_ripple(study, t, centre, half):
        return []
    windows = [_Window("ripple", centre, 1.1 * half)]
    if not np.isnan(row["shock_position"]):
        windows.append(_Window("shock", row["shock_position"], 40 * study.family[0]["dx"]))
    return windows


def _shared_time(study: Study) -> float | None:
    return (study.latest_shared_time(study.family) or None) if study.results.has_fields else None


def close_ups(study: Study) -> Drawing | None:
    t = _shared_time(study)
    if t is None or not (windows := _windows(study, t)):
        return None
    figure, row = stacked(len(windows), 1.8)
    for axes, window in zip(row, windows, strict=True):
        for run, style in study.styled_family():
            near = around(
                *study.field_at(run, t), study.ring_length(run), window.centre, window.reach
            )
            axes.plot(*envelope(*near), **style)
        axes.set(xlabel="x", ylabel="u", title=f"the {window.name} at t = {t:g}")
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
    figure, column = stacked(4, 1.1, sharey=True)
    for axes, t in zip(column, times, strict=True):
        _, centre, reach = _windows(study, t)[0]
        near = around(*study.field_at(run, t), study.ring_length(run), centre, reach)
        axes.plot(*envelope(*near), color=SCHEME_COLOURS[run["scheme"]])
        axes.set(ylabel="u", title=f"t = {t:g}")
    column[-1].set_xlabel("x")
    caption = f"The ripple of the run with {describe(run, study.keys[:6] or ['scheme'])}. "
    return Drawing(figure, "The ripple in time", caption + "The panels follow it as it drifts.")


def resampled(u: NDArray[np.float64], points: int, has_ends: bool = False) -> NDArray[np.float64]:
    """Over the same length, by the polynomial through the nearest six values."""
    places = np.arange(points) * (len(u) - has_ends) / (points - has_ends)
    below = np.clip(places, 2, len(u) - 4).astype(int) if has_ends else places.astype(int)
    nodes = range(-2, 4)
    weights = (
        np.prod([(places - below - j) / (i - j) for j in nodes if j != i], axis=0) for i in nodes
    )
    return np.asarray(sum(w * u[(below + i) % len(u)] for i, w in zip(nodes, weights, strict=True)))


def differences(study: Study) -> Drawing | None:
    t = _shared_time(study)
    if t is None or len(study.family) < 2 or study.family[0]["points"] < 6:
        return None
    key, value = study.results.manifest["reference"] or ("scheme", None)
    soundest = min(
        study.family,
        key=lambda run: (run["status"] != "completed", study.flaw_of(run), -run["points"]),
    )
    reference = next((run for run in study.family if run[key] == value), soundest)
    ring_keys = ("origin", "length")
    others = [
        (run, style)
        for run, style in study.styled_family()
        if run is not reference
        and study.has_ends(run) == study.has_ends(reference)
        and all(run[key] == reference[key] for key in ring_keys)
    ]
    if not others:
        return None
    x, base = study.field_at(reference, t)
    gaps = [
        resampled(study.field_at(run, t)[1], len(x), study.has_ends(run)) - base
        for run, _ in others
    ]
    is_asked_for = study.is_chosen or study.results.manifest["reference"]
    if not is_asked_for and min(np.abs(gap).max() for gap in gaps) > 0.2 * np.abs(base).max():
        return None  # Such runs are plainly different, and the snapshots show it.
    length = reference["length"]
    worst = x[np.abs(gaps).max(axis=0).argmax()]
    windows = _windows(study, t)[:1] or [
        _Window(
            "whole grid" if study.has_ends(reference) else "whole ring", x[0] + length / 2, length
        )
    ]
    windows.append(_Window("close-up", worst, 40 * reference["dx"]))

    figure, grid = panels(len(others), 2, 1.2, sharex="col")
    for row, gap, (_, style) in zip(grid, gaps, others, strict=True):
        for axes, window in zip(row, windows, strict=True):
            near = around(x, gap, study.ring_length(reference), window.centre, window.reach)
            axes.plot(*envelope(*near), color=style["color"], linewidth=0.8)
            axes.set_title(f"{style['label']}: {window.name}")
            axes.set_ylabel(f"Δ{study.u_label(reference)}")
    for axes in grid[-1]:
        axes.set_xlabel(study.x_label)
    against = study.label(reference).replace(r"\$", "$")
    caption = (
        f"The difference Δ{study.u_label(reference)} of each run from the one with {against}, at "
        f"t = {t:g}. Each panel has its own scale. The close-ups are around the largest "
        "difference of all."
    )
    if any(run["points"] != reference["points"] for run, _ in others):
        caption += " Other grids are interpolated at sixth order."
    return Drawing(figure, "Differences between runs", caption + study.family_note)
