"""A historian's export of time and tags, as each unit's running, stopped and unknown time."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import dropwhile, pairwise

import polars as pl

from twin.errors import InputError, quoted, unknown
from twin.files import text
from twin.files.cell_text import plain
from twin.files.questions import Choice, question
from twin.files.tables import ERROR_CELL, ROW, Table, numbers
from twin.records.reading import headings, words
from twin.records.reading.conditions import Condition
from twin.records.reading.contents import Column
from twin.records.reading.dates import read_dates
from twin.records.reading.remarks import Remarks, some_of
from twin.records.reading.time_zones import standard_time
from twin.records.reading.timing import Timing

Running = str | Iterable[str] | Mapping[str, str] | None
RULE_EXAMPLE = '--running "UNIT: TAG>5000"'
_NO_READING = (
    r"(?i)^(bad|comm\w*|configure|out of serv|i/o|no (data|sample|result)|not connect|pt created|scan off|"
    r"intf shut|shutdown$|calc failed|over ?range|under ?range|arc off|error|invalid|unknown|uncertain|"
    r"n/?a$|nan$|null$|\?+$|-+$)"
)
_GOOD = r"(?i)^(good|ok|192(\.0)?$)"
_QUALITY = re.compile(r"\b(quality|q|q?status|status code|questionable|is good)$")
_LOWEST_READING = -999
"""Some systems write -9999 for no reading."""
_TIME, _RUNS = pl.col("time"), pl.col("runs")


@dataclass(frozen=True)
class Signals:
    name: str
    rules: dict[str, Condition]
    """When each unit counts as running."""
    states: pl.DataFrame
    """`unit`, `time` and `runs` (null if unknown), at each change. Each holds until the next."""
    first: datetime.datetime
    last: datetime.datetime
    columns: dict[str, str]
    unused: list[str]
    samples: int
    zone: datetime.tzinfo | None = None
    """Of the times, if they name one; else they are by this machine's clock."""

    def now(self) -> datetime.datetime:
        return datetime.datetime.now(self.zone).replace(tzinfo=None, microsecond=0)

    def rests(self) -> pl.DataFrame:
        """`unit`, `start`, `end` (null while it lasts) and the `type`: standby or unknown."""
        spans = self.states.with_columns(end=_TIME.shift(-1).over("unit")).filter(_RUNS.ne_missing(True))
        kind = pl.when(_RUNS.is_null()).then(pl.lit("unknown")).otherwise(pl.lit("standby"))
        return spans.select("unit", "end", start="time", type=kind)

    def switches(self) -> pl.DataFrame:
        """`unit`, `time` and whether it `runs` from then on. Unknown time is passed over."""
        return self.states.drop_nulls("runs").filter((_RUNS.shift() != _RUNS).over("unit"))


def finished_rows(content: bytes) -> bytes:
    """Of an export that is still being written: "70" may be the start of "7000"."""
    if text.is_workbook(content) or (end := max(content.rfind(b"\n"), content.rfind(b"\r"))) < 0:
        return content
    # In UTF-16 the line end's second byte follows.
    return content[: end + 1 + (end % 2 == 0 and content[end + 1 : end + 2] == b"\0")]


def rules_of(running: Running) -> list[tuple[str | None, Condition]]:
    """Each as "UNIT: TAG>LIMIT". With no unit, it is named by what a * in the tag matches, or by the tag."""
    if isinstance(running, Mapping):
        named: list[tuple[str | None, str]] = list(running.items())
    else:
        written = [running] if isinstance(running, str) else running or ()
        forms = ((re.fullmatch(r"([^:=<>!]+)(?::\s+|=(?=[^=<>]+[=<>]))(.+)", rule), rule) for rule in written)
        named = [(form[1].strip(), form[2]) if form else (None, rule) for form, rule in forms]
    return [(unit, Condition.parse(rule, "--running", '"UNIT: TAG>5000"')) for unit, rule in named]


