"""Results: what the plant delivers and costs."""

from typing import Any

from dash import Dash, html

import twin
from twin import Result
from twin.presentation import gallery
from twin.results import digest, wording
from twin.results.listings import listings
from twin.scenario.quantities import YEAR
from twin.studies.options import Progress

from . import parts
from .desk import Desk, Opened, Request, Study
from .panels import panel


def layout(desk: Desk, opened: Opened, policy: str) -> Any:
    return panel("results", opened.key, {"policy": policy})


def register(app: Dash, desk: Desk) -> None:
    desk.studies["results"] = Study(_run, _show)


def _run(opened: Opened, request: Request, progress: Progress) -> Result:
    if opened.saved:
        return opened.saved
    monthly = opened.scenario.under(request["policy"]).horizon <= 100 * YEAR
    return twin.run(opened.scenario, policy=request["policy"], monthly=monthly, progress=progress)


def _show(result: Result) -> list[Any]:
    if result.command != "run":
        return parts.whole(result)
    tiles = [
        html.Div(
            [html.Span(label), html.Strong(wording.amount(row)), html.Small(f"95%: {wording.interval(row)}")],
            className="card tile",
        )
        for label, row in digest.headline_rows(digest.Figures(result))
    ]
    return [
        *parts.verdict(result),
        html.Div(tiles, className="tiles", hidden=not tiles),
        parts.charts(gallery.charts(result)),
        parts.tables(listings(result)),
        *parts.assumptions(result),
    ]
