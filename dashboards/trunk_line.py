"""A pipeline on Monitor: its stations in their order, what becomes of its deliveries, and its charts."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any

from dash import html

from twin import Scenario
from twin.presentation import line_words
from twin.presentation.charts import line_charts
from twin.results.line_view import LineView
from twin.scenario.pipeline.pipelines import Delivery, LineStation

from . import mimic, parts


def drawing(plant: Scenario, name: str, view: LineView | None, block: Callable[[str], Any]) -> html.Div:
    """`block` draws the units of a station. With no `view`, the pressures are unknown."""
    route, stops = plant.routes[name], []
    for leg in route.legs:
        if isinstance(leg.part, LineStation):
            stops.append(_station(leg.name, leg.part, view, block))
        elif isinstance(leg.part, Delivery):
            stops.append(_delivery(leg.name, leg.part, view))
    inlet = html.Span(f"{name} inlet, {route.line.inlet.pressure:.4g} bar", className="end")
    return html.Div([inlet, html.Div(stops, className="stops")], className="line trunk")


def _title(name: str, km: float) -> html.Div:
    return html.Div([html.Strong(name), html.Span(f"km {km:,.0f}")], className="place")


def _station(name: str, spec: LineStation, view: LineView | None, block: Callable[[str], Any]) -> html.Div:
    bars = "{:.1f} → {:.1f} bar".format(*view.stations[name]) if view else "pressures unknown"
    return html.Div(
        [
            html.Div([_title(name, spec.at), html.B(bars, title="Suction and discharge")], className="pipe"),
            block(spec.by) if spec.by else parts.hint("never stops"),
        ],
        className="stop",
    )


def _delivery(name: str, spec: Delivery, view: LineView | None) -> html.Div:
    lines, look = [html.Span("pressure unknown")], "unknown"
    if view:
        own = view.deliveries[name]
        take, demand = (mimic.amount(flow, "gas") for flow in (own.take, own.demand))
        lines = [html.Span(f"{own.pressure:.1f} bar", className="bar"), html.Span(f"takes {take.split()[0]}")]
        lines += [html.Span(f"of {demand}")]
        look = "short" if own.is_short else "served" if own.turns_in is None else "falling"
    facts = html.Div([*lines, html.Span(f"least {spec.least_pressure:.4g} bar")], className=f"offtake {look}")
    return html.Div([html.Div(_title(name, spec.at), className="pipe"), facts], className="stop delivery")


def prospects(views: Mapping[str, LineView]) -> list[html.Div]:
    return [
        html.Div(
            html.P(f"{name}: " * (len(views) > 1) + line_words.prospects(view)),
            className="prospects " + ("problem" if line_words.is_at_risk(view) else "as-read"),
        )
        for name, view in views.items()
    ]


def charts(
    plant: Scenario, views: Mapping[str, LineView], start: datetime.datetime, window: tuple[float, float]
) -> list[html.Div]:
    """The views' times are hours from `start`."""
    return [
        parts.card(
            parts.graph(line_charts.pressures(view, name, plant.pipelines[name])),
            parts.graph(line_charts.pack(view, name, start, window)),
            parts.graph(line_charts.deliveries(view, name, start, window)),
            kind="chart",
        )
        for name, view in views.items()
    ]
