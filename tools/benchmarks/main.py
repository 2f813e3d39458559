"""Times the engine against its peers in one invocation, and prints Markdown tables."""

import argparse
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import advice
import answers
import fourier
import gpu
import steady_states
import systems
from grades import BANDS, band_of, problems, survey, text_problems
from races import PEER, PROBLEMS, RELEASED, Trial, draw, frontiers, quickest
from scipy_peer import time_scipy
from timing import (
    BINARIES,
    BUILD,
    RELEASE,
    Timing,
    instruction_sets,
    lapack_libraries,
    released_program,
    time_command,
    time_dense_floquet,
    time_dense_waves,
    time_engine,
    time_floquet,
    time_peer,
    time_waves,
    workload,
)

Key = TypeVar("Key")

# Where a peer would take many minutes it runs a part, and is compared by time a point and step.
FEW_RUNS = "mu={from=1e-3,to=1e-2,count=%d}"
# LAPACK then runs about as long as we do, so that a quiet or noisy second favours neither.
PARTS = {"many": [FEW_RUNS % 300]}
SCIPY_PARTS = {
    "stability": ["t_end=1.2"],
    "collision": ["t_end=2.4"],
    "many": [FEW_RUNS % 2],
    "large": ["t_end=0.006"],
}
MULTIPLIES_A_POINT = 44  # The fewest in an iteration for p = 2.
# What Newton's tolerance allows between our last field and a peer's, with room for a collision to
# magnify it. On a million points rounding is larger than that, since it grows as dt/dx^3.
LARGEST_GAPS = {
    "stability": 1e-8,
    "collision": 1e-7,
    "fractional": 1e-7,
    "many": 1e-8,
    "large": 1e-7,
}
WORKLOADS = ["stability", "collision", "fractional", "many", "large"]


def best_of(
    jobs: dict[Key, Callable[[], Timing]], repeats: int, seconds: float = 15
) -> dict[Key, Timing]:
    """The jobs take turns, so that a noisy spell falls on all alike. Short ones outlast a spell."""
    rounds: list[dict[Key, Timing]] = []
    end = time.monotonic() + seconds
    while len(rounds) < repeats or time.monotonic() < end:
        rounds.append({key: job() for key, job in jobs.items()})
    return {key: min(timings[key] for timings in rounds) for key in jobs}


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def check_gaps(name: str, timings: dict[str, Timing]) -> None:
    """A ratio means nothing unless both sides have computed the same field."""
    for peer, timing in timings.items():
        if not timing.gap <= LARGEST_GAPS[name]:
            raise SystemExit(
                f"{name}: our field is {timing.gap:.1e} from that of {peer}, "
                f"and may be {LARGEST_GAPS[name]:.0e}"
            )


def peers(repeats: int, workloads: list[str]) -> None:
    sets, lapacks = instruction_sets(), lapack_libraries()
    header(
        *("workload", "path", "ns a point and step", "iterations a step, ours / LAPACK's"),
        *(*lapacks, "scalar", "SciPy", "largest gap"),
    )
    ratios: dict[str, list[float]] = {path: [] for path in sets}
    for name in workloads:
        jobs: dict[str, Callable[[], Timing]] = {
            path: partial(time_engine, name, "--instructions", path) for path in sets
        }
        for peer, solver in {**lapacks, "scalar": "scalar"}.items():
            jobs[peer] = partial(time_peer, solver, name, *PARTS.get(name, []))
        best = best_of(jobs, 1 if name == "many" else repeats)
        best["SciPy"] = time_scipy(name, *SCIPY_PARTS.get(name, []))
        lapack = min(best[peer] for peer in lapacks)
        for path in sets:
            ours = best[path]
            counts = (f"{run.point_iterations / run.point_steps:.2f}" for run in (ours, lapack))
            row(
                *(name, path, f"{ours.per_step:.2f}", " / ".join(counts)),
                *(
                    f"{best[peer].per_step / ours.per_step:.1f}×"
                    for peer in best
                    if peer not in sets
                ),
                f"{max(timing.gap for timing in best.values()):.0e}",
            )
            if name in ("stability", "collision"):
                ratios[path].append(lapack.per_step / ours.per_step)
        check_gaps(name, best)
    for path, pair in ratios.items():
        if len(pair) == 2:
            mean = math.sqrt(pair[0] * pair[1])
            print(f"\n{path}: {mean:.1f}× the faster LAPACK, over stability and collision")


