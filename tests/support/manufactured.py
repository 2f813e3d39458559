"""Seeded random equations, each forced so that it has a known solution. SymPy does the calculus."""

import json
import random

import sympy

x, t = sympy.symbols("x t", real=True)
u = sympy.Function("u")(x, t)
# The solution and its derivatives by x, as the case defines them.
W = sympy.symbols("w0:5", positive=True)

OF_U = ["u", "u^2", "u^3", "u^1.5", "1/u", "log(u)", "sin(u)", "exp(-u)", "tanh(u)", "atan(u)"]
OF_U += ["u*log(u)", "u/(1 + u^2)", "sqrt(1 + u^2)", "u^(4/3)"]
COEFFICIENTS = ["1", "1", "(1 + 0.3*cos(x))", "(1 + 0.3*sin(x - 2*t))", "exp(-t)", "1/(2 + sin(x))"]
RISING = ["u", "u^2", "u^1.5", "log(u)", "u*log(u)"]
LEADING = ["{h}*({r})_xxx", "({h}*{r})_xxx", "-({h}*{r})_xx", "-({h}*{r}*u_x)_x", "{h}*u_xxxx"]
LEADING += ["({r}*u_xxx)_x", "({h}*{r})_xxxx", "{h}*{r}*u_xxx"]
LOWER = ["{h}*{f}", "({h}*{f})_x", "{h}*({f})_x", "{h}*{f}*u_x", "{f}*u_x^2", "{h}*sin(u_x)"]
# With the other sign these would be ill-posed.
DIFFUSIVE = ["-({r}*u_x^3)_x/9", "-u_x^2*u_xx/u/9"]
RULE_ORDERS = {
    "trapezoidal": 2,
    "midpoint": 2,
    "tr-bdf2": 2,
    "esdirk4": 4,
    "esdirk47": 4,
    "midpoint4": 4,
}


def toml_lines(keys, prefix=""):
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from toml_lines(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key} = {json.dumps(value)}\n"


def _applied(term):
    """The term in SymPy, for a function u."""
    text = term.replace("^", "**")
    for order in range(4, 0, -1):
        text = text.replace(")_" + "x" * order, f").diff(x, {order})")
        text = text.replace("u_" + "x" * order, f"u.diff(x, {order})")
    return sympy.sympify(text, locals={"u": u, "x": x, "t": t})


def _text(expression):
    return str(expression).replace("**", "^")


def manufactured(seed):
    """The keys of a case on a ring of 2 pi."""
    draw = random.Random(seed)

    def term(forms, size):
        names = {"h": COEFFICIENTS, "f": OF_U, "r": RISING}
        filled = draw.choice(forms).format(**{key: draw.choice(own) for key, own in names.items()})
        return f"{size * draw.uniform(0.5, 1):.3f}*({filled})"

    terms = [term(LEADING, 0.05), term(LOWER, -0.4), term(LOWER + DIFFUSIVE, 0.4)]
    speed, phase = round(draw.uniform(1, 2), 2), round(draw.uniform(0, 6), 2)
    exact = 2 + sympy.sin(x - speed * t + phase) / 2 + sympy.cos(x + t) / 5
    kappa = draw.choice([0, 0, 0.3])
    define = {f"w{order}": _text(exact.diff(x, order)) for order in range(5)}
    define["f0"] = _text((exact - kappa * exact.diff(x, 2)).diff(t))
    for index, one in enumerate(terms, 1):
        named = [(u.diff(x, order), W[order]) for order in range(4, -1, -1)]
        define[f"f{index}"] = _text(_applied(one).subs(named))
    return {
        "equation": f"u_t - {kappa}*u_xxt + {' + '.join(terms)} = f0 + f1 + f2 + f3",
        "define": define,
        "length": "2*pi",
        "exact": "w0",
        "initial": {"start": {"shape": "formula", "u": "w0"}},
    }
