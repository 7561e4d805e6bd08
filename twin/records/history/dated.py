"""The history that dated records give: the period, each unit's outages and rests, and its age."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from math import inf

import polars as pl

from twin.errors import InputError, Problem, unknown
from twin.records.history.ages import NEW, UNKNOWN, Ages
from twin.records.history.earlier import EarlierRows
from twin.records.history.events import History, with_counts
from twin.records.history.joining import outages_of
from twin.records.history.plant_names import with_plant_names
from twin.records.history.running_time import Period, running_time, with_rows
from twin.records.history.tags import Tags
from twin.records.history.unlogged import Unlogged
from twin.records.reading.historian import Signals
from twin.records.reading.log import Records
from twin.records.reading.outage_rows import hours_between
from twin.records.reading.remarks import Remarks, some_of
from twin.records.reading.rows import one_for_each
from twin.records.reading.words import tag_key
from twin.scenario.maintenance.policies import Task
from twin.scenario.model import Scenario

_START, _END, _TYPE = pl.col("start"), pl.col("end"), pl.col("type")


def from_outages(
    records: Records,
    scenario: Scenario | None,
    since: datetime.datetime | None,
    until: datetime.datetime | None,
) -> History:
    if not records.is_dated:
        message = f"holds {records.kind}, and an outage log with dates is needed"
        raise InputError(Problem(message, records.name))
    dated = _Dated(records, scenario, since, until)
    return dated.history(dated.earlier_rows() if since else None)


class _Dated:
    def __init__(
        self,
        records: Records,
        scenario: Scenario | None,
        since: datetime.datetime | None,
        until: datetime.datetime | None,
    ) -> None:
        self.records, self.scenario, self.remarks = records, scenario, records.remarks.copy()
        signals = records.signals
        self.tags = Tags(
            records.rows, [*records.units["unit"], *(signals.rules if signals else ())], scenario
        )
        self.rows = self.tags.of_rows(records.rows, self.remarks)
        self.signals = signals and self._watched(signals)
        self.units = self._units()
        self.unobserved = self.tags.renamed(records.unobserved).select("unit", "start", "end")
        self.new_on: datetime.datetime | None = None
        """When the units were new, unless anything tells of an age."""
        self.new_by = ""
        self.opens_on_a_row = False
        self.period = self._period(since, until)

    def _watched(self, signals: Signals) -> Signals:
        logged = sorted(self.tags.renamed(self.records.units)["unit"])
        known = list(self.scenario.equipment_of) if self.scenario else logged
        strange = [tag for tag in signals.rules if self.tags.names[tag] not in known]
        if known and strange and (self.scenario or set(logged) - {self.tags.names[t] for t in signals.rules}):
            advice = 'name each unit in its rule, as in --running "UNIT: TAG>5000"'
            raise InputError(Problem(f"{unknown('unit', strange[0], known)}; {advice}", signals.name))
        return replace(signals, states=self.tags.renamed(signals.states))

    def _units(self) -> pl.DataFrame:
        watched = self.signals.states if self.signals else self.rows.clear()
        frames = (self.rows, self.tags.renamed(self.records.units), watched)
        units = pl.concat([f.select(pl.col("^(unit|equipment)$")) for f in frames], how="diagonal")
        units = units.unique("unit", maintain_order=True)
        if not self.scenario or self.records.kind == "historian":
            return units
        kinds = set(units["equipment"])
        pairs = [pair for pair in self.scenario.equipment_of.items() if pair[1] in kinds]
        return pl.DataFrame(pairs, schema=units.schema, orient="row")

    def _period(self, since: datetime.datetime | None, until: datetime.datetime | None) -> Period:
        rows, notes, scenario = self.rows, self.remarks.notes, self.scenario
        if rows.is_empty() and not (self.signals or (since and until)):
            raise InputError(Problem("has no row that can be used", self.records.name), *notes)
        earliest, latest = rows.select(_START.min(), pl.max_horizontal(_START, _END).max().alias("last")).row(
            0
        )
        if signals := self.signals:
            if rows.height and not (since and until):
                notes.append("The period is that of the historian, which gives the running time.")
            first, last = since or signals.first, until or signals.last
        else:
            first, last = since or earliest, until or latest
            self.opens_on_a_row = not since
            if not until:
                self.remarks.assume(
                    f"The log is taken to end at its last date, {last:%Y-%m-%d %H:%M}.", "until"
                )
        start = scenario.start if scenario and "start" in scenario.model_fields_set else None
        if start and start <= min(first, earliest or first):
            self.new_on, self.new_by = start, "the scenario's start"
            if self.opens_on_a_row and _is_silent(start, first, (start, last), rows.height):
                self.remarks.assume(
                    f"No outage begins from {start:%Y-%m-%d} to {first:%Y-%m-%d}, so the log is taken to "
                    "begin then, and not at the scenario's start.",
                    "since",
                )
            elif self.opens_on_a_row:
                first, self.opens_on_a_row = start, False
        elif earliest and rows.select((_END.fill_null(_START) < first).any()).item():
            # The units are at least as old as the log, which says little unless it goes far back.
            if first - earliest > last - first:
                self.new_on, self.new_by = earliest, "the log's earliest row, if they were new then,"
        elif since and not (signals and signals.first < since):
            self.new_on = since
        if last < first:
            raise InputError(f"the period ends, at {last}, before it begins, at {first}")
        return first, last

    def earlier_rows(self) -> EarlierRows | None:
        """Back to the last time that the log seems not to have been kept, which may hide renewals."""
        first, last = self.period
        starts = self.rows["start"].filter(self.rows["start"] < first).sort()
        is_job = _TYPE.is_in(["failure", "planned"]) & (first > _START)
        if not self.rows.select(is_job.any()).item() or (self.signals and self.signals.first >= first):
            return None
        since, moments = None, pl.concat([starts, pl.Series([first], dtype=starts.dtype)])
        kept = (starts[0], max(self.rows["start"].sort()[-1], first))
        place = moments.diff().arg_max() or 1
        # The longest of many gaps must be twice as long as the last one to be beyond chance.
        rows = self.rows.height if place == len(starts) else self.rows.height // 2
        if _is_silent(moments[place - 1], moments[place], kept, rows):
            since = moments[place]
        if since == first:
            return None
        try:
            whole = _Dated(self.records, self.scenario, since, last).history(None)
        except InputError:
            return None  # The period may have been narrowed to leave faulty rows out.
        return EarlierRows(whole, self.scenario, first)

    def history(self, earlier: EarlierRows | None) -> History:
        remarks, (first, last) = self.remarks, self.period
        born = self._commissioning()
        has_reasons = self._has_reasons()
        if has_reasons:
            remarks.notes += self._silences()
        rows = self.rows.filter(_TYPE != "running").with_columns(_TYPE.replace("stop", "standby"))
        timed = rows["end"].count() > 0 or "end" in self.records.columns
        derates = self._within(
            outages_of(rows.filter(type="partial"), remarks.copy(), timed=timed), remarks.copy()
        )
        rows = self._with_online_tasks(rows.filter(_TYPE != "partial"))
        specs = self.scenario.equipment.values() if self.scenario else ()
        # These came before the repair that they follow, or with the start after it.
        apart = {
            n for s in specs for n, mode in s.failures.items() if mode.derates or mode.hidden or s.start_hours
        }
        apart.update(self.scenario.rework_causes if self.scenario else ())
        beside = [name for name, task in self._tasks().items() if task.during_repair]
        rows = outages_of(self._observed(rows), remarks, timed=timed, apart=apart, beside=beside)
        rows = self._within(rows, remarks)
        remarks.add(rows.filter("cut")["row"], "under way when the period begins, so only its hours count")
        opens = (first == _START) & ~pl.col("cut") & self.opens_on_a_row
        rows = with_counts(
            one_for_each(with_plant_names(rows, self.scenario)), opens | self._opens_its_unit(), remarks
        )
        rows = rows.with_columns(pl.col("counts") & ~pl.col("cut"))
        moments = {side: pl.lit(last, pl.Datetime("ms")) for side in ("start", "end")}
        more = [self.units.with_columns(type=pl.lit("end"), **moments), *self._rests(born, rows)]
        events = with_rows(rows, *more).with_columns(pl.col("open").fill_null(False), inferred=False)
        events = events.with_columns(unobserved=pl.coalesce(pl.col("^unobserved$"), False))
        look = (_TYPE == "planned") & pl.col("minor") & (pl.col("lasted") == 0)
        events = events.with_columns(look=look.fill_null(False))
        watched = set(self.signals.states["unit"]) if self.signals else set()
        running = running_time(events, watched, self.scenario, self.period, remarks)
        ages = self._ages(running.events, running.hours_before, born)
        ages.earlier = earlier
        starts, stops = running.starts, running.starts.clear()
        if self.signals:
            switches = self.signals.switches().filter(pl.col("time").is_between(first, last, closed="right"))
            stops, started = (switches.filter(runs=runs).select("unit", "time") for runs in (False, True))
            starts = pl.concat([starts.filter(~pl.col("unit").is_in(list(watched))), started])
        on_ages = ages.findings(first) if has_reasons else []
        reading = replace(
            self.records.reading,
            period=self.period,
            units=sorted(self.units["unit"]) if self.records.reading.units else [],
            assumed=[
                *self.records.reading.assumed,
                *running.notes,
                *(finding.sentence for finding in on_ages),
            ],
            findings=[*remarks.findings, *(finding for finding in on_ages if finding.setting)],
        )
        return History(
            running.events,
            remarks,
            reading,
            ages,
            self.period,
            has_reasons,
            running.sources,
            starts,
            stops,
            derates,
            self.signals,
        )

    def _observed(self, rows: pl.DataFrame) -> pl.DataFrame:
        if self.unobserved.is_empty():
            return rows
        is_within = (pl.col("start_right") < _START).fill_null(True) & (_END > _START).fill_null(True)
        outside = rows.select("row", "unit", "start").join(self.unobserved, "unit").filter(is_within)["row"]
        return self.remarks.set_aside(
            rows, pl.col("row").is_in(outside.implode()), "outside the time that its unit was observed"
        )

    def _opens_its_unit(self) -> pl.Expr:
        """Whether a row is that with which a unit joins the log."""
        if (returns := self.unobserved.drop_nulls("end")).is_empty():
            return pl.lit(False)
        return pl.struct("unit", "start").is_in(
            returns.select(pl.struct("unit", start="end")).to_series().implode()
        )

    def _tasks(self) -> dict[str, Task]:
        """Each as the first policy that has it describes it."""
        policies = reversed(self.scenario.policies.values()) if self.scenario else ()
        return {name: task for policy in policies for name, task in policy.tasks.items()}

    def _with_online_tasks(self, rows: pl.DataFrame) -> pl.DataFrame:
        """They are no outages, however long they take."""
        names = [name for name, task in self._tasks().items() if task.leaves_it_running]
        online = ((_TYPE == "planned") & pl.col("task").is_in(names)).fill_null(False)
        return rows.with_columns(
            end=pl.when(online).then(_START).otherwise(_END), minor=pl.col("minor") | online
        )

    def _has_reasons(self) -> bool:
        types, notes = self.rows["type"], self.remarks.notes
        unexplained = self.records.kind == "historian" or "stop" in types or "running" in types
        if unexplained and "failure" not in types and not self.records.reading.historian:
            notes.append(
                "No stop has a reason, so none is called a failure, and all count as standby. For failures, "
                + (
                    "give an outage log, and this file as --historian."
                    if self.signals
                    else "map words with --type."
                )
            )
            return False
        if self.signals or "stop" in types:
            notes.append("Stops for which the log gives no reason count as standby.")
        return True

    def _within(self, rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
        first, last = self.period
        rows = remarks.set_aside(rows, last < _START, f"after {last:%Y-%m-%d %H:%M}")
        rows = remarks.set_aside(rows, (first > _START) & (first >= _END), f"before {first:%Y-%m-%d %H:%M}")
        end = _END.fill_null(last).clip(None, last)
        return rows.with_columns(
            cut=first > _START,
            open=_END.is_null() | (last < _END),
            lasted=pl.when("timed").then(hours_between(_START, end)),
            start=_START.clip(first),
            end=end,
        ).drop("timed")

    def _rests(self, born: dict[str, datetime.datetime], outages: pl.DataFrame) -> Iterator[pl.DataFrame]:
        first, last = self.period
        schema = {"unit": pl.String, "start": pl.Datetime("ms"), "end": pl.Datetime("ms"), "type": pl.String}
        spans = [(unit, first, date, "absent") for unit, date in born.items() if date > first]
        rests = pl.DataFrame(spans, schema, orient="row")  # type: ignore[arg-type]
        if self.unobserved.height:
            away = self.unobserved.with_columns(
                _START.fill_null(first), type=pl.lit("absent"), unobserved=True
            )
            rests = pl.concat([rests, away.filter(_END.fill_null(last) > _START)], how="diagonal")
        if signals := self.signals:
            units = signals.states["unit"].unique()
            edges = [(first, signals.first)] * (first < signals.first) + [(signals.last, None)] * (
                last > signals.last
            )
            beyond = [(unit, *edge, "unknown") for unit in units for edge in edges]
            seen = signals.rests().with_columns(
                end=_END.fill_null(signals.last) if last > signals.last else _END
            )
            rests = pl.concat([rests, seen, pl.DataFrame(beyond, schema, orient="row")], how="diagonal")  # type: ignore[arg-type]
            self.remarks.add(
                _while_running(outages, signals), "the historian shows the unit running for most of it"
            )
        if rests.height:
            rests = rests.join(self.units, "unit").with_columns(row=None, timed=True)
            yield self._within(rests, self.remarks).with_columns(counts=False)

    def _commissioning(self) -> dict[str, datetime.datetime]:
        given, born = self.records.commissioned, {}
        if "commissioned" in self.rows.columns:
            born = dict(
                self.rows.drop_nulls("commissioned").group_by("unit").agg(pl.min("commissioned")).rows()
            )
        by_key = {name and tag_key(name): date for name, date in given.items()}
        names = [name for pair in self.units.rows() for name in pair if name]
        for name in (name for name in given if name and tag_key(name) not in map(tag_key, names)):
            raise InputError("--commissioned: " + unknown("unit", name, names))
        for unit, kind in self.units.rows() if given else ():
            dates = (
                by_key.get(tag_key(unit)),
                kind and by_key.get(tag_key(kind)),
                born.get(unit),
                given.get(None),
            )
            if date := next(filter(None, dates), None):
                born[unit] = date
        if born:
            day = pl.col("unit").replace_strict(born, default=None, return_dtype=pl.Datetime("ms"))
            message = pl.format("begins before {} was commissioned, on {}", "unit", day.dt.date())
            self.rows = self.remarks.refuse(self.rows, day > _START, message, "it is before commissioning")
            self.remarks.stop_at_problems()
        return born

    def _ages(
        self, events: pl.DataFrame, by_meter: dict[str, float], born: dict[str, datetime.datetime]
    ) -> Ages:
        ages, units, first = Ages(), self.units["unit"].to_list(), self.period[0]
        ages.take(by_meter, "the hour meter")
        if "entry_age" in self.rows.columns:
            entered = self.rows.drop_nulls("entry_age").group_by("unit").agg(pl.min("entry_age"))
            ages.take(dict(entered.rows()), "their entry ages")
        unlogged = Unlogged(events, self.period, self.scenario, bool(self.signals))
        ages.take(unlogged.since(born), f"their commissioning and {unlogged.share_in_words}")
        if self.scenario and self.scenario.state:
            unlogged.take_state(ages)
        if self.new_on and self.new_on < first:
            dates = dict.fromkeys(units, self.new_on)
            ages.take(unlogged.since(dates), f"{self.new_by} and {unlogged.share_in_words}")
        # Beside old units, one that has no row to give its meter is no more likely to be new.
        is_new = self.new_on and not any(by_meter.values())
        ages.take(dict.fromkeys(units, 0.0 if is_new else inf), NEW if is_new else UNKNOWN)
        return ages

    def _silences(self) -> Iterator[str]:
        """Time with no record counts as running without a failure, which can hide wear-out."""
        if silent := sorted(set(self.units["unit"]) - set(self.rows["unit"].unique())):
            yield f"The log has no row for {some_of(silent)}: taken to have had no outage."
        first, last = self.period
        starts = self.rows["start"].filter(self.rows["start"].is_between(first, last)).sort()
        for begins, ends in ((first, starts[0]), (starts[-1], last)) if len(starts) else ():
            if _is_silent(begins, ends, self.period, len(starts)):
                yield (
                    f"No outage begins from {begins:%Y-%m-%d} to {ends:%Y-%m-%d}, which counts as running "
                    "without a failure. If the log was not kept then, narrow the period."
                )


def _is_silent(begins: datetime.datetime, ends: datetime.datetime, period: Period, rows: int) -> bool:
    """Whether so long a gap at one end of a log would hardly come by chance."""
    return rows >= 10 and ends - begins > (period[1] - period[0]) * max(0.1, 6 / rows)


def _while_running(outages: pl.DataFrame, signals: Signals) -> pl.Series:
    """The rows of outages that lie within one run of a historian, and are long enough for it to see."""
    runs = signals.states.with_columns(until=pl.col("time").shift(-1).over("unit").fill_null(signals.last))
    step = (signals.last - signals.first) / signals.samples * len(signals.rules)
    long = outages.filter(_TYPE != "standby", 2 * step < _END - _START).sort("start")
    middle = long.select("unit", "row", "start", "end", time=_START + (_END - _START) / 2).sort("time")
    met = middle.join_asof(
        runs.with_columns(began="time").sort("time"), on="time", by="unit", check_sortedness=False
    )
    shared = pl.min_horizontal(_END, "until") - pl.max_horizontal(_START, "began")
    return met.filter("runs", shared > (_END - _START) * 0.75)["row"]
