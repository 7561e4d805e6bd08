"""A new plant's key `logged_as`, by which later studies read its log as it was sorted."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from twin.files.cell_text import BLANK
from twin.records.fitting.subject_fit import rounded
from twin.records.reading.log import Records
from twin.records.sorting.modes import ANY_FAILURE, OTHER_FAILURES
from twin.records.sorting.sort import Sorted


def logged_as(found: Sorted, as_read: Records) -> Iterator[dict[str, Any]]:
    for name, group in found.joint.items():
        yield {"name": name, **_typical(group.stops, "hours")}
    modes = found.own.sort("cause", "burden").group_by("mode", "cause", maintain_order=True)
    for (mode, cause), stops in modes:
        is_pool = cause in (ANY_FAILURE, OTHER_FAILURES)
        if mode != cause:
            yield {
                "name": mode,
                **({} if is_pool else {"words": [cause]}),
                **_typical(stops, "hours", "cost"),
            }
        elif is_pool:
            yield {"name": mode}
    words = as_read.rows.select("row", word=pl.col("task").fill_null(BLANK))
    planned = (
        found.stops.drop_nulls("task").join(words, "row").group_by("task").agg(pl.col("word").unique().sort())
    )
    yield from ({"name": task, "words": own} for task, own in planned.sort("task").rows())


def _typical(stops: pl.DataFrame, *columns: str) -> dict[str, Any]:
    medians = stops.select(pl.median(*columns)).row(0, named=True)
    return {
        name: f"{rounded(median, 2)} h" if name == "hours" else rounded(median, 2)
        for name, median in medians.items()
        if median
    }
