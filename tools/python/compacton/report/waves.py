"""Steady and travelling waves: their profiles, their branch, and their eigenvalues."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.lines import Line2D

from compacton.report.selection import Study, spread
from compacton.report.style import MARKERS, Drawing, envelope, legend_above, stacked
from compacton.report.wording import literal, symbol

_FINDINGS: dict[str, dict[str, Any]] = {
    "stable": {"linestyle": "-", "linewidth": 1.6},
    "unstable": {"linestyle": (0, (3, 1.5)), "linewidth": 1},
    "unresolved": {"linestyle": (0, (1, 1.2)), "linewidth": 1},
}
_EVENTS = {"fold": "s", "instability": "o"}
_KINDS = {"physical": "o", "neutral": "+", "grid": "x"}


def followed_key(study: Study) -> str | None:
    columns = list(study.results.waves.columns)
    after = columns[columns.index("c_error") - 2]
    return None if after == "point" else str(after)


def _shown_waves(study: Study) -> list[tuple[dict[Any, Any], dict[str, Any]]]:
    """Rows of waves.csv with their styles: one for each run, or some along the first branch."""
    table = study.results.waves
    table = table[table["finding"] != "no_wave"]
    runs = [(study.rows_of(table, run), style) for run, style in study.styled_family()]
    runs = [(rows, style) for rows, style in runs if len(rows)]
    if (key := followed_key(study)) is None or not runs:
        return [(rows.iloc[0].to_dict(), style) for rows, style in runs]
    rows = runs[0][0]
    chosen = [rows.iloc[index].to_dict() for index in spread(range(len(rows)), 5)]
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(chosen)))
    return [
        (row, {"color": colour, "label": literal(f"{symbol(key)} = {row[key]:.4g}")})
        for row, colour in zip(chosen, colours, strict=True)
    ]


def _rows_of_wave(table: pd.DataFrame, wave: dict[str, Any]) -> pd.DataFrame:
    rows: pd.DataFrame = table[
        (table["run_id"] == wave["run_id"]) & (table["point"] == wave["point"])
    ]
    return rows


def _note(study: Study) -> str:
    if followed_key(study) is None:
        return study.family_note
    return " They lie along the first branch." if len(study.runs) > 1 else ""


def profiles(study: Study) -> Drawing | None:
    if not (shown := _shown_waves(study)):
        return None
    table = study.results.profiles
    fields = study.results.form_of(shown[0][0]["run_id"]).columns[:4]
    figure, grid = stacked(len(fields) + 1, 1.5 if len(fields) < 3 else 1.1, sharex=True)
    mode = "mode_real" if "mode_real" in table else f"mode_{fields[0]}_real"
    busy: list[float] = []
    for wave, style in shown:
        rows = _rows_of_wave(table, wave)
        x = rows["x"].to_numpy()
        for axes, name in zip(grid, [*fields, mode], strict=True):
            axes.plot(*envelope(x, rows[name].to_numpy()), **style)
        u = rows[list(fields)].to_numpy()
        steps = np.abs(np.diff(u, axis=0)).sum(axis=1)
        busy.extend(x[1:][steps >= 2e-3 * steps.max()])
    for axes, name in zip(grid, [*fields, "fastest mode"], strict=True):
        axes.set_ylabel(literal(name))
    margin = 0.2 * np.ptp(busy)
    limits = max(table["x"].min(), min(busy) - margin), min(table["x"].max(), max(busy) + margin)
    grid[-1].set(xlabel=study.x_label, xlim=limits)
    legend_above(figure, grid[0])
    caption = "Each wave, and the real part of its fastest physical mode."
    return Drawing(figure, "Profiles", caption + _note(study))


def branches(study: Study) -> Drawing | None:
    table = study.results.waves.dropna(subset="height")
    if table.empty or (key := followed_key(study)) is None:
        return None
    varying = [
        name
        for name in ("height", "c", "omega")
        if not key.endswith(name) and np.ptp(table[name]) > table[f"{name}_error"].max()
    ]
    columns = [*(varying[:2] or ["mass"]), "growth_rate"]
    figure, grid = stacked(len(columns), 1.5, sharex=True)
    grid[-1].axhline(0, color="0.8", linewidth=0.6)
    handles = []
    for run, style in study.styled_family():
        rows = study.rows_of(table, run)
        colour = style["color"]
        if len(study.family) > 1:
            handles.append(Line2D([], [], color=colour, label=style["label"]))
        # A piece that ends at an event takes the finding of its other end.
        findings = rows["finding"].where(rows["event"].isna())
        pieces = findings.iloc[1:].reset_index(drop=True)
        pieces = pieces.fillna(findings.iloc[:-1].reset_index(drop=True)).fillna("unresolved")
        for _, own in pieces.groupby((pieces != pieces.shift()).cumsum()):
            part = rows.iloc[own.index[0] : own.index[-1] + 2]
            for axes, column in zip(grid, columns, strict=True):
                axes.plot(part[key], part[column], color=colour, **_FINDINGS[own.iloc[0]])
        for event, marker in _EVENTS.items():
            at = rows[rows["event"] == event]
            for axes, column in zip(grid, columns, strict=True):
                axes.plot(at[key], at[column], marker, color=colour, markerfacecolor="white")
    for axes, column in zip(grid, columns, strict=True):
        axes.set_ylabel(literal(symbol(column).replace("_", " ")))
    grid[-1].set_xlabel(literal(symbol(key)))
    found, events = set(table.loc[table["event"].isna(), "finding"]), set(table["event"])
    handles += [
        Line2D([], [], color="black", label=name, **look)
        for name, look in _FINDINGS.items()
        if name in found
    ]
    handles += [
        Line2D(
            [], [], color="black", linestyle="", marker=marker, markerfacecolor="white", label=name
        )
        for name, marker in _EVENTS.items()
        if name in events
    ]
    legend_above(figure, handles=handles)
    caption = "The branch, and the growth of its fastest physical mode. It is solid where stable."
    return Drawing(figure, "The branch", caption + study.family_note)


def eigenvalues(study: Study) -> Drawing | None:
    table = study.results.eigenvalues
    if table.empty or not (shown := _shown_waves(study)):
        return None
    has_bloch = bool((table["bloch"] != 0).any())
    figure, grid = stacked(2 if has_bloch else 1, 2.0)
    plane = grid[0]
    plane.axvline(0, color="0.8", linewidth=0.6)
    handles, kinds = [], set()
    for position, (wave, style) in enumerate(shown):
        rows = _rows_of_wave(table, wave)
        handles.append(Line2D([], [], color=style["color"], label=style["label"]))
        for kind, own in rows.groupby("kind"):
            kinds.add(kind)
            rates, turns = (
                np.tile(own["growth_rate"], 2),
                np.r_[own["frequency"], -own["frequency"]],
            )
            plane.plot(rates, turns, _KINDS[str(kind)], color=style["color"], fillstyle="none")
        if has_bloch:
            fastest = rows[rows["kind"] != "grid"].groupby("bloch")["growth_rate"].max()
            grid[1].plot(fastest, color=style["color"], marker=MARKERS[position % 4])
            grid[1].set(xlabel="Bloch wave number", ylabel="growth rate")
    # Otherwise the rounding in a neutral spectrum would fill the panel.
    reach = 0.05 * np.ptp(plane.get_ylim())
    low, high = plane.get_xlim()
    is_growing = (study.results.waves["finding"] == "unstable").any()
    plane.set(xlabel="growth rate", ylabel="frequency")
    if not is_growing:
        plane.set_xlim(min(low, -reach), max(high, reach))
    handles = handles if len(shown) > 1 else []
    handles += [
        Line2D([], [], color="black", linestyle="", marker=marker, fillstyle="none", label=kind)
        for kind, marker in _KINDS.items()
        if kind in kinds
    ]
    legend_above(figure, handles=handles)
    caption = "The fastest eigenvalues in the complex plane. Those to the right of the line grow."
    return Drawing(figure, "Eigenvalues", caption + _note(study))
