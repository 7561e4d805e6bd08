"""An outage plan over the demand and the risk of falling short."""

import datetime

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import bars_down, chart, text

_COLOURS = {"placed": style.BLUE, "pinned": style.SKY, "fixed": style.GREY, "not placed": style.VERMILION}


def gantt(plan: pl.DataFrame, weeks: pl.DataFrame, need: str, scale: float) -> go.Figure:
    units = sorted(plan["unit"].unique())
    height = 380 + 24 * len(units)
    figure = chart("The outage plan", "", legend=True, height=height)
    for status, colour in _COLOURS.items():
        if rows := plan.filter(status=status).to_dicts():
            begins, ends = (
                [datetime.datetime.fromisoformat(row[key]) for row in rows] for key in ("start", "end")
            )
            # A day at least, or a short job would not show.
            lengths = [
                1000 * max((end - begin).total_seconds(), 86_400)
                for begin, end in zip(begins, ends, strict=True)
            ]
            figure.add_bar(
                base=[row["start"] for row in rows],
                x=lengths,
                y=[text(row["unit"]) for row in rows],
                hovertext=[f"{text(row['job'])}: {row['start']} to {row['end']}" for row in rows],
                hoverinfo="text",
                orientation="h",
                marker_color=colour,
                name=status.capitalize(),
            )
    dates, lower = weeks["week"].to_list(), 200 / (height - 130)
    figure.add_scatter(
        x=dates,
        y=(scale * weeks["need"]).to_list(),
        line={"shape": "hv", "color": style.GREY},
        yaxis="y2",
        showlegend=False,
    )
    figure.add_scatter(
        x=dates,
        y=(100 * weeks["time_short"]).to_list(),
        line={"shape": "hv", "color": style.VERMILION},
        fill="tozeroy",
        yaxis="y3",
        showlegend=False,
    )
    return bars_down(figure).update_layout(
        barmode="overlay",
        xaxis={"type": "date", "anchor": "y3"},
        yaxis={"domain": [lower, 1], "categoryarray": list(map(text, units))},
        yaxis2={
            "domain": [0.52 * lower, 0.92 * lower],
            "title": need,
            "rangemode": "tozero",
            "type": "linear",
            "autorange": True,
        },
        yaxis3={
            "domain": [0, 0.42 * lower],
            "title": "Short, %",
            "rangemode": "tozero",
            "type": "linear",
            "autorange": True,
        },
    )
