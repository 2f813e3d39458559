"""DejaVu Sans without its tables of ligatures, which take half of the time to save a PDF."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
from fontTools.ttLib import TTFont
from matplotlib.font_manager import FontEntry, fontManager

_FILES = {"normal": "DejaVuSans.ttf", "italic": "DejaVuSans-Oblique.ttf"}
_LIGATURES_AND_THE_LIKE = {"GSUB", "GPOS", "GDEF", "MATH"}


@contextmanager
def light_font() -> Iterator[None]:
    home = Path(matplotlib.get_data_path(), "fonts", "ttf")
    if not all((home / name).is_file() for name in _FILES.values()):
        yield
        return
    with TemporaryDirectory(prefix="compacton-") as folder:
        entries = []
        for style, name in _FILES.items():
            with TTFont(home / name, lazy=True, recalcTimestamp=False) as font:
                for table in _LIGATURES_AND_THE_LIKE & set(font.keys()):
                    del font[table]
                font.save(Path(folder, name), reorderTables=None)
            # matplotlib remembers the file of a family, so each copy is a family of its own.
            entries.append(
                FontEntry(fname=str(Path(folder, name)), name=folder, style=style, size="scalable")
            )
        fontManager.ttflist += entries
        try:
            with matplotlib.rc_context({"font.family": [folder]}):
                yield
        finally:
            for entry in entries:
                fontManager.ttflist.remove(entry)
