"""What a lone compacton sheds."""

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

_CRITERIA = {
    "radiation_length": "length",
    "radiation_rms": "r.m.s. amplitude",
    "radiation_leading_edge": "leading edge",
}


def _radiating(study: Study) -> tuple[pd.DataFrame, list[str], list[str], str]:
    """The runs, the key down the page, the key across it, and a note for the caption."""
    runs = study.runs.loc[(study.runs["status"] == "completed") & (study.runs["radiation_rms"] > 0)]
    across = [key for key in study.keys if key in ("dx", "points")][:1]
    down = [key for key in (study.lead, *study.keys) if key and key not in across][:1]
    fixed = [key for key in study.keys if key not in across + down]
    if runs.empty or not fixed:
        return runs, down, across, ""
    runs = max(groups(runs, fixed), key=len)
    return (
        runs,
        down,
        across,
        f" These are the runs with {describe(runs.iloc[0].to_dict(), fixed[:6])}.",
    )


def _draw_train(axes: Any, study: Study, run: Run) -> tuple[float, float, float]:
    """Returns its largest size, and how far it reaches behind and ahead."""
    x, u = study.field_at(run, run["t_reached"])
    crest, length = np.abs(u).argmax(), run["length"]
    u, distance = np.roll(u, -crest), np.arange(len(x)) * length / len(x)
    # The ring is cut open where it is quietest, so that a long tail stays behind its wave.
    pieces = np.array_split(np.arange(len(x)), min(64, len(x) // 4))
    level = min((u[piece] for piece in pieces), key=np.ptp).mean()
    level = level if abs(level) > 0.05 * abs(u[0]) else 0
    sizes = np.array([np.abs(u[piece] - level).max() for piece in pieces])
    distance[pieces[sizes.argmin()][0] :] -= length
    order = np.argsort(distance)
    axes.plot(
        *envelope(distance[order], u[order] - level), color=SCHEME_COLOURS[run["scheme"]], lw=0.5
    )
    largest = float(max(run["radiation_max_forward"], run["radiation_max_backward"]))
    seen = distance[np.abs(u - level) > 0.05 * largest]
    return largest, float(-seen.min()), float(seen.max())


def trains(study: Study) -> Drawing | None:
    runs, down, across, note = _radiating(study)
    if runs.empty or study.is_search or not study.results.has_fields:
        return None
    rows = spread(groups(runs, down), 6)
    spacings = spread(list(runs["dx"].drop_duplicates()), 3) if across else [None]
    figure, grid = panels(len(rows), len(spacings), 1.15, sharex=True, sharey="col")
    behind = ahead = 0.0
    for column, dx in zip(grid.T, spacings, strict=True):
        largest = 0.0
        for axes, candidates in zip(column, rows, strict=True):
            for run in candidates.to_dict("records"):
                if dx in (None, run["dx"]):
                    own = _draw_train(axes, study, run)
                    largest, behind, ahead = np.maximum((largest, behind, ahead), own)
                    axes.set_title(literal(describe(run, down + across)))
                    break
            else:
                axes.set_title("no completed run")
        column[0].set_ylim(-1.15 * largest, 1.15 * largest)
        column[-1].set_xlabel("distance from the compacton")
    for axes in grid.flat:
        axes.set_ylabel("u")
    grid[0, 0].set_xlim(-1.15 * behind, 1.15 * ahead)
    caption = "The field at the end, magnified. The compacton itself, at 0, is far off the scale."
    if runs["radiation_wrapped"].any():
        caption += " Some trains have wrapped around the ring, so their measures are not reliable."
    return Drawing(figure, "Radiation trains", caption + note)


def criteria(study: Study) -> Drawing | None:
    runs, down, across, note = _radiating(study)
    if not across or study.is_search or runs["dx"].nunique() < 2:
        return None
    figure, row = stacked(len(_CRITERIA), 1.4, sharex=True)
    ticks = spread(sorted(set(runs["dx"])), 4)
    for axes, (column, name) in zip(row, _CRITERIA.items(), strict=True):
        for position, line in enumerate(spread(groups(runs.sort_index(), down), 6)):
            first, line = line.iloc[0].to_dict(), line.sort_values("dx")
            style = line_style(first["scheme"], position, same_scheme=down != ["scheme"])
            label = literal(describe(first, down))
            axes.plot(line["dx"], line[column], marker=MARKERS[position % 4], label=label, **style)
        axes.set(xscale="log", ylabel=name)
        axes.set(**({"ylim": (0, None)} if column == "radiation_length" else {"yscale": "log"}))
    ticks_at(row[-1].xaxis, ticks)
    row[-1].set_xlabel(symbol("dx"))
    legend_above(figure, row[0])
    caption = (
        "The radiation at the end of each run: (a) the length of its train, (b) its root "
        "mean square, and (c) the amplitude of its leading edge."
    )
    return Drawing(figure, "Radiation under grid refinement", caption + note)
