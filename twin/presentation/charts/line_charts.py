"""Charts of a pipeline in one history: its pressures at a moment, and its pack and deliveries before it."""

import datetime

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from twin.presentation.charts import style
from twin.presentation.charts.style import chart, text
from twin.presentation.charts.timeline_charts import DEMAND_UNITS, dated, on_the_calendar
from twin.results.line_view import LineView
from twin.results.totals import Floats
from twin.scenario.pipeline.pipelines import Pipeline

_SLICES = 250


def pressures(view: LineView, name: str, line: Pipeline) -> go.Figure:
    figure = chart(f"Pressure along {name}, computed", "km", "bar", legend=True, height=290)
    figure.add_scatter(
        x=view.km.round(2).tolist(), y=view.pressures.round(2).tolist(), mode="lines", name="pressure"
    )
    limits = (
        ("least suction", {own: (s.at, s.least_suction) for own, s in line.stations.items()}, style.GREY),
        (
            "least pressure",
            {own: (d.at, d.least_pressure) for own, d in line.deliveries.items()},
            style.VERMILION,
        ),
    )
    for label, places, colour in limits:
        if places:
            km, bars = zip(*places.values(), strict=True)
            figure.add_scatter(
                x=km,
                y=bars,
                text=[text(own) for own in places],
                mode="markers+text",
                textposition="bottom center",
                marker={"symbol": "triangle-up", "size": 10, "color": colour},
                cliponaxis=False,
                name=label,
            )
    least = min(bar for _, places, _ in limits for _, bar in places.values())
    # A steady scale lets the eye follow a fall from one moment to the next.
    most = max(line.inlet.pressure, *(station.discharge for station in line.stations.values()), 0.0)
    return figure.update_yaxes(range=[min(least, view.pressures.min()) - 7, most + 3])


def _thinned(times: Floats, values: Floats) -> NDArray[np.intp]:
    """The places of the ends, the least and the greatest of each slice of time, so that no dip is lost."""
    if len(times) <= 4 * _SLICES:
        return np.arange(len(times))
    edges = np.searchsorted(times, np.linspace(times[0], times[-1], _SLICES)[1:-1])
    slices = (own for own in np.split(np.arange(len(times)), edges) if len(own))
    return np.unique(
        [own[at] for own in slices for at in (0, -1, values[own].argmin(), values[own].argmax())]
    )


def _add(
    figure: go.Figure, view: LineView, start: datetime.datetime, values: Floats, name: str, **line: object
) -> None:
    values = values.round(2)
    kept = _thinned(view.times, values)
    # A level stretch needs only its ends.
    steps = np.diff(values[kept], prepend=np.nan, append=np.nan) != 0
    kept = kept[steps[1:] | steps[:-1]]
    times = dated(start, view.times[kept].tolist())
    figure.add_scatter(x=times, y=values[kept].tolist(), mode="lines", line=line, name=text(name))


def pack(view: LineView, name: str, start: datetime.datetime, window: tuple[float, float]) -> go.Figure:
    figure = chart(f"Line pack of {name}, computed", "Date", "Mm³", height=200)
    _add(figure, view, start, view.pack / 1e6, "", color=style.BLUE, width=2)
    # Noise in a steady line must not fill the chart.
    least, most = view.pack.min() / 1e6, view.pack.max() / 1e6
    return on_the_calendar(figure.update_yaxes(range=[0.97 * least, 1.03 * most]), start, window)


def deliveries(view: LineView, name: str, start: datetime.datetime, window: tuple[float, float]) -> go.Figure:
    unit, factor = DEMAND_UNITS["gas"]
    figure = chart(f"Deliveries and demand of {name}, computed", "Date", unit, legend=True, height=260)
    for place, own in enumerate(view.deliveries):
        colour = style.PALETTE[place % len(style.PALETTE)]
        _add(figure, view, start, view.takes[own] * factor, f"{own}: delivered", color=colour, width=2)
        _add(
            figure,
            view,
            start,
            view.demands[own] * factor,
            f"{own}: demand",
            color=colour,
            width=1,
            dash="dot",
        )
    return on_the_calendar(figure.update_yaxes(rangemode="tozero"), start, window)
