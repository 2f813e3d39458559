"""Equations with corners and jumps are solved as typed, or refused with the cause."""

import numpy as np
import pytest

import compacton
from switching import START, as_equation, drawn_terms, solve

pytestmark = pytest.mark.filterwarnings("ignore::compacton.CaseWarning")

POINTS, T_END = 256, 0.2
SMOOTH = solve("0", POINTS, T_END)


def outcome(terms):
    """Whether it was solved. A wrong field fails the test."""
    start = {"start": {"shape": "formula", "u": START}}
    keys = {"length": "2*pi", "points": POINTS, "dt": 2e-3, "t_end": T_END, "initial": start}
    try:
        results = compacton.run(equation=as_equation(terms), progress=False, threads=1, **keys)
    except compacton.InputError as error:
        if "smoothing" not in str(error) and "has no meaning" not in str(error):
            raise
        return False
    [run] = results.runs.itertuples()
    if run.status != "completed":
        assert "smoothing=" in run.advice, terms
        return False
    right = solve(terms, POINTS, T_END)
    gap = np.abs(results.snapshots(run.run_id).u[-1] - right).mean()
    # The plain solver puts a jump up to a cell from its place, and is of first order.
    assert gap < 0.08 * np.abs(right - SMOOTH).mean() + 2e-4, terms
    return True


@pytest.mark.parametrize("first", [0, 100, 200])
def test_random_equations_agree_with_a_plain_solver(first):
    solved = [outcome(drawn_terms(seed)) for seed in range(first, first + 100)]
    assert sum(solved) >= 80
