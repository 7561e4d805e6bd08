"""The look that all charts share."""

from html import escape
from typing import Any

import plotly.graph_objects as go

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW, GREY = "#56B4E9", "#CC79A7", "#F0E442", "#8A939E"
PALETTE = (BLUE, ORANGE, GREEN, SKY, PURPLE, VERMILION, YELLOW, GREY, "#3B4754", "#9C755F", "#7A1F00")
INK, BAND = "#1F2933", "rgba(0, 114, 178, 0.16)"

LOG_TICKS = [digit * 10.0**power for power in range(-9, 10) for digit in (1, 2, 5)]

CONFIG = {"displaylogo": False, "showSendToCloud": False, "responsive": True}


def text(words: object) -> str:
    """Users' words for a chart, which would otherwise read tags, and templates in hover labels."""
    return escape(str(words), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def chart(title: str, x: str, y: str = "", *, height: int = 340, legend: bool = False) -> go.Figure:
    axis: dict[str, Any] = {"gridcolor": "#E6E9ED", "zerolinecolor": "#B8C0CA", "automargin": True}
    layout = {
        "template": "none",
        "title": {
            "text": text(title),
            "x": 0,
            "xref": "container",
            "y": 1,
            "yanchor": "top",
            "pad": {"l": 12, "t": 12},
            "font": {"size": 15},
        },
        "xaxis": axis | {"title": {"text": text(x), "standoff": 8}},
        "yaxis": axis | {"title": {"text": text(y), "standoff": 8}},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "colorway": PALETTE,
        "height": height,
        "margin": {"l": 16, "r": 24, "t": 44, "b": 16},
        "showlegend": legend,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
            "traceorder": "normal",
        },
    }
    return go.Figure(layout=layout)


def bars_down(figure: go.Figure) -> go.Figure:
    """For one row a name, the first on top."""
    return figure.update_yaxes(type="category", autorange="reversed", ticklabelstandoff=6, showgrid=False)


def whiskers(rows: list[dict[str, Any]], scale: float = 1.0) -> dict[str, Any]:
    def reach(row: dict[str, Any], end: str) -> float | None:
        return None if row[end] is None or row["mean"] is None else abs(row[end] - row["mean"]) * scale

    ends = {"array": [reach(row, "high") for row in rows], "arrayminus": [reach(row, "low") for row in rows]}
    return {"type": "data", "symmetric": False, "color": INK, "thickness": 1.2, **ends}


def band(figure: go.Figure, x: Any, low: Any, high: Any, name: str, colour: str = BAND) -> None:
    edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    figure.add_scatter(x=list(x), y=list(low), showlegend=False, **edge)
    figure.add_scatter(x=list(x), y=list(high), name=name, fill="tonexty", fillcolor=colour, **edge)


def scale_and_unit(unit: str) -> tuple[float, str]:
    if unit.startswith("m3"):
        return 1e-6, unit.replace("m3", "Mm³").replace("/yr", " a year")
    return (100.0, "%") if unit in ("share", "probability") else (1.0, unit.replace("/yr", " a year"))
