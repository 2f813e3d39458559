"""Reads fields and series a piece at a time, so that memory does not grow with them."""

import io
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compacton.results import EXACT_FLOATS

Numbers = NDArray[np.float64]

PIECE = 2**18  # Numbers.
_ROW_BYTES = 24  # Of t, x and u in an .npy file.


def _skip_header(stream: BinaryIO, file: Path) -> None:
    if file.suffix == ".csv":
        stream.readline()
    else:
        np.lib.format.read_magic(stream)
        np.lib.format.read_array_header_1_0(stream)


def snapshot_times(file: Path, points: int) -> Numbers:
    with file.open("rb") as stream:
        _skip_header(stream, file)
        if file.suffix == ".csv":
            return np.array([float(row.split(b",")[0]) for row in islice(stream, 0, None, points)])
        times = b""
        for start in range(stream.tell(), file.stat().st_size, _ROW_BYTES * points):
            stream.seek(start)
            times += stream.read(8)
        return np.frombuffer(times, "<f8")


def field_pieces(file: Path, times: int, points: int) -> Iterator[tuple[slice, slice, Numbers]]:
    """Several snapshots, or a part of one, with the times and points that they cover."""
    most = max(1, PIECE // points)
    with file.open("rb") as stream:
        _skip_header(stream, file)
        for first in range(0, times, most):
            for start in range(0, points, PIECE):
                rows, width = min(most, times - first), min(PIECE, points - start)
                if file.suffix == ".csv":
                    u = np.loadtxt(islice(stream, rows * width), delimiter=",", usecols=2)
                else:
                    u = np.frombuffer(stream.read(_ROW_BYTES * rows * width), "<f8")[2::3]
                yield slice(first, first + rows), slice(start, start + width), u.reshape(rows, -1)


class SeriesFile:
    """series.csv, with the place and the times of each run's rows."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._spans: dict[str, tuple[int, int]] = {}
        self.times: dict[str, Numbers] = {}
        distinct: dict[bytes, Numbers] = {}
        with file.open("rb") as stream:
            header = stream.readline()
            self.columns = header.decode().rstrip().split(",")[1:]
            end = len(header)
            for run_id, rows in groupby(stream, lambda row: row.partition(b",")[0]):
                start, times = end, []
                for row in rows:
                    end += len(row)
                    times.append(float(row.split(b",", 2)[1]))
                own = np.array(times)
                self._spans[run_id.decode()] = (start, end)
                self.times[run_id.decode()] = distinct.setdefault(own.tobytes(), own)

    def rows_of(self, run_ids: Sequence[str]) -> Numbers:
        """Those of each run in turn, without the id."""
        text = io.BytesIO()
        with self._file.open("rb") as stream:
            for start, end in map(self._spans.__getitem__, run_ids):
                stream.seek(start)
                text.write(stream.read(end - start))
        text.seek(0)
        numbers = list(range(1, len(self.columns) + 1))
        return pd.read_csv(text, header=None, usecols=numbers, **EXACT_FLOATS).to_numpy(float)
