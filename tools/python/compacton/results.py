"""A result folder as pandas tables and xarray fields."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compacton.errors import InputError
from compacton.own_files import own_table

if TYPE_CHECKING:
    import xarray as xr

_FORMAT = 4
_TEXT_COLUMNS = {"run_id", "scheme", "cause", "cured_by", "other_flips", "against", "numerics"}
_TEXT_COLUMNS |= {"quality", "quality_reason", "advice", "reason", "warning", "field"}

# The tables that a folder may have had before format 4, whose manifest names its own.
TABLES = (
    "runs",
    "series",
    "peaks",
    "differences",
    "convergence",
    "autopsy",
    "thresholds",
    "answers",
    "ladders",
    "means",
    "floquet",
    "floquet_modes",
    "waves",
    "eigenvalues",
    "profiles",
    "lyapunov",
    "spectra",
    "statistics",
)

# Before version 3.1, pandas read the last digit wrongly unless it was asked not to.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


class Snapshots(NamedTuple):
    t: NDArray[np.float64]
    x: NDArray[np.float64]
    u: NDArray[Any]  # By time, then point. It may be complex.


class FieldForm(NamedTuple):
    """What a run's saved field holds."""

    columns: list[str]  # After t and x.
    has_ends: bool = False
    is_lattice: bool = False

    @property
    def names(self) -> list[str]:
        """Of the fields. A complex one has two columns."""
        return [name.removesuffix("_real") for name in self.columns if not name.endswith("_imag")]

    def field_in(self, columns: NDArray[np.float64], name: str) -> NDArray[Any]:
        """`columns` has them along its first axis."""
        if name in self.columns:
            return np.asarray(columns[self.columns.index(name)])
        if name not in self.names:
            raise KeyError(f"there is no field {name!r}, only {', '.join(self.names)}")
        first = self.columns.index(f"{name}_real")
        return np.asarray(columns[first] + 1j * columns[first + 1])


def _unguarded(text: str) -> str:
    """Drop the apostrophe that keeps a spreadsheet from reading text as a formula."""
    return text[1:] if text.startswith("'") else text


