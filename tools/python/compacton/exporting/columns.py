"""A table's columns as the arrays and names that other programs accept."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd
from numpy.typing import NDArray


def is_numeric(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind in "fiub"


def text_of(column: "pd.Series[Any]") -> NDArray[Any]:
    return column.astype(object).where(column.notna(), "").map(str).to_numpy(object)


def values_of(column: "pd.Series[Any]") -> NDArray[Any]:
    return column.to_numpy(float) if is_numeric(column) else text_of(column)


def plain_names(columns: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Distinct names that MATLAB and NetCDF both accept."""
    names: list[str] = []
    used = set(taken)
    for column in columns:
        name = re.sub(r"^(?![A-Za-z])", "label", re.sub(r"\W", "_", column, flags=re.ASCII))[:56]
        while name in used:
            name += f"_{len(names)}"
        names.append(name)
        used.add(name)
    return names
