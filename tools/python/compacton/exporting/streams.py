"""Reads fields and series a piece at a time, so that memory does not grow with them."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from compacton.run_rows import RunRows

Numbers = NDArray[np.float64]

PIECE = 2**18  # Numbers.


def _skip_header(stream: BinaryIO, file: Path) -> None:
    if file.suffix == ".csv":
        stream.readline()
    else:
        np.lib.format.read_magic(stream)
        np.lib.format.read_array_header_1_0(stream)


def snapshot_times(file: Path, points: int, columns: int) -> Numbers:
    with file.open("rb") as stream:
        _skip_header(stream, file)
        if file.suffix == ".csv":
            return np.array([float(row.split(b",")[0]) for row in islice(stream, 0, None, points)])
        times = b""
        for start in range(stream.tell(), file.stat().st_size, 8 * (2 + columns) * points):
            stream.seek(start)
            times += stream.read(8)
        return np.frombuffer(times, "<f8")


def field_pieces(
    file: Path, times: int, points: int, columns: int
) -> Iterator[tuple[slice, slice, Numbers]]:
    """Several snapshots, or a part of one, with the times and points that they cover.

    The values are by column, then time, then point.
    """
    most = max(1, PIECE // (points * columns))
    with file.open("rb") as stream:
        _skip_header(stream, file)
        for first in range(0, times, most):
            for start in range(0, points, PIECE):
                rows, width = min(most, times - first), min(PIECE, points - start)
                if file.suffix == ".csv":
                    lines = islice(stream, rows * width)
                    u = np.loadtxt(lines, delimiter=",", usecols=range(2, 2 + columns), ndmin=2)
                else:
                    cells = np.frombuffer(stream.read(8 * (2 + columns) * rows * width), "<f8")
                    u = cells.reshape(-1, 2 + columns)[:, 2:]
                values = u.T.reshape(columns, rows, -1)
                yield slice(first, first + rows), slice(start, start + width), values


def sample_times(series: RunRows, run_ids: Sequence[str]) -> list[Numbers]:
    """Runs with the same times share one array."""
    distinct: dict[bytes, Numbers] = {}
    times = (
        np.array([float(row.split(b",", 2)[1]) for row in text.splitlines()])
        for text in series.texts(run_ids)
    )
    return [distinct.setdefault(own.tobytes(), own) for own in times]
