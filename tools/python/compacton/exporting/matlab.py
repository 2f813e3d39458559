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
    forms = [results.form_of(run_id) for run_id in runs["run_id"]]
    size = 0
    for run_id, points, form in zip(runs["run_id"], runs["points"], forms, strict=True):
        times = snapshot_times(results.field_file(run_id), points, len(form.columns))
        size += 8 * points * (len(times) * len(form.columns) + 1)
    if size > LARGEST_VARIABLE:
        raise InputError(
            f"{results.folder}: its fields take {size / 1e9:.1f} GB, and a .mat file holds 2 GB. "
            "Export to .h5, which MATLAB reads with ncread or h5read."
        )
    names = list(dict.fromkeys(name for form in forms for name in form.names))
    members = plain_names(["run_id", "t", "x", *names])
    fields = np.empty(len(runs), [(member, object) for member in members])
    for index, (run_id, form) in enumerate(zip(runs["run_id"], forms, strict=True)):
        t, x, columns = results.saved_columns(run_id)
        own = (form.field_in(columns, n).copy() if n in form.names else np.empty(0) for n in names)
        fields[index] = (run_id, t.copy(), x.copy(), *own)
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
