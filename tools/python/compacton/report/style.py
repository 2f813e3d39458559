"""How every figure looks."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from compacton.report.wording import printed_alike

# The Padé schemes have Okabe and Ito's colours, which stay distinct under colour blindness.
SCHEME_COLOURS = {
    "644": "#0072B2",
    "464": "#E69F00",
    "446": "#009E73",
    "444": "#D55E00",
    "822": "#882255",
    "442": "#332288",
    "fd2": "#CC79A7",
    "fd4": "#56B4E9",
    "pade": "#555555",
    "866": "#117733",
    "fourier": "#AA4499",
    "lattice": "#225588",
}
# For further runs of one scheme. No scheme has any of them.
OTHER_COLOURS = ("#000000", "#B05CE0", "#999933", "#A0A0A0", "#7B4B2A", "#E7298A", "#44C2B0")
OUTCOME_COLOURS = {
    "good": "#CFE6F5",
    "completed": "#E4E4E4",
    "suspect": "#FBE3A6",
    "spoiled": "#F2A7A0",
    "unstable": "#40304A",
}
DASHES = ("-", (0, (5, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))
MARKERS = ("o", "s", "^", "D")
# Inches. A figure is drawn at the size at which a journal prints it.
COLUMN_WIDTH = 3.4
PAGE_WIDTH = 7.0

RC: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlepad": 4,
    "axes.titley": 1,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-99, 99),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.8,
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "agg.path.chunksize": 10_000,
}


class Drawing(NamedTuple):
    figure: Figure
    title: str
    caption: str


def panels(rows: int, columns: int, row_height: float, **sharing: Any) -> tuple[Figure, Any]:
    """One column of panels fills a journal's column, and more fill its page."""
    width = COLUMN_WIDTH if columns == 1 else PAGE_WIDTH
    figure = Figure(figsize=(width, 0.4 + rows * row_height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def stacked(count: int, row_height: float, **sharing: Any) -> tuple[Figure, list[Any]]:
    figure, grid = panels(count, 1, row_height, **sharing)
    return figure, list(grid.flat)


def line_style(scheme: str, position: int, same_scheme: bool) -> dict[str, Any]:
    """Of several runs of one scheme, the first has its colour. Dashes show lines that coincide."""
    colour = SCHEME_COLOURS.get(scheme, "black")
    if same_scheme and position > 0:
        colour = OTHER_COLOURS[(position - 1) % len(OTHER_COLOURS)]
    return {"color": colour, "linestyle": DASHES[position % len(DASHES)]}


def legend_above(figure: Figure, *sources: Any, handles: Iterable[Any] = ()) -> None:
    """The labels of these axes, or the `handles`. The figure grows to make room."""
    own = [handle for axes in sources for handle in axes.get_legend_handles_labels()[0]]
    entries = {handle.get_label(): handle for handle in [*own, *handles]}
    if len(entries) < 2:
        return
    width, height = figure.get_size_inches()
    fitting = max(1, int(width / (0.42 + 0.055 * max(map(len, entries)))))
    rows = -(-len(entries) // fitting)
    figure.legend(
        entries.values(),
        entries,
        loc="upper center",
        ncol=-(-len(entries) // rows),
        borderaxespad=0.1,
    )
    grown = height + 0.06 + 0.135 * rows
    figure.set_size_inches(width, grown)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, height / grown))


def ticks_at(axis: Any, values: Iterable[float]) -> None:
    """For an axis along which only a few values were tried."""
    places = [float(value) for value in values]
    axis.set_ticks(places, printed_alike(places, 3))
    axis.set_minor_locator(NullLocator())


def envelope(
    x: NDArray[np.float64], u: NDArray[np.float64], most: int = 1000
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Thin a long curve to its extremes, which looks the same and keeps a PDF small."""
    width = len(x) // most
    if width < 3:
        return x, u
    blocks = u[: len(u) // width * width].reshape(-1, width)
    starts = np.arange(len(blocks)) * width
    kept = np.unique([starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)])
    return x[kept], u[kept]