def scaling(repeats: int) -> None:
    def pair(first: Callable[[], Timing], second: Callable[[], Timing]) -> tuple[Timing, Timing]:
        best = best_of({0: first, 1: second}, repeats)
        return best[0], best[1]

    header("measure", "value")
    collision = partial(time_engine, "collision")
    whole, fraction = pair(collision, partial(collision, "p=5/3"))
    row("p = 5/3 over p = 2, an iteration", f"{fraction.per_iteration / whole.per_iteration:.2f}×")

    _, lagrangian = both = pair(collision, partial(collision, "equation=lagrangian", "r=3", "s=1"))
    ratio = lagrangian.per_iteration / both[0].per_iteration
    row("L(3,1) over K(2,2), an iteration", f"{ratio:.2f}×")

    for points in (50_000, 500_000):
        lone = partial(time_engine, "stability", f"length={points / 50}", "output.every=100")
        lone = partial(lone, f"t_end={500_000 / points}")
        one, two = pair(lone, partial(lone, threads=2))
        row(
            f"two threads over one, on a run of {points:,} points",
            f"{one.seconds / two.seconds:.2f}×",
        )

    sweep = partial(collision, "scheme=644,464,446,444", "mu=1e-4,2e-4,3e-4,4e-4")
    one, two = pair(sweep, partial(sweep, threads=2))
    row("two threads over one, on 16 collisions", f"{one.seconds / two.seconds:.2f}×")

    many = partial(time_engine, "many")
    thousand = partial(many, FEW_RUNS % 1000)
    # With a fiftieth of the steps and all of the rows, a sweep is almost nothing but overhead.
    overhead = partial(thousand, "t_end=0.2")
    full, bare, tenfold = best_of({0: thousand, 1: overhead, 2: many}, repeats).values()
    row("many: 10,000 runs over 1,000", f"{tenfold.seconds / full.seconds:.1f}×")
    growth = (tenfold.peak_bytes - full.peak_bytes) / 9000
    row("memory for each further run", f"{growth:.0f} bytes")
    share = (bare.seconds / full.seconds - 0.02) / 0.98
    row("many: scheduling, diagnostics and tables", f"{share:.0%} of the time")

    stability = partial(time_engine, "stability")
    small, large = pair(
        stability, partial(stability, "length=20000", "t_end=0.5", "output.every=1")
    )
    row(
        "10⁶ over 10⁴ points at one dx, a point and step", f"{large.per_step / small.per_step:.2f}×"
    )
    row("memory at 10⁶ points", f"{large.peak_bytes / 1e6:.0f} bytes a point")

    peak = float(subprocess.check_output([BINARIES / "fma_peak"]))
    row("the core's peak", f"{peak:.1f} fused multiply-adds a nanosecond")
    share = MULTIPLIES_A_POINT / small.per_iteration / peak
    row("stability, as a share of that peak", f"at least {share:.0%}")


TEXT_EQUATIONS = {
    "K(2,2)": "(u^2)_x + (u^2)_xxx = 0",
    "A variable coefficient and forcing": "(u^2)_x + (h*u^2)_xxx = f",
    "The same, outside the bracket": "(u^2)_x + h*(u^2)_xxx = f",
    "A logarithm": "(u*log(abs(u)))_x + u_xxx = 0",
    "A sine": "sin(u)*u_x + u_xxx = 0",
}


def text(repeats: int) -> None:
    header("as text", "u_t +", "path", "an iteration, over one of the built-in K(2,2)")
    equations = {"": "k"} | {name: f"u_t + {terms}" for name, terms in TEXT_EQUATIONS.items()}
    for path in instruction_sets():
        jobs: dict[str, Callable[[], Timing]] = {
            name: partial(time_engine, "medium", f"equation={one}", "--instructions", path)
            for name, one in equations.items()
        }
        best = best_of(jobs, repeats)
        for name, terms in TEXT_EQUATIONS.items():
            row(
                name,
                f"`{terms}`",
                path,
                f"{best[name].per_iteration / best[''].per_iteration:.2f}×",
            )