def is_tag(cell: str, rules: list[tuple[str | None, Condition]]) -> bool:
    return any(_pattern(rule.column).fullmatch(cell.strip()) for _, rule in rules)


def _pattern(tag: str) -> re.Pattern[str]:
    return re.compile("(.+?)".join(map(re.escape, tag.split("*"))), re.IGNORECASE)


def read_signals(
    table: Table,
    running: Running,
    given: Mapping[str, str],
    order: str | None,
    timing: Timing,
    remarks: Remarks,
) -> Signals:
    """The table has a column for each tag, or a row for each reading with the columns tag and value."""
    columns = _columns(table, given)
    is_long = "value" in columns and "tag" in columns
    others = [heading for heading in table.headings if heading not in columns.values()]
    tags = (
        table.cells[columns["tag"]].drop_nulls().unique(maintain_order=True).to_list() if is_long else others
    )
    rules = dict(_matched(table, rules_of(running), tags))
    clocks = {} if is_long else _own_clocks(table, columns["start"], [rule.column for rule in rules.values()])
    if not remarks.skip_bad_rows:
        table.refuse_error_cells(
            [*columns.values(), *(() if is_long else (r.column for r in rules.values()))]
        )
    times, zone = _times(table, columns, order, timing, remarks)
    times_by = {c: _times(table, {"start": c}, order, timing, remarks) for c in sorted(set(clocks.values()))}
    every_time = pl.concat(timing.steady(*one) for one in ((times, zone), *times_by.values())).drop_nulls()
    edges = [every_time.min(), every_time.max()]
    states, used = [], {rule.column for rule in rules.values()}
    for unit, rule in rules.items():
        clock = clocks.get(rule.column)
        own_times, own_zone = times_by[clock] if clock else (times, zone)
        own = table.cells[columns["tag"]] == rule.column if is_long else own_times.is_not_null()
        readings = replace(table, cells=table.cells.filter(own))
        heading = columns["value"] if is_long else rule.column
        own_times = timing.of_readings(own_times.filter(own), own_zone, remarks)
        edges.append(own_times.max())
        samples = pl.DataFrame({"time": own_times, "runs": _runs(readings, heading, rule, remarks)})
        if quality := _quality_of(rule.column, others) or columns.get("quality"):
            good = _is_good(readings.cells[quality], remarks)
            samples = samples.with_columns(runs=pl.when(good).then("runs"))
        if readings.cells[heading].null_count() > samples.height / 2:
            # Tags that are stored on change leave each other's rows empty.
            samples = samples.filter(readings.cells[heading].is_not_null())
        used |= {quality or "", clock or ""}
        states.append(
            _changes(samples.drop_nulls("time"), every_time, remarks).with_columns(unit=pl.lit(unit))
        )
    first, last = pl.Series(edges).drop_nulls().sort().gather([0, -1])
    zone = standard_time(timing.zone) if timing.zone else zone
    unused = [tag for tag in tags if tag not in used] + (others if is_long else [])
    remarks.notes[:] = dict.fromkeys(remarks.notes)
    return Signals(
        table.name, rules, pl.concat(states), first, last, columns, unused, table.cells.height, zone
    )


