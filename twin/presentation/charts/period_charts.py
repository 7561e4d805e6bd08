"""Charts by month and by date, as pure functions of frames."""

import calendar

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import chart, text

_FAN_MONTHS = 36


def over_time(months: pl.DataFrame, subject: str, metric: str, title: str, label: str) -> go.Figure:
    """The mean of each month, in the band from P10 to P90."""
    rows = months.filter(subject=subject, metric=metric)
    if metric == "level":
        rows = rows.head(_FAN_MONTHS)
    scale, unit = style.scale_and_unit(rows["unit"][0])
    figure = chart(title, "Month", f"{label}, {unit}", legend=True, height=380)
    seen = rows.drop_nulls("p10")
    style.band(figure, seen["month"], seen["p10"] * scale, seen["p90"] * scale, "P10 to P90")
    line = {"color": style.BLUE, "width": 1.5}
    return figure.add_scatter(
        x=list(rows["month"]), y=list(rows["mean"] * scale), name="Mean", line=line, mode="lines"
    )


def by_month(months: pl.DataFrame, metric: str, label: str) -> go.Figure:
    """The first twelve months."""
    rows = months.filter(subject="total", metric=metric).head(12).to_dicts()
    scale, unit = style.scale_and_unit(rows[0]["unit"])
    figure = chart(f"{label} by month: mean, and P10 to P90", "Month", f"{label}, {unit}")
    ranges = [
        row | {"low": min(row["p10"], row["mean"]), "high": max(row["p90"], row["mean"])} for row in rows
    ]
    names = [f"{calendar.month_abbr[int(row['month'][-2:])]} {row['month'][:-3]}" for row in rows]
    return figure.add_bar(
        x=names, y=[row["mean"] * scale for row in rows], error_y=style.whiskers(ranges, scale), name=""
    )


def fill_dates(dates: pl.DataFrame, store: str) -> go.Figure:
    figure = chart(
        f"The chance that {store} is full", "By the end of, month-day", "Chance, %", legend=True, height=380
    )
    for (season,), rows in dates.drop_nulls("chance").group_by("season", maintain_order=True):
        rows = rows.filter(pl.col("chance").shift(-7).fill_null(1) > 0)
        style.band(figure, rows["date"], rows["low"] * 100, rows["high"] * 100, "95% interval")
        figure.add_scatter(
            x=list(rows["date"]),
            y=list(rows["chance"] * 100),
            name=text(season),
            mode="lines",
            line_color=style.BLUE,
        )
    return figure.update_xaxes(type="category", nticks=8).update_yaxes(range=[0, 101])
