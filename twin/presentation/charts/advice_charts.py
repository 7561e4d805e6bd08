"""Why an overhaul interval is advised: what each one costs, and the wear-out behind that."""

from collections.abc import Iterator

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import chart
from twin.results.result import Result

_MOST_TYPES = 6
_RECORDS_BAND = "rgba(230, 159, 0, 0.2)"


def of_advice(result: Result) -> Iterator[go.Figure]:
    currency = (result.scenario.currency if result.scenario else None) or ""
    for kind in result["cost_curve"]["equipment"].unique(maintain_order=True).head(_MOST_TYPES):
        yield cost_curve(result["cost_curve"].filter(equipment=kind), currency)
        if (wear := result["wear"].filter(equipment=kind)).height:
            yield wear_out(wear)


def cost_curve(points: pl.DataFrame, currency: str) -> go.Figure:
    figure = chart(
        f"Cost by overhaul interval: {points['equipment'][0]}",
        "Running hours between overhauls",
        f"Cost of a running hour, with lost output{', ' + currency if currency else ''}",
        legend=True,
        height=400,
    )
    twin = points.drop_nulls("every")
    seen = twin.drop_nulls("seen")
    style.band(
        figure, seen["every"], seen["seen_low"], seen["seen_high"], "The records' 95% band", _RECORDS_BAND
    )
    for rows, column, name, colour in (
        (seen, "seen", "The records", style.ORANGE),
        (twin, "cost", "The twin", style.BLUE),
    ):
        figure.add_scatter(
            x=list(rows["every"]), y=list(rows[column]), name=name, mode="lines", line_color=colour
        )
    for point in points.filter(pl.col("is_today") | pl.col("is_advised")).to_dicts():
        label = "Today" if point["is_today"] else "Advised"
        if point["every"] is None:
            figure.add_hline(point["cost"], line_dash="dot", annotation_text="Today")
            continue
        marker = {"color": style.INK if point["is_today"] else style.GREEN, "size": 11}
        figure.add_scatter(
            x=[point["every"]],
            y=[point["cost"]],
            name=label,
            mode="markers+text",
            text=[label],
            textposition="top center",
            marker=marker,
            showlegend=False,
        )
    # The shortest intervals cost so much that they would flatten the part that matters.
    marked = points.filter(pl.col("is_today") | pl.col("is_advised"))
    top = 1.5 * max(marked["cost"].to_list() + marked["seen"].drop_nulls().to_list())
    return figure.update_yaxes(range=[0, top]).update_xaxes(rangemode="tozero", tickformat=",")


def wear_out(points: pl.DataFrame) -> go.Figure:
    figure = chart(
        f"Wear-out: {points['equipment'][0]} ({points['mode'][0]})",
        "Age, in running hours",
        "Cumulative failures of a unit",
        legend=True,
        height=400,
    )
    ages = list(points["age"])
    figure.add_scatter(
        x=ages, y=list(points["seen"]), name="The records", mode="markers", marker_color=style.ORANGE
    )
    figure.add_scatter(x=ages, y=list(points["fitted"]), name="The twin", mode="lines", line_color=style.BLUE)
    straight = {"color": style.GREY, "dash": "dash"}
    figure.add_scatter(
        x=[0, ages[-1]], y=[0, points["fitted"][-1]], name="With no wear-out", mode="lines", line=straight
    )
    return figure.update_xaxes(tickformat=",")
