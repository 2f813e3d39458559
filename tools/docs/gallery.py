"""Writes the gallery: each case with its equation, a picture of one run, and its command."""

import html
import re
import tempfile
import warnings
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import tomllib
from matplotlib.figure import Figure
from PIL import Image

import compacton
from compacton.report.equation import equation_text
from compacton.report.selection import Study
from compacton.report.style import RC

ROOT = Path(__file__).resolve().parents[2]
PICTURES = ROOT / "docs/images/gallery"
# In the README's strip.
REACH = {
    "breather": "A sine-Gordon breather",
    "forced-kdv": "Flow over a bump",
    "phase-lattice": "Compactons on a lattice",
    "rogue-waves": "Rogue waves",
}
GROUPS = ("Compactons", "Other waves of one field", "Systems, ends and lattices")
OPENING = """# Gallery

Every file in `cases/` is here, so start from the one that is nearest to your problem. A picture
shows one run of its case. Above is the field, at the start in grey and at the end in blue. Below is
its history in space and time. `tools/gallery` makes this page.
"""


def _one_of_each(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Overrides that leave one run of a sweep: the coarsest grid, and mostly the last value."""
    for name, value in table.items():
        key = prefix + name
        if key.startswith(("output", "study", "labels")):
            continue
        if isinstance(value, list):
            yield (
                key,
                max(value) if key == "dx" else value[0 if key in ("scheme", "damping") else -1],
            )
        elif isinstance(value, dict) and "from" in value:
            yield key, value["to"]
        elif isinstance(value, dict):
            yield from _one_of_each(value, key + ".")


def _sentences_and_command(case: Path) -> tuple[str, str]:
    opening = re.match(r"(#.*\n)+", case.read_text())
    assert opening, f"{case} must start with a comment"
    lines = [line[1:].strip() for line in opening.group().splitlines()]
    commands = [line for line in lines if line.startswith("compacton ") and "cases/" in line]
    study = re.match(r"For compacton (\w+)\. ", lines[0])
    text = " ".join(lines).removeprefix(study.group() if study else "")
    first = re.split(r"(?<=[a-z0-9)][.?]) (?=[A-Z])| compacton \w+ cases/", text)[0].strip()
    if commands:
        rest = lines[lines.index(commands[0]) :]
        return first, " ".join(line.removesuffix("\\").strip() for line in rest)
    return first, f"compacton {study.group(1) if study else 'run'} cases/{case.name}"


def _draw_history(axes: Any, film: Any) -> None:
    level = np.median(film.u[0]) if np.ptp(film.u[0]) > 0 else film.u[0, 0]
    rise = (film.u - level) / (np.abs(film.u - level).max() or 1)
    axes.pcolormesh(
        film.x,
        film.t,
        np.sign(rise) * np.abs(rise) ** 0.6,
        cmap="PuOr_r",
        vmin=-1,
        vmax=1,
        shading="nearest",
    )
    axes.set(xlim=(film.x[0], film.x[-1]), ylim=(film.t[0], film.t[-1]))


def _save(figure: Figure, file: Path) -> None:
    drawn = BytesIO()
    figure.savefig(drawn, dpi=110)
    Image.open(drawn).convert("RGB").quantize(96).save(file, optimize=True)


def _entry(case: Path, folder: Path) -> tuple[str, str, Any]:
    """Its group, its row of the table, and its film."""
    keys = tomllib.loads(case.read_text())
    chosen: dict[str, Any] = dict(_one_of_each(keys)) | {"output.fields": "npy"}
    results = compacton.run(case, out=folder, progress=False, **chosen)
    study = Study(results, None)
    run_id = study.family[0]["run_id"]
    film, last = study.film(run_id), study.snapshots(run_id)

    figure = Figure(figsize=(2.9, 1.9), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(2, 3))
    above.plot(film.x, film.u[0], color="0.7", linewidth=0.7)
    above.plot(last.x, last.u[-1], color="#0072B2", linewidth=0.7)
    above.set_ylabel(study.curves(run_id)[0].label)
    _draw_history(below, film)
    below.set_ylabel("t")
    _save(figure, PICTURES / f"{case.stem}.png")

    def marked(text: str) -> str:
        text = re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", html.escape(text, quote=False))
        text = re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", text)
        return text.replace("|", "&#124;").replace("*", "&#42;").replace("[", "&#91;")

    equation = equation_text(results.runs, results.manifest["labels"])[0]
    sentence, command = _sentences_and_command(case)
    form = results.form_of(run_id)
    is_system = len(form.columns) > 1 or form.has_ends or form.is_lattice
    is_compact = study.family[0].get("p", 0) > 1 or "compacton" in sentence
    group = 2 if is_system else 0 if is_compact else 1
    picture = f'<img src="images/gallery/{case.stem}.png" width="300" alt="One run of {case.name}">'
    title = f"**[{case.stem}](../cases/{case.name})**. {marked(sentence)}"
    row = f"| {picture} | {title}<br><br>{marked(equation)}<br><br>`{command}` |"
    return GROUPS[group], row, film


def main() -> None:
    warnings.simplefilter("ignore", compacton.CaseWarning)
    matplotlib.rcParams.update(RC)
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        entries = {
            case.stem: _entry(case, Path(scratch, case.stem))
            for case in sorted(ROOT.glob("cases/*.toml"))
        }
    page = OPENING
    for group in GROUPS:
        page += f"\n## {group}\n\n| One run | Case |\n|---|---|\n"
        page += "".join(row + "\n" for own, row, _ in entries.values() if own == group)
    (ROOT / "docs/gallery.md").write_text(page)

    strip = Figure(figsize=(7.6, 1.8), layout="constrained")
    for axes, (name, title) in zip(strip.subplots(1, len(REACH)), REACH.items(), strict=True):
        _draw_history(axes, entries[name][2])
        axes.set(title=title, xlabel="x")
    strip.axes[0].set_ylabel("t")
    _save(strip, ROOT / "docs/images/reach.png")


if __name__ == "__main__":
    main()
