"""Writes a sweep as one NetCDF or MATLAB file."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from scipy.io import savemat

from compacton.errors import InputError
from compacton.results import TABLES, Results
from compacton.unfinished import results_so_far


def _values(column: "pd.Series[Any]") -> NDArray[Any]:
    if column.dtype.kind in "fiub":
        return column.to_numpy(float)
    return column.fillna("").to_numpy(object)


def _names(columns: Sequence[str]) -> list[str]:
    """Distinct names that MATLAB and NetCDF both accept."""
    names: list[str] = []
    for column in columns:
        name = re.sub(r"^(?![A-Za-z])", "label", re.sub(r"\W", "_", column, flags=re.ASCII))[:56]
        names.append(f"{name}_{len(names)}" if name in names else name)
    return names


def _padded(arrays: Sequence[NDArray[np.float64]]) -> NDArray[np.float64]:
    """One array, with NaN where a run has less than the others."""
    whole = np.full((len(arrays), *np.max([array.shape for array in arrays], axis=0)), np.nan)
    for index, array in enumerate(arrays):
        whole[index][tuple(slice(size) for size in array.shape)] = array
    return whole


def _axis(name: str, dimension: str, arrays: Sequence[NDArray[np.float64]]) -> dict[str, Any]:
    """A coordinate, which has the dimension of runs too unless all of them share it."""
    whole = _padded(arrays)
    longest = max(arrays, key=len)
    if all(np.array_equal(array, longest[: len(array)]) for array in arrays):
        return {name: (dimension, longest)}
    return {name: (("run", dimension), whole)}


def _by_run(results: Results) -> xr.Dataset:
    runs = results.runs
    names = dict(zip(runs.columns, _names(list(runs.columns)), strict=True))
    data: dict[str, Any] = {
        name: ("run", _values(runs[key])) for key, name in names.items() if key != "t"
    }
    groups = results.series.groupby("run_id", sort=False)
    series = [groups.get_group(run_id) for run_id in runs["run_id"]]
    coordinates = _axis("t", "sample", [rows["t"].to_numpy(float) for rows in series])
    for column in results.series.columns[2:]:
        values = _padded([rows[column].to_numpy(float) for rows in series])
        data[f"series_{column}"] = (("run", "sample"), values)
    for column in results.peaks.columns if len(results.peaks) else []:
        data[f"peaks_{column}"] = ("sighting", _values(results.peaks[column]))
    if results.has_fields:
        fields = [results.snapshots(run_id) for run_id in runs["run_id"]]
        coordinates |= _axis("t_snapshot", "snapshot", [field.t for field in fields])
        coordinates |= _axis("x", "point", [field.x for field in fields])
        data["u"] = (("run", "snapshot", "point"), _padded([field.u for field in fields]))
    dataset = xr.Dataset(data, coordinates, {"manifest": json.dumps(results.manifest)})
    shared = {axis[0]: name for name, axis in coordinates.items() if isinstance(axis[0], str)}
    return dataset.swap_dims(shared).set_coords([names[k] for k in results.manifest["swept_keys"]])


def _write_netcdf(results: Results, file: Path) -> None:
    dataset = _by_run(results)
    swept = results.runs[results.manifest["swept_keys"]]
    keys = _names(list(swept.columns))
    is_product = len(swept) == np.prod(swept.nunique().to_numpy(float)) and swept.notna().all(
        axis=None
    )
    if keys and is_product and not swept.duplicated().any():
        if len(keys) == 1:
            dataset = dataset.swap_dims(run=keys[0])
        else:
            dataset = dataset.set_index(run=keys).unstack("run").transpose(*keys, ...)
    dataset.to_netcdf(file, engine="scipy", format="NETCDF3_64BIT")


def _write_mat(results: Results, file: Path) -> None:
    def structure(table: pd.DataFrame) -> dict[str, NDArray[Any]]:
        return dict(
            zip(_names(list(table.columns)), (_values(table[k]) for k in table), strict=True)
        )

    content: dict[str, Any] = {"manifest": json.dumps(results.manifest)}
    for name in TABLES:
        if len(table := getattr(results, name)):
            content[name] = structure(table)
    if results.has_fields:
        fields = np.empty(len(results.runs), [(name, object) for name in ("run_id", "t", "x", "u")])
        for index, run_id in enumerate(results.runs["run_id"]):
            fields[index] = (run_id, *results.snapshots(run_id))
        content["fields"] = fields
    savemat(file, content, appendmat=False, long_field_names=True, oned_as="column")


def export(folder: str | os.PathLike[str], file: str | os.PathLike[str]) -> Path:
    """Write the tables and fields of a result folder as FILE.nc or FILE.mat."""
    target = Path(file)
    write = {".nc": _write_netcdf, ".mat": _write_mat}.get(target.suffix.lower())
    if write is None:
        raise InputError(f"{file}: must end in .nc or .mat")
    partial = target.with_name(f"{target.name}.partial-{os.getpid()}")
    try:
        with results_so_far(folder) as results:
            write(results, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
    return target
