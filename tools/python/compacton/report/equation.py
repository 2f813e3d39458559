"""The equation of a sweep, as text."""

import pandas as pd

from compacton.report.style import symbol, value_text


def equation_text(runs: pd.DataFrame, labels: list[str]) -> list[str]:
    """One line for each equation. A swept coefficient keeps its name, and a zero term goes."""
    keys = runs.drop(columns=labels).rename(columns=lambda name: name.removeprefix("result."))
    kinds = keys["equation"] if "equation" in keys else pd.Series("k", keys.index)
    return [_line(rows, str(kind)) for kind, rows in keys.groupby(kinds, sort=False)]


def _line(runs: pd.DataFrame, kind: str) -> str:
    def values(key: str) -> list[float]:
        default = 3.0 if key == "l2" else 0.0
        return [float(value) for value in runs[key].unique()] if key in runs else [default]

    def shown(key: str) -> str:
        return value_text(values(key)[0]) if len(values(key)) == 1 else symbol(key)

    def term(key: str, body: str, sign: int = 1) -> str:
        first, *more = values(key)
        if first == 0 and not more:
            return ""
        factor = f"{symbol(key)} " if more else "" if abs(first) == 1 else f"{abs(first):.6g} "
        is_plus = sign * (1 if more else first) > 0
        return f" {'+' if is_plus else '−'} {factor}{body}"

    def power(key: str) -> str:
        return "u" if shown(key) == "1" else f"(u^{{{shown(key)}}})"

    linear = term("mu", "u_{xxxx}") + term("nu", "u_{xx}", -1) + term("damping", "u")
    start = "u_{t}" + term("kappa", "u_{xxt}", -1) + term("c0", "u_{x}", -1)
    if kind == "lagrangian":
        given = ", ".join(f"{symbol(key)}\xa0=\xa0{shown(key)}" for key in ("r", "s", "m", "alpha"))
        hamiltonian = "H = ∫ [α u^{s} u_{x}^{m}/(m − 1) − u^{r}/(r(r − 1))] dx"
        return f"{start}{linear} = (δH/δu)_{{x}}, with {hamiltonian} and {given}"
    convection = term("a", power("l") + "_{x}") + term("a2", power("l2") + "_{x}")
    odd = ", with odd powers |u|^{n−1} u" if (runs["flux"] == "odd").all() else ""
    return f"{start}{convection}{term('b', power('p') + '_{xxx}')}{linear} = 0{odd}"
