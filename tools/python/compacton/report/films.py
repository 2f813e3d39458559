"""u(x, t) of a run as a film: its snapshots if it has enough, or else its preview."""

import json
import struct
from functools import cached_property

import numpy as np

from compacton.report.curves import Curve
from compacton.results import Results, Snapshots

_FRAME_HEADER = struct.Struct("<4sIQQQ")
_FEWEST_FRAMES = 12


def thinned(film: Snapshots, frames: int, points: int) -> Snapshots:
    """Evenly spaced frames, and the extreme of each equal share of the grid."""
    t, x, u = film
    kept = np.unique(np.linspace(0, len(t) - 1, frames).round().astype(int))
    t, u = t[kept], u[kept]
    if len(x) <= points:
        return Snapshots(t, x, u)
    starts = np.arange(points) * len(x) // points
    low, high = np.fmin.reduceat(u, starts, axis=1), np.fmax.reduceat(u, starts, axis=1)
    centres = x[0] + (x[1] - x[0]) * ((np.arange(points) + 0.5) * len(x) / points - 0.5)
    return Snapshots(t, centres, np.where(high > -low, high, low))


class Films:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._journal = results.folder / "state" / "journal"

    @cached_property
    def _previews(self) -> dict[str, tuple[int, int, int]]:
        """The place, frames and size of each preview. docs/clusters.md has the journal's format."""
        places: dict[str, tuple[int, int, int]] = {}
        if not self._journal.is_file():
            return places
        size = self._journal.stat().st_size
        with self._journal.open("rb") as journal:
            while len(header := journal.read(_FRAME_HEADER.size)) == _FRAME_HEADER.size:
                magic, _, head_size, body_size, _ = _FRAME_HEADER.unpack(header)
                end = journal.tell() + head_size + body_size
                if magic != b"\x89CPN" or end > size:
                    break
                try:
                    head = json.loads(journal.read(head_size))
                    frames, preview_size = head["preview"]
                    places[head["id"]] = (end - preview_size, frames, preview_size)
                except (ValueError, KeyError):
                    pass  # Damaged, or of format 1.
                journal.seek(end)
        return places

    def of(self, run_id: str, curve: Curve, saved: Snapshots) -> Snapshots:
        place, frames, size = self._previews.get(run_id, (0, 0, 0))
        if len(saved.t) >= max(frames, 1) or len(saved.t) >= _FEWEST_FRAMES + 3:
            return saved
        rows = np.fromfile(self._journal, "<f4", size // 4, offset=place).reshape(frames, -1)
        form = self._results.form_of(run_id)
        columns = rows[:, 1:].astype(float).reshape(frames, len(form.columns), -1).swapaxes(0, 1)
        t, x, u = thinned(saved, len(saved.t), columns.shape[2])
        is_earlier = rows[:, 0] < t[-1] * (1 - 1e-6)
        earlier = curve.values_in(columns, form)[is_earlier]
        return Snapshots(np.append(rows[is_earlier, 0], t[-1]), x, np.vstack([earlier, u[-1]]))
