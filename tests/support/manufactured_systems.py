"""Seeded random systems, each forced so that it has a known solution. SymPy does the calculus."""

import functools
import random
import re

import sympy

x, t = sympy.symbols("x t", real=True)
A, B = sympy.Function("A")(x, t), sympy.Function("B")(x, t)

# A is an equation's own field, and B any field.
INERTIA = ["A_t", "A_t", "(1 + 0.3*cos(x))*A_t", "B*A_t", "(A^2)_t/4", "A_t - 0.2*(B*A_xt)_x"]
INERTIA += ["A_t + 0.02*A_t^3", "A_t - 0.3*A_xxt"]
LEADING = ["A_xxx", "(B*A)_xxx/9 + A_xxx", "-A_xx", "-(B*A_x)_x", "-B*A_xx", "A_xxxx/4"]
LEADING += ["(A*A_xxx)_x/8", "(A^2)_5x/50", "-A_6x/50", "A*A_x"]
RESTORING = ["-A_xx", "-(A*A_x)_x", "A_xxxx/9", "-A_xx - A_xxt/9", "-A_xx - A_xxtt/4"]
CONSTRAINTS = ["A - A_xx", "A^3 - (B*A_x)_x", "exp(A)", "A + A_xxxx"]
DISPERSIVE = ["i*A_t + A_xx/9", "i*A_t + A_xx/9 + abs(A)^2*A/9", "A_t - (1 + 2*i)*A_xx/9"]
DISPERSIVE += ["i*A_t + A_xx/9 + i*abs(A)^2*A_x/9", "A_tt - A_xx/9 + i*A_t"]
COUPLINGS = ["A*B", "sin(B - A)", "B*A_x", "log(B)*cos(x - t)", "B^1.5/A", "tanh(A_x)*B"]
SLOPED_COUPLINGS = ["(A*B)_x", "B_x", "A_x*B_x"]
JET = re.compile(r"\b([AB])(?:_(\d?)(x*)(t*))?\b")


def _orders(match):
    count, by_x, by_t = (group or "" for group in match.groups()[1:])
    return int(count or len(by_x)), len(by_t)


@functools.cache
def _multiplied_out(term):
    """With a name such as A2_1 for each derivative."""
    text = term.replace("abs(A)^2", "A*conj(A)").replace("^", "**")
    text = JET.sub(lambda m: "{}.diff(x, {}, t, {})".format(m[1], *_orders(m)), text)
    text = re.sub(r"\)_(\d?)(x+)", lambda m: f").diff(x, {m[1] or len(m[2])})", text)
    names = {"A": A, "B": B, "x": x, "t": t, "i": sympy.Symbol("i")}
    whole = sympy.sympify(text.replace(")_t", ").diff(t)"), locals=names)
    jets = {field: sympy.Symbol(f"{field.name}0_0") for field in (A, B)}
    for jet in whole.atoms(sympy.Derivative):
        by = dict(jet.variable_count)
        jets[jet] = sympy.Symbol(f"{jet.expr.name}{by.get(x, 0)}_{by.get(t, 0)}")
    return str(whole.xreplace(jets)).replace("**", "^")


def manufactured_system(seed):
    """The keys of a case on a ring of 2 pi. `measure.error` adds up the errors of all fields."""
    draw = random.Random(seed)
    kinds = [draw.choice(["first", "first", "second", "complex"])]
    kinds += draw.choices(["first", "first", "second", "constraint"], k=draw.randint(0, 2))
    names = ["u", "v", "w"][: len(kinds)]
    waves = {name: (draw.uniform(0.5, 1.5), draw.uniform(0, 6)) for name in names}
    real = [name for name, kind in zip(names, kinds, strict=True) if kind != "complex"]

    def exact(name, by_x=0, by_t=0):
        speed, phase = (round(number, 2) for number in waves[name])
        angle = f"x - {speed}*t + {phase} + {by_x + by_t}*pi/2"
        wave = f"cos({angle})" if name in real else f"exp(i*({angle}))"
        return f"({2 if by_x + by_t == 0 else 0} + 0.5*(-{speed})^{by_t}*{wave})"

    equations, define = [], {}
    for name, kind in zip(names, kinds, strict=True):
        own = {
            "first": [(1, INERTIA), (0.05, LEADING)],
            "second": [(1, ["A_tt", "B*A_tt"]), (0.3, RESTORING)],
            "constraint": [(1, CONSTRAINTS)],
            "complex": [(1, DISPERSIVE)],
        }[kind]
        forms = [(size, draw.choice(choices)) for size, choices in own]
        if kind == "complex":
            forms += [(0.2, draw.choice(["A*B", "i*B*A_x", "exp(i*B)"]))] if real else []
        else:
            # Without a second derivative to rule them, slopes of other fields could be ill-posed.
            is_viscous = "_xx" in forms[-1][1] and forms[-1][1][0] == "-" and kind == "first"
            forms += [(0.2, draw.choice(COUPLINGS + SLOPED_COUPLINGS * is_viscous))]
        terms, forcing = [], []
        for size, form in forms:
            other = draw.choice(real) if real and "_t" not in form else name if name in real else ""
            fields = {"A": name, "B": other}
            terms.append(f"{size}*({re.sub('[AB]', lambda m, of=fields: of[m[0]], form)})")
            forcing.append(f"f{len(define)}")
            define[forcing[-1]] = f"{size}*(" + re.sub(
                r"([AB])(\d)_(\d)",
                lambda m, of=fields: exact(of[m[1]], int(m[2]), int(m[3])),
                _multiplied_out(form) + ")",
            )
        equations.append(" + ".join(terms) + " = " + " + ".join(forcing))
    return {
        "equation": "; ".join(equations),
        "fields": " ".join(names),
        "define": define,
        "length": "2*pi",
        "initial": {"start": {"shape": "formula", **{name: exact(name) for name in names}}},
        "measure": {"error": " + ".join(f"mean(abs({n} - {exact(n)})^2)^0.5" for n in names)},
    }
