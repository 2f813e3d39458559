"""The ledgers that say which files of a result folder are ours. host/storage keeps them too."""

import re
import zlib
from pathlib import Path

_ENTRY = re.compile(r"^([0-9a-f]+ [0-9]+|- -) ((?:earlier/|figures/)?[a-z-]+\.[a-z]+)$", re.M)
_BEING_WRITTEN = "- -"


def _read_ledger(file: Path) -> dict[str, str]:
    return {name: mark for mark, name in _ENTRY.findall(file.read_text(errors="replace"))}


def _yielding_name(name: str) -> str:
    return "-compacton.".join(name.rsplit(".", 1))


def _mark_of(file: Path) -> str:
    data = file.read_bytes() if file.is_file() else b""
    return f"{zlib.crc32(data):08x} {len(data)}"


def _is_taken(file: Path) -> bool:
    return file.is_symlink() or file.exists()


def own_table(folder: Path, name: str) -> Path | None:
    """The file that holds our table of this name, if there is one."""
    ledger = folder / "state" / "own-files"
    names = set(_read_ledger(ledger)) if ledger.exists() else set()
    if not names & {"runs.csv", _yielding_name("runs.csv")}:  # The ledger is missing or damaged.
        names |= {name, _yielding_name(name)}
    files = [folder / own for own in (_yielding_name(name), name) if own in names]
    return next((file for file in files if file.exists()), None)


class ReportFiles:
    """Removes the last report of ours, and names the files of the next."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file = folder / "state" / "report-files"
        self._ledger: dict[str, str] = {}
        old = _read_ledger(self._file) if self._file.exists() else self._report_without_ledger()
        for name, mark in old.items():
            self._release(folder / name, mark)

    def _report_without_ledger(self) -> dict[str, str]:
        page = self._folder / "report.html"
        text = page.read_text(errors="replace") if page.is_file() else ""
        if ": compacton report</title>" not in text:
            return {}
        stems = re.findall(r"Saved as (figures/[a-z-]+)\.png", text)
        names = [stem + form for stem in stems for form in (".png", ".pdf")]
        return dict.fromkeys([page.name, *names], _BEING_WRITTEN)

    def _release(self, file: Path, mark: str) -> None:
        if not _is_taken(file):
            return
        if mark in (_BEING_WRITTEN, _mark_of(file)):
            file.unlink()
        else:
            self._set_aside(file)

    def _set_aside(self, file: Path) -> None:
        target, copy = self._folder / "changed" / file.name, 1
        target.parent.mkdir(exist_ok=True)
        while _is_taken(target):
            copy += 1
            target = target.with_name(f"{file.stem}-{copy}{file.suffix}")
        file.rename(target)

    def _save(self) -> None:
        self._file.parent.mkdir(exist_ok=True)
        self._file.write_text("".join(f"{mark} {name}\n" for name, mark in self._ledger.items()))

    def claim(self, name: str) -> Path:
        """Where to write. If a user's file has the name, ours gets "-compacton" added."""
        own = _yielding_name(name) if _is_taken(self._folder / name) else name
        file = self._folder / own
        if _is_taken(file):
            self._set_aside(file)
        file.parent.mkdir(exist_ok=True)
        self._ledger[own] = _BEING_WRITTEN
        self._save()
        return file

    def commit(self) -> None:
        self._ledger = {name: _mark_of(self._folder / name) for name in self._ledger}
        self._save()
