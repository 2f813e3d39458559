"""Picks the few runs that a figure shows, so that a large sweep stays readable."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compacton.report.choice import chosen_runs
from compacton.report.curves import Curve, curves_of
from compacton.report.films import Films
from compacton.report.style import line_style
from compacton.report.wording import literal, printed, symbol
from compacton.results import Results, Snapshots
from compacton.run_rows import RunRows

Run = dict[Any, Any]
Item = TypeVar("Item")


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many, evenly spaced, with both ends."""
    places = np.linspace(0, len(items) - 1, min(most, len(items)))
    return [items[round(place)] for place in places]


def groups(table: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    if not keys:
        return [table]
    by = keys if len(keys) > 1 else keys[0]  # pandas 1 warns of a list of one.
    return [rows for _, rows in table.groupby(by, sort=False, dropna=False)]


def share_survived(runs: pd.DataFrame) -> "pd.Series[float]":
    has_start = "t_start" in runs and runs["t_start"].dtype.kind in "fi"  # Not a label.
    start = runs["t_start"] if has_start else 0
    return (runs["t_reached"] - start) / (runs["t_end"] - start)


def describe(run: Run, keys: Sequence[str]) -> str:
    return ", ".join(
        f"scheme {run[key]}" if key == "scheme" else f"{symbol(key)} = {printed(run[key])}"
        for key in keys
    )


def around(
    x: NDArray[np.float64],
    u: NDArray[np.float64],
    length: float | None,
    centre: float,
    reach: float,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The part of a ring within `reach` of `centre`, continued across the seam.

    A grid with ends has no seam, and None as its `length`.
    """
    offset = x - centre if length is None else (x - centre + length / 2) % length - length / 2
    order = np.argsort(offset)
    kept = order[np.abs(offset[order]) <= max(reach, 4 * (x[1] - x[0]))]
    return centre + offset[kept], u[kept]


class Study:
    def __init__(self, results: Results, chosen: Iterable[str] | None = None) -> None:
        self.results = results
        self.runs = results.runs if chosen is None else chosen_runs(results.runs, chosen)
        self.is_chosen = chosen is not None
        # A label may have the grade's name, and a folder of format 1 has no grade.
        labels = results.manifest["labels"]
        grade = self.runs.get("result.quality" if "quality" in labels else "quality")
        self.grades = pd.Series("" if grade is None else grade, self.runs.index).fillna("")
        self._saved_columns = lru_cache(32)(results.saved_columns)
        self._films = Films(results)
        self._long_tables = {
            name: RunRows(results.table_file(name)) for name in ("series", "peaks", "spectra")
        }
        self.measures: list[str] = [
            name for name, _ in results.manifest["output"].get("measures", [])
        ]
        self.swept_keys: list[str] = [
            key
            for key in results.manifest["swept_keys"]
            if key in self.runs and self.runs[key].nunique(dropna=False) > 1
        ]
        self.keys = self._independent_keys()
        # The key along which runs are set side by side.
        self.averaged: list[str] = results.manifest.get("averaged", [])
        ranked = sorted(("tau", "scheme", *self.keys), key=lambda key: key in self.averaged)
        self.lead = next((key for key in ranked if key in self.keys), None)
        self.other_keys = [key for key in self.keys if key != self.lead]

    def _independent_keys(self) -> list[str]:
        """The keys of a run table vary together, so a label or the row's number stands for them."""
        counts = self.runs[self.swept_keys].nunique(dropna=False)

        def is_crossed(key: str) -> bool:
            others = [other for other in self.swept_keys if other != key]
            return bool(len(self.runs[others].drop_duplicates()) * counts[key] == len(self.runs))

        labels = self.results.manifest["labels"]
        if len(self.swept_keys) < (2 if labels else 3) or not self.results.thresholds.empty:
            return self.swept_keys
        tied = [key for key in self.swept_keys if not is_crossed(key)]
        if len(tied) < 2 or self.results.manifest["status"] != "complete":
            return self.swept_keys
        rows = self.runs.groupby(tied, sort=False, dropna=False).ngroup() + 1
        name = next((one for one in labels if self.runs[one].nunique() == rows.max()), "row")
        if name not in self.runs:
            self.runs = self.runs.assign(row=rows)
        return [name, *(key for key in self.swept_keys if key not in tied)]

    @cached_property
    def is_of_orbits(self) -> bool:
        """The runs behind `floquet` and `waves` take one step, and show nothing themselves."""
        is_analysed = not (self.results.floquet.empty and self.results.waves.empty)
        return is_analysed and bool((self.runs["steps"] <= 1).all())

    @cached_property
    def is_search(self) -> bool:
        """`threshold` and `converge` try other values for each run, so the runs fill no grid."""
        return not (self.results.thresholds.empty and self.results.answers.empty)

    @cached_property
    def family(self) -> list[Run]:
        """Runs that differ in the lead key alone. Mixed verdicts go first, then long survival."""
        if self.is_chosen and len(self.runs) <= 6:
            return self.runs.to_dict("records")
        others = (
            self.runs.groupby(self.other_keys, sort=False, dropna=False)
            if self.other_keys
            else None
        )
        runs = self.runs.assign(
            **{" survived": share_survived(self.runs), " family": others.ngroup() if others else 0}
        )
        interest = runs.groupby(" family").agg(
            {"status": "nunique", " survived": "mean", "points": "max"}
        )
        best = interest.sort_values(list(interest.columns), ascending=False, kind="stable").index[0]
        chosen = self.runs.loc[runs[" family"] == best]
        if len(chosen) == 1 and self.lead:  # Keys that were drawn together never repeat.
            chosen = self.runs.sort_values(self.lead, kind="stable")
        return [chosen.iloc[row].to_dict() for row in spread(range(len(chosen)), 6)]

    @property
    def family_note(self) -> str:
        """Says which runs those are, for a caption."""
        if len(self.family) == len(self.runs):
            return ""
        fixed = describe(
            self.family[0], [key for key in self.other_keys if key not in self._varied][:6]
        )
        shown = f"{len(self.family)} of the {len(self.runs)} runs"
        return f" The figure shows {shown}{fixed and ', those with ' + fixed}."

    def flaw_of(self, run: Run) -> int:
        """From 0 for a good or ungraded run to 2 for a spoiled one."""
        grade = self.grades[self.runs["run_id"] == run["run_id"]].iloc[0]
        return {"suspect": 1, "spoiled": 2}.get(grade, 0)

    @cached_property
    def _varied(self) -> list[str]:
        return [key for key in self.keys if len({str(run[key]) for run in self.family}) > 1]

    def label(self, run: Run) -> str:
        return literal(describe(run, self._varied[:3] or [self.lead or "scheme"]))

    def styled_family(self) -> Iterator[tuple[Run, dict[str, Any]]]:
        schemes = [run["scheme"] for run in self.family]
        for position, run in enumerate(self.family):
            style = line_style(run["scheme"], position, run["scheme"] in schemes[:position])
            yield run, {**style, "label": self.label(run)}

    def rows_of(self, table: pd.DataFrame, run: Run) -> pd.DataFrame:
        return table.loc[table["run_id"] == str(run["run_id"])]

    def rows_in(self, name: str, run: Run) -> pd.DataFrame:
        """Of the series, the peaks or the spectra, which may be too long to read whole."""
        return self._long_tables[name].of(run["run_id"])

    def curves(self, run_id: str) -> list[Curve]:
        return curves_of(self.results.form_of(run_id))

    def snapshots(self, run_id: str, curve: Curve | None = None) -> Snapshots:
        """By default of the run's first curve, as is a film."""
        t, x, columns = self._saved_columns(run_id)
        curve = curve or self.curves(run_id)[0]
        return Snapshots(t, x, curve.values_in(columns, self.results.form_of(run_id)))

    def film(self, run_id: str, curve: Curve | None = None) -> Snapshots:
        curve = curve or self.curves(run_id)[0]
        return self._films.of(run_id, curve, self.snapshots(run_id, curve))

    def has_ends(self, run: Run) -> bool:
        return self.results.form_of(run["run_id"]).has_ends

    def ring_length(self, run: Run) -> float | None:
        return None if self.has_ends(run) else float(run["length"])

    @cached_property
    def is_of_lattices(self) -> bool:
        return self.results.form_of(self.family[0]["run_id"]).is_lattice

    @property
    def x_label(self) -> str:
        return "n" if self.is_of_lattices else "x"

    def u_label(self, run: Run) -> str:
        return self.curves(run["run_id"])[0].label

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
