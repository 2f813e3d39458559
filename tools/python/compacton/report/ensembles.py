"""Runs that `study.average` takes together: how many survive, and how widely they spread."""

import numpy as np
import pandas as pd

from compacton.report.selection import Study, describe, groups, spread
from compacton.report.style import Drawing, legend_above, line_style, stacked
from compacton.report.wording import literal, symbol


def _shared_keys(study: Study) -> list[str]:
    """The key that tells the curves of a panel apart goes first."""
    keys = [key for key in study.swept_keys if key not in study.averaged]
    return sorted(keys, key=lambda key: key != study.lead)


def _over(study: Study) -> str:
    return " and ".join(map(symbol, study.averaged))


def survival(study: Study) -> Drawing | None:
    if not study.averaged or (study.runs["status"] == "completed").all():
        return None
    keys = _shared_keys(study)
    every_facet = groups(study.runs, keys[1:])
    facets = spread(every_facet, 4)
    figure, column = stacked(len(facets), 1.5, sharex=True)
    for axes, facet in zip(column, facets, strict=True):
        for position, runs in enumerate(spread(groups(facet, keys[:1]), 6)):
            first = runs.iloc[0].to_dict()
            start = study.rows_in("series", first)["t"].iloc[0]
            failures = np.sort(runs["t_failure"].dropna())
            shares = 1 - np.arange(len(failures) + 1) / len(runs)
            style = line_style(first["scheme"], position, keys[:1] != ["scheme"])
            label = literal(describe(first, keys[:1]))
            times = [start, *failures, max(runs["t_end"].max(), *failures, start)]
            axes.step(times, [*shares, shares[-1]], where="post", label=label, **style)
        axes.set(
            ylabel="share surviving", ylim=(-0.04, 1.04), title=literal(describe(first, keys[1:4]))
        )
    column[-1].set_xlabel("t")
    legend_above(figure, *column)
    caption = (
        f"The share of runs that have not yet failed, among {len(runs)} that differ in "
        f"{_over(study)}."
    )
    if len(facets) < len(every_facet):
        caption += f" The figure shows {len(facets)} of the {len(every_facet)} panels."
    return Drawing(figure, "Survival", caption)


def _ensembles(study: Study, table: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    """Those that differ in the first key, and hold the runs that the other figures show."""
    for key in keys[1:]:
        table = table.loc[table[key].isin([study.family[0][key]])]
    if keys:
        table = table.loc[table[keys[0]].isin(study.runs[keys[0]])]
    return spread(groups(table, keys[:1]), 6)


def bands(study: Study) -> Drawing | None:
    table = study.results.statistics
    if table.empty:
        return None
    keys = sorted(table.columns[: list(table).index("t")], key=lambda key: key != study.lead)
    names = [
        name
        for name in (*study.measures[:4], "u_max", "u_min")
        if (table["quantity"] == name).any()
    ][:4]
    field = study.u_label(study.family[0])
    labels = {"u_max": f"max {field}", "u_min": f"min {field}"}
    ensembles = _ensembles(study, table, keys)
    figure, column = stacked(len(names), 1.4, sharex=True)
    for position, ensemble in enumerate(ensembles):
        first = {"scheme": study.family[0]["scheme"], **ensemble.iloc[0].to_dict()}
        colour = line_style(first["scheme"], position, keys[:1] != ["scheme"])["color"]
        for axes, name in zip(column, names, strict=True):
            rows = ensemble.loc[ensemble["quantity"] == name]
            whole = rows["mean"].where(rows["failed"] == 0)
            axes.fill_between(
                rows["t"], rows["q05"], rows["q95"], color=colour, alpha=0.22, linewidth=0
            )
            axes.plot(rows["t"], whole, color=colour, label=literal(describe(first, keys[:1])))
            axes.plot(rows["t"], rows["mean"], ":", color=colour)
            axes.set_ylabel(labels.get(name, name))
    column[-1].set_xlabel("t")
    legend_above(figure, column[0])
    caption = (
        f"The mean of {first['runs']:.0f} runs that differ in {_over(study)}, and the band "
        "from the 5% to the 95% quantile."
    )
    if any(ensemble["failed"].any() for ensemble in ensembles):
        caption += " A line is dotted once some runs have failed, and then describes the survivors."
    if keys[1:]:
        caption += f" All have {describe(first, keys[1:])}."
    return Drawing(figure, "Ensemble averages", caption)
