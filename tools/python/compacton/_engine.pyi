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

class Sweep:
    def __init__(self, case: Case, /) -> None: ...
    def warnings(self) -> list[str]: ...
    def run(
        self,
        folder: Path,
        backend: int,
        threads: int,
        recompute: bool,
        progress: Callable[[float, int, int, float], None],
        note: Callable[[str], None],
        /,
    ) -> None: ...
