"""The sheet on which an exported workbook opens: the report's words and its short tables."""

from collections.abc import Iterator

from twin.files.sheets import Line
from twin.presentation import answer
from twin.presentation.brief import brief
from twin.presentation.layouts.layout import Passage
from twin.results.result import Result


def summary_sheet(result: Result) -> Iterator[Line]:
    said = brief(result)
    yield from (Line([said.title], bold=True), Line([said.date]))
    yield from (Line([note], bold=True) for note in said.objections)
    if advice := said.recommendation:
        yield from _passage(Passage("Recommendation", [advice.title, advice.lead, *advice.lines]))
    figures = [f"{label}: {value}" for label, value in said.key_figures]
    yield from _passage(Passage(said.verdict_title, [*figures, said.verdict]))
    yield from _passage(Passage("Before you rely on this", said.cautions))
    for text_table in answer.text_tables(result):
        yield from (Line([]), Line([text_table.title], bold=True), Line(text_table.headings, bold=True))
        yield from map(Line, text_table.rows)
    for passage in (*said.policies, *said.assumptions):
        yield from _passage(passage)
    yield from (Line([]), Line([f"{answer.legend(result)} The other sheets hold the figures as numbers."]))


def _passage(passage: Passage) -> Iterator[Line]:
    if any(passage.lines):
        yield from (Line([]), Line([passage.title], bold=True))
        yield from (Line([line]) for line in (passage.lead, *passage.lines) if line)