class Results:
    """Tables are read on first use. One that the sweep did not produce is empty."""

    def __init__(self, folder: str | os.PathLike[str], tables: Path | None = None) -> None:
        """`tables` holds them and the manifest, if the folder itself does not."""
        self.folder = Path(folder).absolute()
        self._tables = Path(tables or self.folder)
        try:
            self.manifest: dict[str, Any] = json.loads(
                (self._tables / "manifest.json").read_bytes()
            )
            stored_format, status = self.manifest["format"], self.manifest["status"]
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"{folder}: is not a result folder: it has no manifest.json") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{folder}: manifest.json is damaged. Run the sweep again.") from None
        if stored_format not in range(1, _FORMAT + 1):
            raise InputError(
                f"{folder}: has format {stored_format}, and this package reads formats up to "
                f"{_FORMAT}. Upgrade it."
            )
        if status == "running":
            raise InputError(
                f"{folder}: its sweep is still running, or was stopped. Run it again to finish it."
            )
        if status != "complete":
            warnings.warn(f"{folder} holds only part of its sweep", stacklevel=3)

    def __repr__(self) -> str:
        return f"<compacton.Results: {self.manifest['runs']['finished']} runs in {self.folder}>"

    @property
    def table_names(self) -> list[str]:
        """Of the tables that the folder has, spelt like the attributes that hold them."""
        names = (name.replace("-", "_") for name in self.manifest.get("tables", TABLES))
        return [name for name in names if self.table_file(name)]

    def table_file(self, name: str) -> Path | None:
        """Where the table is, if the sweep has it."""
        return own_table(self._tables, name.replace("_", "-") + ".csv")

    def pieces(self, name: str, rows: int) -> Iterator[pd.DataFrame]:
        """A table in pieces of so many rows, for one that is too large to hold."""
        if (file := self.table_file(name)) is None:
            return
        text = [
            column
            for column in pd.read_csv(file, nrows=0).columns
            if column in _TEXT_COLUMNS
            or _unguarded(column) in self.manifest["labels"]
            or column.endswith((".u", ".path"))
        ]
        with pd.read_csv(
            file,
            dtype=dict.fromkeys(text, str),
            keep_default_na=False,
            na_values=[""],
            chunksize=rows,
            **EXACT_FLOATS,
        ) as reader:
            for table in reader:
                for column in set(text) - {"run_id"}:
                    table[column] = table[column].map(_unguarded, na_action="ignore")
                yield table.rename(columns=_unguarded)

    def table(self, name: str) -> pd.DataFrame:
        """Reads it again on each call."""
        if name == "runs" and self.table_file(name) is None:
            raise FileNotFoundError(f"{self.folder} has no runs.csv. Run the sweep again.")
        tables = list(self.pieces(name, rows=2**31 - 1))
        return tables[0] if tables else pd.DataFrame()

    @cached_property
    def runs(self) -> pd.DataFrame:
        return self.table("runs")

    @cached_property
    def series(self) -> pd.DataFrame:
        return self.table("series")

    @cached_property
    def peaks(self) -> pd.DataFrame:
        return self.table("peaks")

    @cached_property
    def differences(self) -> pd.DataFrame:
        return self.table("differences")

    @cached_property
    def convergence(self) -> pd.DataFrame:
        return self.table("convergence")

    @cached_property
    def autopsy(self) -> pd.DataFrame:
        return self.table("autopsy")

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        return self.table("thresholds")

    @cached_property
    def answers(self) -> pd.DataFrame:
        return self.table("answers")

    @cached_property
    def ladders(self) -> pd.DataFrame:
        return self.table("ladders")

    @cached_property
    def means(self) -> pd.DataFrame:
        return self.table("means")

    @cached_property
    def floquet(self) -> pd.DataFrame:
        return self.table("floquet")

    @cached_property
    def floquet_modes(self) -> pd.DataFrame:
        return self.table("floquet_modes")

    @cached_property
    def waves(self) -> pd.DataFrame:
        return self.table("waves")

    @cached_property
    def eigenvalues(self) -> pd.DataFrame:
        return self.table("eigenvalues")

    @cached_property
    def profiles(self) -> pd.DataFrame:
        return self.table("profiles")

    @cached_property
    def lyapunov(self) -> pd.DataFrame:
        return self.table("lyapunov")

    @cached_property
    def spectra(self) -> pd.DataFrame:
        return self.table("spectra")

    @cached_property
    def statistics(self) -> pd.DataFrame:
        return self.table("statistics")

    @property
    def has_fields(self) -> bool:
        return bool(self.manifest["output"]["fields"] != "none")

    @property
    def fields(self) -> Mapping[str, Any]:
        """By run id, a DataArray over (t, x), or a Dataset if the run has several fields.

        Each is read when it is asked for.
        """
        return _Fields(self)

    @cached_property
    def _forms(self) -> dict[str | None, FieldForm]:
        """By run id, or under None if all runs have the same."""
        return {
            run_id: FieldForm(form["columns"], form["ends"], form["lattice"])
            for form in self.manifest.get("fields", [])
            for run_id in form.get("runs", [None])
        }

    def form_of(self, run_id: str) -> FieldForm:
        return self._forms.get(run_id) or self._forms.get(None, FieldForm(["u"]))

    def field_file(self, run_id: str) -> Path:
        form = self.manifest["output"]["fields"]
        file = self.folder / "fields" / f"{run_id}.{form}"
        if not file.is_file():
            raise KeyError(f"{self.folder} has no field of a run {run_id!r}")
        return file

    def saved_columns(self, run_id: str) -> Snapshots:
        """Its `u` is by column of the run's form, then time, then point."""
        file = self.field_file(run_id)
        is_text = file.suffix == ".csv"
        rows = np.loadtxt(file, delimiter=",", skiprows=1) if is_text else np.load(file)
        points = int(np.count_nonzero(rows[:, 0] == rows[0, 0]))
        columns = rows[:, 2:].T.reshape(rows.shape[1] - 2, -1, points)
        return Snapshots(rows[::points, 0], rows[:points, 1], columns)

    def snapshots(self, run_id: str, field: str | None = None) -> Snapshots:
        """One field of a run, by default its first, as plain arrays."""
        t, x, columns = self.saved_columns(run_id)
        form = self.form_of(run_id)
        return Snapshots(t, x, form.field_in(columns, field or form.names[0]))


class _Fields(Mapping[str, "xr.DataArray | xr.Dataset"]):
    def __init__(self, results: Results) -> None:
        self._results = results
        self._ids: list[str] = list(results.runs["run_id"]) if results.has_fields else []

    def __getitem__(self, run_id: str) -> xr.DataArray | xr.Dataset:
        import xarray as xr

        t, x, columns = self._results.saved_columns(run_id)
        form, attrs = self._results.form_of(run_id), {"run_id": run_id}
        arrays = {
            name: xr.DataArray(
                form.field_in(columns, name), {"t": t, "x": x}, ("t", "x"), name, attrs
            )
            for name in form.names
        }
        return xr.Dataset(arrays, attrs=attrs) if len(arrays) > 1 else arrays[form.names[0]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)


def load(folder: str | os.PathLike[str]) -> Results:
    """Open a result folder."""
    return Results(folder)
