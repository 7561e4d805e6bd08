"""A result as one self-contained HTML page: the recommendation, then the evidence and the assumptions."""

from collections.abc import Iterable, Iterator
from html import escape

from twin.presentation import answer
from twin.presentation.brief import Brief, brief
from twin.presentation.charts import style
from twin.presentation.layouts.layout import Passage
from twin.presentation.scenario_words import failure_modes
from twin.presentation.tables import summary
from twin.results.result import Result
from twin.scenario.loading.writer import as_yaml

# The browser itself then refuses any request, so plant data cannot leave the page.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
# Charts are not redrawn for paper, so on screen they are no wider than an A4 or Letter page's text.
_STYLE = """
@page { margin: 16mm 14mm }
@page { @bottom-right { content: counter(page) " / " counter(pages); font: 9pt sans-serif } }
body { font: 15px/1.5 system-ui, sans-serif; color: #1F2933; max-width: 880px; margin: 2rem auto }
body { padding: 0 1rem; overflow-wrap: break-word; print-color-adjust: exact }
h1 { font-size: 1.7em; line-height: 1.2; margin: 0 } h3 { font-size: 1em; margin: 1.4em 0 .3em }
h2 { font-size: 1.25em; margin: 1.5em 0 .5em; border-bottom: 1px solid #B8C0CA }
h2, h3, .lead { break-after: avoid } p, ul { margin: .5em 0 } li { margin: .25em 0 }
.date, .legend, footer, dt { color: #5F6B78 }
footer { margin: 2em 0 1em; font-size: .9em; break-before: avoid }
.advice { font-size: 1.25em; font-weight: 600; background: #E8F2F9; border-left: 4px solid #0072B2 }
.advice, .note, dl > div { padding: .5rem 1rem } .note { background: #FDF4E1; border-left: 4px solid #E69F00 }
dl { display: flex; flex-wrap: wrap; gap: .8em; margin: .8em 0 } dl > div { flex: 1; background: #F5F6F8 }
dd { margin: 0; font-size: 1.3em; font-weight: 600 }
.chart { max-width: 680px; margin: 1em auto; border: 1px solid #E6E9ED } .table { overflow-x: auto }
.chart, .note, .short, dl, li, tr { break-inside: avoid }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .9em; width: 100% }
th, td { padding: .25em .5em; border-bottom: 1px solid #E6E9ED; text-align: right }
.words { text-align: left } td:not(.words) { white-space: nowrap }
th { border-color: #B8C0CA; vertical-align: bottom }
pre { background: #F5F6F8; padding: 1rem; overflow: auto }
@media print {
  body { font-size: 10pt; margin: 0; padding: 0; max-width: none } .table { overflow: visible }
  table { font-size: .82em } .wide { font-size: .8em }
  details, .modebar-container { display: none }
}
"""
_ROWS_KEPT_TOGETHER = 10
_COLUMNS_AT_FULL_SIZE = 7


def html(result: Result) -> str:
    said = brief(result)
    scenario = result.scenario
    parts = [*_answer(result, said), *_evidence(result, said), *_assumptions(result, said)]
    about = f"Made with Station Twin. {answer.heading(result)}."
    parts.append(_element("footer", about))
    if scenario:
        parts.append(
            "<details><summary>Appendix: the scenario file, to repeat this study</summary>"
            f"{_element('pre', as_yaml(scenario))}</details>"
        )
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8">{_element("title", said.title)}'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style><body>{''.join(parts)}</body></html>"
    )


def _answer(result: Result, said: Brief) -> Iterator[str]:
    yield _element("h1", said.title) + _element("p", said.date, "date")
    yield _element("p", result.scenario.description if result.scenario else "")
    yield from (_element("p", note, "note") for note in said.objections)
    if advice := said.recommendation:
        yield "<h2>Recommendation</h2>" + _element("p", advice.title, "advice") + _lines(advice)
    if said.verdict:
        yield _element("h2", said.verdict_title)
    if said.key_figures:
        figures = (_element("dt", label) + _element("dd", value) for label, value in said.key_figures)
        yield f"<dl>{''.join(f'<div>{figure}</div>' for figure in figures)}</dl>"
    yield _element("p", said.verdict, "verdict")
    if said.cautions:
        yield "<h3>Before you rely on this</h3>"
        yield from (_element("p", note, "note") for note in said.cautions)


def _evidence(result: Result, said: Brief) -> Iterator[str]:
    tables = [_table(table) for table in answer.text_tables(result)]
    yield "<h2>Evidence</h2>"
    if "replications" in result.info:
        yield _element("p", answer.legend(result), "lead legend")
    yield from tables[:1]
    for place, figure in enumerate(answer.charts(result)):
        drawn = figure.to_html(
            config=style.CONFIG, full_html=False, include_plotlyjs=place == 0, div_id=f"chart-{place}"
        )
        yield f'<div class="chart">{drawn}</div>'
    yield from tables[1:]
    if said.policies:
        yield _element("h2", "The other policies" if said.recommendation else "Maintenance")
        yield from map(_passage, said.policies)


def _assumptions(result: Result, said: Brief) -> Iterator[str]:
    if said.assumptions:
        yield "<h2>Assumptions</h2>"
        yield from map(_passage, said.assumptions)
    if result.scenario and answer.layout_of(result).lists_failure_modes:
        policy = result.info.get("baseline") or next(iter(result.metrics["policy"]), None)
        plant = result.scenario.under(policy if policy in result.scenario.policy_names else None)
        if (modes := failure_modes(plant)).rows:
            yield _table(modes)


def _element(tag: str, text: str, kind: str = "") -> str:
    """All text goes through here, and stays text. None gives no element."""
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(text)}</{tag}>" if text else ""


def _passage(passage: Passage) -> str:
    return _element("h3", passage.title) + _lines(passage)


def _lines(passage: Passage) -> str:
    items = "".join(_element("li", line) for line in passage.lines)
    return _element("p", passage.lead, "lead") + (items and f"<ul>{items}</ul>")


def _table(table: summary.TextTable) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        made = (
            _element(tag, cell or " ", "words" if place < table.words else "")
            for place, cell in enumerate(cells)
        )
        return f"<tr>{''.join(made)}</tr>"

    body = f"<thead>{row('th', table.headings)}</thead>{''.join(row('td', cells) for cells in table.rows)}"
    kind = "table"
    if len(table.rows) <= _ROWS_KEPT_TOGETHER:
        kind += " short"
    if len(table.headings) > _COLUMNS_AT_FULL_SIZE:
        kind += " wide"
    return f'{_element("h3", table.title)}<div class="{kind}"><table>{body}</table></div>'
