"""The last good steps of runs that failed."""

from compacton.report.selection import Study, around, describe
from compacton.report.style import MARKERS, SCHEME_COLOURS, Drawing, line_style, panels
from compacton.report.wording import literal

_CAUSES = {
    "newton": "no root",
    "amplitude": "blow-up",
    "non_finite": "overflow",
    "step_size": "steps collapse",
}


def last_steps(study: Study) -> Drawing | None:
    unstable = study.runs.loc[study.runs["status"] == "unstable"]
    if unstable.empty or not study.results.has_fields:
        return None
    own = [run for run in study.family if run["status"] == "unstable"]
    latest = unstable.sort_values("t_reached", ascending=False).head(6).to_dict("records")
    runs = list({run["run_id"]: run for run in own + latest}.values())[:3]

    figure, grid = panels(len(runs), 2, 1.7)
    for (near, warning), run in zip(grid, runs, strict=True):
        t, x, u = study.snapshots(run["run_id"])
        for age in reversed(range(min(3, len(t)))):
            near.plot(
                *around(x, u[-1 - age], study.ring_length(run), run["x_failure"], 16 * run["dx"]),
                marker=MARKERS[age],
                markersize=2.5,
                label=f"t = {t[-1 - age]:.7g}",
                **line_style(run["scheme"], age, same_scheme=True),
            )
        title = describe(run, study.keys[:4] or ["scheme"])
        near.set(xlabel=study.x_label, ylabel=study.u_label(run), title=literal(title))
        low, high = near.get_ylim()
        near.set_ylim(low, high + 0.2 * (high - low))
        near.legend(
            loc="upper center", ncol=3, borderaxespad=0, handlelength=1.5, columnspacing=0.8
        )

        series = study.rows_in("series", run)
        share = series["short_wave_share"].clip(lower=1e-32).fillna(1)
        warning.semilogy(series["t"], share, ".-", color=SCHEME_COLOURS[run["scheme"]], ms=2)
        failure = f"fails at t = {run['t_failure']:.8g}: {_CAUSES[run['cause']]}"
        warning.set(xlabel="t", ylabel="share of short waves", title=failure)
    caption = (
        "Left: the last three good steps, at the grid points around the failure. Right: the share "
        "of the energy in the shortest waves, which may rise before a crash."
    )
    if len(runs) < len(unstable):
        caption += f" The figure shows {len(runs)} of the {len(unstable)} unstable runs."
    return Drawing(figure, "The last steps before a crash", caption)
