"""The last good steps of runs that failed."""

import textwrap

from compacton.report.selection import Study, around, describe
from compacton.report.style import MARKERS, SCHEME_COLOURS, Drawing, line_style, literal, panels


def last_steps(study: Study) -> Drawing | None:
    unstable = study.runs.loc[study.runs["status"] == "unstable"]
    if unstable.empty or not study.results.has_fields:
        return None
    own = [run for run in study.family if run["status"] == "unstable"]
    latest = unstable.sort_values("t_reached", ascending=False).head(6).to_dict("records")
    runs = list({run["run_id"]: run for run in own + latest}.values())[:3]

    figure, grid = panels(len(runs), 2, 2.1)
    for (near, warning), run in zip(grid, runs, strict=True):
        t, x, u = study.snapshots(run["run_id"])
        for age in reversed(range(min(3, len(t)))):
            near.plot(
                *around(x, u[-1 - age], run["length"], run["x_failure"], 16 * run["dx"]),
                marker=MARKERS[age],
                markersize=2.5,
                label=f"t = {t[-1 - age]:.8g}",
                **line_style(run["scheme"], age, same_scheme=True),
            )
        title = textwrap.fill(describe(run, study.keys[:4] or ["scheme"]), 44)
        near.set(xlabel="x", ylabel="u", title=literal(title))
        near.legend()

        series = study.rows_in("series", run)
        share = series["short_wave_share"].clip(lower=1e-32).fillna(1)
        warning.semilogy(series["t"], share, ".-", color=SCHEME_COLOURS[run["scheme"]], ms=2)
        failure = f"fails at t = {run['t_failure']:.8g} ({run['cause']})"
        warning.set(xlabel="t", ylabel="share of short waves", title=failure)
    caption = (
        "Left: the last three good steps, at the grid points around the failure. Right: the share "
        "of the energy in the shortest waves, which may rise before a crash."
    )
    if len(runs) < len(unstable):
        caption += f" Shown: {len(runs)} of {len(unstable)} unstable runs."
    return Drawing(figure, "The last steps before a crash", caption)
