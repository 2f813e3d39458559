"""A sweep as a file of MATLAB 5, which has to be built in memory."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from compacton.errors import InputError
from compacton.exporting.columns import plain_names, values_of
from compacton.exporting.streams import snapshot_times
from compacton.results import Results

LARGEST_VARIABLE = 2**31  # Bytes. MATLAB reads no more from this format.


def _fields(results: Results) -> Any:
    runs = results.runs
    size = sum(
        8 * points * (len(snapshot_times(results.field_file(run_id), points)) + 1)
        for run_id, points in zip(runs["run_id"], runs["points"], strict=True)
    )
    if size > LARGEST_VARIABLE:
        raise InputError(
            f"{results.folder}: its fields take {size / 1e9:.1f} GB, and a .mat file holds 2 GB. "
            "Export to .h5, which MATLAB reads with ncread or h5read."
        )
    fields = np.empty(len(runs), [(name, object) for name in ("run_id", "t", "x", "u")])
    for index, run_id in enumerate(runs["run_id"]):
        t, x, u = results.snapshots(run_id)
        fields[index] = (run_id, t.copy(), x.copy(), u.copy())
    return fields


def write_mat(results: Results, file: Path) -> None:
    content: dict[str, Any] = {"manifest": json.dumps(results.manifest)}
    if results.has_fields:
        content["fields"] = _fields(results)
    for name in results.table_names:
        if len(table := results.table(name)):
            columns = (values_of(table[key]) for key in table)
            content[name] = dict(zip(plain_names(table.columns), columns, strict=True))
    savemat(file, content, appendmat=False, long_field_names=True, oned_as="column")
