"""The answers of `converge`, and the ladder behind each."""

from typing import Any

import numpy as np
import pandas as pd

from compacton.report.scales import scale_of
from compacton.report.selection import Study, describe, groups, spread
from compacton.report.style import (
    MARKERS,
    SCHEME_COLOURS,
    Drawing,
    legend_above,
    line_style,
    panels,
    ticks_at,
)
from compacton.report.wording import literal, printed, symbol

_MOST_LADDERS = 12


def swept_in(table: pd.DataFrame, first_own: str) -> list[str]:
    """The labels and keys of a study's table, which stand before its own columns."""
    return list(table.columns[1 : list(table).index(first_own)])


def with_error_bar(value: float, error: float) -> str:
    if np.isnan(value):
        return ""
    digits = np.log10(max(abs(value), error) / error) if error > 0 else 15
    return f"{printed(float(value), int(min(digits + 2, 15)))} ± {printed(float(error), 2)}"


def _draw_answers(
    axes: Any, rows: pd.DataFrame, key: str, position: int, look: dict[str, Any]
) -> None:
    rows = rows.dropna(subset="value")
    if is_numeric := rows[key].dtype.kind in "fi":
        rows = rows.sort_values(key)
    places = rows[key] if is_numeric else rows[key].map(lambda value: literal(printed(value)))
    look = look | {"marker": MARKERS[position % len(MARKERS)], "linewidth": 0.6}
    look |= {} if is_numeric else {"linestyle": ""}
    axes.plot(places, rows["value"], **look)
    axes.errorbar(
        places, rows["value"], rows["error"], fmt="none", color=look["color"], capsize=1.5, lw=0.8
    )
    unsure = rows["finding"] != "converged"
    hollow = {"color": look["color"], "markerfacecolor": "white", "zorder": 3}
    axes.plot(places[unsure], rows["value"][unsure], look["marker"], **hollow)


