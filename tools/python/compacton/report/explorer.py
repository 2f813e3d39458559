"""The data of the page's interactive part, cut to a budget of bytes."""

import base64
import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compacton.report.films import thinned
from compacton.report.selection import Study, spread
from compacton.report.style import OTHER_COLOURS, OUTCOME_COLOURS, SCHEME_COLOURS
from compacton.results import Snapshots

_MOST_CELLS = 700_000
_SERIES = ["u_max", "u_min", "energy_drift", "momentum_drift", "mass_drift", "error_max"]
_SERIES += ["short_wave_share", "radiation_rms", "ripple_abs_mass", "peaks", "dt"]
_MOST_SAMPLES = 200
# Frames and points of a film, from the best down.
_FILM_SIZES = ((120, 2400), (100, 1200), (60, 640), (52, 320), (26, 200))
# Of the saved states that two runs are subtracted at.
_MOST_STATES = 12
_MOST_STATE_POINTS = 50_000


def _packed(values: NDArray[Any], kind: str) -> str:
    with np.errstate(over="ignore"):
        return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return float(f"{value:.6g}") if np.isfinite(value) else None if np.isnan(value) else "inf"
    return value


def _table(study: Study, notes: list[str]) -> pd.DataFrame:
    runs = study.runs.dropna(axis="columns", how="all")
    verdict = ["status", "quality", "quality_reason", "cause", "t_reached", "u_min", "u_max"]
    first = [*study.results.manifest["labels"], *study.keys, *verdict, *study.swept_keys, "run_id"]
    first = [name for name in dict.fromkeys(first) if name in runs]
    results = list(runs.columns[list(runs.columns).index("status") :])
    table = runs[first + [name for name in results if name not in first]]
    most = _MOST_CELLS // len(table.columns)
    if len(table) > most:
        notes.append(f"The table has {most} of {len(table)} runs, evenly spaced. runs.csv has all.")
        table = table.iloc[spread(range(len(table)), most)]
    return table


def _naming(study: Study, table: pd.DataFrame) -> list[str]:
    """The columns that name a run. A user's own label goes first, unless the keys hold one."""
    labels = [name for name in study.results.manifest["labels"] if name in table]
    return study.keys if set(labels) & set(study.keys) else [*labels[:1], *study.keys]


def _by_interest(study: Study, table: pd.DataFrame) -> list[str]:
    """The figures' runs, then flawed and sound ones by turns, each spread over the sweep."""
    shuffled = table.sample(frac=1, random_state=0)
    is_flawed = (shuffled["status"] != "completed") | study.grades[shuffled.index].isin(
        ["suspect", "spoiled"]
    )
    turns = shuffled.groupby(is_flawed).cumcount().sort_values(kind="stable")
    listed = set(table["run_id"])
    family = [run["run_id"] for run in study.family if run["run_id"] in listed]
    return list(dict.fromkeys([*family, *table.loc[turns.index, "run_id"]]))


def _states(saved: Snapshots, times: set[float]) -> dict[str, Any]:
    """A film is too coarse for a difference, so these keep every point, to seven digits."""
    t, x, u = saved
    kept = np.isin(t, [*times, t[-1]])
    stride = -(-len(x) // _MOST_STATE_POINTS)
    return {
        "t": t[kept].tolist(),
        "x": [x[0], stride * (x[1] - x[0])],
        "length": len(x) * (x[1] - x[0]),
        "u": _packed(u[kept, ::stride], "<f4"),
    }


def _state_times(study: Study, runs: int, budget: float) -> set[float]:
    """The same for all runs, so that any two have some in common."""
    points = min(study.runs["points"].mean(), _MOST_STATE_POINTS)
    count = min(_MOST_STATES, int(budget / (5.4 * points * runs)))
    times = sorted(set(np.concatenate([study.asked_times(run) for run in study.family])))
    return set(spread(times[::-1], max(count, 1)))


def _film(film: Snapshots) -> dict[str, Any]:
    t, x, u = film.t, film.x, np.nan_to_num(film.u)
    scales = np.maximum(np.abs(u).max(axis=1), 1e-300) / 32767
    return {
        "t": [float(f"{one:.7g}") for one in t],
        "x": [x[0], x[1] - x[0]],
        "scales": [float(f"{one:.7g}") for one in scales],
        "u": _packed(np.round(u / scales[:, None]), "<i2"),
    }


def _detail(
    study: Study, run_id: str, size: tuple[int, int], state_times: set[float]
) -> dict[str, Any]:
    series = study.rows_in("series", {"run_id": run_id})
    rows = series.iloc[spread(range(len(series)), _MOST_SAMPLES)]
    names = [
        name
        for name in ("t", *study.measures, *_SERIES)
        if name in rows and rows[name].notna().any()
    ]
    detail: dict[str, Any] = {"series": {k: _packed(rows[k].to_numpy(), "<f4") for k in names}}
    if study.results.has_fields:
        has_ends = study.results.form_of(run_id).has_ends
        detail["states"] = _states(study.snapshots(run_id), state_times) | {"ends": has_ends}
        detail["films"] = {
            curve.label: _film(thinned(study.film(run_id, curve), *size))
            for curve in study.curves(run_id)
        }
    return detail


def explorer_data(study: Study, budget: int) -> str:
    """JSON that is safe inside a script element, and about `budget` bytes at most."""
    notes: list[str] = []
    table = _table(study, notes)
    details: dict[str, Any] = {}
    data = {
        "columns": list(table.columns),
        "shown": list(table.columns).index("run_id") + 1,
        "keys": [key for key in dict.fromkeys([*study.keys, *study.swept_keys]) if key in table],
        "naming": _naming(study, table),
        "rows": [[_cell(cell) for cell in row] for row in table.itertuples(index=False)],
        "schemes": [
            list(SCHEME_COLOURS).index(name) for name in study.runs.loc[table.index, "scheme"]
        ],
        "colours": {
            "schemes": list(SCHEME_COLOURS.items()),
            "others": OTHER_COLOURS,
            "outcomes": OUTCOME_COLOURS,
        },
        "first": study.family[0]["run_id"],
        "across": study.x_label,
        "details": details,
        "notes": notes,
    }
    left = budget - len(json.dumps(data).replace("<", "\\u003c"))
    state_times = _state_times(study, len(table), left / 3) if study.results.has_fields else set()
    films = len(table) * len(study.curves(study.family[0]["run_id"]))
    fits = (size for size in _FILM_SIZES if 2.8 * size[0] * size[1] * films < left / 2)
    size = next(fits, _FILM_SIZES[-1])
    for run_id in _by_interest(study, table):
        detail = _detail(study, run_id, size, state_times)
        left -= len(json.dumps(detail)) + 30
        if left < 0:
            notes.append(
                f"To keep the page small, {len(details)} of {len(table)} runs can be opened. "
                "Others are grey in the table; name them with compacton report DIR --runs."
            )
            break
        details[run_id] = detail
    if study.results.has_fields:
        notes.append(
            f"Films have at most {size[0]} frames of {size[1]} points. Those of runs with few "
            "snapshots come from a coarse preview."
        )
    else:
        notes.append('There are no films, since output.fields is "none".')
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
