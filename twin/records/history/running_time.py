"""Each unit's clock of running hours: by its meter, a historian, standby rows, or the scenario's need."""

import datetime
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from twin.model.resolved import model_of
from twin.records.history.reserves import reserves_of
from twin.records.history.warm_reserves import with_standby_ageing
from twin.records.reading.outage_rows import hours_between
from twin.records.reading.remarks import Remarks, some_of
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE

Period = tuple[datetime.datetime, datetime.datetime]
_SOURCES = {
    "meter": "Running time{} is taken from the hour meter.",
    "historian": "Running time{} is taken from the historian.",
    "log": "Running time{} is the time outside the log's outages and standby.",
    "need": "The log shows no standby, so running time{} is worked out from the scenario's need.",
    "demand": "The log shows no standby, so running time{} is only a rough guess from the scenario's mean "
    "demand, and so are rates and ages.",
    "calendar": "The log shows no standby, so running time{} is all the time outside its outages.",
}
_READINGS_FOR_A_PACE = 3


@dataclass
class RunningTime:
    """`events` gains `ran`, the hours since the event before that no row covers, and `clock`."""

    events: pl.DataFrame
    starts: pl.DataFrame
    """`unit` and `time` of each good start."""
    sources: dict[str, str]
    """For each unit, a key of _SOURCES."""
    hours_before: dict[str, float] = field(default_factory=dict)
    """What the meters stood at as the period began."""
    notes: list[str] = field(default_factory=list)


def running_time(
    events: pl.DataFrame, watched: set[str], scenario: Scenario | None, period: Period, remarks: Remarks
) -> RunningTime:
    """The `watched` units have a historian's rests among their `events`."""
    kinds = dict(events.filter(type="end").select("unit", "equipment").rows())
    resting = set(events.filter(~pl.col("unit").is_in(list(watched)), type="standby")["equipment"].unique())
    for name, block in scenario.blocks.items() if scenario else ():
        # The leading units of a block whose others show standby have never had any.
        own = (
            {kinds[unit] for unit in scenario.structure.within(name) if unit in kinds} if scenario else set()
        )
        resting |= own if block.demand and own & resting else set()
    metered = set(events.drop_nulls("running_hours")["unit"].unique())
    sources = {
        unit: "meter"
        if unit in metered
        else "historian"
        if unit in watched
        else "log"
        if kind in resting
        else "calendar"
        for unit, kind in kinds.items()
    }
    notes, shared = [], []
    blind = {unit for unit, source in sources.items() if source == "calendar"}
    for found in reserves_of(scenario, events, blind, period) if scenario and blind else ():
        sources |= dict.fromkeys(found.units, "need")
        rests = found.rests.with_columns(
            equipment=pl.col("unit").replace_strict(kinds, return_dtype=pl.String),
            type=pl.lit("standby"),
            inferred=True,
            look=False,
            open=False,
            lasted=hours_between(pl.col("start"), pl.col("end")),
        )
        if not found.shared_in:
            events = with_rows(events, rests)
        else:
            shared.append(rests)
            notes.append(
                f"The log does not follow the rotation of {found.shared_in}, so its fit units are taken to "
                "have shared the running evenly. That blurs each life; "
                "an hour meter or standby rows would not."
            )
    if scenario:
        sources |= {unit: "demand" for unit in blind if _follows_a_demand(scenario, unit)}
    events = _with_gaps(events, period)
    # Shared running is cut into slices, which are no starts.
    stops = _with_gaps(events.filter(~pl.col("look")), period) if events["look"].any() else events
    starts = stops.select("unit", time="back").filter((stops["ran"] > 0) & ~stops["unit"].is_first_distinct())
    if shared:
        events = _with_gaps(with_rows(events, *shared), period)
    events = events.with_columns(clock=pl.col("ran").cum_sum().over("unit"))
    found_time = RunningTime(events, starts, sources, notes=[*_named(sources, kinds, bool(scenario)), *notes])
    if metered:
        _by_meter(found_time, remarks)
    if scenario and any(block.reserve_pace for block in scenario.blocks.values()):
        found_time.events = with_standby_ageing(found_time.events, scenario, period)
    if scenario and any(spec.start_hours for spec in scenario.equipment.values()):
        _with_start_hours(found_time, scenario)
    return found_time


def _follows_a_demand(scenario: Scenario, unit: str) -> bool:
    return any(
        scenario.blocks[name].demand
        and scenario.blocks[name].keeps_reserves
        and not _fixes_the_count(scenario, name)
        for name in scenario.structure.around(unit)
    )


def _fixes_the_count(scenario: Scenario, name: str) -> bool:
    """Whether a block's demand is steady, and tells how many units run whichever of them are fit."""
    specs = [
        scenario.equipment.get(scenario.equipment_of.get(member, ""))
        for member in scenario.structure.members[name]
    ]
    sizes = [
        spec.capacity.size
        for spec in specs
        if spec
        and spec.capacity
        and not (spec.warm_air or any(mode.derates for mode in spec.failures.values()))
    ]
    demands = map(model_of(scenario).blocks[name].demand_in, ["", *scenario.seasons])
    given = [demand for demand in demands if demand]
    if len(sizes) < len(specs) or any(demand.law or len(demand.values) > 1 for demand in given):
        return False
    return len(set(sizes)) == 1 or all(demand.mean > sum(sizes) - min(sizes) for demand in given)


