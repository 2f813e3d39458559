"""Seeded random equations with corners and jumps, and a plain solver that takes them as typed."""

import random
import re

import numpy as np

# `D(F)` is the x derivative of F, and `where` a choice.
SHAPES = [
    "abs({a})",
    "sign({a})",
    "max({a}, 0)",
    "min({a}, 0.1)",
    "floor(2*({a}))/2",
    "where({a} > 0, 1, 0.3)",
    "where({a} < 0, {a}, 2*({a}))",
    "abs({a})*({a})",
    "(0 < {a} < 0.4)",
]
LEVELS = {
    "u": ["u - {c}", "u", "2*u + {c}", "u^2 - {c}", "u - {c}*cos(x)"],
    "u_x": ["u_x", "u_x - {c}", "u_x + u"],
    "x": ["sin(x + {c})", "cos(2*x) - {c}", "sin(x - 3*t)"],
    "t": ["5*t - {c}", "sin(30*t + {c})"],
}
# Each form with the variables in which its switch {s} may stand. {p} is the same, kept positive.
FORMS = [
    ("{s}", "u u_x x t"),
    ("{s}*u", "u_x x t"),
    ("{s}*u_x", "u x t"),
    ("D({s})", "u x"),
    ("D({s}*u)", "u x t"),
    ("D({s}*u^2)", "x t"),
    ("D({s})*u", "x"),
    ("cos(x)*D({s})", "u x"),
    ("{s}*D(u^2)", "u x t"),
    ("D({p}*u_x)", "u u_x x t"),
    ("{p}*u_xx", "u u_x x t"),
    ("{p}*D({p}*u_x)", "x"),
    ("D(D({p}*sin(u)))", "t"),
]
VISCOSITY = 0.15
START = "0.2 + 0.5*sin(x) + 0.2*cos(2*x + 1)"


def drawn_terms(seed):
    draw = random.Random(seed)

    def term():
        form, variables = draw.choice(FORMS)
        level = draw.choice(LEVELS[draw.choice(variables.split())])
        switch = draw.choice(SHAPES).format(a=level.format(c=round(draw.uniform(0.1, 0.5), 3)))
        size = draw.uniform(0.1, 0.2) if "{p}" in form else draw.choice([-1, 1]) * 0.3
        return f"{size:.3f}*{form.format(s=f'({switch})', p=f'(0.6 + 0.4*tanh({switch}))')}"

    return " + ".join(term() for _ in range(draw.choice([1, 1, 2])))


def as_equation(terms):
    while (start := terms.rfind("D(")) >= 0:
        depth = np.cumsum([(letter == "(") - (letter == ")") for letter in terms[start + 1 :]])
        end = start + 2 + int(np.argmax(depth == 0))
        terms = f"{terms[:start]}{terms[start + 1 : end]}_x{terms[end:]}"
    return f"u_t = {VISCOSITY}*u_xx + {terms}"


def solve(terms, points, t_end):
    """Euler's rule, with a centred difference for every derivative just where it stands."""
    x, dx = np.linspace(0, 2 * np.pi, points, endpoint=False, retstep=True)
    ahead, behind = np.roll(np.arange(points), -1), np.roll(np.arange(points), 1)

    def slope(f):
        f = f + 0 * x
        return (f[ahead] - f[behind]) / (2 * dx)

    names = {name: getattr(np, name) for name in ["sin", "cos", "tanh", "sign", "floor", "where"]}
    names |= {"max": np.maximum, "min": np.minimum, "D": slope, "x": x}
    python = re.sub(r"\(0 < (.*?) < 0\.4\)", r"(1.0*(0 < \1)*(\1 < 0.4))", terms)
    code = compile(python.replace("^", "**"), "terms", "eval")
    u = eval(START, names)
    steps = int(np.ceil(t_end / (0.7 * dx**2)))
    for step in range(steps):
        bend = (u[ahead] - 2 * u + u[behind]) / dx**2
        names |= {"u": u, "u_x": slope(u), "u_xx": bend, "t": (step + 0.5) * t_end / steps}
        u = u + t_end / steps * (VISCOSITY * bend + eval(code, names))
    return u
