"""Which runs survive, over the swept keys."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, NoNorm, Normalize, to_rgba
from matplotlib.patches import Patch

from compacton.report.scales import Scale, scale_of
from compacton.report.selection import Study, describe, groups, share_survived, spread
from compacton.report.style import OUTCOME_COLOURS, Drawing, legend_above, panels
from compacton.report.wording import literal, printed, symbol

_OUTCOME, _SHARE = " outcome", " share"  # No label can have these names.
_LIFETIMES = LinearSegmentedColormap.from_list("lifetimes", ["#140C1C", "#8C6FA8"])


def _label(axis: Any, key: str, scale: Scale) -> None:
    ticks = scale.ticks(5 if axis.axis_name == "x" else 9)
    axis.set_ticks(list(ticks), map(literal, ticks.values()))
    axis.set_label_text(literal(symbol(key)))
    axis.set_tick_params(length=2 if scale.is_numeric and key else 0)


def _draw_map(axes: Any, rows: pd.DataFrame, scales: dict[str, Scale]) -> set[str]:
    """Returns the outcomes that it shows."""
    (across, xs), (down, ys) = scales.items()
    badness = rows[_OUTCOME].map(list(OUTCOME_COLOURS).index)
    worst = rows.iloc[np.lexsort((-badness, rows[_SHARE]))].drop_duplicates([across, down])
    columns, lines = xs.indices(worst[across]), ys.indices(worst[down])
    has_failed = (worst[_OUTCOME] == "unstable").to_numpy()
    colours = np.array([to_rgba(OUTCOME_COLOURS[word]) for word in worst[_OUTCOME]])
    colours[has_failed] = _LIFETIMES(worst[_SHARE].to_numpy(float)[has_failed])
    cells = np.zeros((len(ys.places), len(xs.places), 4))
    if cells.size > 16 * len(worst):  # Keys that were drawn at random fill few cells.
        axes.scatter(
            xs.places[columns],
            ys.places[lines],
            9,
            colours,
            edgecolors="0.4",
            linewidths=0.3,
            clip_on=False,
        )
    else:
        cells[lines, columns] = colours
        axes.spines[:].set_visible(False)
        is_coarse = max(cells.shape[:2]) <= 40
        axes.pcolormesh(
            xs.edges,
            ys.edges,
            np.arange(cells.size // 4).reshape(cells.shape[:2]),  # Colours themselves need 3.7.
            cmap=ListedColormap(cells.reshape(-1, 4)),
            norm=NoNorm(),
            edgecolors="white" if is_coarse else "none",
            linewidth=0.3,
            rasterized=not is_coarse,
        )
    if xs.narrowest > 0.11 and ys.narrowest > 0.09:
        for x, y, t in zip(xs.middles[columns], ys.middles[lines], worst["t_failure"], strict=True):
            if not np.isnan(t):
                axes.text(x, y, printed(t, 3), ha="center", va="center", color="white", fontsize=7)
    _label(axes.xaxis, across, xs)
    _label(axes.yaxis, down, ys)
    axes.set(xlim=xs.edges[[0, -1]], ylim=ys.edges[[0, -1] if ys.is_numeric else [-1, 0]])
    return set(worst[_OUTCOME])


def stability_map(study: Study) -> Drawing | None:
    outcomes = study.grades.replace("", "completed").mask(
        study.runs["status"] != "completed", "unstable"
    )
    keys = [key for key in study.keys if key not in study.averaged]
    if not keys or (set(outcomes) in ({"good"}, {"completed"}, {"suspect"}) and "mu" not in keys):
        return None
    if study.is_search:
        return None
    runs = study.runs.copy()
    runs[""], runs[_OUTCOME], runs[_SHARE] = "", outcomes, share_survived(runs)
    across = "mu" if "mu" in keys else max(keys, key=lambda key: runs[key].dtype.kind in "fi")
    others = sorted((key for key in keys if key != across), key=lambda key: key != "scheme")
    down, facet_keys = (others + [""])[0], others[1:2]
    folded = others[2:] + [key for key in study.keys if key not in keys]
    every_facet = groups(runs, facet_keys)
    facets = spread(every_facet, 6)
    scales = {key: scale_of(runs[key]) for key in (across, down)}

    columns = 1 if len(facets) <= 3 else 2
    height = min(2.4, 0.5 + 0.22 * len(scales[down].places))
    figure, grid = panels(-(-len(facets) // columns), columns, height)
    shown: set[str] = set()
    for axes, rows in zip(grid.flat, facets, strict=False):
        shown |= _draw_map(axes, rows, scales)
        axes.set_title(literal(describe(rows.iloc[0].to_dict(), facet_keys)))
    for axes in grid.flat[len(facets) :]:
        axes.set_visible(False)
    found = [word for word in OUTCOME_COLOURS if word in shown]
    legend_above(figure, handles=[Patch(color=OUTCOME_COLOURS[word], label=word) for word in found])
    caption = f"The outcome of each run, over {' and '.join(symbol(key) for key in scales if key)}."
    if len(found) == 1:
        caption += f" Every cell is {found[0]}."
    if "unstable" in found:
        figure.set_figheight(figure.get_figheight() + 0.45)
        lifetimes = ScalarMappable(Normalize(0, 1), _LIFETIMES)
        figure.colorbar(
            lifetimes,
            ax=grid,
            location="bottom",
            aspect=40,
            pad=0.03,
            label="fraction of the run completed before it failed",
        )
    if any(axes.texts for axes in grid.flat):
        caption += " A number is the time at which a run failed."
    if folded:
        caption += f" A cell shows its worst run over {', '.join(map(symbol, folded))}."
    if len(facets) < len(every_facet):
        caption += (
            f" The figure shows {len(facets)} of the {len(every_facet)} values of "
            f"{symbol(others[1])}."
        )
    return Drawing(figure, "Stability map", caption)
