"""The pieces that pages are made of. Users' text only ever goes in as text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import dcc, html

from twin import Result
from twin.presentation import answer
from twin.presentation.charts import style
from twin.presentation.findings import NameOf, notes_of
from twin.presentation.tables.summary import TextTable

GRAPH: Any = style.CONFIG | {"displayModeBar": "hover", "modeBarButtonsToRemove": ["select2d", "lasso2d"]}


def card(*children: Any, title: str = "", kind: str = "", **props: Any) -> html.Div:
    return html.Div([*([html.H2(title)] if title else []), *children], className=f"card {kind}", **props)


def row(*children: Any) -> html.Div:
    return html.Div(list(children), className="row")


def hint(words: str) -> html.P:
    return html.P(words, className="hint")


def outdated(what: str) -> html.Div:
    return html.Div(html.P(f"Old result: it is for {what}. Ask again."), className="note old")


def problems(messages: Iterable[object]) -> html.Div:
    return html.Div(
        [html.P(str(message)) for message in list(messages)[:12]], className="problem", role="alert"
    )


def graph(figure: go.Figure, **props: Any) -> dcc.Graph:
    return dcc.Graph(figure=figure, config=GRAPH, style={"height": figure.layout.height}, **props)


def charts(figures: Iterable[go.Figure]) -> html.Div:
    return html.Div([card(graph(figure), kind="chart") for figure in figures], className="pairs")


def table(text_table: TextTable) -> html.Table:
    def cells(tag: Any, texts: Sequence[str]) -> html.Tr:
        return html.Tr(
            [
                tag(text, className="words" if place < text_table.words else "")
                for place, text in enumerate(texts)
            ]
        )

    return html.Table(
        [
            html.Thead(cells(html.Th, text_table.headings)),
            html.Tbody([cells(html.Td, texts) for texts in text_table.rows]),
        ]
    )


def tables(found: Iterable[TextTable]) -> html.Div:
    def is_wide(text_table: TextTable) -> bool:
        return (
            sum(
                max(map(len, column)) + 3
                for column in zip(text_table.headings, *text_table.rows, strict=True)
            )
            > 84
        )

    return html.Div(
        [card(table(one), title=one.title, kind="wide" if is_wide(one) else "") for one in found],
        className="pairs",
    )


def field_names(labels: Mapping[str, str]) -> NameOf:
    """`labels` has the page's form fields, by the setting that each gives."""
    return {setting: f"the field “{label}”" for setting, label in labels.items()}.get


def verdict(result: Result, labels: Mapping[str, str] | None = None) -> list[Any]:
    notes = notes_of(result, field_names(labels or {}))
    words = answer.verdict(result)
    boxes = {
        "problem": notes.before,
        "as-read": notes.reading,
        "verdict": [words],
        "note": [*notes.after, *notes.others],
    }
    return [
        hint(answer.heading(result)),
        *(
            html.Div([html.P(line) for line in lines], className=kind)
            for kind, lines in boxes.items()
            if any(lines)
        ),
    ]


def assumptions(result: Result) -> list[Any]:
    lines = result.scenario.assumptions if result.scenario else ()
    return [card(html.Ul([html.Li(line) for line in lines]), title="Assumed, not measured")] if lines else []


def whole(result: Result, labels: Mapping[str, str] | None = None) -> list[Any]:
    """A result as `twin report` presents it."""
    return [
        *verdict(result, labels),
        charts(answer.charts(result)),
        tables(answer.text_tables(result)),
        *assumptions(result),
    ]


def remembered(key: str) -> dict[str, Any]:
    """Props that keep what was entered over a reload, for this tab and this key."""
    return {"persistence": key, "persistence_type": "session"}


def select(id: Any, label: str, choices: Iterable[Any], value: Any = None, **props: Any) -> Any:
    data = [choice if isinstance(choice, dict) else {"value": choice, "label": choice} for choice in choices]
    first = data[0]["value"] if data else None
    return dmc.Select(
        id=id, label=label, data=data, value=first if value is None else value, allowDeselect=False, **props
    )


def labelled(labels: dict[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in labels.items()]
