"""Picks the few runs that a figure shows, so that a large sweep stays readable."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compacton.report.style import line_style, literal, symbol, value_text
from compacton.results import Results

Run = dict[Any, Any]
Item = TypeVar("Item")


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many, evenly spaced, with both ends."""
    places = np.linspace(0, len(items) - 1, min(most, len(items)))
    return [items[round(place)] for place in places]


def groups(table: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    if not keys:
        return [table]
    return [rows for _, rows in table.groupby(keys, sort=False, dropna=False)]


def describe(run: Run, keys: Sequence[str]) -> str:
    return ", ".join(
        f"scheme {run[key]}" if key == "scheme" else f"{symbol(key)} = {value_text(run[key])}"
        for key in keys
    )


def around(
    x: NDArray[np.float64], u: NDArray[np.float64], length: float, centre: float, reach: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The part of a ring within `reach` of `centre`, continued across the seam."""
    offset = (x - centre + length / 2) % length - length / 2
    order = np.argsort(offset)
    kept = order[np.abs(offset[order]) <= max(reach, 4 * length / len(x))]
    return centre + offset[kept], u[kept]


class Study:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.runs = results.runs
        # A label may have the grade's name, and a folder of format 1 has no grade.
        labels = results.manifest["labels"]
        grade = self.runs.get("result.quality" if "quality" in labels else "quality")
        self.grades = pd.Series("" if grade is None else grade, self.runs.index).fillna("")
        self.snapshots = cache(results.snapshots)
        self.keys: list[str] = [
            key
            for key in results.manifest["swept_keys"]
            if key in self.runs and self.runs[key].nunique(dropna=False) > 1
        ]
        # The key along which runs are set side by side.
        self.lead = next((key for key in ("tau", "scheme", *self.keys) if key in self.keys), None)
        self.other_keys = [key for key in self.keys if key != self.lead]

    @cached_property
    def family(self) -> list[Run]:
        """Runs that differ in the lead key alone. Mixed verdicts go first, then long survival."""
        runs = self.runs.assign(survived=self.runs["t_reached"] / self.runs["t_end"])

        def interest(rows: pd.DataFrame) -> tuple[int, float, float]:
            return rows["status"].nunique(), rows["survived"].mean(), rows["points"].max()

        chosen = max(groups(runs, self.other_keys), key=interest)
        return spread(chosen.to_dict("records"), 6)

    @property
    def family_note(self) -> str:
        """Says which runs those are, for a caption."""
        if len(self.family) == len(self.runs):
            return ""
        fixed = describe(self.family[0], self.other_keys[:6])
        return f" Shown: {len(self.family)} of {len(self.runs)} runs{fixed and ', with ' + fixed}."

    def label(self, run: Run) -> str:
        return literal(describe(run, [self.lead or "scheme"]))

    def styled_family(self) -> Iterator[tuple[Run, dict[str, Any]]]:
        for position, run in enumerate(self.family):
            style = line_style(run["scheme"], position, same_scheme=self.lead != "scheme")
            yield run, {**style, "label": self.label(run)}

    def rows_of(self, table: pd.DataFrame, run: Run) -> pd.DataFrame:
        return table.loc[table["run_id"] == str(run["run_id"])]

    def asked_times(self, run: Run) -> NDArray[np.float64]:
        """The saved times, without the steps just before a crash."""
        times = self.snapshots(run["run_id"]).t
        return times if run["status"] == "completed" else times[:-3]

    def latest_shared_time(self, runs: list[Run]) -> float | None:
        shared = set.intersection(*(set(self.snapshots(run["run_id"]).t) for run in runs))
        return float(max(shared)) if shared else None

    def field_at(self, run: Run, t: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        saved = self.snapshots(run["run_id"])
        return saved.x, saved.u[np.searchsorted(saved.t, t)]
