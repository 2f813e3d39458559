"""The two ways between the compiled program and Python."""

import gc
import os
import signal
import sys
from pathlib import Path

from compacton.errors import Error, InputError


def main() -> None:
    """Become the program that the wheel carries."""
    program = Path(__file__).parent / "bin" / "compacton"
    os.environ.setdefault("COMPACTON_PYTHON", sys.executable)
    os.execv(program, ["compacton", *sys.argv[1:]])


def _answer(request: str, folder: str, *rest: str) -> str:
    if request == "export":
        from compacton.exporting import export

        return f"Wrote {export(folder, *rest)}"
    gc.set_threshold(200_000)  # Drawing makes many objects, and frees few.
    from compacton.report import write_movie, write_report

    if request == "movie":
        return f"Wrote {write_movie(folder, rest[0], rest[1:] or None)}"
    processes = min(len(os.sched_getaffinity(0)), 6)
    return f"The report is {write_report(folder, rest or None, processes)}"


def report_main(folder: str) -> int:
    """Draw a report, and return the exit status."""
    return serve(["report", folder])


def serve(request: list[str]) -> int:
    """Answer the program's request, and return its exit status."""
    # As an exit, the signal lets a half-written file be removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        print(_answer(*request))
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except ModuleNotFoundError as error:
        print(
            f"error: the {request[0]} needs {error.name}. Install it with "
            f'"{sys.executable} -m pip install matplotlib pandas plotly scipy h5py h5netcdf", '
            "or with "
            '"apt install python3-matplotlib python3-pandas". The tables need neither.',
            file=sys.stderr,
        )
        return 3
    except (Error, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    return 0
