"""Charts of the planning studies, as pure functions of frames."""

import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import chart, text
from twin.scenario.planning.supply import GENERATOR, SupplyStudy
from twin.scenario.values.quantities import YEAR


def supply_map(study: SupplyStudy, pairs: pl.DataFrame) -> go.Figure:
    figure = chart(
        "Stations, substations and the chosen feeds", "East, km", "North, km", legend=True, height=480
    )
    chosen = {
        station: feeds.split("+")
        for station, feeds in pairs.filter("chosen").select("station", "feeds").rows()
    }
    ends = [
        place
        for station, feeds in chosen.items()
        for feed in feeds
        if feed != GENERATOR
        for place in (study.stations[station], study.substations[feed], None)
    ]
    figure.add_scatter(
        x=[end and end.x for end in ends],
        y=[end and end.y for end in ends],
        name="New line",
        mode="lines",
        line_color=style.GREEN,
        hoverinfo="skip",
    )
    mode = "markers+text" if len(study.stations) + len(study.substations) <= 40 else "markers"
    layers = (
        ("Substation", study.substations, "square", style.GREY),
        ("Station (+ generators)", study.stations, "circle", style.BLUE),
    )
    for name, places, symbol, colour in layers:
        generators = {
            station: feeds.count(GENERATOR) for station, feeds in chosen.items() if places is study.stations
        }
        figure.add_scatter(
            x=[place.x for place in places.values()],
            y=[place.y for place in places.values()],
            text=[
                text(label + (f" +{generators[label]}" if generators.get(label) else "")) for label in places
            ],
            name=name,
            mode=mode,
            textposition="top center",
            marker={"symbol": symbol, "size": 12, "color": colour},
            cliponaxis=False,
        )
    return figure.update_yaxes(scaleanchor="x", zeroline=False).update_xaxes(zeroline=False)


def cost_against_reliability(pairs: pl.DataFrame, money: str) -> go.Figure:
    figure = chart(
        "Every pair of feeds",
        "Hours a year without power (log scale)",
        f"Cost, {money} a year",
        legend=True,
        height=480,
    )
    generators = pl.col("feeds").str.split("+").list.count_matches(GENERATOR)
    shown = pairs.sort("chosen", descending=True, maintain_order=True).head(3000)
    groups = [
        (name, generators == count, {"symbol": symbol, "size": 9})
        for count, (name, symbol) in enumerate(
            (("Two lines", "circle"), ("Line and generator", "diamond"), ("Two generators", "square"))
        )
    ]
    groups.append(("Chosen", pl.col("chosen"), {"symbol": "circle-open", "size": 19, "color": style.INK}))
    for name, condition, marker in groups:
        rows = shown.filter(condition)
        labels = [text(f"{station}: {feeds}") for station, feeds in rows.select("station", "feeds").rows()]
        figure.add_scatter(
            x=list(rows["unavailability"] * YEAR),
            y=list(rows["cost_rate"]),
            text=labels,
            name=name,
            mode="markers",
            marker=marker,
        )
    return figure.update_xaxes(type="log", tickvals=style.LOG_TICKS)


def cost_surface(options: pl.DataFrame) -> go.Figure:
    """Each cell at its best quality of repair; `options` are sorted by cost."""
    cells = options.drop_nulls("npv").unique(
        ["service_life", "first_overhaul"], keep="first", maintain_order=True
    )
    figure = chart(
        "Present cost above the best, at each cell's best quality (q)",
        "First overhaul, yr",
        "Service life, yr",
        height=420,
    )
    over = 100 * (cells["npv"] / cells["npv"][0] - 1)
    places = {
        name: [f"{hours / YEAR:.4g}" for hours in cells[name]] for name in ("first_overhaul", "service_life")
    }
    labels = [
        f"{excess:+.1f}%<br>q {quality:g}" for excess, quality in zip(over, cells["quality"], strict=True)
    ]
    # The qualities of one cell give the same service, so its cheapest is also its best per unit-year.
    per_year = cells.get_column("cost_per_unit_year", default=pl.Series([None], dtype=pl.Float64))
    if not per_year.has_nulls() and (least := min(per_year)) > 0:
        labels = [
            f"{label.replace('<br>', ', ')}<br>({cost / least - 1:+.1%})"
            for label, cost in zip(labels, per_year, strict=True)
        ]
        figure.layout.title.subtitle.text = "In brackets: per unit-year. Framed: the best on equal service"
        figure.layout.margin.t = 64
        x, y = (
            sorted(set(names), key=float).index(names[per_year.arg_min() or 0]) for names in places.values()
        )
        frame = {"color": style.VERMILION, "width": 3}
        figure.add_shape(type="rect", x0=x - 0.5, x1=x + 0.5, y0=y - 0.5, y1=y + 0.5, line=frame)
    figure.add_heatmap(
        x=places["first_overhaul"],
        y=places["service_life"],
        z=list(over),
        text=labels,
        texttemplate="%{text}" if cells.height <= 64 else "",
        colorscale="Cividis_r",
        colorbar={"title": {"text": "%"}, "thickness": 12},
        name="",
    )
    for axis, name in ((figure.layout.xaxis, "first_overhaul"), (figure.layout.yaxis, "service_life")):
        axis.update(
            type="category",
            categoryorder="array",
            categoryarray=sorted(set(places[name]), key=float),
            showgrid=False,
        )
    return figure


def repairs_by_year(formula: pl.DataFrame | None, simulated: pl.DataFrame | None) -> go.Figure:
    """From the metrics of either, or both."""
    figure = chart(
        "Repairs in each planning year", "Planning year", "Repairs a year", legend=True, height=420
    )

    def yearly(metrics: pl.DataFrame, column: str) -> list[float]:
        return list(metrics.filter(pl.col("subject").str.starts_with("year-"), metric="repairs")[column])

    if simulated is not None:
        years = list(range(1, len(yearly(simulated, "mean")) + 1))
        style.band(
            figure,
            years,
            yearly(simulated, "p10"),
            yearly(simulated, "p90"),
            "Twin: P10 to P90",
            "rgba(0, 114, 178, 0.3)",
        )
        figure.add_scatter(
            x=years, y=yearly(simulated, "mean"), name="Twin: mean", mode="markers", marker_color=style.BLUE
        )
    if formula is not None:
        figure.add_scatter(
            x0=1, y=yearly(formula, "mean"), name="Formula", mode="lines", line_color=style.VERMILION
        )
    return figure
