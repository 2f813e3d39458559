"""Peak tracks, the drift of the invariants, and convergence."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import NullFormatter

from compacton.report.selection import Study, describe, groups, spread
from compacton.report.style import (
    MARKERS,
    Drawing,
    legend_above,
    line_style,
    literal,
    panels,
    symbol,
    value_text,
)

_DRIFTS = {
    "mass_drift": "mass",
    "energy_drift": "energy",
    "momentum_drift": "momentum",
    "cos_moment_drift": "cosine moment",
    "sin_moment_drift": "sine moment",
}


def peak_tracks(study: Study) -> Drawing | None:
    if all(len(study.rows_in("peaks", run)) < 2 for run in study.family):
        return None
    has_shifts = any(study.rows_in("peaks", run)["shift"].notna().any() for run in study.family)
    figure, ((places, heights, *shifts),) = panels(1, 3 if has_shifts else 2, 2.4)
    for run, style in study.styled_family():
        sampled = study.rows_in("series", run)["t"]
        tracks = [
            track for track in groups(study.rows_in("peaks", run), ["peak"]) if len(track) > 2
        ]
        for track in tracks[:12]:
            # A gap shows where a peak is lost in a collision, or crosses the seam.
            whole = track.set_index("t").reindex(sampled)
            jumps = whole["position"].diff().abs() > run["length"] / 2
            places.plot(sampled, whole["position"].mask(jumps), **style)
            heights.plot(sampled, whole["height"], **style)
            for axes in shifts:
                axes.plot(sampled, whole["shift"], **style)
            style = {**style, "label": None}
    # A compacton at rest would otherwise fill the panels with its last digits.
    low, high = places.get_ylim()
    margin = max(0, 10 * study.family[0]["dx"] - (high - low))
    places.set(xlabel="t", ylabel="position", ylim=(low - margin, high + margin))
    heights.axhline(0, color="0.8", linewidth=0.5)
    heights.set_ylim(1.05 * np.array(heights.get_ylim()))
    heights.set(xlabel="t", ylabel="height")
    legend_above(figure, places)
    caption = "Each wave's crest. A gap is a time at which it could not be told from another."
    for axes in shifts:
        axes.set(xlabel="t", ylabel="shift from free flight", xlim=places.get_xlim())
        caption += " The shift is given while it has the shape of a free wave."
    return Drawing(figure, "Peak tracks", caption + study.family_note)


def drift(study: Study) -> Drawing | None:
    columns = [column for column in _DRIFTS if np.isfinite(study.family[0].get(column, np.nan))]
    if len(columns) < 2:
        return None
    figure, grid = panels(*((2, 2) if len(columns) == 4 else (1, len(columns))), 1.9, sharex=True)
    for axes, column in zip(grid.flat, columns, strict=False):
        for run, style in study.styled_family():
            series = study.rows_in("series", run)
            axes.plot(series["t"], series[column], **style)
        axes.set_ylabel(f"drift of {_DRIFTS[column]}")
    for axes in grid[-1]:
        axes.set_xlabel("t")
    legend_above(figure, grid[0, 0])
    caption = (
        "Relative change since the start. Mass is conserved to rounding. Viscosity changes the "
        "others, and the moments also jump when a wave crosses the seam."
    )
    return Drawing(figure, "Drift of the invariants", caption + study.family_note)


def _order_and_errors(study: Study, key: str, line: pd.DataFrame) -> tuple[float, Any]:
    """A difference from the next finer run is only a share of the error."""
    order = line["order_max"].dropna().iloc[-1] if line["order_max"].notna().any() else np.nan
    finer = line["against"].map(study.results.runs.set_index("run_id")[key]).astype(float)
    share = 1 - (finer / line[" value"]) ** max(order, 0.5)
    return float(order), line["error_max"] / share.fillna(1)


def convergence(study: Study) -> Drawing | None:
    table = study.results.convergence
    if table.empty:
        return None
    table = table.loc[
        table["error_max"] > 0, ["run_id", "key", "value", "against", "error_max", "order_max"]
    ]
    table = table.rename(columns={"key": " key", "value": " value"})
    table = table.merge(study.runs[["run_id", *{"scheme", *study.keys}]], on="run_id")
    ladders = {}
    for key in table[" key"].unique():
        others = [other for other in study.keys if other not in (key, "points")]
        lines = [line for line in groups(table.loc[table[" key"] == key], others) if len(line) > 1]
        if lines:
            ladders[key] = (others, spread(lines, 6))
    if not ladders:
        return None

    figure, (row,) = panels(1, len(ladders), 2.9)
    for axes, (key, (others, lines)) in zip(row, ladders.items(), strict=True):
        for position, line in enumerate(lines):
            first = line.iloc[0].to_dict()
            order, errors = _order_and_errors(study, key, line)
            label = ", ".join(filter(None, [describe(first, others[:2]), f"order {order:.1f}"]))
            style = line_style(first["scheme"], position, same_scheme="scheme" not in others)
            marker = MARKERS[position % 4]
            axes.loglog(line[" value"], errors, marker=marker, label=literal(label), **style)
        exact = (lines[0]["against"] == "exact").all()
        ticks = spread(sorted(set(lines[0][" value"])), 5)
        axes.set_xticks(ticks, map(value_text, ticks))
        axes.xaxis.set_minor_formatter(NullFormatter())
        against = "against the exact solution" if exact else "estimated from finer runs"
        axes.set(xlabel=symbol(key), ylabel=f"largest error,\n{against}")
        axes.legend()
    caption = "A compacton's edge is not smooth, so there the order falls below the scheme's own."
    return Drawing(figure, "Convergence", caption)
