"""The equation of a sweep, as text."""

import re

import pandas as pd

from compacton.report.wording import symbol, value_text


def equation_text(runs: pd.DataFrame, labels: list[str]) -> list[str]:
    """One line for each equation. A swept coefficient keeps its name, and a zero term goes."""
    keys = runs.drop(columns=labels).rename(columns=lambda name: name.removeprefix("result."))
    kinds = keys["equation"] if "equation" in keys else pd.Series("k", keys.index)
    groups = keys.groupby(kinds, sort=False)
    return [_LINES.get(str(kind), _other_line)(_Terms(rows)) + _ends(rows) for kind, rows in groups]


def _ends(runs: pd.DataFrame) -> str:
    """Conditions that are swept stand in the table."""
    text = ""
    for side in ("left", "right"):
        if f"ends.{side}" in runs and runs[f"ends.{side}"].nunique(dropna=False) == 1:
            text += f". At the {side} end: {runs[f'ends.{side}'].iloc[0]}"
    return _with_subscripts(text)


def _with_subscripts(text: str) -> str:
    return re.sub(r"(?<=[\w)])_((?:\d?[xt])+)\b", r"_{\1}", text)


class _Terms:
    def __init__(self, runs: pd.DataFrame) -> None:
        self.runs = runs

    def _values(self, key: str) -> list[float]:
        if key not in self.runs:
            return [3.0 if key == "l2" else 0.0]
        return [float(value) for value in self.runs[key].unique()]

    def shown(self, key: str) -> str:
        first, *more = self._values(key)
        return symbol(key) if more else value_text(first)

    def term(self, key: str, body: str, sign: int = 1) -> str:
        first, *more = self._values(key)
        if first == 0 and not more:
            return ""
        factor = f"{symbol(key)} " if more else "" if abs(first) == 1 else f"{abs(first):.6g} "
        is_plus = sign * (1 if more else first) > 0
        return f" {'+' if is_plus else '−'} {factor}{body}"

    def power(self, key: str) -> str:
        return "u" if self.shown(key) == "1" else f"(u^{{{self.shown(key)}}})"

    def around(self, own: str) -> str:
        """The equation's own terms, among those that any may have."""
        start = "u_{t}" + self.term("kappa", "u_{xxt}", -1) + self.term("c0", "u_{x}", -1)
        viscous = self.term("mu", "u_{xxxx}") + self.term("nu", "u_{xx}", -1)
        return start + own + viscous + self.term("mu6", "u_{6x}", -1) + self.term("damping", "u")


def _k_line(terms: _Terms) -> str:
    parts = [("a", "l", "_{x}"), ("a2", "l2", "_{x}"), ("b", "p", "_{xxx}")]
    own = "".join(terms.term(key, terms.power(power) + mark) for key, power, mark in parts)
    odd = ", with odd powers |u|^{n−1} u" if (terms.runs["flux"] == "odd").all() else ""
    return f"{terms.around(own)} = 0{odd}"


def _lagrangian_line(terms: _Terms) -> str:
    given = ", ".join(
        f"{symbol(key)}\xa0=\xa0{terms.shown(key)}" for key in ("r", "s", "m", "alpha")
    )
    hamiltonian = "H = ∫ [α u^{s} u_{x}^{m}/(m − 1) − u^{r}/(r(r − 1))] dx"
    return f"{terms.around('')} = (δH/δu)_{{x}}, with {hamiltonian} and {given}"


def _names_in(formula: str) -> list[str]:
    return re.findall(r"[A-Za-z]\w*", formula)


def _other_line(terms: _Terms) -> str:
    text = str(terms.runs["equation"].iloc[0])
    if "_" not in text:
        return terms.around(f" + the terms of {text}") + " = 0"
    defined = {
        symbol(str(key)): terms.runs[key].dropna().unique()
        for key in terms.runs
        if str(key).startswith("define.")
    }
    fixed = {name: _exact(values[0]) for name, values in defined.items() if len(values) == 1}
    named = _names_in(text + _ends(terms.runs))
    for name in named:  # It grows, as one definition leads to others.
        formulas = " ".join(map(_exact, defined.get(name, ())))
        named += [other for other in _names_in(formulas) if other not in named]
    given = [f"{name} = {value}" for name, value in fixed.items() if name in named]
    unnamed = _Terms(terms.runs.drop(columns=named, errors="ignore"))
    added = unnamed.around("").removeprefix("u_{t}")
    line = text + (f", with{added} beside u_t" if added else "")
    line += f", where {', '.join(given)}" if given else ""
    return _with_subscripts(line)


def _exact(value: object) -> str:
    return value_text(value) if isinstance(value, float) else str(value)


_LINES = {"k": _k_line, "lagrangian": _lagrangian_line}
