import pytest

from problems_with_answers import formula, run


@pytest.mark.filterwarnings("ignore::compacton.CaseWarning")
@pytest.mark.parametrize(
    ("wave", "centre"),
    [
        ("tanh(x - 10) - tanh(x - 27.3) + 0.01*sin(3*x)*exp(-(x - 18.65)^2/9)", 18.65),
        ("exp(-(x - 20)^2) + exp(-(x - 21)^2/4)/2", 20.5),
        ("3 + exp(-(x - 39.9)^2) + exp(-(x + 0.1)^2)", 39.9),
    ],
)
def test_the_centre_of_a_flat_a_lopsided_and_a_wrapped_wave(wave, centre):
    keys = {"length": 40, "dx": 0.05, "dt": 0.01, "t_end": 0.01, "initial": formula(u=wave)}
    assert run(equation="u_t = u_xx/100 + sin(u)/1000", **keys).peaks["centre"][0] == pytest.approx(
        centre, abs=1e-3
    )
