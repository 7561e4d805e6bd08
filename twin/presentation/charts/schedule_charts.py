"""An outage plan over the demand and the risk of falling short."""

import datetime
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import bars_down, chart, text
from twin.presentation.wording import counted

_COLOURS = {"placed": style.BLUE, "pinned": style.SKY, "fixed": style.GREY, "not placed": style.VERMILION}
_NEEDS = {"Mm3/d": "Need, Mm³/d", "MW": "Need, MW", "units": "Units needed"}
_BARRED, _NOISE = "rgba(230, 159, 0, 0.22)", "rgba(213, 94, 0, 0.18)"
_MOST_ROWS, _MOST_BARRED = 40, 200
_DAY = datetime.timedelta(1)
Barred = Sequence[tuple[datetime.datetime, datetime.datetime]]


def gantt(plan: pl.DataFrame, weeks: pl.DataFrame, barred: Barred, subject: str) -> go.Figure:
    jobs = plan.to_dicts()
    for job in jobs:
        name = job["job"] if f" of {job['unit']}" in job["job"] else f"{job['job']} of {job['unit']}"
        # In a long plan the jobs of one task on one unit share a row.
        job["row"] = text(name if len(jobs) <= _MOST_ROWS else name.partition(", no. ")[0])
    rows = list(dict.fromkeys(job["row"] for job in jobs))
    height = 400 + 22 * len(rows)
    figure, lower = chart("The outage plan", "", legend=True, height=height), 250 / (height - 130)
    _add_jobs(figure, jobs)
    dates = _add_weeks(figure, weeks, subject)
    last = max(dates[-1], *(job["end"] for job in jobs))
    _add_barred(figure, [days for days in barred if dates[0] <= str(days[1]) and str(days[0]) <= last], lower)
    below = {"rangemode": "tozero", "type": "linear", "autorange": True, "automargin": True}
    return bars_down(figure).update_layout(
        barmode="overlay",
        xaxis={"type": "date", "anchor": "y3", "range": [dates[0], last]},
        yaxis={"domain": [lower, 1], "categoryarray": rows, "showgrid": True, "dtick": 1},
        yaxis2={"domain": [0.54 * lower, 0.92 * lower], "title": _NEEDS[weeks["need_unit"][0]], **below},
        yaxis3={"domain": [0, 0.44 * lower], "title": "Time short, %", **below, "rangemode": "nonnegative"},
    )


def _add_jobs(figure: go.Figure, jobs: list[dict[str, Any]]) -> None:
    for status, colour in _COLOURS.items():
        if own := [job for job in jobs if job["status"] == status]:
            ends = ([datetime.datetime.fromisoformat(job[key]) for key in ("start", "end")] for job in own)
            figure.add_bar(
                base=[job["start"] for job in own],
                # A day at least, or a short job would not show.
                x=[1000 * max(end - begin, _DAY).total_seconds() for begin, end in ends],
                y=[job["row"] for job in own],
                hovertext=list(map(_in_words, own)),
                hoverinfo="text",
                orientation="h",
                marker={"color": colour, "line": {"color": colour, "width": 1.5}},
                name=status.capitalize(),
            )
    dated = [job for job in jobs if job["status"] != "fixed"]
    figure.add_scatter(
        x=[job["due"] for job in dated],
        y=[job["row"] for job in dated],
        hovertext=[
            f"{text(job['job'])}: due on {job['due']}; may begin from {job['earliest']} to {job['latest']}"
            for job in dated
        ],
        hoverinfo="text",
        mode="markers",
        marker={"symbol": "diamond-open", "color": style.INK, "size": 7},
        name="Due, or earliest day",
    )


def _in_words(job: dict[str, Any]) -> str:
    lines = [f"{job['job']}: {job['start']} to {job['end']}", job["description"]]
    return "<br>".join(map(text, filter(None, [*lines, job["reason"] and f"At odds with {job['reason']}"])))


def _add_weeks(figure: go.Figure, weeks: pl.DataFrame, subject: str) -> list[str]:
    """Returns the weeks' first days, and the end of the last."""
    dates = [*weeks["week"], str(datetime.date.fromisoformat(weeks["week"][-1]) + 7 * _DAY)]

    def steps(values: pl.Series, axis: str, colour: str, width: float, **more: Any) -> None:
        line = {"shape": "hv", "color": colour, "width": width}
        figure.add_scatter(x=dates, y=[*values, values[-1]], mode="lines", line=line, yaxis=axis, **more)

    short, noise = 100 * weeks["time_short"], 196 * weeks["time_short_se"].cast(pl.Float64).fill_null(0.0)
    steps(weeks["need"], "y2", style.GREY, 2, showlegend=False, name="Need")
    steps((short - noise).clip(0), "y3", _NOISE, 0, showlegend=False, hoverinfo="skip")
    if noise.sum():
        steps(short + noise, "y3", _NOISE, 0, fill="tonexty", fillcolor=_NOISE, name="95% interval")
    runs = counted(weeks["replications"][0], "replication")
    steps(short, "y3", style.VERMILION, 2, name=f"Share of the week that {text(subject)} is short, in {runs}")
    return dates


def _add_barred(figure: go.Figure, barred: Barred, lower: float) -> None:
    look = {"type": "rect", "yref": "paper", "fillcolor": _BARRED, "line_width": 0, "layer": "below"}
    for place, (first, last) in enumerate(barred[:_MOST_BARRED]):
        days = {"x0": str(first.date()), "x1": str(last.date() + _DAY), "y0": lower, "y1": 1}
        figure.add_shape(name="Barred days", showlegend=not place, **days, **look)
