"""Power against wave number, which shows noise at the scale of the grid."""

import numpy as np

from compacton.report.selection import Study, spread
from compacton.report.style import Drawing, envelope, legend_above, stacked


def power_spectra(study: Study) -> Drawing | None:
    tables = [study.rows_in("spectra", run) for run in study.family]
    times = spread(sorted({t for table in tables if len(table) for t in table["t"]}), 4)
    if not times:
        return None
    figure, column = stacked(len(times), 1.2 if len(times) > 2 else 1.6, sharex=True, sharey=True)
    for axes, t in zip(column, times, strict=True):
        for table, (run, style) in zip(tables, study.styled_family(), strict=True):
            k, power = table.loc[table["t"] == t, ["k", "power"]].to_numpy().T
            axes.semilogy(
                *envelope(k, np.maximum(power, 1e-300)), **style | {"linestyle": "-"}, lw=0.6
            )
            axes.axvline(np.pi / run["dx"], color="0.6", linestyle=":", linewidth=0.8)
        axes.set(title=f"t = {t:g}", ylabel="power")
    powers = np.concatenate([table["power"] for table in tables if len(table)])
    if (powers > 0).any():  # A few waves that happen to vanish would stretch the axis.
        column[0].set_ylim(np.quantile(powers[powers > 0], 0.01) / 100, 10 * powers.max())
    column[-1].set(xlabel="k", xlim=(0, None))
    legend_above(figure, *column)
    caption = (
        "The power at each wave number k. A dotted line marks the shortest wave of the grid, "
        "k = π/Δx. Power that rises towards it is numerical noise."
    )
    return Drawing(figure, "Spectra", caption + study.family_note)
