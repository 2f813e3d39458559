"""Cases on which a grade, an error bar or a piece of advice is easy to get wrong."""

from pathlib import Path

from program import compacton, rows

TIED_VISCOSITY = """flux = "odd"\nrule = "esdirk4"\nlength = 100\nt_end = 50\nc0 = 0.75
dx = 0.05\ndt = "dx"\nmu = "0.1*dx^2"
initial.fast = { shape = "compacton", c = 1.5, x0 = 20 }
initial.slow = { shape = "compacton", c = 0.75, x0 = 40 }"""
KURAMOTO_SIVASHINSKY = "l = 2\np = 1\na = 0.5\nb = 0\nnu = -1\nmu = 1\n"
SPREADING_PATTERN = f"""{KURAMOTO_SIVASHINSKY}origin = -100\nlength = 200\npoints = 4800
dt = 0.025\nt_end = 100
initial.start = {{ shape = "formula", u = "exp(-((x - 50)/10)^2) + exp(-((x + 50)/10)^2)" }}"""
CHAOS = f"""{KURAMOTO_SIVASHINSKY}length = "32*pi"\npoints = 512\ndt = 0.1\nt_end = 500
scheme = "442"\nrule = "esdirk4"
initial.start = {{ shape = "formula", u = "cos(x/16)*(1 + sin(x/16))" }}"""
SHOCK = """l = 2\np = 1\na = 0.5\nb = 0\nlength = "2*pi"\npoints = 512\ndt = 0.002\nt_end = 2
initial.start = { shape = "formula", u = "sin(x)" }"""
VISCOUS_BLOB = """rule = "esdirk4"\nlength = 100\ndx = 0.025\ndt = "dx"\nmu = 1e-3\nt_end = 70
c0 = 0.5\ninitial.blob = { shape = "blob", c = 0.5, x0 = 40, width = 8 }"""
KDV = "l = 2\np = 1\na = 3\n"
SOLITON = f"""{KDV}length = 60\npoints = 429\ndt = 0.14\nt_end = 30
initial.wave = {{ shape = "compacton", c = 4, x0 = 15 }}"""
FIRST_TRY = """length = 60\ndx = 0.1\ndt = 0.01\nt_end = 20
initial.wave = { shape = "compacton", c = 1, x0 = 15 }"""
COLLISION = """flux = "odd"\nrule = "midpoint"\nlength = 50\npoints = 1000\ndt = 0.01\nt_end = 40
c0 = 1
initial.fast = { shape = "compacton", c = 2, x0 = 10 }
initial.slow = { shape = "compacton", c = 1, x0 = 25 }"""

FRONT_HEIGHT = """equation = "u_t = -u_xx - u_xxxx - u_x^2/2"\nlength = "32*pi"\npoints = 256
dt = 0.1\nt_end = 400
initial.start = { shape = "formula", u = "16*sin(x/16) + 8*sin(x/16)^2" }"""
FISHER_FRONTS = """equation = "u_t = u_xx + 6*u*(1 - u)"\norigin = -60\nlength = 120\ndx = 0.2
dt = 0.01\nt_end = 4\nmeasure.area = "integral(u)"
initial.start = { shape = "formula", u = "1/(1 + exp(abs(x) - 10))^2" }"""
NEARLY_DRY_FILM = """equation = "u_t = -0.01*(u^3*u_xxx)_x"\norigin = -1\nlength = 2\npoints = 100
dt = 0.01\nt_end = 6\ninitial.start = { shape = "formula", u = "1.001 + cos(pi*x)" }"""
UNSTABLE_PULSE = """equation = "u_t = u_xx - u + u^3"\nlength = 40\ndx = 0.2\ndt = 0.01\nt_end = 5
initial.start = { shape = "formula", u = "sqrt(2)*sech(x - 20)" }"""

CLOSE_COLLISIONS = """equation = "u_t + 6*u*u_x + u_xxx = 0"\nlength = 160\ndx = 0.2\ndt = "dx/10"
t_end = 28\nrule = "esdirk4"\nscheme = "446"
initial.fast = { shape = "compacton", c = 4, x0 = 10 }
initial.first = { shape = "compacton", c = 1, x0 = 28 }
initial.second = { shape = "compacton", c = 1, x0 = 44 }
initial.third = { shape = "compacton", c = 1, x0 = 60 }"""
WINDOW = """equation = "u_t + u_x = 0"\nrule = "esdirk4"\nlength = 10\npoints = 64\ndt = 0.01
t_end = 0.1\ndefine.edge = 3.3\nmeasure.part = "integral((x < edge)*u)"
initial.start = { shape = "formula", u = "2 + sin(2*pi*x/10)" }"""
# The level 0.5 is unstable. A field above it rises to 1, and one below it decays to 0.
BISTABLE = """equation = "u_t = u_xx + rate*u*(1 - u)*(u - 0.5)"
define = { rate = 1, excess = 0.01 }\nlength = "2*pi"\npoints = 32\nt_end = 10
initial.start = { shape = "formula", u = "0.5 + excess" }"""
THIN_BAND = """equation = "u_t = 0.1*u_xx - 1 - 1000*(0.5 < u < 0.5001)"\nlength = "2*pi"
points = 64\ndt = 0.02\nt_end = 1\nmeasure.m = "integral(u)"
initial.start = { shape = "formula", u = "1.2137" }"""
KICK = """equation = "u_t = (5.03 < t < 5.08)*20*sin(x)"\nrule = "esdirk4"\nlength = "2*pi"
points = 128\ndt = 0.01\nt_end = 10\ninitial.start = { shape = "formula", u = "sin(x)" }"""


def run(case, *arguments):
    """The runs, and what was printed."""
    Path("case.toml").write_text(case)
    printed = compacton("run", "case.toml", *arguments).stdout
    return rows("results/case/runs.csv"), printed
