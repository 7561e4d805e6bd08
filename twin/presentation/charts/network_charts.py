"""Charts of networks, as pure functions of frames."""

import calendar
from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go
import polars as pl
from scipy.sparse.csgraph import shortest_path

from twin.presentation.charts import plant_charts, style
from twin.presentation.charts.style import bars_down, chart, text, whiskers
from twin.results.network_metrics import causes
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.network.networks import Network

_RISK = [[0, "#FFF3C4"], [0.5, style.ORANGE], [1, "#7A1F00"]]


def of_network(
    scenario: Scenario, net: str, metrics: pl.DataFrame, by_month: pl.DataFrame
) -> Iterator[go.Figure]:
    subjects = {
        node: subject for (owner, node), subject in wiring.node_subjects(scenario).items() if owner == net
    }
    if len(subjects) > 1:
        yield graph(net, scenario.networks[net], subjects, metrics)
    yield months(net, by_month.filter(pl.col("subject").is_in(list(subjects.values()))))
    blamed = [f"{net}/{cause}" for cause in causes(scenario, net)]
    yield plant_charts.ranked_bars(
        metrics.filter(pl.col("mean") > 0),
        blamed,
        "shortfall_share",
        f"What causes the shortfall of {net}",
        "Share of what goes unserved",
    )


def _places(network: Network) -> dict[str, tuple[float, float]]:
    """As given; or else so that distances on the page match those along the links (stress majorisation)."""
    nodes = network.nodes
    if len(set(network.places.values())) >= 0.8 * len(nodes) and network.places.keys() >= set(nodes):
        return network.places
    joined, place = np.zeros((len(nodes), len(nodes))), {node: place for place, node in enumerate(nodes)}
    for link in network.links.values():
        joined[place[link.begins], place[link.ends]] = 1
    hops = shortest_path(joined, directed=False)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centred = hops**2 - (hops**2).mean(axis=0)
    sizes, axes = np.linalg.eigh((centred.mean(axis=1, keepdims=True) - centred) / 2)
    at = axes[:, [-1, -2]] * np.sqrt(sizes[[-1, -2]].clip(0)) + 0.05 * np.sin(
        np.outer(range(len(nodes)), [1, 2])
    )
    weights = np.divide(1, hops**2, out=0 * hops, where=hops > 0)
    for _ in range(100 if len(nodes) < 400 else 0):
        apart = at[:, None] - at[None]
        pulls = at[None] + apart * (hops / np.linalg.norm(apart, axis=2).clip(1e-9))[..., None]
        at = (at + (weights[..., None] * pulls).sum(axis=1) / weights.sum(axis=1, keepdims=True)) / 2
    return {node: (float(x), float(y)) for node, (x, y) in zip(nodes, at, strict=True)}


def graph(net: str, network: Network, subjects: dict[str, str], metrics: pl.DataFrame) -> go.Figure:
    figure, places = chart(f"{net}: where it goes short", "", legend=True, height=440), _places(network)
    hours, binding = (
        dict(metrics.filter(metric=name).select("subject", "mean").rows())
        for name in ("shortage_hours", "binding_hours")
    )
    for label, binds, line in (
        ("Link", False, {"color": "#B8C0CA", "width": 1.5}),
        ("Link that binds", True, {"color": style.BLUE, "width": 3}),
    ):
        links = [
            link
            for name, link in network.links.items()
            if (binding[name] > 0.1 * max(binding.values())) == binds
        ]
        ends = [end for link in links for end in (places[link.begins], places[link.ends], (None, None))]
        figure.add_scatter(
            x=[x for x, _ in ends],
            y=[y for _, y in ends],
            name=label,
            mode="lines",
            line=line,
            hoverinfo="skip",
        )
    small, sources = len(subjects) <= 30, {source.node for source in network.sources.values()}
    for label, served in (("Other node", False), ("Node with a demand", True)):
        nodes = [node for node, subject in subjects.items() if (subject in hours) == served]
        risks = [hours.get(subjects[node], 0.0) for node in nodes]
        marker: dict[str, object] = {
            "size": (22 if small else 11) if served else (12 if small else 5),
            "color": style.GREY,
            "line": {"width": 1, "color": style.INK},
        }
        marker["symbol"] = ["square" if node in sources else "circle" for node in nodes]
        if served:
            marker |= {
                "color": risks,
                "colorscale": _RISK,
                "cmin": 0,
                "cmax": max(risks, default=0) or 1,
                "colorbar": {"title": {"text": "Short,<br>h a year"}, "thickness": 12},
            }
        figure.add_scatter(
            x=[places[node][0] for node in nodes],
            y=[places[node][1] for node in nodes],
            text=[text(node) for node in nodes],
            hovertext=[
                text(f"{node}: short {risk:.3g} h a year" if served else node)
                for node, risk in zip(nodes, risks, strict=True)
            ],
            hoverinfo="text",
            mode="markers+text" if small else "markers",
            textposition="top center",
            marker=marker,
            name=label,
            showlegend=False,
            cliponaxis=False,
        )
    figure.add_scatter(
        x=[None],
        y=[None],
        name="Node with a source",
        mode="markers",
        marker={"symbol": "square", "color": style.GREY, "size": 10},
    )
    return figure.update_xaxes(visible=False).update_yaxes(visible=False)


def months(net: str, by_month: pl.DataFrame) -> go.Figure:
    scale, unit = style.scale_and_unit(by_month["unit"][0])
    figure = chart(f"{net}: unserved by node and month", "Month", height=440)
    worst = (
        by_month.group_by("subject")
        .agg(pl.sum("mean"))
        .sort("mean", "subject", descending=[True, False])["subject"][:15]
    )
    grid = [list(by_month.filter(subject=subject).sort("month")["mean"] * scale) for subject in worst]
    bar = {"title": {"text": unit.replace(" a year", " in<br>the month")}, "thickness": 12}
    figure.add_heatmap(
        x=list(calendar.month_abbr)[1:],
        y=[text(subject) for subject in worst],
        z=grid,
        zmin=0,
        colorscale=_RISK,
        colorbar=bar,
        xgap=1,
        ygap=1,
        name="",
    )
    return bars_down(figure)


def couplings(metrics: pl.DataFrame, grid: str) -> go.Figure:
    rows = metrics.filter(subject=grid, metric="unserved").to_dicts()
    figure = chart(
        f"{grid}: unserved under each coupling with gas", "Unserved, MWh a year (95% interval)", height=280
    )
    return bars_down(
        figure.add_bar(
            x=[row["mean"] for row in rows],
            y=[row["policy"] for row in rows],
            error_x=whiskers(rows),
            orientation="h",
            name="",
        )
    )
