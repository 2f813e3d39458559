"""Linear stability: multipliers, the leading mode, growth over the sweep, and exponents."""

from typing import Any

import numpy as np
import pandas as pd

from compacton.report.selection import Run, Study, describe, groups, spread
from compacton.report.style import (
    MARKERS,
    SCHEME_COLOURS,
    Drawing,
    envelope,
    legend_above,
    line_style,
    panels,
    stacked,
    ticks_at,
)
from compacton.report.wording import literal, symbol


def _shown(study: Study, table: pd.DataFrame, column: str) -> list[tuple[Run, dict[str, Any]]]:
    """The runs of the family that have a number there, each with its style."""
    if table.empty:
        return []
    known = set(table.dropna(subset=column)["run_id"])
    return [(run, style) for run, style in study.styled_family() if run["run_id"] in known]


def multipliers(study: Study) -> Drawing | None:
    table = study.results.floquet
    if not (shown := _shown(study, table, "multiplier")):
        return None
    figure, [plane, sizes] = stacked(2, 2.0)
    turn = np.linspace(0, 2 * np.pi, 400)
    plane.plot(np.cos(turn), np.sin(turn), color="0.6", linewidth=0.8)
    sizes.axhline(1, color="0.6", linewidth=0.8)
    for position, (run, style) in enumerate(shown):
        rows = study.rows_of(table, run).dropna(subset="multiplier")
        marks = {**style, "linestyle": "", "marker": MARKERS[position % 4], "fillstyle": "none"}
        parts = rows["multiplier_imag"]
        plane.plot(np.tile(rows["multiplier_real"], 2), np.r_[parts, -parts], **marks)
        sizes.plot(np.abs(np.arctan2(parts, rows["multiplier_real"])), rows["multiplier"], **marks)
    plane.set(aspect="equal", adjustable="datalim", xlabel="real part", ylabel="imaginary part")
    sizes.set(xlabel="angle", ylabel="modulus", xlim=(-0.1, np.pi + 0.1))
    sizes.set_xticks([0, np.pi / 2, np.pi], ["0", "π/2", "π"])
    legend_above(figure, plane)
    caption = (
        "The leading multipliers (a) in the complex plane, with their conjugates, and "
        "(b) by angle and "
        "modulus. A disturbance grows if its multiplier lies outside the unit circle, "
        "which is grey."
    )
    return Drawing(figure, "Floquet multipliers", caption + study.family_note)


def leading_modes(study: Study) -> Drawing | None:
    table = study.results.floquet_modes
    if not (shown := _shown(study, table, "mode_real")):
        return None
    figure, grid = panels(len(shown), 1, 1.0, sharex=True)
    busy: list[float] = []
    for [axes], (run, style) in zip(grid, shown, strict=True):
        rows = study.rows_of(table, run)
        name = "u"
        if "field" in rows:
            name = rows["field"].iloc[rows["mode_real"].abs().argmax()]
            rows = rows[rows["field"] == name]
        x, u, mode = (rows[column].to_numpy() for column in ("x", "u", "mode_real"))
        wave = u / (np.abs(u).max() or 1)
        axes.plot(*envelope(x, mode), color=SCHEME_COLOURS[run["scheme"]], linewidth=0.6)
        axes.plot(x, wave, color="black")
        axes.set(title=style["label"], ylabel=f"{name} / max |{name}|")
        busy.extend(x[np.abs(mode) + np.abs(wave) > 0.005])
    margin = 0.08 * np.ptp(busy)
    limits = max(x[0], min(busy) - margin), min(x[-1], max(busy) + margin)
    grid[-1, 0].set(xlabel=study.x_label, xlim=limits)
    caption = "The grid's own wave in black, and the real part of its fastest-growing disturbance."
    return Drawing(figure, "The leading mode", caption + study.family_note)


def _scale_of(values: "pd.Series[float]") -> str:
    return "log" if values.min() > 0 and values.max() > 8 * values.min() else "linear"


def growth_rates(study: Study) -> Drawing | None:
    table = study.results.floquet
    if table.empty or not study.keys:
        return None
    critical = [name for name in table if str(name).startswith("critical_")][-1]
    own = table.loc[table["mode"] == 1, ["run_id", "growth_rate", critical]]
    leading = study.runs[["run_id", *dict.fromkeys([*study.keys, "scheme"])]].merge(own)
    columns = [name for name in ("growth_rate", critical) if leading[name].notna().any()]
    if not columns:
        return None
    numeric = [key for key in study.keys if leading[key].dtype.kind in "fi"]
    along = max(numeric or study.keys, key=lambda key: leading[key].nunique())
    others = [key for key in study.keys if key != along]
    curves = groups(leading.sort_values(along, kind="stable") if numeric else leading, others)
    figure, grid = stacked(len(columns), 1.8)
    for axes, column in zip(grid, columns, strict=True):
        is_growing = leading[column] > 1e-9 * leading[column].max()
        scale = _scale_of(leading[column][is_growing]) if column == critical else "linear"
        for position, rows in enumerate(spread(curves, 8)):
            first = rows.to_dict("records")[0]
            style = line_style(first["scheme"], position, same_scheme="scheme" not in others)
            if not numeric:
                style = {"color": "black", "linestyle": ""}
            values = rows[column].where(rows[column] > 0) if scale == "log" else rows[column]
            places = rows[along] if numeric else rows[along].astype(str).map(literal)
            label = literal(describe(first, others[:3]))
            axes.plot(places, values, marker=MARKERS[position % 4], label=label, **style)
        name = str(column).replace("_", " ").split()
        axes.set(xlabel=literal(symbol(along)), ylabel=f"{name[0]} {symbol(name[1])}", yscale=scale)
        if numeric and _scale_of(leading[along]) == "log":
            axes.set_xscale("log")
            ticks_at(axes.xaxis, spread(sorted(set(leading[along])), 5))
    legend_above(figure, grid[0])
    caption = (
        "The growth of the leading mode. A gap is a run without an orbit or a multiplier "
        "that stands out"
    )
    caption += ", or on a logarithmic axis one that needs no damping." if len(columns) > 1 else "."
    if len(curves) > 8:
        caption += f" The figure shows 8 of the {len(curves)} curves."
    return Drawing(figure, "Growth over the sweep", caption)


def exponents(study: Study) -> Drawing | None:
    table = study.results.lyapunov
    if not (shown := _shown(study, table, "exponent")):
        return None
    figure, [[axes]] = panels(1, 1, 2.0)
    axes.axhline(0, color="0.6", linewidth=0.8)
    count = table["index"].max()
    for position, (run, style) in enumerate(shown):
        rows = study.rows_of(table, run)
        if count > 1:
            marks = {**style, "marker": MARKERS[position % 4], "capsize": 2}
            axes.errorbar(rows["index"], rows["exponent"], rows["error"], **marks)
        else:
            colour = SCHEME_COLOURS.get(run["scheme"], "black")
            marks = {"color": colour, "marker": "o", "capsize": 2}
            axes.errorbar(
                [style["label"].replace(" ", "\n", 1)], rows["exponent"], rows["error"], **marks
            )
    axes.set_ylabel("Lyapunov exponent")
    if count > 1:
        axes.set(xlabel="index", xticks=spread(range(1, count + 1), 10))
        legend_above(figure, axes)
    caption = (
        "The leading Lyapunov exponents, with their errors. A run is chaotic if its first "
        "exponent is above zero by more than the bar."
    )
    return Drawing(figure, "Lyapunov exponents", caption + study.family_note)
