"""`floquet` against an independent solver."""

from collections import Counter

import steady_states


def test_seeded_states_agree_with_a_dense_fourier_solver():
    outcomes = list(steady_states.survey(108, seed=2))
    verdicts = Counter(one.verdict for one in outcomes)
    assert set(verdicts) <= {"agrees", "declines"}
    assert verdicts["declines"] <= 2
    assert 30 < sum(one.grows for one in outcomes) < 78
