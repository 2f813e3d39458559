"""Profiles as NumPy, pandas, SciPy, MATLAB, Fortran and Mathematica write them."""

from pathlib import Path

import hdf5storage
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from program import compacton, rows

CASE = """
length = 16
points = 64
dt = 1e-4
t_end = 1e-4
initial.f.shape = "file"
output = { snapshots = 0, fields = "npy" }
"""


def npy(file, array, version):
    with open(file, "wb") as stream:
        np.lib.format.write_array(stream, array, version)


def text(file, x, u, cell):
    Path(file).write_text("".join(f"{a} {cell(b)}\n" for a, b in zip(x, u, strict=True)))


def pairs(x, u):
    return np.column_stack([x, u])


FORMS = {
    "flat.npy": lambda f, x, u: np.save(f, u),
    "column.npy": lambda f, x, u: np.save(f, u[:, None]),
    "rows.npy": lambda f, x, u: np.save(f, [x, u]),
    "fortran.npy": lambda f, x, u: np.save(f, np.array([x, u]).T),
    "single.npy": lambda f, x, u: np.save(f, pairs(x, u).astype("f4")),
    "big.npy": lambda f, x, u: np.save(f, pairs(x, u).astype(">f8")),
    "complex.npy": lambda f, x, u: np.save(f, u.astype(">c8")),
    "two.npy": lambda f, x, u: npy(f, pairs(x, u), (2, 0)),
    "three.npy": lambda f, x, u: npy(f, u, (3, 0)),
    "named.npz": lambda f, x, u: np.savez(f, u=u, x=x, dt=0.1, note="mine"),
    "unnamed.npz": lambda f, x, u: np.savez_compressed(f, x, u),
    "other.npz": lambda f, x, u: np.savez(f, height=u, place=x),
    "history.npz": lambda f, x, u: np.savez(f, t=[0, 1], x=x, u=[0 * u, u]),
    "rows.mat": lambda f, x, u: savemat(f, {"x": x, "u": u, "v": np.fft.fft(u), "who": "me"}),
    "packed.mat": lambda f, x, u: savemat(f, {"u0": u + 0j}, do_compression=True),
    "matrix.mat": lambda f, x, u: savemat(f, {"A": pairs(x, u).astype("f4")}),
    "four.mat": lambda f, x, u: savemat(f, {"X": x, "U": u}, format="4", oned_as="column"),
    "hdf5.mat": lambda f, x, u: hdf5storage.savemat(f, {"x": x, "u": u}),
    "ascii.mat": lambda f, x, u: np.savetxt(f, pairs(x, u)),
    "lone.txt": lambda f, x, u: np.savetxt(f, u),
    "lone-short.txt": lambda f, x, u: np.savetxt(f, u, "%.17g"),
    "lone-named.csv": lambda f, x, u: pd.Series(u, name="u").to_csv(f, index=False),
    "row.csv": lambda f, x, u: np.savetxt(f, [u], delimiter=","),
    "rows.txt": lambda f, x, u: np.savetxt(f, [x, u]),
    "series.csv": lambda f, x, u: pd.Series(u).to_csv(f),
    "bare-series.csv": lambda f, x, u: pd.Series(u).to_csv(f, index=False),
    "series-over-x.csv": lambda f, x, u: pd.Series(u, x).to_csv(f),
    "frame.csv": lambda f, x, u: pd.DataFrame(pairs(x, u)).to_csv(f),
    "bare-frame.csv": lambda f, x, u: pd.DataFrame(pairs(x, u)).to_csv(f, index=False),
    "short-frame.csv": lambda f, x, u: pd.DataFrame(pairs(x, u)).to_csv(
        f, index=False, float_format="%.17g"
    ),
    "indexed.csv": lambda f, x, u: pd.DataFrame({"x": x, "u": u}).to_csv(f),
    "names.csv": lambda f, x, u: pd.DataFrame({"place (m)": x, "eta": u}).to_csv(f),
    "german.csv": lambda f, x, u: pd.DataFrame({"Ort": x, "h": u}).to_csv(f, sep=";", decimal=","),
    "swapped.csv": lambda f, x, u: pd.DataFrame({"y": u, "x": x}).to_csv(f, index=False),
    "numpy-header.txt": lambda f, x, u: np.savetxt(f, pairs(x, u), header="x, u"),
    "matlab.csv": lambda f, x, u: np.savetxt(f, pairs(x, u), "%.17g", ","),
    "complex.txt": lambda f, x, u: np.savetxt(f, pairs(x, u + 0j)),
    "complex.csv": lambda f, x, u: pd.DataFrame({"x": x, "u": u + 0j}).to_csv(f),
    "matlab-complex.txt": lambda f, x, u: text(f, x, u, lambda v: f"{v}+0i"),
    "mathematica.txt": lambda f, x, u: text(f, x, u, lambda v: f"{v:.17e}".replace("e", "*^")),
    "fortran.txt": lambda f, x, u: text(
        f, x, u, lambda v: f"{v:.17E}".replace("E+", "+0").replace("E-", "-0")
    ),
}
# The second starts with the point 0,1, which is also pandas' header.
STATES = {
    "bump": (-8, lambda x: np.maximum(0, 2 - x**2 / 8)),
    "cosine": (0, lambda x: np.cos(np.pi * x / 8)),
    "sine": (0, lambda x: np.sin(np.pi * x / 8)),
}