def _columns(table: Table, given: Mapping[str, str]) -> dict[str, str]:
    found = {role: table.heading_like(heading) for role, heading in given.items() if heading}
    # The time stands near the front, before what may be thousands of tags.
    front = [Column(heading, table.cells[heading]) for heading in table.headings[:12]]
    dates = [
        c for c in front if c.holds_dates or (c.role == "start" and c.could_hold_dates and not c.is_empty)
    ]
    if "start" not in found:
        # Two dates side by side are rivals; with tags between them, each is the time of the tags after it.
        if not dates:
            raise InputError(table.problem("no column gives the time; name it with --column start=HEADING"))
        if any(b in dates and a in dates and not a.cells.equals(b.cells) for a, b in pairwise(front)):
            choices = [Choice(quoted(one.heading), {"columns": {"start": one.heading}}) for one in dates]
            shown = (", ".join(map(str, row)) for row in zip(*(one.cells[:3] for one in dates), strict=True))
            asked = "Several columns could give the time of the readings. Which does?"
            raise InputError(question(asked, choices, table.name, rows=shown))
        found["start"] = dates[0].heading
    if not Column(found["start"], table.cells[found["start"]]).has_times_of_day:
        for column in filter(lambda column: column.holds_times_of_day, front):
            found.setdefault("start_time", column.heading)
    for column in front:
        is_tag = column.role == "unit" or headings.words_of(column.heading) in ("name", "point", "signal")
        role = "tag" if is_tag and not column.holds_numbers else column.role
        role = "quality" if _QUALITY.search(headings.words_of(column.heading)) else role
        role = "value" if "value" in headings.words_of(column.heading).split() else role
        if role in ("tag", "value", "quality") and role not in given:
            found.setdefault(role, column.heading)
    if not {"tag", "value"} <= found.keys():
        found = {
            role: name
            for role, name in found.items()
            if role.startswith("start") or role in given or plain(name) == "quality"
        }
    return found


def _own_clocks(table: Table, first: str, tags: list[str]) -> dict[str, str]:
    """For each tag that has one, the nearer column of times to its left."""

    def holds_dates(heading: str) -> bool:
        return Column(heading, table.cells[heading]).holds_dates

    clocks = dict[str, str]()
    for tag in tags:
        between = table.headings[table.headings.index(first) + 1 : table.headings.index(tag)]
        # Dates straight after the first are its rivals, and were not chosen.
        if own := list(filter(holds_dates, list(dropwhile(holds_dates, between))[-3:])):
            clocks[tag] = own[-1]
    return clocks


def _quality_of(tag: str, others: list[str]) -> str | None:
    """Such as KA.SPD.Quality beside KA.SPD."""
    own = (heading for heading in others if heading != tag and heading.startswith(tag))
    return next((heading for heading in own if _QUALITY.search(headings.words_of(heading[len(tag) :]))), None)


def _is_good(cells: pl.Series, remarks: Remarks) -> pl.Series:
    """Codes differ: 0 is good in PI and OPC UA, and bad in OPC DA. So the commonest is taken as good."""
    good = cells.str.contains(_GOOD)
    if not good.any() and cells.count() and not cells.str.contains(_NO_READING).all():
        usual = cells.drop_nulls().mode().sort()[0]
        remarks.notes.append(
            f"Readings are taken as good where {quoted(cells.name)} is {quoted(usual)}, its commonest value."
        )
        good = cells == usual
    return good.fill_null(True)


def _matched(
    table: Table, rules: list[tuple[str | None, Condition]], tags: list[str]
) -> Iterator[tuple[str, Condition]]:
    seen = set()
    for unit, rule in rules:
        if unit is None and rule.column not in tags and ":" in rule.column:
            name, _, tag = rule.column.partition(":")
            if not any(_pattern(rule.column).fullmatch(tag) for tag in tags):
                unit, rule = name, replace(rule, column=tag)
        found = [match for tag in tags if (match := _pattern(rule.column).fullmatch(tag))]
        if not found:
            raise InputError(table.problem("--running: " + unknown("tag", rule.column, tags)))
        for match in found:
            part = "-".join(match.groups())
            name = (unit.replace("*", part) if unit else part) or match[0]
            if name in seen:
                raise InputError(table.problem(f"--running: several tags are given for {quoted(name)}"))
            seen.add(name)
            yield name, replace(rule, column=match[0])


