"""When each unit was in the log. One that joins or leaves it has not been running without a failure."""

import datetime
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import polars as pl

from twin.errors import InputError, quoted, unknown
from twin.files.questions import Choice, question
from twin.files.tables import ROW, Table
from twin.records.reading.dates import read_dates
from twin.records.reading.remarks import some_of
from twin.records.reading.rows import Rows
from twin.records.reading.words import tag_key
from twin.scenario.values.fields import read_moment

Observed = str | Iterable[str] | None
SPANS = pl.Schema({"unit": pl.String(), "start": pl.Datetime("ms"), "end": pl.Datetime("ms")})
"""Of the times that were not observed. An empty side reaches to the period's own."""
_RULES = ("reported", "always")
_SEASON, _YEAR = 90, 360
"""In days. Failures come in bursts and by season, so alone they prove no silence of under a year."""
_BY_CHANCE = 1e-3
"""That a log of sound units is asked about."""
_FEWEST_OF_PEERS = 5
_WORTH_A_QUESTION = 0.1
"""Of all units' time. Less hardly moves a rate, so the likely reading is taken, and stated."""
_START, _END, _DAYS = pl.col("start"), pl.col("end"), pl.col("days")
_IS_INNER = pl.col("side") == "inner"


def unobserved(
    rows: pl.DataFrame,
    signs: pl.DataFrame,
    units: pl.DataFrame,
    observed: list[str],
    required: list[str],
    file: str,
    *,
    dated: set[str] | None,
) -> pl.DataFrame:
    """The units that the `required` items of `observed` name must be in the log.

    The `dated` units have a day of commissioning. With None, a historian shows each unit's time.
    """
    rules = [item for item in observed if item in _RULES]
    tags = {tag_key(tag): tag for tag in reversed(units["unit"].to_list())} if observed else {}
    told = _as_told([item for item in observed if item not in _RULES], required, tags)
    spans = pl.DataFrame([(unit, *span) for unit in told for span in told[unit]], SPANS, orient="row")
    if dated is None or rules[-1:] == ["always"] or rows.is_empty():
        return spans
    if "commissioned" in rows.columns:
        dated = dated | set(rows["unit"].filter(rows["commissioned"].is_not_null()).unique())
    rows = rows.select("row", "unit", "equipment", "start", "end", "type", "running_hours")
    if signs.height:
        signs = signs.join(rows.select("unit").unique(), "unit").with_columns(type=pl.lit("ignore"))
        rows = pl.concat(
            [rows, signs.with_columns(end="start" if rows["end"].count() else None)], how="diagonal_relaxed"
        )
    found = _silences(rows, dated).filter(~pl.col("unit").is_in(list(told)))
    if not rules and _share_of_all_time(found, rows) > _WORTH_A_QUESTION:
        text = (
            f"The log has no row for {in_words(found, 3)}, which is far too long for chance. "
            "Was the log kept for such a unit then? --observed UNIT=FROM..UNTIL gives exact dates."
        )
        choices = (
            Choice("no, leave that time out", {"observed": ["reported"]}),
            Choice("yes, it had no stop", {"observed": ["always"]}),
        )
        beside = rows.join(found, "unit", suffix="_of_it").filter(
            (_END.fill_null(_START) == pl.col("start_of_it")) | (pl.col("end_of_it") == _START)
        )
        shown = (
            f"row {row}: {unit}, {start:%Y-%m-%d %H:%M}, {kind}"
            for row, unit, start, kind in beside.select("row", "unit", "start", "type").head(5).rows()
        )
        raise InputError(question(text, choices, file, rows=shown))
    return pl.concat([spans, found])


def _share_of_all_time(spans: pl.DataFrame, rows: pl.DataFrame) -> float:
    if spans.is_empty():
        return 0.0
    opens, closes = rows.select(_START.min(), _END.fill_null(_START).max()).row(0)
    silent = spans.select((_END.fill_null(closes) - _START.fill_null(opens)).sum()).item()
    return float(silent / (closes - opens) / rows["unit"].n_unique())


