"""The two ways between the compiled program and Python."""

import os
import sys
from pathlib import Path

from compacton.errors import InputError


def main() -> None:
    """Become the program that the wheel carries."""
    program = Path(__file__).parent / "bin" / "compacton"
    os.environ.setdefault("COMPACTON_PYTHON", sys.executable)
    os.execv(program, ["compacton", *sys.argv[1:]])


def report_main(folder: str) -> int:
    """Draw a report for the program, and return its exit status."""
    try:
        from compacton.report import write_report

        print(f"The report is {write_report(folder)}")
    except ModuleNotFoundError as error:
        print(
            f"error: the report needs {error.name}. Install it with "
            f'"{sys.executable} -m pip install matplotlib pandas", or with '
            '"apt install python3-matplotlib python3-pandas". The tables need neither.',
            file=sys.stderr,
        )
        return 3
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    return 0
