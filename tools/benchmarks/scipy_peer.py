"""The time loop on SciPy's sparse solver, as published compacton codes have it."""

import csv
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from timing import Timing, run_engine


def _integrate(run: dict[str, str], u: Any) -> tuple[Any, int]:
    """K(p,p) with a Padé scheme, by the trapezoidal or the midpoint rule."""
    n = len(u)
    p, tau, dx, dt, c0, mu = (float(run[key]) for key in ("p", "tau", "dx", "dt", "c0", "mu"))

    def ring(weights: list[float], divisor: float) -> Any:
        offsets = [-2, -1, 0, 1, 2, n - 2, n - 1, 1 - n, 2 - n]
        diagonals = np.array(weights + weights[:2] + weights[3:]) / divisor
        return sparse.diags(diagonals, offsets, shape=(n, n), format="csc")

    mass = ring([1, tau - 4, 2 * tau + 6, tau - 4, 1], 4 * tau)
    first = ring([-1, -10, 0, 10, 1], 24 * dx)
    linear = dt / 2 * (mu * ring([1, -4, 6, -4, 1], dx**4) - c0 * first)
    nonlinear = dt / 2 * (first + ring([-1, 2, 0, -2, 1], 2 * dx**3))
    implicit, midpoint = mass + linear, run["rule"] == "midpoint"

    def lower_power(v: Any) -> Any:
        return v if run["flux"] == "power" and p == 2 else np.abs(v) ** (p - 1)

    near, far = nonlinear[0, 1], nonlinear[0, 2]

    def nonlinear_terms(flux: Any) -> Any:
        """The matrix would weight before it subtracts, which rounds by dt/dx^3."""
        padded = np.pad(flux, 2, mode="wrap")
        return near * (padded[3:-1] - padded[1:-3]) + far * (padded[4:] - padded[:-4])

    iterations = 0
    for _ in range(int(float(run["steps"]))):
        known = mass @ u
        if not midpoint:
            known -= linear @ u + nonlinear_terms(lower_power(u) * u)
        v, previous = u.copy(), 0.0
        for _ in range(25):
            iterations += 1
            q = lower_power(v)
            jacobian = implicit + nonlinear @ sparse.diags(p * q)
            residual = implicit @ v + nonlinear_terms(q * v) - known
            update = spsolve(jacobian, residual, permc_spec="NATURAL")
            v -= update
            size, allowed = np.abs(update).max(), float(run["newton.tolerance"]) * np.abs(v).max()
            if size <= allowed or size * size <= allowed * (previous - size):
                break
            previous = size
        u = 2 * v - u if midpoint else v
    return u, iterations


def time_scipy(name: str, *arguments: str) -> Timing:
    seconds = iterations = gap = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ours = run_engine(name, folder, *arguments, "output.fields=npy", "output.snapshots=0")
        with (folder / "runs.csv").open(newline="") as file:
            runs = list(csv.DictReader(file))
        for run in runs:
            first, last = np.load(folder / "fields" / f"{run['run_id']}.npy")[:, 2].reshape(2, -1)
            start = time.perf_counter()
            u, count = _integrate(run, first)
            seconds += time.perf_counter() - start
            iterations += count * len(u)
            gap = max(gap, np.abs(u - last).max())
    return Timing(seconds, ours.point_steps, iterations, gap)
