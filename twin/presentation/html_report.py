"""A result as one self-contained HTML page."""

from collections.abc import Iterable
from html import escape

from twin.presentation.charts import by_study, style
from twin.presentation.tables import summary
from twin.presentation.tables.by_study import listings
from twin.results.result import Result
from twin.scenario.loading.writer import as_yaml

# The browser itself then refuses any request, so plant data cannot leave the page.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1F2933; max-width: 1160px; margin: 2rem auto }
body { padding: 0 1rem } .charts { margin-top: 1.5rem } .words { text-align: left }
h1 { font-size: 1.4rem } h2 { font-size: 1.05rem; margin: 1.8rem 0 .4rem }
.verdict { font-size: 1.1rem; background: #E8F2F9; border-left: 4px solid #0072B2; padding: .9rem 1.1rem }
.reading { background: #F5F6F8; padding: .6rem 1.1rem }
.note { background: #FDF4E1; border-left: 4px solid #E69F00; padding: .5rem 1.1rem }
.charts { display: grid; grid-template-columns: 1fr 1fr; gap: 1rem }
.charts > div { min-width: 0; border: 1px solid #E6E9ED; break-inside: avoid }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #E6E9ED; text-align: right }
pre { background: #F5F6F8; padding: 1rem; overflow: auto } footer { color: #5F6B78; margin: 2rem 0 }
"""


def html(result: Result) -> str:
    title, scenario = escape(summary.heading(result)), result.scenario
    parts = [f"<h1>{title}</h1>"]
    if scenario and scenario.description:
        parts.append(f"<p>{escape(scenario.description)}</p>")
    if objection := summary.objection(result):
        parts.append(f'<p class="note">{escape(objection)}</p>')
    if reading := summary.reading(result):
        parts.append(f'<p class="reading">{"<br>".join(map(escape, reading))}</p>')
    if verdict := result.info.get("verdict") or summary.in_brief(result):
        parts.append(f'<p class="verdict">{escape(verdict)}</p>')
    parts += [f'<p class="note">{escape(note)}</p>' for note in summary.further_notes(result)]
    drawn = (
        figure.to_html(
            config=style.CONFIG, full_html=False, include_plotlyjs=place == 0, div_id=f"chart-{place}"
        )
        for place, figure in enumerate(by_study.charts(result))
    )
    parts.append(f'<div class="charts">{"".join(drawn)}</div>')
    parts += map(_table, listings(result))
    if scenario:
        assumed = scenario.assumptions or ("The scenario marks no input as assumed.",)
        parts.append(
            f"<h2>Assumptions</h2><ul>{''.join(f'<li>{escape(line)}</li>' for line in assumed)}</ul>"
        )
        parts.append(
            f"<details><summary>The scenario</summary><pre>{escape(as_yaml(scenario))}</pre></details>"
        )
    parts.append(f"<footer>Station Twin. {summary.legend(result)}</footer>")
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style><body>{''.join(parts)}</body></html>"
    )


def _table(listing: summary.Listing) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        opening = (f"<{tag} class=words>" if place < listing.words else f"<{tag}>" for place in range(99))
        return "<tr>" + "".join(f"{next(opening)}{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = row("th", listing.headings) + "".join(row("td", cells) for cells in listing.rows)
    return f"<h2>{escape(listing.title)}</h2><table>{body}</table>"
