"""Kept histories as frames."""

from collections.abc import Mapping

import polars as pl

from twin.results.log import Log

EVENTS = pl.Schema(
    {
        "policy": pl.String,
        "replication": pl.Int64,
        "time": pl.Float64,
        "unit": pl.String,
        "event": pl.String,
        "state": pl.String,
        "cause": pl.String,
    }
)
OUTPUTS = pl.Schema(
    {
        "policy": pl.String,
        "replication": pl.Int64,
        "time": pl.Float64,
        "subject": pl.String,
        "quantity": pl.String,
        "value": pl.Float64,
    }
)


def event_frame(logs: Mapping[tuple[str, int], Log]) -> pl.DataFrame:
    rows = [(*key, *row) for key, log in logs.items() for row in log.events_in_horizon()]
    return pl.DataFrame(rows, schema=EVENTS, orient="row")


def output_frame(logs: Mapping[tuple[str, int], Log]) -> pl.DataFrame:
    rows = [(*key, *row) for key, log in logs.items() for row in log.values_in_horizon()]
    return pl.DataFrame(rows, schema=OUTPUTS, orient="row")