def against_the_key(study: Study) -> Drawing | None:
    table, means = study.results.answers, study.results.means
    if table.empty:
        return None
    keys = swept_in(table, "quantity")
    if not means.empty:
        keys = list(means.columns[: list(means).index("quantity")])
        table = means.assign(
            value=means["mean"], error=means["sampling_error"].fillna(0) + means["grid_error"]
        )
    keys = [key for key in keys if table[key].nunique() > 1]
    names = list(table.dropna(subset="value")["quantity"].drop_duplicates())
    if not keys or not names:
        return None
    key = max(keys, key=lambda key: (table[key].dtype.kind in "fi", table[key].nunique()))
    # A key that merely follows the first, as a label does, makes no curve of its own.
    others = [other for other in keys if table.groupby(key)[other].nunique().max() > 1]
    every_curve = groups(table, others)
    curves, shown = spread(every_curve, 6), names[:6]
    columns = 1 if len(shown) < 4 else 2
    figure, grid = panels(-(-len(shown) // columns), columns, 1.8)
    for axes, name in zip(grid.flat, shown, strict=False):
        for position, curve in enumerate(curves):
            first = {"scheme": study.runs["scheme"].iloc[0], **curve.iloc[0].to_dict()}
            look = line_style(first["scheme"], position, others != ["scheme"])
            look["label"] = literal(describe(first, others[:3]))
            _draw_answers(axes, curve.loc[curve["quantity"] == name], key, position, look)
        axes.set(xlabel=literal(symbol(key)), ylabel=literal(name))
        if scale_of(table[key]).is_logarithmic and table[key].min() > 0:
            axes.set_xscale("log")
            if table[key].nunique() <= 6:
                ticks_at(axes.xaxis, table[key].unique())
            values = table.loc[table["quantity"] == name, "value"]
            if values.max() > 10 * values.min() > 0:
                axes.set_yscale("log")
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    legend_above(figure, grid.flat[0])
    caption = "Each answer" if means.empty else "The mean of each ensemble"
    caption += f" against {symbol(key)}, with its error bar, which may be smaller than its marker."
    if not means.empty:
        caption += " A bar is the standard error of the mean plus the error of the grid."
    drawn = pd.concat(curves).loc[lambda rows: rows["quantity"].isin(shown)]
    if (drawn.dropna(subset="value")["finding"] != "converged").any():
        caption += " An open marker has not converged to the error that was asked for."
    if missing := drawn["value"].isna().sum():
        caption += f" {missing} without a value are left out."
    if len(drawn) < len(table):
        caption += f" The figure shows {len(drawn)} of the {len(table)} answers."
    return Drawing(figure, "Answers", caption)


def _draw_ladder(
    axes: Any, answer: dict[Any, Any], rungs: pd.DataFrame, key: str, colour: str
) -> None:
    """With a limit, the distance from it, which is straight where the order holds."""
    spacing = rungs[key]
    has_limit = not np.isnan(answer["value"])
    heights = (rungs["value"] - answer["value"]).abs() if has_limit else rungs["value"]
    for used, fill in ((1, "full"), (0, "none")):
        rows = (rungs["used"] == used) & (heights > 0 if has_limit else True)
        axes.plot(spacing[rows], heights[rows], "o", color=colour, fillstyle=fill)
    axes.set(
        xscale="log", xlabel=symbol(key), ylabel="distance from limit" if has_limit else "value"
    )
    ticks_at(axes.xaxis, spread(list(spacing), 5))
    if not has_limit or answer["error"] == 0:
        return
    axes.set_yscale("log")
    axes.axhline(answer["error"], color="0.5", linestyle=":")
    if not np.isnan(answer["order"]):
        anchor = heights.index[heights > 0][-1]
        fit = heights[anchor] * (spacing / spacing[anchor]) ** answer["order"]
        axes.plot(spacing, fit, color=colour, label=f"order {answer['order']:.1f}")
        axes.legend(loc="upper left")


def ladders(study: Study) -> Drawing | None:
    answers, table = study.results.answers, study.results.ladders
    if answers.empty or table.empty:
        return None
    key = "dx"
    if study.is_of_lattices or set(study.runs["scheme"]) == {"fourier"}:
        # Adaptive steps all start alike, and their mean shows the order.
        key, runs = "dt", study.results.runs.set_index("run_id")
        mean_steps = (runs["t_end"] - runs.get("t_start", 0)) / runs["steps"]
        table = table.assign(dt=table["rung_id"].map(mean_steps))
    by_answer = dict(iter(table.dropna(subset="value").groupby(["run_id", "quantity"])))
    drawable = [
        row for row in answers.to_dict("records") if (row["run_id"], row["quantity"]) in by_answer
    ]
    shown = spread(drawable, _MOST_LADDERS)
    if not shown:
        return None
    columns = 1 if len(shown) < 4 else 2 if len(shown) == 4 else 3
    figure, grid = panels(-(-len(shown) // columns), columns, 1.9)
    for axes, answer in zip(grid.flat, shown, strict=False):
        colour = SCHEME_COLOURS.get(answer.get("scheme", study.runs["scheme"].iloc[0]), "black")
        _draw_ladder(axes, answer, by_answer[answer["run_id"], answer["quantity"]], key, colour)
        result = with_error_bar(answer["value"], answer["error"]) or answer["finding"]
        lines = [describe(answer, swept_in(answers, "quantity")[:2]), answer["quantity"], result]
        axes.set_title(literal("\n".join(filter(None, lines))))
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    caption = (
        "How each quantity approaches its limit as the steps shrink. Each point is a "
        "run, and the answer rests on the filled ones. The line has the order that "
        "was observed, and the dotted line is the error bar."
    )
    if len(shown) < len(answers):
        caption += f" The figure shows {len(shown)} of the {len(answers)} answers."
    return Drawing(figure, "Ladders", caption)
