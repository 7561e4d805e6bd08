"""Validate: the twin against the formulas, and the ranking of connection schemes."""

from typing import Any

from dash import Dash, Input, Output, html

import twin
from twin import Result
from twin.presentation import answer
from twin.sampling.options import Progress
from twin.studies.analyse import UNIT_TYPES

from . import parts
from .panels import panel
from .workspace import Opened, Request, Study, Workspace


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    types = parts.labelled({name: f"{name} (ν = {nu})" for name, nu in UNIT_TYPES.items()})
    choice = parts.row(
        parts.select("unit-type", "Unit type", types, "GTN-16", w=240, **parts.remembered("type")),
        parts.select("scheme-teams", "Repair teams", ["1", "2", "3"], w=110, **parts.remembered("teams")),
    )
    return [
        panel("validate", opened.key, {"policy": policy}),
        parts.card(choice, title="Which connection scheme suits a unit type?"),
        html.Div(id="schemes", className="stack"),
    ]


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies["validate"] = Study(_run, _show)

    @app.callback(Output("schemes", "children"), Input("unit-type", "value"), Input("scheme-teams", "value"))
    def rank(unit_type: str, teams: str) -> list[Any]:
        result = twin.rank_schemes(unit_type, teams=int(teams))
        (figure,), (text_table,) = answer.charts(result), answer.text_tables(result)
        both = [parts.card(parts.graph(figure), kind="chart"), parts.card(parts.table(text_table))]
        return [*parts.verdict(result), html.Div(both, className="pairs")]


def _run(opened: Opened, request: Request, progress: Progress) -> Result:
    return twin.validate(opened.scenario, policy=request["policy"], progress=progress)


def _show(result: Result) -> list[Any]:
    checks = [
        parts.card(html.Div(parts.table(one), className="scrolls"), title=one.title)
        for one in answer.text_tables(result)
    ]
    return [*_verdict(result), parts.charts(answer.charts(result)), *checks]


def _verdict(result: Result) -> list[Any]:
    """In the calm colour only if the headline figures are confirmed."""
    boxes = parts.verdict(result)
    if not result.info.get("confirmed"):
        box = next(box for box in boxes if box.className == "verdict")
        box.className += " note" if result.info["agrees"] else " problem"
    return boxes
