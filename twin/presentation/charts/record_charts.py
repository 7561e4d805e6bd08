"""Charts of fits, forecasts and backtests, as pure functions of frames."""

from math import log, log1p

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import bars_down, chart, text, whiskers

_SHARES = (0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.99)


def probability_plot(points: pl.DataFrame, subject: str, what: str) -> go.Figure:
    """On Weibull paper, with the three best distributions."""
    figure = chart(
        f"{subject}: {what}", "Hours, h (log scale)", "Share ended by then, %", legend=True, height=380
    )
    inside = points.filter(pl.col("probability").is_between(1e-9, 1 - 1e-9), subject=subject, of=what)
    for place, ((law,), rows) in enumerate(inside.group_by("law", maintain_order=True)):
        heights = [log(-log1p(-share)) for share in rows["probability"]]
        if law == "observed":
            figure.add_scatter(
                x=list(rows["hours"]),
                y=heights,
                name="records",
                mode="markers",
                marker={"color": style.INK, "size": 5},
            )
        elif place <= 3:
            line = {"color": style.PALETTE[place - 1], "dash": ("solid", "dash", "dot")[place - 1]}
            figure.add_scatter(
                x=list(rows["hours"]), y=heights, name=law, mode="lines", line=line, hoverinfo="name"
            )
    ticks = {
        "tickvals": [log(-log1p(-share)) for share in _SHARES],
        "ticktext": [f"{100 * share:g}" for share in _SHARES],
    }
    return figure.update_xaxes(type="log", tickvals=style.LOG_TICKS).update_yaxes(zeroline=False, **ticks)


def units_at_risk(units: pl.DataFrame) -> go.Figure:
    rows = units.head(10).rename({"chance_of_failure": "mean"}).to_dicts()
    figure = chart("Units most at risk", "Chance of a failure in the period, %")
    names = [text(row["unit"]) for row in rows]
    return bars_down(
        figure.add_bar(
            x=[100 * row["mean"] for row in rows],
            y=names,
            error_x=whiskers(rows, 100),
            orientation="h",
            name="",
        )
    )


def actual_against_forecast(months: pl.DataFrame, metric: str) -> go.Figure:
    rows, label = months.filter(metric=metric), metric.replace("_", " ").capitalize()
    scale, unit = style.scale_and_unit(rows["unit"][0])
    figure = chart(f"{label}: actual against forecast", "Month", f"{label}, {unit}", legend=True, height=380)
    style.band(figure, rows["month"], rows["p10"] * scale, rows["p90"] * scale, "P10 to P90")
    figure.add_scatter(
        x=list(rows["month"]),
        y=list(rows["forecast"] * scale),
        name="Forecast",
        mode="lines",
        line_color=style.BLUE,
    )
    return figure.add_scatter(
        x=list(rows["month"]),
        y=list(rows["actual"] * scale),
        name="Actual",
        mode="markers",
        marker_color=style.INK,
    )
