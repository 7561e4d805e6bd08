"""Charts of a window of one trajectory, as pure functions of frames."""

import datetime
from collections.abc import Sequence

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import bars_down, chart, text
from twin.results.plant_view import spans, state_changes

STATE_COLOURS = {
    "running": style.GREEN,
    "available": "#A9D8C8",
    "starting": style.YELLOW,
    "standby": "#CBD2DA",
    "waiting": style.ORANGE,
    "repair": style.VERMILION,
    "maintenance": style.BLUE,
    "unknown": "#FFFFFF",
}
_HATCHED = {"pattern": {"shape": "/", "fgcolor": style.GREY, "bgcolor": "#FFFFFF", "size": 6}}
_LEFT = 96
_STRENGTH = pl.col("value")
_DEGRADED_OR_HIDDEN = {
    "derated": (_STRENGTH.is_between(0, 1, closed="none"), style.YELLOW),
    "failed unseen": (_STRENGTH == 0, "#5B2A86"),
}
DEMAND_UNITS = {"gas": ("Mm³/d", 24 / 1e6), "power": ("MW", 1.0)}
"""By carrier: the unit to show, and what the twin's own is in it."""


def dated(start: datetime.datetime, hours: Sequence[float] | pl.Series) -> list[str]:
    return [f"{start + datetime.timedelta(hours=hour):%Y-%m-%d %H:%M:%S}" for hour in hours]


def on_the_calendar(figure: go.Figure, start: datetime.datetime, window: tuple[float, float]) -> go.Figure:
    # The same left margin keeps charts of one window in line with each other.
    return figure.update_layout(xaxis={"type": "date", "range": dated(start, window)}, margin={"l": _LEFT})


def _output_spans(outputs: pl.DataFrame, block: str, window: tuple[float, float]) -> pl.DataFrame:
    own = outputs.filter(pl.col("time") <= window[1], subject=block)
    wide = own.pivot("quantity", index="time", values="value").fill_null(strategy="forward")
    return spans(wide.with_columns(subject=pl.lit(block)), ["subject"], *window)


def output(
    outputs: pl.DataFrame, block: str, start: datetime.datetime, window: tuple[float, float]
) -> go.Figure:
    figure = chart(f"Output of {block}", "Date", "% of need", height=200)
    rows = _output_spans(outputs, block, window)
    edges = dated(start, [edge for span in rows.select("time", "until").rows() for edge in span])
    shares = [
        100 * share if need else None for share, need in rows.select("output", "need").rows() for _ in "ab"
    ]
    figure.add_scatter(x=edges, y=shares, mode="lines", line={"color": style.BLUE, "width": 2}, name="")
    if not any(share is not None for share in shares):
        figure.add_annotation(
            text="No need in this window", showarrow=False, xref="paper", yref="paper", x=0.5, y=0.5
        )
    return on_the_calendar(figure.update_yaxes(range=[-5, 108], dtick=50), start, window)


def delivery(
    outputs: pl.DataFrame, block: str, carrier: str, start: datetime.datetime, window: tuple[float, float]
) -> go.Figure:
    unit, factor = DEMAND_UNITS[carrier]
    figure = chart(f"Demand and delivery of {block}", "Date", unit, legend=True, height=260)
    rows = _output_spans(outputs, block, window)
    edges = dated(start, [edge for span in rows.select("time", "until").rows() for edge in span])
    demand = rows["need"] * factor
    for name, values, colour, fill in (
        ("delivered", demand * rows["output"], style.BLUE, "tozeroy"),
        ("demand", demand, style.VERMILION, "tonexty"),
    ):
        steps, line = [value for value in values for _ in "ab"], {"color": colour, "width": 1}
        figure.add_scatter(x=edges, y=steps, mode="lines", line=line, fill=fill, name=name)
    return on_the_calendar(figure.update_yaxes(rangemode="tozero"), start, window)


def gantt(
    events: pl.DataFrame,
    units: Sequence[str],
    start: datetime.datetime,
    window: tuple[float, float],
    outputs: pl.DataFrame | None = None,
) -> go.Figure:
    """With `outputs`, a thin bar shows where a unit is derated or has failed unseen."""
    rows = spans(state_changes(events.filter(pl.col("unit").is_in(list(units)))), ["unit"], *window)
    figure = chart("Unit states", "Date", legend=True, height=140 + 22 * len(units))
    for state, colour in STATE_COLOURS.items():
        if (own := rows.filter(state=state)).height:
            figure.add_bar(
                base=dated(start, own["time"]),
                x=list((own["until"] - own["time"]) * 3.6e6),
                y=[text(unit) for unit in own["unit"]],
                hovertext=[text(f"{state}: {cause}" if cause else state) for cause in own["cause"]],
                hoverinfo="y+text",
                orientation="h",
                marker={"color": colour} | (_HATCHED if state == "unknown" else {}),
                name=state,
            )
    if outputs is not None:
        strengths = outputs.filter(pl.col("subject").is_in(list(units)), quantity="strength")
        for name, (holds, colour) in _DEGRADED_OR_HIDDEN.items():
            if (own := spans(strengths, ["subject"], *window).filter(holds)).height:
                figure.add_bar(
                    base=dated(start, own["time"]),
                    x=list((own["until"] - own["time"]) * 3.6e6),
                    y=[text(unit) for unit in own["subject"]],
                    hovertext=[f"{name}: {share:.0%} of its capacity" for share in own["value"]],
                    hoverinfo="y+text",
                    orientation="h",
                    width=0.3,
                    marker_color=colour,
                    name=name,
                )
    figure.update_yaxes(categoryorder="array", categoryarray=[text(unit) for unit in units])
    return on_the_calendar(bars_down(figure).update_layout(barmode="overlay", bargap=0.25), start, window)
