"""The frame of figures that every study returns."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from twin.results.totals import Floats

FIGURES = ("mean", "se", "low", "high", "p10", "p50", "p90", "doubt_low", "doubt_high")
METRICS = pl.Schema(
    [(name, pl.String()) for name in ("policy", "subject", "metric", "unit")]
    + [(name, pl.Float64()) for name in FIGURES]
)


def metric_frame(
    policy: str | None, labels: Sequence[tuple[str, str, str]], figures: Sequence[Floats]
) -> pl.DataFrame:
    """`labels` are subject, metric and unit; `figures` are the columns from `mean` on, as far as known."""
    names = pl.DataFrame(
        [(policy, *label) for label in labels], schema=dict(list(METRICS.items())[:4]), orient="row"
    )
    blanks = [np.full(len(labels), np.nan)] * (len(FIGURES) - len(figures))
    numbers = [
        pl.Series(name, column, nan_to_null=True)
        for name, column in zip(FIGURES, [*figures, *blanks], strict=True)
    ]
    return names.hstack(numbers)


def value_frame(policy: str | None, rows: Iterable[tuple[str, str, str, float | None]]) -> pl.DataFrame:
    """For figures without spread: subject, metric, unit and value."""
    blanks = (None,) * (len(FIGURES) - 1)
    frame = pl.DataFrame([(policy, *row, *blanks) for row in rows], schema=METRICS, orient="row")
    return frame.with_columns(pl.when(pl.col("mean").is_finite()).then("mean").alias("mean"))
