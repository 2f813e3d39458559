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
    def apply(self, assignment: str, /) -> None: ...
    def start_from(self, x: NDArray[np.float64], u: NDArray[np.float64], /) -> None: ...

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
    def run(self, folder: Path, options: Options, /) -> None: ...
    def converge(
        self,
        folder: Path,
        options: Options,
        quantities: Sequence[str],
        error: float,
        limit: str,
        budget: float,
        /,
    ) -> None: ...
