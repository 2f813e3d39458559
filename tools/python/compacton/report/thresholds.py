"""The value of a key at which runs start to survive."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from compacton.report.selection import Study, describe, groups, spread
from compacton.report.style import MARKERS, SCHEME_COLOURS, Drawing, line_style, panels, ticks_at
from compacton.report.wording import literal, printed, symbol, value_text

_ENDS = ["unstable_at", "stable_at"]
_LINES_A_PANEL = 6
_MOST_PANELS = 12


class PowerLaw(NamedTuple):
    factor: float
    exponent: float
    error: float  # Of the exponent.


def power_law(x: Any, ends: Any) -> PowerLaw:
    """Least squares in the logarithms. The error is from the scatter, or else the brackets."""
    logs, middles = np.log(np.asarray(x, float)), np.log(ends).mean(axis=1)
    exponent, offset = np.polyfit(logs, middles, 1)
    scatter = np.sum((middles - exponent * logs - offset) ** 2) / max(len(logs) - 2, 1)
    variance = max(scatter, np.mean(np.diff(np.log(ends)) ** 2) / 12)
    return PowerLaw(np.exp(offset), exponent, np.sqrt(variance / np.sum((logs - logs.mean()) ** 2)))


def _swept(study: Study) -> list[str]:
    table = study.results.thresholds
    return [column for column in table.columns[: list(table).index("key")] if column in study.runs]


def _scheme_of(study: Study, row: dict[Any, Any]) -> str:
    return str(row.get("scheme", study.runs["scheme"].iloc[0]))


def _draw_search(axes: Any, study: Study, row: dict[Any, Any], y: int) -> None:
    tried = study.runs
    for other in _swept(study):
        tried = tried.loc[tried[other].map(value_text) == value_text(row[other])]
    colour = SCHEME_COLOURS.get(_scheme_of(study, row))
    for status, marker in (("unstable", "x"), ("completed", "o")):
        values = tried.loc[tried["status"] == status, row["key"]]
        axes.plot(values, [y] * len(values), marker, color=colour, fillstyle="none")
    ends = [row[end] for end in _ENDS]
    text = " to ".join(map(printed, ends)) if not np.isnan(ends).any() else ""
    if row["finding"] != "threshold":
        text = f"{text} ({row['finding'].replace('_', ' ')})"
    axes.plot([np.mean(ends)] * 2, [y - 0.2, y + 0.2], color="black")
    name = literal(describe(row, _swept(study)))
    axes.text(
        0.01,
        y - 0.3,
        ": ".join(filter(None, [name, text])),
        transform=axes.get_yaxis_transform(),
        fontsize=7,
    )


def searches(study: Study) -> Drawing | None:
    table = study.results.thresholds
    if table.empty:
        return None
    key = table["key"].iloc[0]
    rows = spread(table.to_dict("records"), 100)
    figure, ((axes,),) = panels(1, 1, 0.2 + (0.4 if len(rows) < 12 else 0.27) * len(rows))
    for y, row in enumerate(rows):
        _draw_search(axes, study, row, y)
    axes.set(xlabel=symbol(key), ylim=(len(rows) - 0.5, -0.8), yticks=[])
    axes.spines["left"].set_visible(False)
    if key in study.runs and study.runs[key].min() > 0:
        axes.set_xscale("log")
    caption = (
        f"The search for the critical {symbol(key)}. Crosses are runs that failed, and "
        "circles are runs that survived. The bar marks the last bracket, whose ends are "
        "given."
    )
    if len(rows) < len(table):
        caption += f" The figure shows {len(rows)} of the {len(table)} searches."
    return Drawing(figure, f"Critical {symbol(key)}", caption)


def _draw_law(
    axes: Any, line: pd.DataFrame, across: str, label: str, style: dict[str, Any]
) -> None:
    found = line.dropna(subset=_ENDS)
    ends = found[_ENDS].to_numpy(float)
    middle = np.sqrt(ends.prod(axis=1))
    if found[across].nunique() > 1:
        law = power_law(found[across], ends)
        x = np.array([line[across].min(), line[across].max()])
        exponent = f"{law.exponent:.2f} \\pm {max(law.error, 0.01):.2f}"
        fitted = f"{printed(float(law.factor), 3)} {symbol(across)}$^{{{exponent}}}$"
        label = ": ".join(filter(None, [label, fitted]))
        axes.plot(x, law.factor * x**law.exponent, label=label, **style)
        label = ""
    bars = np.abs(np.sort(ends).T - middle)
    axes.errorbar(
        found[across],
        middle,
        bars,
        linestyle="none",
        marker=style["marker"] or "o",
        color=style["color"],
        label=label,
    )


def _draw_bounds(axes: Any, line: pd.DataFrame, across: str, study: Study, colour: Any) -> None:
    """A search that found no threshold shows it to lie beyond the end of its range."""
    table = study.results.thresholds
    tried = study.runs[table["key"].iloc[0]]
    is_safe_above = not (table["stable_at"] < table["unstable_at"]).any()
    for finding, is_above in (("all_stable", not is_safe_above), ("all_unstable", is_safe_above)):
        x = line.loc[line["finding"] == finding, across]
        bound = tried.max() if is_above else tried.min()
        axes.plot(x, [bound] * len(x), "^" if is_above else "v", color=colour, fillstyle="none")


def scaling(study: Study) -> Drawing | None:
    table = study.results.thresholds
    if (
        table.empty
        or not (table[_ENDS] > 0).all(axis=1).any()
        or (table[_ENDS] <= 0).any(axis=None)
    ):
        return None
    key, swept = table["key"].iloc[0], _swept(study)
    numeric = [one for one in swept if table[one].dtype.kind in "fi" and (table[one] > 0).all()]
    if not numeric:
        return None
    across = max(numeric, key=lambda one: (one in ("dx", "points"), table[one].nunique()))
    others = sorted((one for one in swept if one != across), key=lambda one: one == "scheme")
    facets = groups(table, others[:-1])
    every_panel = [
        lines[first : first + _LINES_A_PANEL]
        for lines in (groups(facet, others[-1:]) for facet in facets)
        for first in range(0, len(lines), _LINES_A_PANEL)
    ]
    shown = spread(every_panel, _MOST_PANELS)
    columns = min(len(shown), 2)
    figure, grid = panels(-(-len(shown) // columns), columns, 2.4, sharey=True)
    for axes, lines in zip(grid.flat, shown, strict=False):
        for position, line in enumerate(lines):
            first = line.iloc[0].to_dict()
            style = line_style(_scheme_of(study, first), position, "scheme" not in others)
            style |= {"marker": MARKERS[position % len(MARKERS)], "markevery": []}
            _draw_law(axes, line, across, literal(describe(first, others[-1:])), style)
            _draw_bounds(axes, line, across, study, style["color"])
        axes.set(
            xscale="log",
            yscale="log",
            xlabel=symbol(across),
            title=literal(describe(first, others[:-1])),
        )
        ticks_at(axes.xaxis, spread(sorted(set(table[across])), 5))
        if axes.get_legend_handles_labels()[1]:
            axes.legend()
    for axes in grid[:, 0]:
        axes.set_ylabel(f"critical {symbol(key)}")
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    caption = (
        f"The critical {symbol(key)} against {symbol(across)}. Lines are fitted power laws, "
        "with the standard error of the exponent."
    )
    if table[_ENDS].isna().any(axis=None):
        caption += " An open triangle points to a threshold beyond the range that was searched."
    if len(shown) < len(every_panel):
        caption += f" The figure shows {len(shown)} of the {len(every_panel)} panels."
    return Drawing(figure, f"Critical {symbol(key)} against {symbol(across)}", caption)
