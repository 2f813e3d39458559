"""Writes a sweep as one NetCDF or MATLAB file."""

import os
from pathlib import Path

from compacton.errors import InputError
from compacton.unfinished import results_so_far

# The layout of each NetCDF suffix, unless another is asked for.
_LAYOUTS = {".h5": "runs", ".hdf5": "runs", ".nc": "keys"}


def export(
    folder: str | os.PathLike[str], file: str | os.PathLike[str], layout: str | None = None
) -> Path:
    """Write the tables and fields of a result folder as FILE.h5, FILE.nc or FILE.mat.

    `layout` is "runs" for u(run, t, x), or "keys" for a dimension for each swept key.
    """
    target = Path(file)
    suffix = target.suffix.lower()
    if suffix not in (*_LAYOUTS, ".mat"):
        raise InputError(f"{file}: must end in .h5, .nc or .mat")
    if layout is not None and (layout not in _LAYOUTS.values() or suffix == ".mat"):
        raise InputError(f"layout {layout!r}: is runs or keys, and applies to .h5 and .nc")
    partial = target.with_name(f"{target.name}.partial-{os.getpid()}")
    try:
        with results_so_far(folder) as results:
            if suffix == ".mat":
                from compacton.exporting.matlab import write_mat

                write_mat(results, partial)
            else:
                from compacton.exporting.netcdf import write_netcdf

                write_netcdf(results, partial, (layout or _LAYOUTS[suffix]) == "runs")
        with partial.open("rb") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
    return target
