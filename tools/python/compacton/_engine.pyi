from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

version: str

class Case:
    def __init__(self) -> None: ...
    @staticmethod
    def from_file(file: Path, /) -> Case: ...
    def sweep(self, key: str, values: Sequence[float | str], /) -> None: ...
    def without_times(self) -> Case: ...
    def for_waves(self) -> Case: ...
    def apply(self, assignment: str, /) -> None: ...
    def start_from(self, x: NDArray[np.float64], u: NDArray[np.float64], /) -> None: ...
    def start_fields_from(
        self, fields: dict[str, tuple[NDArray[np.float64], NDArray[np.float64]]], /
    ) -> None: ...

class Options: ...

def options(
    backend: int,
    threads: int,
    recompute: bool,
    progress: Callable[[float, int, int, float], None],
    note: Callable[[str], None],
    /,
) -> Options: ...
def seconds_in(duration: str, /) -> float: ...

class Sweep:
    def __init__(self, case: Case, /) -> None: ...
    def warnings(self) -> list[str]: ...
    def notes(self) -> list[str]: ...
    def run(self, folder: Path, options: Options, /) -> None: ...
    def converge(
        self,
        folder: Path,
        options: Options,
        quantities: Sequence[str],
        error: float,
        limit: str,
        budget: float,
        largest_run: float,
        /,
    ) -> None: ...
    def floquet(self, folder: Path, options: Options, modes: int, critical: str, /) -> None: ...
    def waves(
        self,
        folder: Path,
        options: Options,
        modes: int,
        follow: str,
        until: float,
        steps: int,
        bloch: int,
        /,
    ) -> None: ...
    def lyapunov(
        self, folder: Path, options: Options, count: int, after: float | None, /
    ) -> None: ...
