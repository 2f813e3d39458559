"""Keys and numbers as a figure or a caption shows them."""

from collections.abc import Sequence

import numpy as np

_SYMBOLS = {"mu": "μ", "nu": "ν", "tau": "τ", "dx": "Δx", "dt": "Δt", "c0": "c₀", "alpha": "α"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def symbol(key: str) -> str:
    return _SYMBOLS.get(key, key.removeprefix("initial.").removeprefix("define."))


def is_symbol(text: str) -> bool:
    return len(text) == 1 or text in _SYMBOLS.values()


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def value_text(value: object) -> str:
    """As a user would type it."""
    if isinstance(value, float):
        return "none" if np.isnan(value) else f"{value:.6g}"
    text = " ".join(str(value).split())
    return text if len(text) <= 32 else text[:31] + "…"


def printed(value: object, digits: int = 4, smallest_plain: float = 1e-3) -> str:
    """As a journal would set it. Plain letters draw many times faster than matplotlib's TeX."""
    if not isinstance(value, float) or not np.isfinite(value):
        return value_text(value)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if value == 0 or smallest_plain <= abs(value) < 1e5:
        return f"{float(f'{value:.{max(digits, int(exponent) + 1)}g}'):.15g}".replace("-", "−")
    factor = f"{float(mantissa):.15g}×".replace("-", "−")
    return ("" if factor == "1×" else factor) + power_of_ten(int(exponent))


def printed_alike(values: Sequence[object], digits: int) -> list[str]:
    """If any needs a power of ten, all the small ones get one."""
    has_tiny = any(isinstance(value, float) and 0 < abs(value) < 1e-3 for value in values)
    return [printed(value, digits, 1 if has_tiny else 1e-3) for value in values]


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")
