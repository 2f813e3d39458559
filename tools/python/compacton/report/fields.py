"""The field as a whole: snapshots, and pictures of space and time."""

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.image import NonUniformImage

from compacton.report.selection import Study, describe, spread
from compacton.report.style import Drawing, envelope, legend_above, panels, stacked
from compacton.report.wording import printed
from compacton.results import Snapshots

_FEWEST_TIMES_FOR_A_PICTURE = 12
_FEWEST_POINTS_IN_VIEW = 80
_FAINT = {"linestyle": "-", "linewidth": 0.3, "alpha": 0.25}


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
    sound = [one.u for run, one in zip(study.family, saved, strict=True) if study.flaw_of(run) < 2]

    figure, column = stacked(len(times), 0.85 if len(times) > 3 else 1.3, sharex=True, sharey=True)
    for axes, t in zip(column, times, strict=True):
        for (run, style), field in zip(study.styled_family(), saved, strict=True):
            shown = (field.x >= low) & (field.x <= high) & (t in field.t)
            u = field.u[np.abs(field.t - t).argmin()]
            is_spoiled = study.flaw_of(run) == 2
            look = style | (_FAINT if is_spoiled and 0 < len(sound) < len(saved) else {})
            axes.plot(*envelope(field.x[shown], u[shown]), **look, zorder=2 if is_spoiled else 3)
        axes.set_title(f"t = {t:g}")
        axes.set_ylabel("u")
    column[-1].set(xlabel="x", xlim=(low, high))
    legend_above(figure, column[0])
    for line in (line for legend in figure.legends for line in legend.get_lines()):
        line.set_alpha(1)
    caption = "The field u(x) at " + ("several times" if len(times) > 1 else f"t = {times[0]:g}")
    caption += ", in the frame that moves at c₀." if any(run["c0"] for run in study.family) else "."
    if 0 < len(sound) < len(saved):
        least, most = min(u.min() for u in sound), max(u.max() for u in sound)
        column[0].set_ylim(least - 0.2 * (most - least), most + 0.2 * (most - least))
        caption += " Spoiled runs are faint, and may leave the scale."
    if len(saved) > 1:
        caption += " Runs that agree lie on top of each other."
    if any(run["status"] != "completed" for run in study.family):
        caption += " A run that has failed is absent from later panels."
    return Drawing(figure, "Snapshots", caption + study.family_note)


def _can_be_followed(film: Snapshots) -> bool:
    """Not if nothing moves, or if waves fill the ring and no frame resembles the last."""
    if np.ptp(film.u, axis=0).max() < 0.01 * np.abs(film.u).max():
        return False
    waves = film.u - film.u.mean(axis=1, keepdims=True)
    fills_ring = np.mean(np.abs(waves) > np.abs(waves).max() / 10) > 0.5
    is_coherent = np.sum(waves[1:] * waves[:-1]) > 0.2 * np.sum(waves**2)
    return len(film.t) >= _FEWEST_TIMES_FOR_A_PICTURE and bool(is_coherent or not fills_ring)


def space_time(study: Study) -> Drawing | None:
    if not study.results.has_fields:
        return None
    for run in sorted(
        study.family, key=lambda run: (-run["t_reached"], study.flaw_of(run), -run["points"])
    ):
        if _can_be_followed(field := study.film(run["run_id"])):
            break
    else:
        return None
    low, high = _busy_span([field])
    columns = np.flatnonzero((field.x >= low) & (field.x <= high))
    columns = columns[:: max(1, len(columns) // 700)]
    u = field.u[:, columns]
    top = np.abs(u).max() or 1

    figure, ((axes,),) = panels(1, 1, 2.4)
    image = NonUniformImage(
        axes,
        interpolation="bilinear",
        cmap="PuOr_r",
        norm=Normalize(-1, 1),
        extent=(low, high, field.t[0], field.t[-1]),
    )
    image.set_data(field.x[columns], field.t, np.sign(u) * np.sqrt(np.abs(u) / top))
    axes.add_image(image)
    steps = np.outer(10.0 ** np.arange(-1, 1), [1, 2, 5]).ravel() * 10 ** np.floor(np.log10(top))
    tick = steps[steps <= top].max()
    values = np.array([-1, -0.2, 0, 0.2, 1]) * tick
    bar = figure.colorbar(image, ax=axes, aspect=25, pad=0.02)
    bar.set_ticks(
        list(np.sign(values) * np.sqrt(np.abs(values) / top)), labels=list(map(printed, values))
    )
    bar.ax.set_title("u", style="italic")
    axes.set(xlabel="x", ylabel="t", xlim=(low, high), ylim=(field.t[0], field.t[-1]))
    caption = f"The field u(x, t) of the run with {describe(run, study.keys[:6] or ['scheme'])}. "
    caption += "Colour follows the square root of |u|, so that a faint ripple shows."
    return Drawing(figure, "Space and time", caption)
