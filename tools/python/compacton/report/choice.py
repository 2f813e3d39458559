"""The runs that a user names."""

import operator
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from compacton.errors import InputError

_RELATIONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def chosen_runs(runs: pd.DataFrame, terms: Iterable[str]) -> pd.DataFrame:
    """Those with any of the ids, if there are some, that meet all of the conditions."""
    terms = [terms] if isinstance(terms, str) else list(terms)
    known = set(runs["run_id"])
    ids = [term for term in terms if term in known]
    meets = runs["run_id"].isin(ids or known)
    for term in (term for term in terms if term not in known):
        parts = re.fullmatch(r"\s*(.+?)\s*(<=|>=|!=|==|<|>|=)\s*(.*?)\s*", term)
        if not parts or parts[1] not in runs:
            raise InputError(f"--runs {term!r}: is neither a run's id nor a condition on a column")
        column, relation, text = runs[parts[1]], parts[2], parts[3]
        if column.dtype.kind not in "fi":
            if relation in _RELATIONS:
                raise InputError(f"--runs {term!r}: {parts[1]} is text. Use = or !=.")
            meets &= (column == text) != (relation == "!=")
            continue
        try:
            bound = float(text)
        except ValueError:
            raise InputError(f"--runs {term!r}: {text!r} is not a number") from None
        # A value may be typed with the six digits that the tables show.
        is_equal = np.isclose(column, bound, rtol=1e-5, atol=0) != (relation == "!=")
        meets &= _RELATIONS[relation](column, bound) if relation in _RELATIONS else is_equal
    if not meets.any():
        raise InputError(f"--runs: no run meets {' '.join(terms)}")
    return runs.loc[meets]