def floquet(repeats: int) -> None:
    header("dx", "points", "seconds", "bytes a point", "a dense script's time over ours")
    for dx in (0.02, 0.01, 0.005, 0.002):
        jobs: dict[str, Callable[[], Timing]] = {"ours": partial(time_floquet, dx)}
        if dx >= 0.01:
            jobs["dense"] = partial(time_dense_floquet, dx)
        timing, *peers = best_of(jobs, repeats).values()
        if any(abs(peer.answer - timing.answer) > 1e-5 for peer in peers):
            raise SystemExit(f"our multiplier is {timing.answer}, and the peer's {peers[0].answer}")
        ratio = "".join(f"{peer.seconds / timing.seconds:.0f}×" for peer in peers)
        points = round(16 / dx)
        row(dx, points, f"{timing.seconds:.2g}", f"{timing.peak_bytes / points:.0f}", ratio)


def waves(repeats: int) -> None:
    jobs: dict[str, Callable[[], Timing]] = {
        "ours": partial(time_waves, "--follow=l", "--until=6", "--steps=99"),
        "dense": partial(time_dense_waves, 100),
    }
    ours, dense = best_of(jobs, repeats).values()
    if abs(ours.answer - dense.answer) > 2e-3:
        raise SystemExit(f"our last rate is {ours.answer}, and the peer's {dense.answer}")
    large = time_waves("l=6", "points=100000")
    header("measure", "value")
    row("seconds for 100 waves on 1,000 points", f"{ours.seconds:.2g}")
    row("a dense script's time over ours", f"{dense.seconds / ours.seconds:.1f}×")
    row("one wave on 100,000 points", f"{large.seconds:.2g} s, {large.peak_bytes / 1e6:.0f} MB")


FIVE_MEASURES = [
    "measure.roughness=integral(u_x^2)",
    "measure.size=max(abs(u))",
    "measure.gauge=at(105.3)",
    "measure.centre=integral(x*u)/integral(u)",
    "measure.steepest=min(u_x)",
]


def ensembles(repeats: int) -> None:
    header("measure", "value")
    collision = partial(time_engine, "collision")
    plain, measured = best_of(
        {0: collision, 1: partial(collision, *FIVE_MEASURES)}, repeats
    ).values()
    row("five measurements add to collision", f"{measured.seconds / plain.seconds - 1:.1%}")
    seeds = "initial.ripple.seed={from=1,to=%d,step=1}"
    jobs: dict[int, Callable[[], Timing]] = {
        count: partial(time_engine, "seeds", seeds % count) for count in (1000, 10_000)
    }
    few, many = best_of(jobs, repeats).values()
    row("seeds: 10,000 over 1,000", f"{many.seconds / few.seconds:.1f}×")
    row("their memory", f"{many.peak_bytes / 1e6:.0f} and {few.peak_bytes / 1e6:.0f} MB")


