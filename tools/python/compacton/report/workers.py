"""Shares independent work among forked processes, which inherit all that is already loaded."""

import multiprocessing
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Answer = TypeVar("Answer")

_inherited: list[Callable[[str], Any]] = []


def _work_on(name: str) -> Any:
    return _inherited[0](name)


def in_processes(
    work: Callable[[str], Answer], names: Sequence[str], processes: int
) -> list[Answer]:
    if processes > 1:
        context = multiprocessing.get_context("fork")
        try:
            with ProcessPoolExecutor(processes, context, _inherited.append, (work,)) as pool:
                return list(pool.map(_work_on, names))
        except (OSError, RuntimeError):
            pass  # A login node may allow no more processes. Any other error comes again below.
    return list(map(work, names))
