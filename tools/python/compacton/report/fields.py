"""The field as a whole: snapshots, and pictures of space and time."""

import numpy as np
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.image import NonUniformImage

from compacton.report.curves import Curve
from compacton.report.selection import Study, describe, spread
from compacton.report.style import Drawing, envelope, legend_above, panels, stacked
from compacton.report.wording import printed
from compacton.results import Snapshots

_FEWEST_TIMES_FOR_A_PICTURE = 12
_FEWEST_POINTS_IN_VIEW = 80
_MOST_MARKED_SITES = 150
_DOTS = {"linestyle": "", "marker": ".", "markersize": 1.5, "markeredgewidth": 0}
_FAINT = {"linestyle": "-", "linewidth": 0.3, "alpha": 0.25}


def _busy_span(fields: list[Snapshots]) -> tuple[float, float]:
    """The range of x in which anything happens."""
    ends = []
    for _, x, u in fields:
        size = np.abs(u).max(axis=0)
        ends += list(x[size >= 0.005 * size.max()][[0, -1]])
        # A tail is low, but so long that it holds a part of the mass.
        share = np.cumsum(size) / (size.sum() or 1)
        ends += list(x[np.searchsorted(share, [2e-4, 1 - 2e-4]).clip(max=len(x) - 1)])
    span, dx = max(ends) - min(ends), fields[0].x[1] - fields[0].x[0]
    margin = max(0.1 * span + 2 * dx, (_FEWEST_POINTS_IN_VIEW * dx - span) / 2)
    first, last = min(field.x[0] for field in fields), max(field.x[-1] for field in fields)
    return max(first, min(ends) - margin), min(last, max(ends) + margin)


def _titled(title: str, study: Study, curve: Curve) -> str:
    return f"{title}: {curve.label}" if len(study.curves(study.family[0]["run_id"])) > 1 else title


def _named(curve: Curve, variables: str) -> str:
    if curve.is_phase:
        return f"The phase of {curve.field}({variables}), where the field is not faint,"
    return f"The {'modulus of' if curve.part else 'field'} {curve.field}({variables})"


def snapshots(study: Study, curve: Curve | None = None) -> Drawing | None:
    if not study.results.has_fields:
        return None
    curve = curve or study.curves(study.family[0]["run_id"])[0]
    styled = [pair for pair in study.styled_family() if curve in study.curves(pair[0]["run_id"])]
    runs = [run for run, _ in styled]
    saved = [study.snapshots(run["run_id"], curve) for run in runs]
    asked = [study.asked_times(run) for run in runs]
    times = sorted(set(np.concatenate(asked))) or sorted({field.t[-1] for field in saved})
    if len(times) > 12:  # Most happens early.
        times = [times[round(share * (len(times) - 1))] for share in (0, 0.1, 0.2, 0.3, 0.6, 1)]
    times = spread(times, 6)
    low, high = _busy_span([study.snapshots(run["run_id"], curve.of_size) for run in runs])
    sound = [one.u for run, one in zip(runs, saved, strict=True) if study.flaw_of(run) < 2]

    figure, column = stacked(len(times), 0.85 if len(times) > 3 else 1.3, sharex=True, sharey=True)
    for axes, t in zip(column, times, strict=True):
        for (run, style), field in zip(styled, saved, strict=True):
            shown = (field.x >= low) & (field.x <= high) & (t in field.t)
            u = field.u[np.abs(field.t - t).argmin()]
            is_spoiled = study.flaw_of(run) == 2
            look = style | (_FAINT if is_spoiled and 0 < len(sound) < len(saved) else {})
            if curve.is_phase:  # A line would join π to −π.
                look |= _DOTS
            elif study.is_of_lattices and shown.sum() <= _MOST_MARKED_SITES:
                look |= {"marker": "o", "markersize": 1.6, "linewidth": 0.5}
            axes.plot(*envelope(field.x[shown], u[shown]), **look, zorder=2 if is_spoiled else 3)
        axes.set_title(f"t = {t:g}")
        axes.set_ylabel(curve.label)
    column[-1].set(xlabel=study.x_label, xlim=(low, high))
    legend_above(figure, column[0])
    for line in (line for legend in figure.legends for line in legend.get_lines()):
        line.set_alpha(1)
    caption = f"{_named(curve, study.x_label)} at " + (
        "several times" if len(times) > 1 else f"t = {times[0]:g}"
    )
    caption += ", in the frame that moves at c₀." if any(run["c0"] for run in study.family) else "."
    if 0 < len(sound) < len(saved) and not curve.is_phase:
        least, most = min(u.min() for u in sound), max(u.max() for u in sound)
        column[0].set_ylim(least - 0.2 * (most - least), most + 0.2 * (most - least))
        caption += " Spoiled runs are faint, and may leave the scale."
    if len(saved) > 1:
        caption += " Runs that agree lie on top of each other."
    if any(run["status"] != "completed" for run in study.family):
        caption += " A run that has failed is absent from later panels."
    return Drawing(figure, _titled("Snapshots", study, curve), caption + study.family_note)


