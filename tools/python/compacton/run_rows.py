"""Reads a long table of numbers a few runs at a time."""

import io
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import pandas as pd

from compacton.results import EXACT_FLOATS


class RunRows:
    """Such as series.csv, in which the rows of each run stand together."""

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._spans: dict[str, tuple[int, int]] = {}
        self.columns: list[str] = []
        if file is None:
            return
        with file.open("rb") as stream:
            header = stream.readline()
            self.columns = header.decode().rstrip().split(",")[1:]
            end = len(header)
            for run_id, rows in groupby(stream, lambda row: row[: row.find(b",")]):
                start, end = end, end + sum(map(len, rows))
                self._spans[run_id.decode()] = (start, end)

    def texts(self, run_ids: Iterable[str]) -> Iterator[bytes]:
        if self._file is None:
            return
        with self._file.open("rb") as stream:
            for run_id in run_ids:
                start, end = self._spans.get(run_id, (0, 0))
                stream.seek(start)
                yield stream.read(end - start)

    def of(self, *run_ids: str) -> pd.DataFrame:
        """The rows of each run in turn, without the id."""
        if not (text := b"".join(self.texts(run_ids))):
            return pd.DataFrame(columns=self.columns, dtype=float)
        names = ["run_id", *self.columns]
        table: pd.DataFrame = pd.read_csv(
            io.BytesIO(text), names=names, usecols=self.columns, dtype=float, **EXACT_FLOATS
        )
        return table
