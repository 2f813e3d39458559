"""The real curves that figures draw: each real field, and a complex one's modulus and phase."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from compacton.results import FieldForm

_FAINTEST_WITH_A_PHASE = 1e-3  # Of the largest modulus. Below it, the phase may be noise.


class Curve(NamedTuple):
    field: str
    part: str = ""  # For a complex field, "modulus" or "phase".

    @property
    def label(self) -> str:
        return {"": "{}", "modulus": "|{}|", "phase": "arg {}"}[self.part].format(self.field)

    @property
    def is_phase(self) -> bool:
        return self.part == "phase"

    @property
    def of_size(self) -> "Curve":
        """The curve that shows where this field is."""
        return Curve(self.field, "modulus") if self.part else self

    def values_in(self, columns: NDArray[np.float64], form: FieldForm) -> NDArray[np.float64]:
        values = form.field_in(columns, self.field)
        if not self.is_phase:
            return np.abs(values) if self.part else values
        has_phase = np.abs(values) > _FAINTEST_WITH_A_PHASE * np.abs(values).max()
        return np.where(has_phase, np.angle(values), np.nan)


def curves_of(form: FieldForm) -> list[Curve]:
    return [
        Curve(name, part)
        for name in form.names
        for part in ([""] if name in form.columns else ["modulus", "phase"])
    ]