def _can_be_followed(film: Snapshots) -> bool:
    """Not if nothing moves, or if waves fill the ring and no frame resembles the last."""
    if np.ptp(film.u, axis=0).max() < 0.01 * np.abs(film.u).max():
        return False
    waves = film.u - film.u.mean(axis=1, keepdims=True)
    fills_ring = np.mean(np.abs(waves) > np.abs(waves).max() / 10) > 0.5
    is_coherent = np.sum(waves[1:] * waves[:-1]) > 0.2 * np.sum(waves**2)
    return len(film.t) >= _FEWEST_TIMES_FOR_A_PICTURE and bool(is_coherent or not fills_ring)


def _mark_roots(bar: Colorbar, top: float) -> None:
    steps = np.outer(10.0 ** np.arange(-1, 1), [1, 2, 5]).ravel() * 10 ** np.floor(np.log10(top))
    values = np.array([-1, -0.2, 0, 0.2, 1]) * steps[steps <= top].max()
    bar.set_ticks(
        list(np.sign(values) * np.sqrt(np.abs(values) / top)), labels=list(map(printed, values))
    )


def space_time(study: Study, curve: Curve | None = None) -> Drawing | None:
    if not study.results.has_fields:
        return None
    curve = curve or study.curves(study.family[0]["run_id"])[0]
    for run in sorted(
        study.family, key=lambda run: (-run["t_reached"], study.flaw_of(run), -run["points"])
    ):
        if curve not in study.curves(run["run_id"]):
            continue
        if _can_be_followed(sizes := study.film(run["run_id"], curve.of_size)):
            break
    else:
        return None
    field = study.film(run["run_id"], curve)
    low, high = _busy_span([sizes])
    columns = np.flatnonzero((field.x >= low) & (field.x <= high))
    columns = columns[:: max(1, len(columns) // 700)]
    u = field.u[:, columns]
    top = np.abs(u).max() or 1
    is_on_zero = not curve.part and (u.min() * u.max() < 0 or np.abs(u).min() < 0.1 * top)
    if is_on_zero:
        u, colours, norm = np.sign(u) * np.sqrt(np.abs(u) / top), "PuOr_r", Normalize(-1, 1)
    elif curve.is_phase:
        colours, norm = "twilight", Normalize(-np.pi, np.pi)
    else:
        colours, norm = "viridis", Normalize(u.min(), u.max())
    figure, ((axes,),) = panels(1, 1, 2.4)
    image = NonUniformImage(
        axes,
        interpolation="nearest" if curve.is_phase or study.is_of_lattices else "bilinear",
        cmap=colours,
        norm=norm,
        extent=(low, high, field.t[0], field.t[-1]),
    )
    image.set_data(field.x[columns], field.t, u)
    axes.add_image(image)
    bar = figure.colorbar(image, ax=axes, aspect=25, pad=0.02)
    bar.ax.set_title(curve.label, style="italic")
    axes.set(xlabel=study.x_label, ylabel="t", xlim=(low, high), ylim=(field.t[0], field.t[-1]))
    caption = _named(curve, f"{study.x_label}, t")
    caption += f" in the run with {describe(run, study.keys[:6] or ['scheme'])}."
    if is_on_zero:
        _mark_roots(bar, top)
        caption += (
            f" Colour follows the square root of |{curve.field}|, so that a faint ripple shows."
        )
    return Drawing(figure, _titled("Space and time", study, curve), caption)
