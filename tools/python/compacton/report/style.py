"""How every figure looks."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from numpy.typing import NDArray

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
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
}
_OTHER_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#555555")
DASHES = ("-", (0, (5, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))
MARKERS = ("o", "s", "^", "D")
PAGE_WIDTH = 7.2  # Inches: two columns of a journal.

RC: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
    "savefig.bbox": "tight",
    "agg.path.chunksize": 10_000,
}

_SYMBOLS = {"mu": "μ", "nu": "ν", "tau": "τ", "dx": "Δx", "dt": "Δt", "c0": "c₀", "alpha": "α"}


class Drawing(NamedTuple):
    figure: Figure
    title: str
    caption: str


def symbol(key: str) -> str:
    return _SYMBOLS.get(key, key.removeprefix("initial.").removeprefix("define."))


def value_text(value: object) -> str:
    if isinstance(value, float):
        return "none" if np.isnan(value) else f"{value:.6g}"
    text = " ".join(str(value).split())
    return text if len(text) <= 32 else text[:31] + "…"


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def panels(rows: int, columns: int, row_height: float, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(PAGE_WIDTH, 0.5 + rows * row_height), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    if columns > 1:
        for axes in grid.flat:
            axes.locator_params(axis="x", nbins=4)
    return figure, grid


def line_style(scheme: str, position: int, same_scheme: bool) -> dict[str, Any]:
    """Runs of one scheme keep its hue, and differ in shade. Dashes show lines that coincide."""
    shade = 1 - 0.8 * (position * 0.62 % 1) if same_scheme else 1
    colour = tuple(shade * part for part in to_rgb(SCHEME_COLOURS.get(scheme, "black")))
    return {"color": colour, "linestyle": DASHES[position % len(DASHES)]}


def distinct_style(position: int) -> dict[str, Any]:
    """For more runs of one scheme than its shades can tell apart."""
    colour = _OTHER_COLOURS[position % len(_OTHER_COLOURS)]
    return {"color": to_rgb(colour), "linestyle": DASHES[position % len(DASHES)]}


def legend_above(figure: Figure, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if len(labels) > 1:
        columns = 4 if max(map(len, labels)) < 22 else 2
        figure.legend(handles, labels, loc="lower center", bbox_to_anchor=(0.5, 1), ncol=columns)


def envelope(
    x: NDArray[np.float64], u: NDArray[np.float64], most: int = 3000
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Thin a long curve to its extremes, which looks the same and keeps a PDF small."""
    width = len(x) // most
    if width < 3:
        return x, u
    blocks = u[: len(u) // width * width].reshape(-1, width)
    starts = np.arange(len(blocks)) * width
    kept = np.unique([starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)])
    return x[kept], u[kept]
