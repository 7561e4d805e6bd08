"""Charts of the twin against the formulas, as pure functions of frames."""

import numpy as np
import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import bars_down, chart, text, whiskers


def z_scores(checks: pl.DataFrame) -> go.Figure:
    scored = checks.drop_nulls("z")
    figure = chart("Twin less formula, for every check", "Check, number", "z, standard errors", legend=True)
    style.band(figure, [0, scored.height + 1], [-1.96] * 2, [1.96] * 2, "19 in 20 should fall here")
    for (verdict,), rows in scored.with_row_index(offset=1).group_by("verdict", maintain_order=True):
        labels = [text(f"{subject} {metric}") for subject, metric in rows.select("subject", "metric").rows()]
        colour = {"agrees": style.BLUE, "disagrees": style.VERMILION}.get(str(verdict), style.GREY)
        figure.add_scatter(
            x=rows["index"].to_list(),
            y=rows["z"].to_list(),
            text=labels,
            mode="markers",
            marker_color=colour,
            name=verdict,
        )
    return figure


def convergence(values: pl.Series, formula: float | None, block: str) -> go.Figure:
    shares = values.drop_nulls().to_numpy() * 100
    figure = chart(
        f"Convergence of {block}'s availability", "Replications, number", "Availability, %", legend=True
    )
    counts = np.unique(np.linspace(min(10, len(shares)), len(shares), 120).astype(int))
    counts = counts[counts > 1]
    means = np.array([shares[:count].mean() for count in counts])
    half = np.array([1.96 * shares[:count].std(ddof=1) / count**0.5 for count in counts])
    style.band(figure, counts.tolist(), (means - half).tolist(), (means + half).tolist(), "95% interval")
    figure.add_scatter(x=counts.tolist(), y=means.tolist(), name="Twin", mode="lines", line_color=style.BLUE)
    if formula is not None:
        line = {"color": style.VERMILION, "dash": "dash"}
        figure.add_scatter(x=[0, len(shares)], y=[100 * formula] * 2, name="Formula", mode="lines", line=line)
    return figure


def state_shares(simulated: pl.DataFrame, checks: pl.DataFrame, block: str) -> go.Figure:
    rows = simulated.to_dicts()
    formula = dict(checks.select("metric", "formula").rows())
    title = f"State probabilities of {block}" + ("" if "units_out_0" in formula else " (no formula)")
    figure = chart(title, "Units out, number", "Share of time, % (log scale)", legend=True)
    outs = [row["metric"].removeprefix("units_out_") for row in rows]
    figure.add_bar(x=outs, y=[100 * row["mean"] for row in rows], error_y=whiskers(rows, 100), name="Twin")
    if "units_out_0" in formula:
        figure.add_bar(x=outs, y=[100 * formula.get(row["metric"], 0.0) for row in rows], name="Formula")
    return figure.update_xaxes(type="category").update_yaxes(type="log", dtick=1, exponentformat="power")


def schemes(ranking: pl.DataFrame) -> go.Figure:
    figure = chart("Connection schemes, best first", "Output lost, % (log scale)", legend=True, height=420)
    for name, suffix, symbol in (("Exact", "", "circle"), ("Published", "_published", "x-thin-open")):
        lost = 100 * (1 - ranking[f"production_availability{suffix}"])
        marker = {"symbol": symbol, "size": 11, "line": {"width": 2 * bool(suffix)}}
        figure.add_scatter(x=list(lost), y=list(ranking["scheme"]), name=name, mode="markers", marker=marker)
    return bars_down(figure).update_xaxes(type="log", tickvals=style.LOG_TICKS)
