"""Results: what the plant delivers and costs."""

from typing import Any

from dash import Dash, html

import twin
from twin import Result
from twin.presentation import answer, wording
from twin.presentation.tables import summary
from twin.sampling.options import Progress
from twin.scenario.values.quantities import YEAR

from . import parts
from .panels import panel
from .workspace import Opened, Request, Study, Workspace


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    return panel("results", opened.key, {"policy": policy})


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies["results"] = Study(_run, _show)


def _run(opened: Opened, request: Request, progress: Progress) -> Result:
    if opened.saved:
        return opened.saved
    monthly = opened.scenario.under(request["policy"]).horizon <= 100 * YEAR
    return twin.run(opened.scenario, policy=request["policy"], monthly=monthly, progress=progress)


def _how_sure(row: wording.Row) -> str:
    if row["doubt_low"] is None:
        return f"95%: {wording.interval(row)}"
    return f"90% range: {wording.doubt_range(row)}"


def _show(result: Result) -> list[Any]:
    if not answer.layout_of(result).has_tiles:
        return parts.whole(result)
    tiles = [
        html.Div(
            [html.Span(label), html.Strong(wording.amount(row)), html.Small(_how_sure(row))],
            className="card tile",
        )
        for label, row in summary.headline_rows(summary.Figures(result))
    ]
    return [
        *parts.verdict(result),
        html.Div(tiles, className="tiles", hidden=not tiles),
        parts.charts(answer.charts(result)),
        parts.tables(answer.text_tables(result)),
        *parts.assumptions(result),
    ]
