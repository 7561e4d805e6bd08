"""Charts of one plant's results, as pure functions of frames."""

from collections.abc import Collection

import numpy as np
import plotly.graph_objects as go
import polars as pl

from twin.presentation.charts import style
from twin.presentation.charts.style import bars_down, chart, text, whiskers

_MOST_BARS = 10


def ranked_bars(
    metrics: pl.DataFrame, subjects: Collection[str], metric: str, title: str, axis: str
) -> go.Figure:
    chosen = metrics.filter(pl.col("subject").is_in(list(subjects)), metric=metric).drop_nulls("mean")
    rows = chosen.sort("mean", descending=True, maintain_order=True).head(_MOST_BARS).to_dicts()
    scale, unit = style.scale_and_unit(rows[0]["unit"] if rows else "share")
    figure = chart(title, f"{axis}, {unit}")
    figure.add_bar(
        x=[row["mean"] * scale for row in rows],
        y=[text(row["subject"]) for row in rows],
        error_x=whiskers(rows, scale),
        orientation="h",
        width=min(0.7, 0.15 * len(rows)),
        name="",
    )
    return bars_down(figure)


def spread(values: pl.Series, title: str, axis: str, counted: str) -> go.Figure:
    """A histogram of shares, with P10 and P90 marked."""
    shares = (values.drop_nulls() * 100).to_numpy()
    figure = chart(title, axis, f"Share of {counted}, %")
    if len(shares):
        counts, edges = np.histogram(shares, bins=30)
        figure.add_bar(
            x=((edges[1:] + edges[:-1]) / 2).tolist(), y=(100 * counts / len(shares)).tolist(), name=""
        )
        for name, at in zip(("P10", "P90"), np.percentile(shares, [10, 90]), strict=True):
            figure.add_vline(
                float(at), line={"dash": "dot", "color": style.INK, "width": 1}, annotation_text=name
            )
    return figure.update_layout(bargap=0.05)