def outputs(repeats: int) -> None:
    """Needs 20 GB in the temporary folder."""
    header("command", "seconds", "memory, MB")
    for title, case in {
        "report of hyperviscosity.toml": BUILD.parent / "cases/hyperviscosity.toml",
        "report of many, with fields": workload("many"),
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            time_command("run", case, "output.fields=csv", "--out", folder)
            best = min(time_command("report", folder) for _ in range(repeats))
        row(title, f"{best.seconds:.1f}", f"{best.peak_bytes / 1e6:.0f}")
    with tempfile.TemporaryDirectory() as folder:
        large = ["length=10000", "points=100000", "t_end=1.25", "output.fields=npy"]
        large += [
            "output.snapshots={from=0,to=1.25,step=0.01}",
            "initial.ripple.seed={from=1,to=50,step=1}",
        ]
        time_command("run", workload("seeds"), *large, "--out", folder)
        file = Path(folder, "sweep.h5")
        timing = time_command("export", folder, file)
        row(
            f"export of {file.stat().st_size / 1e9:.2f} GB",
            f"{timing.seconds:.1f}",
            f"{timing.peak_bytes / 1e6:.0f}",
        )


def release(repeats: int) -> None:
    programs = {"then": released_program(), "now": BUILD / "compacton"}
    header("workload", f"{RELEASE}, seconds", "now", "ratio", "bytes a point, then and now")
    for name, arguments in {
        "published": [],
        "stability": [],
        "collision": [],
        "fractional": [],
        "many": [FEW_RUNS % 500],
        "large": ["length=20000", "t_end=0.2"],
    }.items():
        jobs: dict[str, Callable[[], Timing]] = {
            key: partial(time_engine, name, *arguments, program=program)
            for key, program in programs.items()
        }
        then, now = best_of(jobs, repeats).values()
        memory = (
            f"{then.peak_bytes / 1e6:.0f}, {now.peak_bytes / 1e6:.0f}" if name == "large" else ""
        )
        row(
            name,
            f"{then.seconds:.3g}",
            f"{now.seconds:.3g}",
            f"{then.seconds / now.seconds:.2f}×",
            memory,
        )


def fourier_races(repeats: int) -> None:
    sets = instruction_sets()
    header(
        "problem",
        "error",
        f"ms of {PEER}",
        "its points × steps",
        *(f"its time over ours, {name}" for name in sets),
    )
    for title, race in fourier.RACES.items():
        for error, best in fourier.race_results(race, sets, max(repeats, 5)):
            peer = best["peer"]
            ratios = (
                f"{peer.seconds / best[name].seconds:.2f}" if name in best else "Not reached"
                for name in sets
            )
            row(title, f"{error:.0e}", f"{1e3 * peer.seconds:.3g}", peer.settings, *ratios)


def fourier_sweep(repeats: int) -> None:
    header("measure", "value")
    ours = min(fourier.time_sweep() for _ in range(repeats))
    row("seconds for 1,000 runs on 256 points, with their tables", f"{ours:.2f}")
    row(f"the bare loops of {PEER}, over that", f"{fourier.time_peers_sweep() / ours:.2f}")
    exponax = fourier.time_exponax()
    row(
        "exponax in doubles, over that",
        f"{exponax / ours:.1f}" if exponax else "needs tools/setup exponax",
    )
    for power in (8, 12, 16, 20):
        nanoseconds = fourier.nanoseconds_a_point(2**power, max(100, 2 ** (25 - power)))
        row(f"ns a point and step on {2**power:,} points", f"{nanoseconds:.2g}")


def races(repeats: int) -> None:
    fourier_races(repeats)
    found = {title: frontiers(problem, repeats) for title, problem in PROBLEMS.items()}

    def cell(trial: Trial | None) -> str:
        return (
            f"{1e3 * trial.seconds:.3g} ({1e3 * trial.run_seconds:.3g})" if trial else "not reached"
        )

    header("problem", "error", "our ms (the run alone)", PEER, RELEASED, "our settings")
    for title, curves in found.items():
        own = [one for name in curves.keys() - {PEER, RELEASED} for one in curves[name]]
        for error in PROBLEMS[title].errors:
            ours = quickest(own, error)
            others = (
                cell(quickest(curves[name], error)) if name in curves else ""
                for name in (PEER, RELEASED)
            )
            row(title, f"{error:.0e}", cell(ours), *others, ours.settings if ours else "")
    draw(found, BUILD / "races.png")
    print(f"\nThe figure is {BUILD / 'races.png'}")


def systems_on_lapack(repeats: int) -> None:
    header(
        *("workload", "real fields", "our ns a point and step", "LAPACK's", "ratio"),
        *("iterations a step, ours / LAPACK's", "the faster LAPACK", "largest gap"),
    )
    lapacks = lapack_libraries()
    for name, fields in systems.ON_LAPACK.items():
        trial = systems.on_lapack(name, t_end=0.4)
        faster = min(lapacks, key={one: trial(path) for one, path in lapacks.items()}.__getitem__)
        jobs: dict[str, Callable[[], Timing]] = {
            "ours": partial(systems.time_ours, name),
            "peer": partial(systems.on_lapack(name), lapacks[faster]),
        }
        ours, peer = both = best_of(jobs, repeats, seconds=0).values()
        row(
            *(name, fields, f"{ours.per_step:.1f}", f"{peer.per_step:.0f}"),
            f"{peer.seconds / ours.seconds:.1f}×",
            " / ".join(f"{run.point_iterations / run.point_steps:.2f}" for run in both),
            *(faster, f"{peer.gap:.0e}"),
        )
        if not peer.gap <= systems.LARGEST_GAP:
            raise SystemExit(f"{name}: our last state is {peer.gap:.1e} from the peer's")


def system_sizes(repeats: int) -> None:
    header("workload", "points", "ns a point and iteration", "MB")
    for name in systems.ON_LAPACK:
        for points in (10**3, 10**4, 10**5, 10**6):
            best = min(systems.time_at_size(name, points) for _ in range(repeats))
            row(name, f"{points:,}", f"{best.per_iteration:.0f}", f"{best.peak_bytes / 1e6:.0f}")


def ends(repeats: int) -> None:
    header("workload", "ns a point and step on a ring", "with ends", "ratio")
    held = ("ends.left=held", "ends.right=held")
    for name in ("ends", *systems.ON_LAPACK):
        jobs: dict[str, Callable[[], Timing]] = {
            "ring": partial(systems.time_ours, name),
            "ends": partial(systems.time_ours, name, *held),
        }
        ring, bounded = (one.per_step for one in best_of(jobs, repeats, seconds=0).values())
        row(name, f"{ring:.1f}", f"{bounded:.1f}", f"{bounded / ring:.2f}×")


def kinks(repeats: int) -> None:
    sides = systems.Kinks().sides()
    best = best_of({name: job for name, (_, job) in sides.items()}, repeats, seconds=0)
    header("200 collisions", "points", "steps", "error", "CPU seconds")
    for name, (setting, _) in sides.items():
        row(name, *setting[:2], f"{setting.error:.1e}", f"{best[name].seconds:.2f}")


def grades() -> None:
    qualities = ("good", "suspect", "spoiled")
    header("equations", "true error", *qualities)
    for kind, drawn in {"built in": problems(), "text": text_problems()}.items():
        counts = Counter((band_of(one), one.run["quality"]) for one in survey(50, 7, drawn))
        for band in BANDS:
            row(kind, band, *(counts[band, quality] for quality in qualities))


def error_bars() -> None:
    checked = answers.survey(40 * len(answers.KINDS), seed=200_000)
    kinds = {one.kind: [other for other in checked if other.kind == one.kind] for one in checked}
    header(
        "problems",
        "answers",
        "converged",
        "with a value",
        "inside the bar",
        "median bar / error",
        "worst error / bar",
    )
    for kind, own in {**kinds, "all": checked}.items():
        ratios = [one.error / one.bar for one in own if not math.isnan(one.error)]
        counts = (len(own), sum(one.finding == "converged" for one in own), len(ratios))
        if not ratios:
            row(kind, *counts, "", "", "")
            continue
        inside = f"{sum(ratio <= 1 for ratio in ratios) / len(ratios):.1%}"
        row(kind, *counts, inside, f"{1 / statistics.median(ratios):.1f}", f"{max(ratios):.2g}")


def rounds_of_advice() -> None:
    counts = Counter((one.end, len(one.advice)) for one in advice.survey(161, seed=0))
    rounds = range(max(count for _, count in counts) + 1)
    header("ends at, after so many rounds", *map(str, rounds))
    for end in sorted({end for end, _ in counts}):
        row(end, *(counts[end, count] for count in rounds))


def stability() -> None:
    outcomes = list(steady_states.survey(270, seed=7))
    verdicts = ["agrees", "declines", "differs, and warns", "differs", "misses growth"]
    header("family", "states", "unstable", *verdicts)
    for family in [*dict.fromkeys(one.family for one in outcomes), "all"]:
        own = [one for one in outcomes if family in (one.family, "all")]
        counts = Counter(one.verdict for one in own)
        row(family, len(own), sum(one.grows for one in own), *(counts[name] for name in verdicts))


TIMINGS = {
    "scaling": scaling,
    "text": text,
    "floquet": floquet,
    "waves": waves,
    "ensembles": ensembles,
    "release": release,
    "rules": races,
    "fourier": fourier_races,
    "fourier-sweep": fourier_sweep,
    "systems": systems_on_lapack,
    "sizes": system_sizes,
    "ends": ends,
    "kinks": kinks,
}
SURVEYS = {
    "grades": grades,
    "answers": error_bars,
    "advice": rounds_of_advice,
    "stability": stability,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument(
        "part",
        nargs="?",
        default="cpu",
        choices=["cpu", "peers", *TIMINGS, "outputs", *SURVEYS, "gpu"],
    )
    parser.add_argument(
        "--repeats", type=int, default=3, help="the best of at least so many is kept"
    )
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS, default=WORKLOADS)
    arguments = parser.parse_args()
    if arguments.part == "gpu":
        return gpu.write_report(Path("gpu-benchmark.md"), gpu.PARTS)
    if arguments.part in ("cpu", "peers"):
        peers(arguments.repeats, arguments.workloads)
    for name, part in TIMINGS.items():
        if arguments.part in ("cpu", name):
            part(arguments.repeats)
    if arguments.part == "outputs":
        outputs(arguments.repeats)
    if arguments.part in SURVEYS:
        SURVEYS[arguments.part]()
    return 0


if __name__ == "__main__":
    sys.exit(main())
