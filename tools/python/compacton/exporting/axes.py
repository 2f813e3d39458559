"""Where each run, time and point lies in the arrays of a NetCDF file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compacton.exporting.streams import Numbers


@dataclass
class Axis:
    """If the runs do not share its values, each has its own, padded with NaN."""

    name: str
    own_dimension: str
    size: int
    shared: Numbers | None

    @property
    def dimension(self) -> str:
        return self.own_dimension if self.shared is None else self.name

    def places(self, values: Numbers) -> NDArray[np.intp]:
        """The index of each of a run's values, or -1 where the axis lacks it."""
        if self.shared is None:
            return np.arange(len(values))
        found = np.searchsorted(self.shared, values).clip(max=self.size - 1)
        return np.where(self.shared[found] == values, found, -1)


def by_position(name: str, own_dimension: str, runs: Iterator[Numbers]) -> Axis:
    """Shared if the values of each run start those of the longest."""
    longest, is_shared = np.empty(0), True
    for values in runs:
        shorter, longest = sorted((values, longest), key=len)
        is_shared = is_shared and np.array_equal(shorter, longest[: len(shorter)])
    return Axis(name, own_dimension, len(longest), longest if is_shared else None)


def by_time(
    name: str, own_dimension: str, runs: Sequence[Numbers], planned: Sequence[Numbers]
) -> Axis:
    """Every time that was planned for any run, unless most of each run's row would be empty."""
    union = np.unique(np.concatenate(list({own.tobytes(): own for own in planned}.values())))
    if 0 < len(union) <= 2 * max(map(len, planned)):
        return Axis(name, own_dimension, len(union), union)
    return by_position(name, own_dimension, iter(runs))


def rows_by_keys(swept: pd.DataFrame) -> NDArray[np.intp] | None:
    """The row of each run, in an array with a dimension for each key. None unless they fill it."""
    shape = swept.nunique().tolist()
    is_full = len(swept) == np.prod(shape, dtype=float) and swept.notna().all(axis=None)
    if not shape or not is_full or swept.duplicated().any():
        return None
    ordered = swept.sort_values(list(swept.columns)) if len(shape) > 1 else swept
    return ordered.index.to_numpy().reshape(shape)


def blocks_of(shape: Sequence[int], most: int) -> Iterator[tuple[Any, ...]]:
    """Indices that cover an array in boxes of at most so many entries."""
    inner = int(np.prod(shape[1:]))
    if inner > most:
        for first in range(shape[0]):
            yield from ((first, *rest) for rest in blocks_of(shape[1:], most))
    else:
        step = most // inner
        yield from ((slice(first, first + step),) for first in range(0, shape[0], step))
