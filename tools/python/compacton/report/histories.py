"""Peak tracks, the drift of the invariants, and convergence."""

from typing import Any

import numpy as np
import pandas as pd

from compacton.report.selection import Run, Study, describe, groups, spread
from compacton.report.style import (
    MARKERS,
    Drawing,
    envelope,
    legend_above,
    line_style,
    stacked,
    ticks_at,
)
from compacton.report.wording import literal, symbol

_DRIFTS = {
    "mass_drift": "mass",
    "energy_drift": "energy",
    "momentum_drift": "momentum",
    "cos_moment_drift": "cosine moment",
    "sin_moment_drift": "sine moment",
}


def _has_tracks(study: Study, run: Run) -> bool:
    """Crests that move far between samples cannot be followed."""
    moves = study.rows_in("peaks", run).groupby("peak")["position"].diff().abs()
    return bool(moves.count() > 0 and moves.median() < run["length"] / 25)


def peak_tracks(study: Study) -> Drawing | None:
    if not any(_has_tracks(study, run) for run in study.family):
        return None
    has_shifts = any(study.rows_in("peaks", run)["shift"].notna().any() for run in study.family)
    figure, (places, heights, *shifts) = stacked(3 if has_shifts else 2, 1.3, sharex=True)
    for run, style in study.styled_family():
        sampled = study.rows_in("series", run)["t"]
        tracks = [
            track for track in groups(study.rows_in("peaks", run), ["peak"]) if len(track) > 2
        ]
        tracks.sort(key=lambda track: -track["height"].abs().max())
        for track in tracks[: max(6, 12 // len(study.family))]:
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
    places.set(ylabel="position", ylim=(low - margin, high + margin))
    heights.axhline(0, color="0.8", linewidth=0.5)
    heights.set_ylim(1.05 * np.array(heights.get_ylim()))
    heights.set_ylabel("height")
    figure.axes[-1].set_xlabel("t")
    legend_above(figure, places)
    caption = (
        "(a) The position and (b) the height of the tallest waves' crests. A gap is a time "
        "at which it could not be told from another."
    )
    for axes in shifts:
        axes.set_ylabel("shift")
        caption += " (c) Its shift from free flight, while it has the shape of a free wave."
    return Drawing(figure, "Peak tracks", caption + study.family_note)


def drift(study: Study) -> Drawing | None:
    columns = [column for column in _DRIFTS if np.isfinite(study.family[0].get(column, np.nan))]
    if len(columns) < 2:
        return None
    figure, column_of_axes = stacked(len(columns), 1.05, sharex=True)
    for axes, column in zip(column_of_axes, columns, strict=True):
        for run, style in study.styled_family():
            series = study.rows_in("series", run)
            axes.plot(series["t"], series[column], **style)
        axes.set(title=_DRIFTS[column], ylabel="drift")
    column_of_axes[-1].set_xlabel("t")
    legend_above(figure, column_of_axes[0])
    caption = "The change in each invariant since the start, relative to its size."
    if all(abs(run["mass_drift"]) < 1e-11 for run in study.family):
        caption += " Mass is conserved to rounding."
    if any(run["mu"] or run["nu"] for run in study.family):
        caption += " Viscosity changes the energy."
    if "cos_moment_drift" in columns:
        caption += " The moments jump when a wave crosses the seam of the ring."
    return Drawing(figure, "Drift of the invariants", caption + study.family_note)


def measurements(study: Study) -> Drawing | None:
    names = study.measures[:6]
    if not names:
        return None
    figure, column = stacked(len(names), 1.05 if len(names) > 2 else 1.5, sharex=True)
    for run, style in study.styled_family():
        series = study.rows_in("series", run)
        for axes, name in zip(column, names, strict=True):
            axes.plot(*envelope(series["t"].to_numpy(), series[name].to_numpy()), **style)
            axes.set_ylabel(name)
    column[-1].set_xlabel("t")
    legend_above(figure, column[0])
    formulas = dict(study.results.manifest["output"]["measures"])
    caption = "The case's own measurements: " + "; ".join(
        f"{name} = {formulas[name]}" for name in names
    )
    return Drawing(figure, "Measurements", f"{caption}.{study.family_note}")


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

    figure, column = stacked(len(ladders), 2.2)
    for axes, (key, (others, lines)) in zip(column, ladders.items(), strict=True):
        for position, line in enumerate(lines):
            first = line.iloc[0].to_dict()
            order, errors = _order_and_errors(study, key, line)
            label = ", ".join(filter(None, [describe(first, others[:2]), f"order {order:.1f}"]))
            style = line_style(first["scheme"], position, same_scheme="scheme" not in others)
            marker = MARKERS[position % 4]
            axes.loglog(line[" value"], errors, marker=marker, label=literal(label), **style)
        exact = (lines[0]["against"] == "exact").all()
        ticks_at(axes.xaxis, spread(sorted(set(pd.concat(lines)[" value"])), 5))
        axes.set(xlabel=symbol(key), ylabel="largest error" if exact else "estimated error")
        axes.legend()
    against = "the exact solution" if exact else "finer runs"
    caption = (
        f"The largest error of the last state, from {against}, with the order that is observed."
    )
    if (study.runs.get("p", pd.Series([1])) > 1).any():
        caption += (
            " A compacton's edge is not smooth, so there the order falls below the scheme's own."
        )
    return Drawing(figure, "Convergence", caption)
