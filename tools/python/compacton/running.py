"""Runs a case from Python."""

import math
import os
import shutil
import sys
import tempfile
import time
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from compacton import _engine
from compacton.errors import CaseWarning, InputError
from compacton.results import Results

_BACKENDS = ("auto", "cpu", "cuda")


def _scalar(key: str, value: object) -> float | str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, str | os.PathLike):
        return str(value)
    raise InputError(f"{key}: must be a number, text, a flat list or a range, not {value!r}")


def _set(case: _engine.Case, key: str, value: object) -> None:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping) and ("from" in value or "to" in value):
        entries = ", ".join(f"{name} = {_scalar(key, item)!r}" for name, item in value.items())
        case.apply(f"{key}={{ {entries} }}")
    elif isinstance(value, Mapping):
        for name, item in value.items():
            _set(case, f"{key}.{name}", item)
    elif isinstance(value, Iterable) and not isinstance(value, str):
        case.sweep(key, [_scalar(key, item) for item in value])
    else:
        case.sweep(key, [_scalar(key, value)])


def _samples_in(initial: Any) -> tuple[NDArray[np.float64], NDArray[Any]]:
    if hasattr(initial, "coords") and "x" in initial.coords:
        initial = (initial.coords["x"], initial)
    pair = initial if isinstance(initial, tuple) and len(initial) == 2 else ([], initial)
    x, u = map(np.asarray, pair)
    if x.ndim != 1 or u.ndim != 1 or x.dtype.kind not in "fiub" or u.dtype.kind not in "fiubc":
        raise InputError(
            "initial: must be a one-dimensional array of real numbers or complex ones, or (x, u)"
        )
    return _as_floats(x), u


def _as_floats(values: NDArray[Any]) -> NDArray[np.float64]:
    return np.ascontiguousarray(values, dtype=np.float64)


def _holds_tables(initial: Any) -> bool:
    """Otherwise a mapping has an array for each field."""
    return isinstance(initial, Mapping) and (
        not initial
        or any("." in str(key) or isinstance(own, Mapping | str) for key, own in initial.items())
    )


def _start_from(case: _engine.Case, initial: Any) -> int:
    """Return the number of samples."""
    by_field = initial if isinstance(initial, Mapping) else {"u": initial}
    columns: dict[str, tuple[NDArray[np.float64], NDArray[np.float64]]] = {}
    for name, own in by_field.items():
        x, u = _samples_in(own)
        parts = {"_real": u.real, "_imag": u.imag} if u.dtype.kind == "c" else {"": u}
        columns |= {f"{name}{part}": (x, _as_floats(values)) for part, values in parts.items()}
    if by_field is not initial and len(columns) == 1:
        case.start_from(*columns["u"])
    else:
        case.start_fields_from(columns)
    return len(u)


class _ProgressLine:
    """Rewrites one line on a terminal or in a notebook, and prints seldom elsewhere."""

    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._rewrites = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._last = time.monotonic()
        self._open = False

    def show(self, fraction: float, done: int, runs: int, seconds_left: float) -> None:
        waited = time.monotonic() - self._last >= (0.2 if self._rewrites else 10)
        if not self._shown or not (waited or done == runs):
            return
        self._last = time.monotonic()
        left = "?" if math.isnan(seconds_left) else f"{seconds_left:.0f} s"
        line = f"{fraction:4.0%}  {done}/{runs} runs  ETA {left}"
        self._open = self._rewrites
        sys.stderr.write(f"\r{line:40}" if self._rewrites else line + "\n")
        sys.stderr.flush()

    def note(self, text: str) -> None:
        self.close()
        if self._shown:
            print(text, file=sys.stderr)

    def close(self) -> None:
        if self._open:
            print(file=sys.stderr)
        self._open = False


def _sweep_of(
    case: str | os.PathLike[str] | None,
    overrides: Iterable[str],
    initial: Any,
    keys: Mapping[str, Any],
    adapt: Callable[[_engine.Case], _engine.Case] = lambda source: source,
) -> _engine.Sweep:
    source = _engine.Case() if case is None else _engine.Case.from_file(Path(case))
    if _holds_tables(initial):
        _set(source, "initial", initial)
    elif initial is not None:
        points = _start_from(source, initial)
        if case is None:
            source.sweep("points", [points])
    for key, value in keys.items():
        _set(source, key, value)
    for assignment in overrides:
        source.apply(assignment)

    sweep = _engine.Sweep(adapt(source))
    for warning in sweep.warnings():
        warnings.warn(warning, CaseWarning, stacklevel=3)
    return sweep


def _computed(
    compute: Callable[[Path, _engine.Options], None],
    out: str | os.PathLike[str] | None,
    backend: str,
    threads: int | None,
    progress: bool,
    recompute: bool,
) -> Results:
    if backend not in _BACKENDS:
        raise InputError(f"backend: {backend!r} is not one of {', '.join(_BACKENDS)}")
    folder = Path(tempfile.mkdtemp(prefix="compacton-") if out is None else out)
    line = _ProgressLine(progress)
    try:
        how = (_BACKENDS.index(backend), threads or 0, recompute)
        compute(folder, _engine.options(*how, line.show, line.note))
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    finally:
        line.close()
    results = Results(folder)
    if out is None:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    return results