def signs_of_life(whole: Table, rows: Rows, frame: pl.DataFrame, order: str | None) -> pl.DataFrame:
    """`unit` and `start` of the file's rows that the `frame` lacks. They too show that the log was kept."""
    others = replace(whole, cells=whole.cells.filter(~pl.col(ROW).is_in(frame["row"].implode())))
    if others.cells.height and frame.height and {"unit", "start"} <= rows.columns.keys():
        heading = rows.columns["start"]
        with suppress(InputError):  # nothing else rests on the dates of these rows
            starts = read_dates(others, {heading: others.cells[heading]}, order).columns[heading]
            signs = rows.labels(others).select("unit", start=starts.dt.truncate("1d")).unique()
            return signs.filter(_START.is_between(frame["start"].min(), frame["start"].max()))
    return pl.DataFrame()


def in_words(spans: pl.DataFrame, most: int = 6) -> str:
    said = [
        unit
        + (f" {'from' if end else 'after'} {start:%Y-%m-%d}" if start else "")
        + (f" {'to' if start else 'before'} {end:%Y-%m-%d}" if end else "")
        for unit, start, end in spans.rows()
    ]
    return some_of(said, most)


_Span = tuple[datetime.datetime | None, datetime.datetime | None]


def _as_told(
    items: list[str], required: list[str], tags: dict[tuple[str, ...], str]
) -> dict[str, list[_Span]]:
    seen: dict[str, list[_Span]] = {}
    for item in items:
        unit, _, span = (part.strip() for part in item.rpartition("="))
        if not unit or ".." not in span:
            form = "UNIT=FROM..UNTIL, where either date may be left out, or reported or always"
            raise InputError(f"--observed: {quoted(item)} is not {form}")
        if tag_key(unit) not in tags:
            if item not in required:
                continue
            raise InputError("--observed: " + unknown("unit", unit, tags.values()))
        try:
            first, last = (
                read_moment(side.strip()) if side.strip() else None for side in span.split("..", 1)
            )
        except ValueError as error:
            raise InputError(f"--observed: {error}") from None
        if first and last and last <= first:
            raise InputError(f"--observed: {quoted(item)} ends before it begins")
        seen.setdefault(tags[tag_key(unit)], []).append((first, last))
    return {unit: list(_between(spans)) for unit, spans in seen.items()}


def _between(spans: list[_Span]) -> Iterator[_Span]:
    reach = None
    for first, last in sorted(spans, key=lambda span: span[0] or datetime.datetime.min):
        if first and (not reach or first > reach):
            yield reach, first
        if not last:
            return
        reach = max(reach or last, last)
    yield reach, None


def _silences(rows: pl.DataFrame, dated: set[str]) -> pl.DataFrame:
    tags = rows["unit"].unique(maintain_order=True).to_list()
    numbers: dict[tuple[str, ...], int] = {}
    number = {tag: numbers.setdefault(tag_key(tag), place) for place, tag in enumerate(tags)}
    rows = rows.select(
        "start",
        "end",
        unit=pl.col("unit").replace_strict(number, return_dtype=pl.UInt32),
        kind=pl.col("equipment").rank("dense").fill_null(0),
        rests=pl.col("type").is_in(["standby", "stop"]),
        # A state other than running lasts on, if it is the unit's last and others have their ends.
        lasts=_END.is_null() & (_END.count() > 0) & (pl.col("type") != "running"),
        metered=pl.col("running_hours").is_not_null(),
    ).sort("unit", "start")
    gaps = _gaps(rows)
    long = gaps.filter(_DAYS >= _SEASON, ~(_IS_INNER & pl.col("metered")))
    if long.is_empty():
        return SPANS.to_frame()
    long = _with_peers(long, rows)
    found = pl.concat([_among_rests(long, gaps), _among_outages(long, len(numbers))])
    found = found.with_columns(unit=pl.lit(pl.Series(tags)).gather("unit"))
    found = found.filter(~((pl.col("side") == "first") & pl.col("unit").is_in(list(dated))))
    return (
        found.select(
            "unit",
            start=pl.when(pl.col("side") != "first").then(_START),
            end=pl.when(pl.col("side") != "last").then(_END),
        )
        .unique()
        .sort("unit", "start")
    )