def _times(
    table: Table, columns: dict[str, str], order: str | None, timing: Timing, remarks: Remarks
) -> tuple[pl.Series, datetime.tzinfo | None]:
    cells = table.cells[columns["start"]]
    if "start_time" in columns:
        cells = cells.str.replace(" 00:00:00$", "") + " " + table.cells[columns["start_time"]]
    moments, _, zone = dates = read_dates(table, {"time": cells}, order)
    remarks.notes += timing.notes(dates)
    frame = pl.DataFrame({"row": table.cells[ROW], "cell": cells.fill_null(""), **moments})
    # Exports often give the tags' units or descriptions under their names.
    frame = frame.filter((pl.col("cell") != "").reverse().cum_sum().reverse() > 0)  # a shorter column's end
    frame = remarks.set_aside(frame, _TIME.is_not_null().cum_sum() == 0, "before the first time")
    message = pl.format("the time, '{}', is not a date", pl.col("cell").str.slice(0, 60))
    if remarks.refuse(frame, _TIME.is_null(), message, "its time is not a date").is_empty():
        raise InputError(table.problem("has no row with a time"))
    remarks.stop_at_problems()
    kept = timing.without_far_dates(frame, "time", remarks)
    if kept.height < frame.height:
        return moments["time"].set(~table.cells[ROW].is_in(kept["row"].implode()), None), zone
    return moments["time"], zone


def _runs(table: Table, heading: str, rule: Condition, remarks: Remarks) -> pl.Series:
    cells = table.cells[heading]
    if rule.compares:
        values = numbers(table, heading)
        runs = rule.compared(values.set((values <= _LOWEST_READING).fill_null(False), None), "--running")
    else:
        no_reading = cells.is_null() | cells.str.contains(_NO_READING) | cells.str.contains(ERROR_CELL)
        column = Column(heading, cells.filter(~no_reading))
        if column.holds_flags and (wanted := words.flag(rule.value)) is not None:
            flags = {word: words.flag(word) for word in column.words}
            runs = cells.replace_strict(flags, default=None, return_dtype=pl.Boolean) == (
                wanted == (rule.sign == "=")
            )
        else:
            no_reading |= column.holds_numbers and numbers(table, heading).is_null()
            runs = rule.equals(cells).set(no_reading, None)
    if not runs.count():
        shown = some_of([quoted(cell) for cell in cells.drop_nulls().unique(maintain_order=True)], 5)
        message = (
            f"--running: has no reading that {quoted(str(rule))} can judge, only {shown or 'empty cells'}"
        )
        raise InputError(table.problem(message, None, rule.column))
    if not runs.any():
        remarks.notes.append(
            f"{quoted(str(rule))} is never true, so that unit never runs; is the rule right?"
        )
    return runs


def _changes(samples: pl.DataFrame, times: pl.Series, remarks: Remarks) -> pl.DataFrame:
    """A reading holds until the next. Where they come at a steady pace, a gap is unknown time."""
    if samples.is_empty():
        return pl.DataFrame({"time": [times.min()], "runs": None}, samples.schema)
    samples = samples.sort("time", maintain_order=True).unique("time", keep="last", maintain_order=True)
    steps = samples["time"].diff().drop_nulls()
    usual = steps.median()
    unknown_from = [samples.select(time=pl.lit(times).min()).filter(samples["time"][0] > _TIME)]
    if isinstance(usual, datetime.timedelta) and ((steps - usual).abs() <= usual / 10).sum() > 0.8 * len(
        steps
    ):
        # An hour more is allowed for, as clocks go forward in spring.
        ends = _TIME.shift(-1).fill_null(times.max())
        gaps = samples.filter(ends - _TIME > 1.5 * usual + datetime.timedelta(hours=1))
        if gaps.height > 2 and gaps.select(_RUNS.eq_missing(False).mean()).item() > 0.8:
            remarks.notes.append(
                "Readings pause while a unit stands, so a stop is taken to last until the next."
            )
            gaps = gaps.filter(_RUNS.ne_missing(False))
        unknown_from.append(gaps.select(time=(_TIME + usual).cast(pl.Datetime("ms"))))
        if gaps.height:
            remarks.notes.append("Where the historian's readings are missing, the time counts as unknown.")
    samples = pl.concat([samples, *unknown_from], how="diagonal").sort("time")
    return samples.filter(_RUNS.ne_missing(_RUNS.shift()) | (pl.int_range(pl.len()) == 0))