def start_from(file, *overrides, status=0):
    Path("case.toml").write_text(CASE)
    return compacton("run", "case.toml", f"initial.f.path={file}", *overrides, status=status)


@pytest.mark.parametrize("state", STATES)
def test_every_form_gives_the_state_that_was_saved(state):
    origin, shape = STATES[state]
    x = origin + np.arange(64) / 4
    u = shape(x).astype("f4").astype("f8")
    wrong = []
    for file, save in FORMS.items():
        save(file, x, u)
        start_from(file, f"origin={origin}")
        (run,) = rows("results/case/runs.csv")
        if not np.array_equal(np.load(f"results/case/fields/{run['run_id']}.npy")[:64, 2], u):
            wrong.append(file)
    assert wrong == []


@pytest.mark.parametrize(
    ("file", "save", "message"),
    [
        ("f.npy", lambda f: np.save(f, np.arange(9) * (1 + 1j)), "imaginary parts up to 8"),
        ("f.txt", lambda f: np.savetxt(f, np.arange(9) * (1 + 1j)), "imaginary parts up to 8"),
        ("f.npy", lambda f: np.save(f, np.ones((9, 9))), "9 by 9 numbers"),
        ("f.npy", lambda f: np.save(f, np.ones((4, 4, 4))), "3 dimensions"),
        ("f.npy", lambda f: np.save(f, ["a", "b"]), "array of numbers"),
        ("f.npy", lambda f: np.save(f, [1, 2, np.nan, 4]), "row 2 is not finite"),
        ("f.npz", lambda f: np.savez(f, x=np.arange(9), u=np.ones(8)), "9 values of x"),
        ("f.mat", lambda f: savemat(f, dict.fromkeys("abc", np.ones(9))), '"a, b, c"'),
    ],
)
def test_what_is_no_profile_is_refused_with_the_cause(file, save, message):
    save(file)
    assert message in start_from(file, status=2).stderr


@pytest.mark.parametrize("file", ["flat.npy", "named.npz", "packed.mat", "rows.mat"])
def test_a_file_cut_short_is_refused(file):
    x = np.arange(64) / 4
    FORMS[file](file, x, np.sin(x))
    Path(file).write_bytes(Path(file).read_bytes()[:400])
    assert file in start_from(file, status=2).stderr


X = np.arange(64) / 4


def load(file, status=0):
    Path("profile.toml").write_text(CASE)
    done = compacton("run", "profile.toml", f"initial.f.path={file}", status=status)
    if status:
        return None, done.stderr
    (run,) = rows("results/profile/runs.csv")
    return np.load(f"results/profile/fields/{run['run_id']}.npy")[:64, 2], done.stderr


@pytest.mark.parametrize(
    ("header", "row"),
    [("x,u", "{},"), ("x\tu", "{}\t"), ("x u", "{} "), ("t,x,u", "0,{},"), ("X;U;note", "{};;")],
)
def test_a_blank_column_of_u_is_refused(header, row):
    Path("blank.csv").write_text("\n".join([header, *map(row.format, X)]))
    assert "blank.csv:2" in load("blank.csv", status=2)[1]


def test_a_lone_column_that_looks_like_x_gets_a_warning():
    Path("blank.csv").write_text("position,height\n" + "".join(f"{x},\n" for x in X))
    assert "as x would" in load("blank.csv")[1]


@pytest.mark.parametrize("name", ["u", "usol"])
@pytest.mark.parametrize("form", ["columns", "rows", "backwards", "meshgrid", "square meshgrid"])
def test_a_matrix_over_x_and_t_gives_its_latest_time(name, form):
    t = np.linspace(0, 1, 64 if "square" in form else 5)[:: -1 if form == "backwards" else 1]
    grid_x, grid_t = np.meshgrid(X, t)
    u = np.sin(np.pi * grid_x / 8 - grid_t)
    if "meshgrid" in form:
        savemat("film.mat", {"x": grid_x, "t": grid_t, "u": u})
    else:
        savemat("film.mat", {"x": X, "t": t, name: u if form == "rows" else u.T})
    start, said = load("film.mat")
    assert np.array_equal(start, np.sin(np.pi * X / 8 - 1))
    assert "warning" not in said


def test_a_matrix_without_t_says_which_column_is_taken():
    savemat("film.mat", {"x": X, "u": np.outer(np.sin(np.pi * X / 8), [1, 2, 3, 4])})
    start, said = load("film.mat")
    assert start.max() == 4
    assert "The last column is taken" in said
