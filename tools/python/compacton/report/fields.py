"""The field as a whole: snapshots, and pictures of space and time."""

import numpy as np
from matplotlib.colors import PowerNorm

from compacton.report.selection import Study, spread
from compacton.report.style import Drawing, envelope, legend_above, panels
from compacton.results import Snapshots

_FEWEST_TIMES_FOR_A_PICTURE = 12
_FEWEST_POINTS_IN_VIEW = 80


def _busy_span(fields: list[Snapshots]) -> tuple[float, float]:
    """The range of x in which anything happens."""
    ends = []
    for _, x, u in fields:
        size = np.abs(u).max(axis=0)
        ends += list(x[size >= 0.005 * size.max()][[0, -1]])
    span, dx = max(ends) - min(ends), fields[0].x[1] - fields[0].x[0]
    margin = max(0.1 * span + 2 * dx, (_FEWEST_POINTS_IN_VIEW * dx - span) / 2)
    first, last = min(field.x[0] for field in fields), max(field.x[-1] for field in fields)
    return max(first, min(ends) - margin), min(last, max(ends) + margin)


def snapshots(study: Study) -> Drawing | None:
    if not study.results.has_fields:
        return None
    saved = [study.snapshots(run["run_id"]) for run in study.family]
    asked = [study.asked_times(run) for run in study.family]
    times = sorted(set(np.concatenate(asked))) or sorted({field.t[-1] for field in saved})
    if len(times) > 12:  # Most happens early.
        times = [times[round(share * (len(times) - 1))] for share in (0, 0.1, 0.2, 0.3, 0.6, 1)]
    times = spread(times, 6)
    low, high = _busy_span(saved)

    figure, grid = panels(len(times), 1, 1.1 if len(times) > 2 else 2, sharex=True, sharey=True)
    for axes, t in zip(grid.flat, times, strict=True):
        for (run, style), field in zip(study.styled_family(), saved, strict=True):
            shown = (field.x >= low) & (field.x <= high) & (t in field.t)
            u = field.u[np.abs(field.t - t).argmin()]
            axes.plot(*envelope(field.x[shown], u[shown]), **style, zorder=4 - study.flaw_of(run))
        axes.set_title(f"t = {t:g}", loc="left")
        axes.set_ylabel("u")
    grid[-1, 0].set(xlabel="x", xlim=(low, high))
    legend_above(figure, grid[0, 0])
    caption = "The field in the frame that moves at c₀."
    sound = [one.u for run, one in zip(study.family, saved, strict=True) if study.flaw_of(run) < 2]
    if 0 < len(sound) < len(saved):
        least, most = min(u.min() for u in sound), max(u.max() for u in sound)
        grid[0, 0].set_ylim(least - 0.2 * (most - least), most + 0.2 * (most - least))
        caption += " Spoiled runs may leave the scale."
    if len(saved) > 1:
        caption += " Runs that agree lie on top of each other, and one that has failed drops out."
    return Drawing(figure, "Snapshots", caption + study.family_note)


def space_time(study: Study) -> Drawing | None:
    if not study.results.has_fields:
        return None
    run = max(study.family, key=lambda run: (run["t_reached"], -study.flaw_of(run)))
    field = study.films.of(run["run_id"])
    if len(field.t) < _FEWEST_TIMES_FOR_A_PICTURE:
        return None
    low, high = _busy_span([field])
    columns = np.flatnonzero((field.x >= low) & (field.x <= high))
    columns = columns[:: max(1, len(columns) // 1500)]
    u = field.u[:, columns]
    root = PowerNorm(0.5, 0, np.abs(u).max() or 1)

    figure, ((axes,),) = panels(1, 1, 3.4)
    colours = np.sign(u) * root(np.abs(u))
    image = axes.pcolormesh(
        field.x[columns], field.t, colours, cmap="PuOr_r", vmin=-1, vmax=1, rasterized=True
    )
    ticks = np.linspace(-1, 1, 9)
    labels = [f"{np.sign(tick) * root.inverse(abs(tick)):.2g}" for tick in ticks]
    figure.colorbar(image, label="u").set_ticks(list(ticks), labels=labels)
    axes.set(xlabel="x", ylabel="t", title=study.label(run), ylim=(field.t[0], field.t[-1]))
    caption = "Colour follows the square root of |u|, so that a faint ripple shows."
    return Drawing(figure, "Space and time", caption + study.family_note)
