"""Which failure mode each stop belongs to."""

import polars as pl

from twin.records.sorting.severity import severity_classes
from twin.records.sorting.stops import burden

_FEWEST, _MOST_MODES = 5, 20
WORTH_A_MODE = 0.04
"""The share of all cost and downtime from which a cause matters, however rare it is."""
_DEAR = 3
"""Times the median failure."""
ANY_FAILURE, OTHER_FAILURES = "any failure", "other failures"


def with_modes(failures: pl.DataFrame) -> pl.DataFrame:
    """Gains `cause`, the log's own word or the name of a pool. `mode` is that, or a class of its stops."""
    failures = failures.with_columns(burden=burden(failures))
    kept = _causes_kept(failures)
    pooled = failures.filter(~pl.col("mode").is_in(kept).fill_null(False))["mode"].unique()
    pool = OTHER_FAILURES if kept else ANY_FAILURE
    if len(pooled) == 1 and pooled[0]:
        pool = pooled[0]
    cause = pl.when(pl.col("mode").is_in(kept)).then("mode").otherwise(pl.lit(pool))
    parts = failures.with_columns(cause=cause).partition_by("cause", maintain_order=True)
    return pl.concat(map(_in_classes, parts)).sort("place")


def _causes_kept(failures: pl.DataFrame) -> list[str]:
    """The common ones, and the rare ones that are dear."""
    causes = failures.drop_nulls("mode").group_by("mode").agg(count=pl.len(), share=pl.sum("burden"))
    share, count = pl.col("share"), pl.col("count")
    is_dear = (share >= WORTH_A_MODE) & (share / count >= _DEAR * pl.lit(failures["burden"].median()))
    kept = causes.filter((count >= _FEWEST) | is_dear).sort("share", "mode", descending=[True, False])
    return kept["mode"].head(_MOST_MODES).to_list()


def _in_classes(failures: pl.DataFrame) -> pl.DataFrame:
    cause = failures["cause"][0]
    classes = severity_classes(failures) if failures["burden"].sum() >= WORTH_A_MODE else None
    if classes is None:
        return failures.with_columns(mode="cause")
    return failures.with_columns(mode=classes if cause == ANY_FAILURE else f"{cause}: " + classes)
