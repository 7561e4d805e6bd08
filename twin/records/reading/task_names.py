"""Names for planned jobs that have only a type word, from a job plan or a description."""

import re

import polars as pl

from twin.errors import quoted
from twin.files.cell_text import plain
from twin.files.tables import ROW
from twin.records.reading import headings, words
from twin.records.reading.routine_work import FAR_GREATER, MOST_NAMES, SIZES
from twin.records.reading.rows import Rows

_MOST_SPELLINGS = 5000
_NAME = pl.col("name")


def with_task_names(rows: Rows, frame: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """The rows, and the heading that named their tasks, if any did."""
    free = [column for column in rows.roles.unused if column.heading not in rows.roles.ignored]
    columns = [c for topic in ("job_plan", "job_text") for c in free if headings.says(c.heading, topic)]
    if not columns:
        return frame, []
    bare = frame.filter(pl.col("mode").is_null(), ~pl.col("minor"), type="planned").drop_nulls("task")
    bare = bare.select("row", "unit", "task", **SIZES)
    for column in columns:
        written = rows.table.cells.select(row=pl.col(ROW), name=rows.table.cells[column.heading])
        jobs = _without_tags(bare.join(written.drop_nulls(), "row", maintain_order="left"))
        told = [
            own for own in jobs.partition_by("task") if not words.is_major(own["task"][0]) and _differ(own)
        ]
        if told:
            named = pl.concat(told)
            rows.assumed.append(
                f"Planned jobs with no cause are named by {quoted(column.heading)}; --ignore leaves it out."
            )
            # Their sizes say which are routine: a job plan may call an overhaul a service.
            minor = [n for n in named["name"].unique() if rows.roles.types.own.get(plain(n)) == "minor"]
            name = pl.col("row").replace_strict(named["row"], named["name"], default=None)
            return frame.with_columns(
                task=pl.coalesce(name, "task"), minor=pl.col("minor") | name.is_in(minor).fill_null(False)
            ), [column.heading]
    return frame, []


def _without_tags(jobs: pl.DataFrame) -> pl.DataFrame:
    """So that "Service K-1" and "service K-2" are one name."""
    pairs = jobs.select("unit", "name").unique(maintain_order=True)
    if pairs.height > _MOST_SPELLINGS:
        return jobs
    first: dict[str, str] = {}
    names = []
    for unit, name in pairs.rows():
        tag = re.escape(unit.rpartition("/")[2] or unit)
        rest = " ".join(re.sub(rf"(?i)(?<!\w){tag}(?!\w)", " ", name).split()).strip(" -–:,") or name
        names.append(first.setdefault(plain(rest), rest))
    pairs = pairs.with_columns(short=pl.Series(names, dtype=pl.String))
    return jobs.join(pairs, ["unit", "name"]).with_columns(name="short")


def _differ(jobs: pl.DataFrame) -> bool:
    """Whether a few names that recur stand for jobs of quite different sizes."""
    if jobs["name"].n_unique() > min(MOST_NAMES, jobs.height / 2):
        return False
    usual = jobs.group_by(_NAME).agg(pl.median(*SIZES)).drop("name")
    return any(usual.select(pl.all().max() >= FAR_GREATER * pl.all().min()).row(0))
