"""Templates refuse to compile where they would give a wrong number."""

import subprocess

import pytest

from program import ROOT


@pytest.mark.parametrize(
    ("call", "most"), [("times_power<{}>(x, x)", 4), ("add_times_power<{}>(x, x, 1)", 5)]
)
def test_a_power_beyond_the_limit_does_not_compile(call, most):
    def errors(count):
        source = f"""#include "kernels/root.hpp"
            auto f(compacton::kernels::ScalarLane<1> x) {{ return {call.format(count)}; }}"""
        command = ["g++", "-std=c++20", "-fsyntax-only", f"-I{ROOT}", "-xc++", "-"]
        return subprocess.run(command, input=source, text=True, capture_output=True).stderr

    assert errors(most) == ""
    assert "static assertion failed" in errors(most + 1)
