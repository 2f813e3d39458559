"""Which runs survive, and the value at which they start to."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from compacton.report.selection import Study, describe, groups, share_survived, spread
from compacton.report.style import Drawing, literal, panels, symbol, value_text

_FLAW = " flaw"  # No label can have this name.
_GRADE_LOOKS = [("ok", None), ("suspect", "#F6B26B"), ("spoiled", "#E8746A")]


def _label_ticks(axis: Any, key: str, values: list[object]) -> None:
    most = 12 if axis.axis_name == "y" else 8
    places = spread(range(len(values)), len(values) if len(values) <= most else 6)
    texts = [value_text(values[place]) for place in places]
    if len(values) > 8 and isinstance(values[0], float):
        short = [f"{values[place]:.3g}" for place in places]
        texts = short if len(set(short)) == len(short) else texts
    axis.set_ticks(places, map(literal, texts))
    axis.set_label_text(symbol(key) if key else "")
    axis.set_tick_params(length=0)


def _values(runs: pd.DataFrame, key: str) -> list[object]:
    values = runs[key].drop_duplicates()
    return list(values.sort_values() if values.dtype.kind in "fi" else values)


def _draw_map(axes: Any, rows: pd.DataFrame, runs: pd.DataFrame, across: str, down: str) -> Any:
    xs, ys = _values(runs, across), _values(runs, down)
    share = np.full((len(ys), len(xs)), np.nan)
    worst = rows.assign(share=share_survived(rows))
    worst = worst.sort_values(["share", _FLAW], ascending=[True, False])
    worst = worst.drop_duplicates([across, down])
    cells = zip(
        pd.Index(ys).get_indexer(pd.Index(worst[down])),
        pd.Index(xs).get_indexer(pd.Index(worst[across])),
        worst.to_dict("records"),
        strict=True,
    )
    for y, x, run in cells:
        share[y, x] = run["share"]
        word, colour = _GRADE_LOOKS[run[_FLAW]]
        if colour:
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, linewidth=0))
        if len(xs) <= 8 and len(ys) <= 12:
            text = word if run["status"] == "completed" else f"{run['t_failure']:.5g}"
            ink = "black" if run["share"] > 0.55 else "white"
            axes.text(x, y, text, ha="center", va="center", color=ink, fontsize=8)
    _label_ticks(axes.xaxis, across, xs)
    _label_ticks(axes.yaxis, down, ys)
    axes.spines[:].set_visible(False)
    return axes.imshow(share, cmap="cividis", vmin=0, vmax=1, aspect="auto", interpolation="none")


def stability_map(study: Study) -> Drawing | None:
    flaws = study.grades.map({"suspect": 1, "spoiled": 2}).fillna(0).astype(int)
    all_survive = (study.runs["status"] == "completed").all() and not flaws.any()
    if not study.keys or (all_survive and "mu" not in study.keys):
        return None
    cells = np.prod([float(study.runs[key].nunique(dropna=False)) for key in study.keys])
    if len(study.runs) < cells and not study.results.thresholds.empty:
        # A search tries other values for each scheme, which leaves the map mostly empty.
        return None
    runs = study.runs.copy()
    runs[""], runs[_FLAW] = "", flaws
    across = (
        "mu"
        if "mu" in study.keys
        else max(study.keys, key=lambda key: runs[key].dtype.kind in "fi")
    )
    others = sorted((key for key in study.keys if key != across), key=lambda key: key != "scheme")
    down, facet_keys, folded = (others + [""])[0], others[1:2], others[2:]
    every_facet = groups(runs, facet_keys)
    facets = spread(every_facet, 6)

    columns = 1 if len(facets) == 1 or runs[across].nunique() > 6 else 2
    height = min(2.6, 0.9 + 0.35 * runs[down].nunique())
    figure, grid = panels(-(-len(facets) // columns), columns, height)
    for axes, rows in zip(grid.flat, facets, strict=False):
        image = _draw_map(axes, rows, runs, across, down)
        axes.set_title(literal(describe(rows.iloc[0].to_dict(), facet_keys)))
    for axes in grid.flat[len(facets) :]:
        axes.set_visible(False)
    figure.colorbar(image, ax=grid, aspect=15 * len(grid) + 5, label="share of t_end survived")

    caption = "Colour gives how long each run lasted. A number is the time at which it failed."
    if flaws.any():
        caption += " Orange runs completed but are suspect, and red ones are spoiled."
    if folded:
        caption += f" A cell shows its worst run over {', '.join(map(symbol, folded))}."
    if len(facets) < len(every_facet):
        caption += f" Shown: {len(facets)} of {len(every_facet)} values of {symbol(others[1])}."
    return Drawing(figure, "Stability map", caption)