def _with_start_hours(found: RunningTime, scenario: Scenario) -> None:
    """Each start, good or failed, adds to the ages of modes and to the clocks of tasks."""
    each = {unit: scenario.equipment[kind].start_hours for unit, kind in scenario.equipment_of.items()}
    starts = found.starts.sort("time").with_columns(good=pl.col("time").cum_count().over("unit"))
    events = found.events.join_asof(
        starts, left_on="start", right_on="time", by="unit", allow_exact_matches=False, check_sortedness=False
    )
    failed = ((pl.col("type") == "failure") & pl.col("mode").eq_missing(START_FAILURE)).cum_sum().over("unit")
    added = (pl.col("good").fill_null(0) + failed) * pl.col("unit").replace_strict(
        each, return_dtype=pl.Float64
    )
    aged = pl.col("aged" if "aged" in events.columns else "clock")
    found.events = events.with_columns(aged=aged + added, equivalent=pl.col("clock") + added).drop(
        "time", "good"
    )
    counted = {source for unit, source in found.sources.items() if each[unit]}
    if counted:
        found.notes.append("Each start counts for its start_hours in lives and on the clocks of tasks.")
    if "meter" in counted:
        found.notes.append(
            "The meter is taken to count real hours, and only the starts that the records show are added."
        )


def with_rows(events: pl.DataFrame, *more: pl.DataFrame) -> pl.DataFrame:
    """In order of unit and start; each unit's "end" row stays its last."""
    rows = pl.concat([events, *more], how="diagonal_relaxed")
    # Sorting by numbers and then gathering takes half the memory of sorting the rows by their text.
    keys = rows.select(pl.col("unit").rank("dense"), pl.col("type") == "end", pl.col("start").to_physical())
    return rows[np.lexsort([column.to_numpy() for column in keys][::-1])]


def _with_gaps(events: pl.DataFrame, period: Period) -> pl.DataFrame:
    events = events.with_columns(back=pl.col("end").cum_max().shift().over("unit").fill_null(period[0]))
    return events.with_columns(ran=hours_between(pl.col("back"), pl.col("start")).clip(0))


def _named(sources: dict[str, str], kinds: dict[str, str | None], has_scenario: bool) -> list[str]:
    notes = []
    for source, sentence in _SOURCES.items():
        units = [unit for unit in sorted(sources) if sources[unit] == source]
        mixed = {kinds[unit] for unit in sources if sources[unit] != source}
        names = list(dict.fromkeys(unit if kinds[unit] in mixed else kinds[unit] or unit for unit in units))
        if units:
            notes.append(sentence.format(f" of {some_of(names)}" if mixed else ""))
        if units and source == "calendar" and not has_scenario:
            notes[-1] += (
                " If units stood in reserve, failure rates come out too low: give an hour meter, "
                "--historian, or a --scenario that says how many run."
            )
    return notes


def _by_meter(found: RunningTime, remarks: Remarks) -> None:
    """Between readings the meter keeps step with the clock; beyond them, it goes at its mean pace."""
    meter, clock = pl.col("running_hours"), pl.col("clock")
    events = remarks.refuse(
        found.events,
        meter < meter.cum_max().over("unit"),
        pl.lit(
            "its running hours are below an earlier row's; they must be the hour meter's reading, "
            "or be left out by --ignore"
        ),
        "its hour meter runs backwards",
    )
    remarks.stop_at_problems()
    read_at = pl.when(meter.is_not_null()).then(clock)
    units = events.group_by("unit", "equipment").agg(
        gain=meter.max() - meter.min(),
        span=read_at.max() - read_at.min(),
        readings=meter.count(),
        first=meter.min(),
        first_at=read_at.min(),
    )
    gain, span = pl.col("gain"), pl.col("span")
    if fast := sorted(units.filter(gain > 1.1 * span + 48)["unit"]):
        found.notes.append(
            f"The meter of {some_of(fast)} gains more hours than the unit was up; if it counts equivalent "
            "hours, lives are in those too."
        )
    pooled = pl.when((pl.col("readings").clip(1) - 1).sum() >= _READINGS_FOR_A_PACE - 1).then(
        gain.sum() / span.sum()
    )
    own = pl.when(pl.col("readings") >= _READINGS_FOR_A_PACE, span > 0).then(gain / span)
    pace = pl.coalesce(own, pooled.over("equipment")).fill_nan(None).fill_null(1.0).clip(0, 1)
    # A unit that no other source covers runs like those of its kind that have a meter.
    uncovered = pl.col("unit").replace_strict(found.sources).is_in(["meter", "calendar"])
    units = units.with_columns(pace=pl.when(uncovered).then(pace).otherwise(1.0))
    # A first reading that the period can account for is that of a new unit.
    before = pl.when(pl.col("first") > pl.col("first_at") + 1).then(
        pl.col("first") - pl.col("pace") * pl.col("first_at")
    )
    units = units.select("unit", "pace", before=before.otherwise(0.0), known=pl.col("readings") > 0)
    found.hours_before = dict(units.filter("known").select("unit", "before").rows())
    events = events.join(units, "unit", maintain_order="left").with_columns(
        last=pl.coalesce(meter.forward_fill().over("unit"), "before"),
        last_at=read_at.forward_fill().over("unit").fill_null(0),
        next=meter.backward_fill().over("unit"),
        next_at=read_at.backward_fill().over("unit"),
    )
    between = (pl.col("next") - pl.col("last")) / (pl.col("next_at") - pl.col("last_at"))
    step = pl.when(pl.col("next_at") > pl.col("last_at")).then(between).otherwise("pace")
    reading = pl.col("last") + step * (clock - pl.col("last_at"))
    found.events = events.with_columns(clock=(reading - pl.col("before")).clip(0)).select(
        found.events.columns
    )
