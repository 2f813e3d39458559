"""Batch simulation of compactons and other nonlinear dispersive waves."""

from importlib import import_module
from typing import TYPE_CHECKING

from compacton.errors import CaseWarning, Error, InputError, MachineError

__all__ = [
    "CaseWarning",
    "Error",
    "InputError",
    "MachineError",
    "Results",
    "converge",
    "export",
    "floquet",
    "load",
    "lyapunov",
    "run",
    "waves",
]

if TYPE_CHECKING:
    from compacton.exporting import export
    from compacton.results import Results, load
    from compacton.running import converge, floquet, lyapunov, run, waves
else:
    # Loaded on first use: the command starts at once, and a report needs no compiled engine.
    _HOMES = {"Results": "results", "load": "results", "export": "exporting"}
    _HOMES |= dict.fromkeys(["run", "converge", "floquet", "lyapunov", "waves"], "running")

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'compacton' has no attribute {name!r}")
        return getattr(import_module(f"compacton.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