def _days(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    return (end - start).dt.total_seconds() / 86400


def _gaps(rows: pl.DataFrame) -> pl.DataFrame:
    """The times that no row of a unit covers, with what its other rows show."""
    opens, closes = rows.select(_START.min(), _END.fill_null(_START).max()).row(0)
    rows = rows.with_columns(reach=_END.fill_null(_START).cum_max().over("unit"))
    units = rows.group_by("unit").agg(
        pl.max("kind"),
        pl.col("rests", "metered").any(),
        pl.last("lasts"),
        first=_START.min(),
        last=pl.max("reach"),
        # Rows of one week are one sign of life.
        weeks=_START.dt.truncate("1w").n_unique(),
    )
    edges = (pl.lit(moment, pl.Datetime("ms")) for moment in (opens, closes))
    sides = {
        "first": units.select("unit", start=next(edges), end="first"),
        "inner": rows.select("unit", start=pl.col("reach").shift().over("unit"), end="start"),
        "last": units.filter(~pl.col("lasts")).select("unit", start="last", end=next(edges)),
    }
    gaps = pl.concat(
        part.with_columns(side=pl.lit(side, pl.Enum(list(sides))), days=_days(_START, _END)).filter(
            _DAYS > 0.01
        )
        for side, part in sides.items()
    )
    span = _days(pl.col("first"), pl.col("last"))
    return gaps.join(units.select("unit", "kind", "rests", "metered", "weeks", span=span), "unit")


def _with_peers(gaps: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """`of_peers`: in how many weeks of the gap another unit has a row, on average over those in the log."""
    weeks = rows.group_by("unit", _START.dt.truncate("1w").alias("week")).agg(_START.min())["start"].sort()
    spans = rows.group_by("unit").agg(first=_START.min(), last=_START.max())
    signs = weeks.search_sorted(gaps["end"], "left").cast(int) - weeks.search_sorted(gaps["start"], "right")
    begun = spans["first"].sort().search_sorted(gaps["end"], "left").cast(int)
    gone = spans["last"].sort().search_sorted(gaps["start"], "right")
    return gaps.with_columns(of_peers=signs / (begun - gone - (gaps["side"] == "inner")).clip(1))


def _among_outages(long: pl.DataFrame, units: int) -> pl.DataFrame:
    """Too long at the unit's own rate, and at the others' too: a bad unit may have been put right."""
    seen = pl.col("span") - pl.when(_IS_INNER).then(_DAYS).otherwise(0)
    places = pl.when(_IS_INNER).then("weeks").otherwise(2)
    chance = units * places * (seen / (seen + _DAYS)) ** (pl.col("weeks") - 1)
    found = long.filter(_DAYS >= _YEAR, chance < _BY_CHANCE, pl.col("of_peers") >= _FEWEST_OF_PEERS)
    return found.select("unit", "side", "start", "end")


def _among_rests(long: pl.DataFrame, gaps: pl.DataFrame) -> pl.DataFrame:
    """A unit that reports its standby would have made one run, far longer than any other of its kind."""
    # Reports come in whole months, so such a gap says nothing of how long runs last.
    is_unreported = (_DAYS >= _YEAR) & (_START.dt.offset_by("1m").dt.day() == 1) & (_END.dt.day() == 1)
    kinds = gaps.filter(_IS_INNER, ~is_unreported).group_by("kind")
    runs = kinds.agg(runs=pl.len(), longest=_DAYS.max(), second=_DAYS.top_k(2).min(), total=_DAYS.sum())
    is_longest = _IS_INNER & (pl.col("longest") == _DAYS)
    others = pl.col("total") - pl.when(is_longest).then(_DAYS).otherwise(0)
    found = long.join(runs, "kind").filter(
        "rests",
        ~_IS_INNER | (_DAYS >= _YEAR),
        3 * pl.when(is_longest).then("second").otherwise("longest") < _DAYS,
        (others / (others + _DAYS)) ** (pl.col("runs") - is_longest) < 0.02,
        (pl.col("of_peers") >= 2) | is_unreported,
    )
    return found.select("unit", "side", "start", "end")
