"""Charts of comparisons and searches, as pure functions of frames."""

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import bars_down, chart, text, whiskers
from twin.presentation.input_names import input_in_words
from twin.presentation.tables.summary import COST_LABELS


def paired_changes(metrics: pl.DataFrame, subject: str, metric: str, label: str, baseline: str) -> go.Figure:
    rows = metrics.filter(subject=subject, metric=f"{metric}_change").drop_nulls("mean").to_dicts()
    scale, unit = style.scale_and_unit(rows[0]["unit"] if rows else "")
    has_doubt = bool(rows) and all(row["doubt_low"] is not None for row in rows)
    if has_doubt:
        rows = [row | {"low": row["doubt_low"], "high": row["doubt_high"]} for row in rows]
    bars = "90% range of the doubt" if has_doubt else "95% interval"
    axis = f"Change, {'percentage points' if unit == '%' else unit} ({bars})"
    figure = chart(f"{label}: change from {baseline}", axis, height=max(300, 130 + 34 * len(rows)))
    figure.add_scatter(
        x=[row["mean"] * scale for row in rows],
        y=[text(row["policy"]) for row in rows],
        error_x=whiskers(rows, scale),
        mode="markers",
        marker={"size": 11},
        name="",
    )
    return bars_down(figure).update_xaxes(rangemode="tozero", zerolinewidth=2)


def chances(metrics: pl.DataFrame) -> go.Figure:
    rows = metrics.filter(metric="chance_best").sort("mean", descending=True)
    figure = chart("Chance of being the best", "Chance, %", height=max(300, 130 + 34 * rows.height))
    figure.add_bar(
        x=(100 * rows["mean"]).to_list(), y=list(map(text, rows["policy"])), orientation="h", name=""
    )
    return bars_down(figure).update_xaxes(range=[0, 100])


def tornado(inputs: pl.DataFrame, middle: float, label: str, unit: str) -> go.Figure:
    """The objective at each end of each input's 90% range."""
    (scale, unit), rows = style.scale_and_unit(unit), inputs.head(12)
    figure = chart(
        f"What moves the {label.lower()}", f"{label}, {unit}", legend=True, height=190 + 30 * rows.height
    )
    for end, colour in (("low", style.SKY), ("high", style.VERMILION)):
        figure.add_bar(
            x=((rows[f"objective_at_{end}"] - middle) * scale).to_list(),
            y=[text(name.removeprefix("the ")) for name in rows["input"]],
            base=middle * scale,
            orientation="h",
            marker_color=colour,
            name=f"Input {end}",
        )
    return bars_down(figure).update_layout(barmode="overlay")


def shares_of_doubt(inputs: pl.DataFrame, column: str, title: str) -> go.Figure:
    rows = inputs.sort(column, descending=True).head(12)
    figure = chart(title, "Share of the variance, %", height=190 + 30 * rows.height)
    names = [text(name.removeprefix("the ")) for name in rows["input"]]
    return bars_down(figure.add_bar(x=(100 * rows[column]).to_list(), y=names, orientation="h", name=""))


def cost_against_availability(metrics: pl.DataFrame, system: str) -> go.Figure:
    costs = metrics.filter(subject="total", metric="cost_rate").to_dicts()
    shares = {row["policy"]: row for row in metrics.filter(subject=system, metric="availability").to_dicts()}
    axis = "Cost, " + style.scale_and_unit(costs[0]["unit"])[1]
    figure = chart("Cost against availability", "Availability, %", axis, legend=True, height=380)
    symbols = ("circle", "square", "diamond", "triangle-up", "cross", "star")
    for place, cost in enumerate(costs):
        if (share := shares.get(cost["policy"])) and share["mean"] is not None:
            figure.add_scatter(
                x=[100 * share["mean"]],
                y=[cost["mean"]],
                error_x=whiskers([share], 100),
                error_y=whiskers([cost]),
                mode="markers",
                marker={"size": 13, "symbol": symbols[place % len(symbols)]},
                name=text(cost["policy"]),
            )
    return figure


def cost_by_cause(metrics: pl.DataFrame) -> go.Figure:
    costs = metrics.filter(subject="total")
    axis = "Cost, " + style.scale_and_unit(costs.filter(metric="cost_rate")["unit"][0])[1]
    figure = chart("Cost by cause", axis, legend=True, height=max(380, 160 + 34 * costs["policy"].n_unique()))
    for place, (part, label) in enumerate(COST_LABELS.items()):
        rows = costs.filter(metric=f"{part}_cost")
        if rows["mean"].sum():
            names, colour = (
                [text(policy) for policy in rows["policy"]],
                style.PALETTE[place % len(style.PALETTE)],
            )
            figure.add_bar(
                x=rows["mean"].to_list(), y=names, name=label, orientation="h", marker_color=colour
            )
    return bars_down(figure).update_layout(barmode="stack")


def search_curve(curve: pl.DataFrame, path: str, path_unit: str, label: str, unit: str) -> go.Figure:
    """Along one path, each setting at the best of the other paths, placed by its paired gap to the winner."""
    scale, unit = style.scale_and_unit(unit)
    level = curve.sort(pl.col("gap").abs(), nulls_last=True)["mean"][0]
    column = f"at {path}"
    rows = (
        curve.sort(~pl.col("feasible"), ~pl.col("best"), pl.col("gap").abs())
        .unique(column, keep="first")
        .sort(column)
        .with_columns(
            mean=pl.col("gap") + level, low=pl.col("gap_low") + level, high=pl.col("gap_high") + level
        )
    )
    stretch, path_unit = style.scale_and_unit(path_unit)
    name = input_in_words(tuple(path.split("."))).removeprefix("the ")
    name += "" if path_unit in ("number", "option") else f", {path_unit}"
    figure = chart(f"{label} by setting", name, f"{label}, {unit}", legend=True, height=380)

    def along(part: pl.DataFrame) -> dict[str, list[object]]:
        places = [text(at) if isinstance(at, str) else at * stretch for at in part[column]]
        return {"x": places, "y": (part["mean"] * scale).to_list()}

    figure.add_scatter(
        **along(rows), mode="lines", line={"color": "#C5CCD4"}, showlegend=False, hoverinfo="skip"
    )
    groups = (
        ("Worse", pl.col("feasible") & ~pl.col("as_good"), style.GREY, "circle", 7),
        ("Misses a requirement", ~pl.col("feasible"), style.VERMILION, "x", 9),
        ("As good", pl.col("as_good") & ~pl.col("best"), style.SKY, "circle", 10),
        ("Best", pl.col("best"), style.BLUE, "star", 16),
    )
    for name, chosen, colour, symbol, size in groups:
        if (part := rows.filter(chosen)).height:
            marker = {"color": colour, "symbol": symbol, "size": size}
            figure.add_scatter(
                **along(part),
                error_y=whiskers(part.to_dicts(), scale),
                mode="markers",
                marker=marker,
                name=name,
            )
    return figure
