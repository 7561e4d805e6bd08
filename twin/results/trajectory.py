"""Kept histories as frames."""

from collections.abc import Mapping, Sequence
from itertools import chain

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
    return _frame({key: log.events_in_horizon() for key, log in logs.items()}, EVENTS)


def output_frame(logs: Mapping[tuple[str, int], Log]) -> pl.DataFrame:
    return _frame({key: log.values_in_horizon() for key, log in logs.items()}, OUTPUTS)


def _frame(
    histories: Mapping[tuple[str, int], Sequence[tuple[object, ...]]], schema: pl.Schema
) -> pl.DataFrame:
    """Built by column, which polars reads several times faster than rows."""
    keys = [key for key, rows in histories.items() for _ in rows]
    rows = list(chain.from_iterable(histories.values()))
    columns: list[list[object]] = [[key[place] for key in keys] for place in range(2)]
    columns += ([row[place] for row in rows] for place in range(len(schema) - 2))
    return pl.DataFrame(columns, schema=schema, orient="col")
