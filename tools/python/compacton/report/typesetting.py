"""What every figure gets before it is saved: panel letters, readable ticks and italic symbols."""

import io
import textwrap
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import (
    AutoLocator,
    LogFormatter,
    LogLocator,
    MaxNLocator,
    NullLocator,
    ScalarFormatter,
)

from compacton.report.wording import is_symbol, power_of_ten, printed_alike

_LETTERS_AN_INCH = 15.5
_MARGIN = 0.55  # Inches beside a panel, for its ticks and label.


class _Scaled(ScalarFormatter):
    """Leaves its power of ten to the axis label."""

    def __init__(self, exponent: int) -> None:
        super().__init__(useOffset=False)
        self.exponent = exponent
        self.set_powerlimits((exponent, exponent))

    def get_offset(self) -> str:
        return ""


def _round_locator(intervals: int) -> MaxNLocator:
    return MaxNLocator(intervals, steps=[1, 2, 5, 10], min_n_ticks=2)


def _set_linear_ticks(axis: Any) -> None:
    if type(axis.get_major_locator()) is AutoLocator:
        axis.set_major_locator(_round_locator(6 if axis.axis_name == "x" else 4))
    exponent = int(np.floor(np.log10(np.abs(axis.get_view_interval()).max())))
    if not -2 <= exponent <= 4:
        axis.set_major_formatter(_Scaled(exponent))


def round_values(low: float, high: float, is_logarithmic: bool) -> dict[float, str]:
    """About five ticks between these, with their labels."""
    decades = np.log10(high / low) if is_logarithmic else 0
    if decades >= 2:
        stride = next(step for step in (1, 2, 3, 5, 10, 20, 50, 200) if decades / step < 5.5)
        powers = range(
            int(np.ceil(np.log10(low) / stride)) * stride, int(np.floor(np.log10(high))) + 1, stride
        )
        return {10.0**power: power_of_ten(power) for power in powers}
    locator = (
        LogLocator(subs=(1, 2, 5) if decades < 1.4 else (1, 3))
        if decades > 0.6
        else _round_locator(4)
    )
    values = [float(value) for value in locator.tick_values(low, high) if low <= value <= high]
    return dict(zip(values, printed_alike(values, 6), strict=True))


def _set_logarithmic_ticks(axis: Any) -> None:
    low, high = sorted(axis.get_view_interval())
    ticks = round_values(low, high, is_logarithmic=True)
    axis.set_ticks(list(ticks), ticks.values())
    axis.set_minor_locator(NullLocator())


def _set_axis(axis: Any) -> None:
    if isinstance(axis.get_major_formatter(), LogFormatter):
        _set_logarithmic_ticks(axis)
    elif type(axis.get_major_formatter()) is ScalarFormatter:
        _set_linear_ticks(axis)
    label, formatter = axis.get_label_text(), axis.get_major_formatter()
    if isinstance(formatter, _Scaled) and axis.majorTicks[0].label1.get_visible():
        power = power_of_ten(formatter.exponent)
        gap = "\n" if len(label) > 14 and axis.axis_name == "y" else " "
        axis.set_label_text(f"{label}{gap}(×{power})".strip())
    elif is_symbol(label):
        axis.label.set_fontstyle("italic")


def typeset(figure: Figure) -> None:
    """Each title moves to the left, behind its panel's letter."""
    panels = [
        axes for axes in figure.axes if axes.get_visible() and axes.get_label() != "<colorbar>"
    ]
    for index, axes in enumerate(panels):
        for axis in (axes.xaxis, axes.yaxis):
            _set_axis(axis)
        title = axes.get_title()
        if len(panels) > 1:
            title = f"({ascii_lowercase[index % 26] * (1 + index // 26)}) {title}"
        columns = len({other.get_position().x0 for other in panels})
        room = int(_LETTERS_AN_INCH * (figure.get_figwidth() / columns - _MARGIN))
        axes.set_title("")
        axes.set_title(
            "\n".join(textwrap.fill(line, room) for line in title.split("\n")), loc="left"
        )


def as_png_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
    """The layout is the slow part, so it is found once for both."""
    typeset(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.align_ylabels()
    figure.set_layout_engine(None)
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", pil_kwargs={"compress_level": 3})
    figure.savefig(pdf, format="pdf")
    return png.getvalue(), pdf.getvalue()
