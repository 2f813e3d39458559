"""A sweep as NetCDF-4, written a run at a time."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
from numpy.typing import NDArray

from compacton.exporting.axes import Axis, blocks_of, by_position, by_time, rows_by_keys
from compacton.exporting.columns import is_numeric, plain_names, text_of, values_of
from compacton.exporting.streams import PIECE, Numbers, field_pieces, sample_times, snapshot_times
from compacton.results import Results
from compacton.run_rows import RunRows

LAST_STEPS = 3  # That a failed run saves.
_OWN_NAMES = {"run", "t", "x", "u", "t_series", "t_snapshot", "t_last", "u_last"}
_OWN_NAMES |= {"sample", "snapshot", "point", "last", "sighting"}


class _Writer:
    def __init__(
        self, results: Results, raw: h5py.File, file: h5netcdf.File, by_runs: bool
    ) -> None:
        self._results, self._raw, self._file, self._by_runs = results, raw, file, by_runs
        self._runs = runs = results.runs
        self._ids: list[str] = list(runs["run_id"])
        self._failed = list(runs["status"] != "completed")
        columns = [column for column in runs.columns if column != "t"]
        self._forms = [results.form_of(run_id) for run_id in self._ids]
        self._fields = list(dict.fromkeys(name for form in self._forms for name in form.columns))
        taken = _OWN_NAMES | {name + end for name in self._fields for end in ("", "_last")}
        self._names = dict(zip(columns, plain_names(columns, taken), strict=True))
        self._swept: list[str] = results.manifest["swept_keys"]
        rows = None if by_runs else rows_by_keys(runs[self._swept])
        self._rows = np.arange(len(runs)) if rows is None else rows
        self._leading = ["run"] if rows is None else [self._names[key] for key in self._swept]
        self._coordinates = [self._names[key] for key in self._swept] if rows is None else []

    def _create(self, name: str, dimensions: Sequence[str], kind: Any, **how: Any) -> h5py.Dataset:
        """Returns h5py's own handle, through which small writes are many times faster."""
        name = plain_names([name], self._file.variables)[0]
        kind = float if kind == np.float64 else h5py.string_dtype()
        self._file.create_variable(name, tuple(dimensions), kind, **how)
        return self._raw[name]

    def _put(self, name: str, dimensions: Sequence[str], values: NDArray[Any]) -> None:
        self._create(name, dimensions, values.dtype)[...] = values

    def _create_sparse(self, name: str, sizes: dict[str, int]) -> h5py.Dataset:
        """Over the runs and these dimensions. What is never written takes no room, and is NaN."""
        chunk: list[int] = []
        for size in reversed(sizes.values()):
            chunk.insert(0, min(size, PIECE // int(np.prod(chunk))))
        chunks = (*[1] * len(self._leading), *chunk)
        return self._create(
            name, [*self._leading, *sizes], np.float64, chunks=chunks, fillvalue=np.nan
        )

    def _write_axis(self, axis: Axis, values_of_run: Callable[[int], Numbers]) -> None:
        self._file.dimensions[axis.dimension] = axis.size
        if axis.shared is not None:
            self._put(axis.name, [axis.name], axis.shared)
            return
        self._coordinates.append(axis.name)
        own = self._create_sparse(axis.name, {axis.dimension: axis.size})
        for place, row in np.ndenumerate(self._rows):
            values = values_of_run(int(row))
            own[(*place, slice(len(values)))] = values

    def _time_axis(
        self, names: tuple[str, str], dimension: str, times: list[Numbers], unplanned: int
    ) -> Axis:
        """It has a name in each layout. A failed run ends with `unplanned` times of its own."""
        if self._by_runs:
            pairs = zip(times, self._failed, strict=True)
            planned = [own[:-unplanned] if failed else own for own, failed in pairs]
            axis = by_time(names[0], dimension, times, planned)
        else:
            axis = by_position(names[1], dimension, iter(times))
        self._write_axis(axis, times.__getitem__)
        return axis

    def write_runs(self) -> None:
        self._file.dimensions = dict(zip(self._leading, self._rows.shape, strict=True))
        for column, name in self._names.items():
            values = values_of(self._runs[column])[self._rows]
            if name in self._leading:
                self._put(
                    name,
                    [name],
                    values[tuple(slice(None) if key == name else 0 for key in self._leading)],
                )
            else:
                self._put(name, self._leading, values)
        if self._by_runs:
            self._put("run", ["run"], text_of(self._runs["run_id"]))

    def write_series(self) -> None:
        series = RunRows(self._results.table_file("series"))
        if not series.columns:
            return
        times = sample_times(series, self._ids)
        axis = self._time_axis(("t_series", "t"), "sample", times, 1)
        dimensions = [*self._leading, axis.dimension]
        targets = [
            self._create(f"series_{name}", dimensions, np.float64) for name in series.columns[1:]
        ]
        for block in blocks_of(self._rows.shape, max(1, PIECE // (8 * axis.size))):
            rows = self._rows[block]
            cells = series.of(*(self._ids[row] for row in rows.flat)).to_numpy()
            places = np.concatenate([axis.places(times[row]) for row in rows.flat])
            owners = np.repeat(np.arange(rows.size), [len(times[row]) for row in rows.flat])
            for target, column in zip(targets, cells.T[1:], strict=True):
                values = np.full((rows.size, axis.size), np.nan)
                values[owners[places >= 0], places[places >= 0]] = column[places >= 0]
                target[block] = values.reshape(*rows.shape, -1)

    def write_fields(self) -> None:
        grids = self._runs[["origin", "length", "points"]].to_numpy(float)
        grids = np.c_[grids, grids[:, 2] - [form.has_ends for form in self._forms]]
        widths = [len(form.columns) for form in self._forms]
        points = [int(count) for count in grids[:, 2]]

        def x_of(grid: Numbers) -> Numbers:
            return np.asarray(grid[0] + np.arange(grid[2]) * grid[1] / grid[3])

        files = [self._results.field_file(run_id) for run_id in self._ids]
        times = list(map(snapshot_times, files, points, widths))
        t = self._time_axis(("t", "t_snapshot"), "snapshot", times, LAST_STEPS)
        x = by_position("x", "point", map(x_of, np.unique(grids, axis=0)))
        self._write_axis(x, lambda row: x_of(grids[row]))
        sizes = {t.dimension: t.size, x.dimension: x.size}
        u = {name: self._create_sparse(name, sizes) for name in self._fields}
        keeps_last = self._by_runs and any(self._failed)
        if keeps_last:
            last = Axis("t_last", "last", LAST_STEPS, None)
            self._write_axis(
                last, lambda row: times[row][-LAST_STEPS:] if self._failed[row] else np.empty(0)
            )
            sizes = {"last": LAST_STEPS, x.dimension: x.size}
            u_last = {name: self._create_sparse(f"{name}_last", sizes) for name in self._fields}
        for place, row in np.ndenumerate(self._rows):
            count = len(times[row])
            targets = [(u, t.places(times[row]))]
            if keeps_last and self._failed[row]:
                targets.append((u_last, np.arange(count) - max(0, count - LAST_STEPS)))
            pieces = field_pieces(files[row], count, points[row], widths[row])
            for snapshots, part, values in pieces:
                for target, places in targets:
                    if not (wanted := places[snapshots] >= 0).any():
                        continue
                    index = (*place, _as_index(places[snapshots][wanted]), part)
                    for name, own in zip(self._forms[row].columns, values, strict=True):
                        target[name][index] = own[wanted]

    def write_table(self, name: str) -> None:
        """Each column as NAME_column, over the table's rows."""
        count, texts, columns = 0, set(), []
        for piece in self._results.pieces(name, PIECE // 8):
            count, columns = count + len(piece), list(piece.columns)
            texts |= {column for column in columns if not is_numeric(piece[column])}
        if count == 0:
            return
        dimension = "sighting" if name == "peaks" else f"{name}_row"
        self._file.dimensions[dimension] = count
        targets = {
            column: self._create(
                f"{name}_{column}", [dimension], str if column in texts else np.float64
            )
            for column in columns
        }
        for piece in self._results.pieces(name, PIECE // 8):
            for column, target in targets.items():
                convert = text_of if column in texts else values_of
                target[piece.index[0] : piece.index[-1] + 1] = convert(piece[column])

    def write_attributes(self) -> None:
        self._file.attrs["manifest"] = json.dumps(self._results.manifest)
        if self._coordinates:
            self._file.attrs["coordinates"] = " ".join(self._coordinates)


def _as_index(places: NDArray[np.intp]) -> slice | NDArray[np.intp]:
    """HDF5 takes a slice much faster than a list."""
    is_unbroken = places[-1] - places[0] == len(places) - 1
    return slice(places[0], places[-1] + 1) if is_unbroken else places


def write_netcdf(results: Results, path: Path, by_runs: bool) -> None:
    # Both handles share one open file. No one else knows it yet, and some clusters have no locks.
    with (
        h5netcdf.File(path, "w", locking=False) as file,
        h5py.File(path, "r+", locking=False) as raw,
    ):
        writer = _Writer(results, raw, file, by_runs)
        writer.write_runs()
        writer.write_series()
        if results.has_fields:
            writer.write_fields()
        for name in results.table_names:
            if name not in ("runs", "series"):
                writer.write_table(name)
        writer.write_attributes()
