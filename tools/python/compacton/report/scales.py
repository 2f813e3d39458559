"""Where the values of a key lie along the axis of a map."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compacton.report.typesetting import round_values
from compacton.report.wording import printed_alike

Numbers = NDArray[np.float64]


@dataclass
class Scale:
    values: list[Any]
    places: Numbers  # Rising, from 0 to 1.
    is_numeric: bool
    is_logarithmic: bool = False

    @property
    def edges(self) -> Numbers:
        """Of each value's cell: halfway to its neighbours."""
        if len(self.places) == 1:
            return np.array([-0.5, 0.5])
        padded = np.pad(self.places, 1, "reflect", reflect_type="odd")
        return (padded[:-1] + padded[1:]) / 2

    @property
    def middles(self) -> Numbers:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def narrowest(self) -> float:
        """The smallest cell, as a share of the axis."""
        return float(np.diff(self.edges).min() / np.ptp(self.edges))

    def indices(self, column: "pd.Series[Any]") -> NDArray[np.intp]:
        return np.asarray(pd.Index(self.values).get_indexer(pd.Index(column)))

    def ticks(self, most: int) -> dict[float, str]:
        """Labels by their places, far enough apart to be read."""
        if self.is_numeric and len(self.values) > 2 * most:
            first = int(self.is_logarithmic and self.values[0] == 0)
            along = np.log if self.is_logarithmic else np.asarray
            ticks = round_values(self.values[first], self.values[-1], self.is_logarithmic)
            places = np.interp(along(list(ticks)), along(self.values[first:]), self.places[first:])
            return dict(
                zip([0.0] * first + list(places), ["0"] * first + list(ticks.values()), strict=True)
            )
        kept: dict[float, Any] = {}
        for place, value in zip(self.places, self.values, strict=True):
            if not kept or place - max(kept) > 0.99 / most:
                kept[float(place)] = value
        return dict(zip(kept, printed_alike(list(kept.values()), 3), strict=True))


def _unevenness(places: Numbers) -> float:
    return float(
        np.abs((places - places[0]) / np.ptp(places) - np.linspace(0, 1, len(places))).mean()
    )


def scale_of(column: "pd.Series[Any]") -> Scale:
    """Numbers lie on a linear or a logarithmic scale, whichever spreads them more evenly."""
    values = column.drop_duplicates()
    is_numeric = values.dtype.kind in "fi" and bool(values.notna().all())
    if not is_numeric or len(values) == 1:
        return Scale(list(values), np.linspace(0, 1, len(values)), False)
    numbers = np.sort(values.to_numpy(float))
    places = numbers
    if numbers[0] >= 0 and len(numbers) > 2:
        logs = np.log(numbers[numbers > 0])
        if numbers[0] == 0:  # It stands a step before the others.
            logs = np.insert(logs, 0, logs[0] - np.ptp(logs) / min(len(logs) - 1, 8))
        places = min(numbers, logs, key=_unevenness)
    return Scale(
        list(map(float, numbers)),
        (places - places[0]) / np.ptp(places),
        True,
        places is not numbers,
    )