def run(
    case: str | os.PathLike[str] | None = None,
    /,
    *overrides: str,
    out: str | os.PathLike[str] | None = None,
    initial: Any = None,
    backend: Literal["auto", "cpu", "cuda"] = "auto",
    threads: int | None = None,
    progress: bool = True,
    recompute: bool = False,
    **keys: Any,
) -> Results:
    """Run a sweep, and return its results.

    `case` is a case file, and `overrides` are "KEY=VALUE" as on the command line. Any key can also
    be a keyword: a list sweeps it, and a dict stands for a table or a range. `initial` is a dict
    of tables, or else replaces the initial state with an array `u`, a pair `(x, u)` or a snapshot
    of a field. A system takes a dict of those by field, or a snapshot of its Dataset. Without
    `out`, the results live in a temporary folder while they are in use.
    """
    sweep = _sweep_of(case, overrides, initial, keys)
    for note in sweep.notes() if progress else ():
        print(f"note: {note}", file=sys.stderr)
    return _computed(sweep.run, out, backend, threads, progress, recompute)


def converge(
    case: str | os.PathLike[str] | None = None,
    /,
    *overrides: str,
    measure: str | Iterable[str] = (),
    to: float = 1e-4,
    limit: str | None = None,
    budget: float | str = "10m",
    largest_run: float = math.inf,
    out: str | os.PathLike[str] | None = None,
    initial: Any = None,
    backend: Literal["auto", "cpu", "cuda"] = "auto",
    threads: int | None = None,
    progress: bool = True,
    recompute: bool = False,
    **keys: Any,
) -> Results:
    """Refine each run until the quantities in `measure` are known to within `to`.

    The results' `answers` hold each value with its error. `limit` is a key to take to zero, and
    `budget` a time in seconds or such as "2h". No run is refined beyond `largest_run` points times
    steps. The other arguments are those of `run`.
    """
    sweep = _sweep_of(case, overrides, initial, keys)
    quantities = [measure] if isinstance(measure, str) else list(measure)
    seconds = _engine.seconds_in(str(budget))

    def compute(folder: Path, options: _engine.Options) -> None:
        sweep.converge(folder, options, quantities, to, limit or "", seconds, largest_run)

    return _computed(compute, out, backend, threads, progress, recompute)


def _warned(results: Results, table: str, is_told: bool) -> Results:
    """Without `progress` nothing is printed, and a doubt about a result must still be seen."""
    rows = getattr(results, table)
    if not is_told and "warning" in rows:
        for warning in rows["warning"].dropna().unique()[:5]:
            warnings.warn(warning, CaseWarning, stacklevel=3)
    return results


def floquet(
    case: str | os.PathLike[str] | None = None,
    /,
    *overrides: str,
    modes: int = 4,
    critical: str | None = None,
    out: str | os.PathLike[str] | None = None,
    initial: Any = None,
    backend: Literal["auto", "cpu", "cuda"] = "auto",
    threads: int | None = None,
    progress: bool = True,
    recompute: bool = False,
    **keys: Any,
) -> Results:
    """Find the grid's own wave in each run, and how its disturbances grow.

    The results' `floquet` holds the leading `modes` multipliers, and `floquet_modes` the wave and
    its leading mode. `critical` is "mu", "mu6", "nu" or "damping", to find the value that stops
    all growth. The other arguments are those of `run`.
    """
    sweep = _sweep_of(case, overrides, initial, keys, _engine.Case.without_times)

    def compute(folder: Path, options: _engine.Options) -> None:
        sweep.floquet(folder, options, max(modes, 0), critical or "")

    results = _computed(compute, out, backend, threads, progress, recompute)
    return _warned(results, "floquet", is_told=progress)


def lyapunov(
    case: str | os.PathLike[str] | None = None,
    /,
    *overrides: str,
    count: int = 1,
    after: float | None = None,
    out: str | os.PathLike[str] | None = None,
    initial: Any = None,
    backend: Literal["auto", "cpu", "cuda"] = "auto",
    threads: int | None = None,
    progress: bool = True,
    recompute: bool = False,
    **keys: Any,
) -> Results:
    """Find the `count` leading Lyapunov exponents of each run, for the results' `lyapunov`.

    Averaging starts when the time `after` has passed, by default a tenth of the run. The other
    arguments are those of `run`.
    """
    sweep = _sweep_of(case, overrides, initial, keys)

    def compute(folder: Path, options: _engine.Options) -> None:
        sweep.lyapunov(folder, options, max(count, 0), after)

    results = _computed(compute, out, backend, threads, progress, recompute)
    return _warned(results, "lyapunov", is_told=progress)


def waves(
    case: str | os.PathLike[str] | None = None,
    /,
    *overrides: str,
    modes: int = 4,
    follow: str | None = None,
    until: float | None = None,
    steps: int = 40,
    bloch: int = 0,
    out: str | os.PathLike[str] | None = None,
    initial: Any = None,
    backend: Literal["auto", "cpu", "cuda"] = "auto",
    threads: int | None = None,
    progress: bool = True,
    recompute: bool = False,
    **keys: Any,
) -> Results:
    """Find the wave near each run's initial state, and its leading `modes` eigenvalues.

    The results have `waves`, `eigenvalues` and `profiles`. The wave can `follow` a key `until` a
    value, in at least so many `steps`. `bloch` adds disturbances of so many longer wavelengths.
    The other arguments are those of `run`.
    """
    sweep = _sweep_of(case, overrides, initial, keys, _engine.Case.for_waves)
    end = math.nan if until is None else until

    def compute(folder: Path, options: _engine.Options) -> None:
        sweep.waves(folder, options, max(modes, 0), follow or "", end, max(steps, 0), max(bloch, 0))

    results = _computed(compute, out, backend, threads, progress, recompute)
    return _warned(results, "waves", is_told=progress)
