"""The HTML page. Every piece of text passes through `escape`."""

import base64
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from compacton.report.answers import swept_in, with_error_bar
from compacton.report.equation import equation_text
from compacton.report.explorer import explorer_data
from compacton.report.selection import Study, describe
from compacton.report.wording import symbol, value_text

_MOST_ROWS = 1000
_MOST_BYTES = 19_000_000

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { margin: 2.5rem 0 0.5rem; font-size: 1.25rem; }
nav a { margin-right: 1rem; white-space: nowrap; display: inline-block; }
a { color: #0072B2; }
figure { margin: 0; display: flex; flex-wrap: wrap; gap: 0.5rem 2rem; }
img { max-width: 100%; height: auto; align-self: start; }
figcaption { flex: 1 1 18rem; }
figcaption, footer { color: #555; font-size: 0.9rem; }
footer { margin-top: 3rem; }
.scroll { overflow: auto; max-height: 24rem; }
table { border-collapse: collapse; font-size: 0.875rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 1.2rem 0.15rem 0; text-align: left; white-space: nowrap;
         border-bottom: 1px solid #e4e4e4; }
thead th { position: sticky; top: 0; background: white; }
th button { all: unset; cursor: pointer; }
#table td:first-child { border-left: 6px solid; padding-left: 0.5rem; }
#table tbody tr { cursor: pointer; }
#table tbody tr:hover, tr.open { background: #eef5fa; }
tr.absent { color: #888; }
.equation { font: italic 1.2rem/1.6 Georgia, serif; }
.controls { display: flex; flex-wrap: wrap; gap: 0.4rem 1rem; align-items: center; }
.controls select { max-width: 18rem; }
#frame { flex: 1; }
#time { min-width: 6rem; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(20rem, 1fr)); }
.note { color: #555; font-size: 0.9rem; }
dl { display: flex; flex-wrap: wrap; gap: 0.1rem 1.4rem; font-size: 0.9rem; }
dt { color: #555; }
dt, dd { display: inline; margin: 0; }
"""


class Picture(NamedTuple):
    name: str
    title: str
    caption: str
    inches: float
    png: bytes
    pdf: bytes


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else value_text(value)
    return str(value)


def _table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "\n".join(
        "<tr>" + "".join(f"<td>{escape(_cell(cell))}</td>" for cell in row) + "</tr>"
        for row in rows
    )
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead>{body}</table></div>'


def _runs_table(study: Study) -> str:
    verdict = ["status", "cause", "t_reached", "x_failure", "cured_by", "u_min", "u_max", "run_id"]
    verdict[1:1] = [name for name in ("quality", "quality_reason", "advice") if name in study.runs]
    columns = [*study.results.manifest["labels"], *study.keys, *verdict]
    shown = study.runs[columns].dropna(axis="columns", how="all").head(_MOST_ROWS)
    table = _table(map(symbol, shown.columns), shown.itertuples(index=False))
    if len(shown) == len(study.runs):
        return table
    return f"<p>The first {len(shown)} runs. All are in runs.csv.</p>{table}"


def _answers(study: Study) -> str:
    answers = study.results.answers.head(_MOST_ROWS)
    if answers.empty:
        return ""
    shown = answers[[*swept_in(answers, "quantity"), "quantity"]].assign(
        value=list(map(with_error_bar, answers["value"], answers["error"])),
        order=answers["order"].round(1),
        finding=(answers["finding"] + ": " + answers["reason"].fillna("")).str.removesuffix(": "),
    )
    return "<h2>Answers</h2>" + _table(map(symbol, shown.columns), shown.itertuples(index=False))


def _warnings(study: Study, table: pd.DataFrame) -> str:
    """Each different one once, with the first runs that have it."""
    if "warning" not in table:
        return ""
    text = ""
    for warning, rows in table.drop_duplicates(["run_id", "warning"]).groupby(
        "warning", sort=False
    ):
        keys = [key for key in study.keys if key in rows]
        names = [describe(run, keys) for run in rows.head(3).to_dict("records")]
        more = f" and {len(rows) - 3} more" if len(rows) > 3 else ""
        which = f" ({'; '.join(names)}{more})" if keys else ""
        text += f"<p><strong>Warning</strong>{escape(which)}: {escape(str(warning))}</p>"
    return text


def _stability(study: Study) -> str:
    tables = {
        "Waves": study.results.waves,
        "Multipliers": study.results.floquet,
        "Exponents": study.results.lyapunov,
    }
    sections = ""
    for title, table in tables.items():
        if not table.empty:
            shown = table[table["run_id"].isin(study.runs["run_id"])].head(_MOST_ROWS)
            sections += f"<h2>{title}</h2>" + _warnings(study, shown)
            shown = shown.drop(columns=["run_id", "warning"], errors="ignore")
            shown = shown.dropna(axis="columns", how="all")
            sections += _table(map(symbol, shown.columns), shown.itertuples(index=False))
    return sections


def _case_table(study: Study) -> str:
    def text(value: object) -> str:
        values = list(dict.fromkeys(value)) if isinstance(value, list) else [value]
        more = f", … ({len(values)} values)" if len(values) > 8 else ""
        return ", ".join(map(_cell, values[:8])) + more

    case = study.results.manifest["case"]
    items = (f"<div><dt>{escape(k)}</dt> <dd>{escape(text(v))}</dd></div>" for k, v in case.items())
    return f"<dl>{''.join(items)}</dl>"


def _equations(study: Study) -> str:
    lines = map(escape, equation_text(study.runs, study.results.manifest["labels"]))
    text = "".join(f'<p class="equation">{line}</p>' for line in lines)
    return re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", text))


def _explorer(study: Study, room: int) -> str:
    try:
        from plotly.offline import get_plotlyjs
    except ModuleNotFoundError:
        hint = '<p class="note">To sort, map and play the runs here: pip install plotly</p>'
        return f'<h2 id="runs">Runs</h2>{_runs_table(study)}{hint}'
    markup, script = (
        (Path(__file__).parent / f"explorer.{form}").read_text("utf-8") for form in ("html", "js")
    )
    scripts = f"<script>{get_plotlyjs()}</script>\n<script>{script}</script>"
    data = explorer_data(study, room - len(scripts.encode()))
    return f'{markup}<script id="data" type="application/json">{data}</script>\n{scripts}'


def _figure(picture: Picture) -> str:
    data = base64.b64encode(picture.png).decode()
    return (
        f'<figure><img alt="{escape(picture.title)}" style="width: {8.5 * picture.inches:.0f}rem" '
        f'src="data:image/png;base64,{data}"><figcaption>{escape(picture.caption)}<br>'
        f"<small>Saved as figures/{picture.name}.png and .pdf, {picture.inches:g} inches wide."
        "</small></figcaption></figure>"
    )


def render_page(study: Study, pictures: list[Picture]) -> str:
    manifest = study.results.manifest
    runs, completed = len(study.runs), int((study.runs["status"] == "completed").sum())
    over = f" over {' × '.join(map(symbol, study.keys))}" if study.keys else ""
    summary = f"{runs} run{'s' * (runs != 1)}{over}: {completed} completed, "
    summary += f"{runs - completed} unstable."
    grades = study.grades[study.grades != ""].value_counts()
    if len(grades):
        summary += f" Grades: {', '.join(f'{count} {name}' for name, count in grades.items())}."
    if runs < len(study.results.runs):
        summary += f" They were chosen from {len(study.results.runs)}."
    if manifest["status"] != "complete":
        summary += f" The sweep is not finished, and has {manifest['runs']['planned']} runs in all."

    sections = [(picture.title, _figure(picture)) for picture in pictures]
    links = "".join(f'<a href="#s{i}">{escape(title)}</a>' for i, (title, _) in enumerate(sections))
    body = "\n".join(
        f'<h2 id="s{i}">{escape(title)}</h2>\n{content}'
        for i, (title, content) in enumerate(sections)
    )
    explorer = ""
    if study.is_of_orbits:
        summary = f"The linear stability of {runs} wave{'s' * (runs != 1)}{over}."
    else:
        explorer = _explorer(study, _MOST_BYTES - len(body))
        links = '<a href="#runs">Runs</a>' + links
    program, name = manifest["program"], escape(manifest["name"])
    origin = (
        f"Computed by compacton {program['version']} ({program['commit']}) on "
        f"{manifest['hardware']['workers']}, {manifest['times']['written'][:10]}."
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}: compacton report</title>
<style>{_STYLE}</style>
<h1>{name}</h1>
<p>{escape(summary)}</p>
{_equations(study)}
{_case_table(study)}
{_answers(study)}
{_stability(study)}
<nav>{links}</nav>
{explorer}
{body}
<footer>{escape(origin)}</footer>
</html>
"""
