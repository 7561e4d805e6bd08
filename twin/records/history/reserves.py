"""When units stood in reserve, worked out from their outages and from how many the scenario needs."""

import datetime
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

import polars as pl

from twin.model.blocks import BlockModel
from twin.model.resolved import model_of
from twin.records.history.replay import DOWN, STANDBY, Replay
from twin.scenario.model import Scenario
from twin.scenario.seasonal import calendar
from twin.scenario.station.equipment import START_FAILURE

_HOUR = datetime.timedelta(hours=1)
States = Mapping[str, list[tuple[float, str]]]
Rest = tuple[str, float, float]


class Reserves(NamedTuple):
    units: list[str]
    rests: pl.DataFrame
    """`unit`, `start` and `end`."""
    shared_in: str | None = None
    """A block whose rotation the log contradicts, so that its fit units share the running evenly."""


class _Change(NamedTuple):
    hours: float
    name: str
    """Of a unit, or of a season."""
    step: int
    """+1 as the unit's outage begins and -1 as it ends; 0 as the season begins."""
    was_running: bool = False


def reserves_of(
    scenario: Scenario,
    events: pl.DataFrame,
    blind: Collection[str],
    period: tuple[datetime.datetime, datetime.datetime],
) -> Iterator[Reserves]:
    """For the `blind` units, of which the records show no standby, if a block can stop them."""
    first, last = period
    model, structure = model_of(scenario), scenario.structure
    units = stoppable_units(scenario, blind)
    if not units:
        return
    end = (last - first) / _HOUR
    replay = replayed(scenario, events, first, end)
    for name in structure.order:
        # By chance alone, a reserve would be the one that fails as often as units are in reserve.
        allowed = len(structure.members[name]) / 2 + replay.surprises_by_chance[name] / 4
        if replay.surprises[name] > allowed and (own := units.intersection(structure.within(name))):
            states = {unit: replay.states[unit] for unit in structure.within(name) if unit in model.units}
            rests = [rest for rest in _shared_rests(states, end) if rest[0] in own]
            yield Reserves(sorted(own), _dated(rests, first), name)
            units -= own
    if units:
        rests = [rest for unit in sorted(units) for rest in _rests(unit, replay.states, end)]
        yield Reserves(sorted(units), _dated(rests, first))


def stoppable_units(scenario: Scenario, units: Collection[str]) -> set[str]:
    """Those that a block around them can stop while they are fit."""
    stopping = {name for name, block in model_of(scenario).blocks.items() if _can_stop_fit_units(block)}
    return {unit for unit in units if stopping.intersection(scenario.structure.around(unit))}


def _can_stop_fit_units(block: BlockModel) -> bool:
    spec = block.spec
    has_spare_members = spec.demand or spec.stages > 1 or min(block.targets) < len(block.members)
    has_reserves = spec.keeps_reserves and has_spare_members
    return bool(has_reserves or spec.interlock or spec.powered_by or not all(block.targets))


def replayed(scenario: Scenario, events: pl.DataFrame, first: datetime.datetime, end: float) -> Replay:
    """From `first` on, for `end` hours."""
    seasons = calendar.season_starts(first, scenario.seasons, 0, end)
    changes = [_Change(hours, name, 0) for hours, name in seasons if 0 < hours < end]
    changes += _outages(scenario, events, first)
    changes.sort(key=lambda change: change.hours)
    units = model_of(scenario).units
    replay = Replay(scenario, calendar.season_at(seasons, 0.0))
    if not changes or changes[0].hours > 0:
        replay.settle()
    for hours, group in groupby(changes, lambda change: change.hours):
        replay.now = hours
        together = list(group)
        for change in together:
            # The hours of a start can fail a reserve in the very moment that another change calls it.
            if change.was_running and not (len(together) > 1 and units[change.name].equipment.start_hours):
                replay.expect_running(change.name)
        for change in together:
            if change.step:
                replay.count_outage(change.name, change.step)
            else:
                replay.begin_season(change.name)
        replay.settle()
    replay.now = end
    return replay


def _outages(scenario: Scenario, events: pl.DataFrame, first: datetime.datetime) -> Iterator[_Change]:
    # The causes that can take a unit out of standby too.
    on_standby = {
        unit.name: {START_FAILURE, *scenario.common_causes}
        | {name for name, mode in unit.equipment.failures.items() if mode.hidden or mode.derates}
        for unit in model_of(scenario).units.values()
        if unit.name in scenario.structure.parent
    }
    # A task that stops its unit hands over to a reserve, even if it takes no time.
    stopping = [name for name, task in scenario.tasks.items() if not task.leaves_it_running]
    is_stop = ~pl.col("look") | pl.col("task").is_in(stopping)
    is_outage = pl.col("type").is_in(["failure", "planned", "absent"]) & is_stop
    rows = events.filter(pl.col("unit").is_in(list(on_standby)), is_outage)
    for unit, kind, mode, start, end, counts in rows.select(
        "unit", "type", "mode", "start", "end", "counts"
    ).rows():
        was_running = kind == "failure" and counts and mode not in on_standby[unit]
        yield _Change((start - first) / _HOUR, unit, 1, was_running)
        yield _Change((end - first) / _HOUR, unit, -1)


def _rests(unit: str, states: States, end: float) -> Iterator[Rest]:
    for (begins, state), (ends, _) in pairwise([*states[unit], (end, DOWN)]):
        if state == STANDBY and ends > begins:
            yield unit, begins, ends


def _shared_rests(states: States, end: float) -> Iterator[Rest]:
    """Between any two changes, each fit unit rests for an equal part of the time."""
    changes = [(time, unit, state) for unit, own in states.items() for time, state in own]
    changes.sort(key=lambda change: change[0])
    present = {}
    for (begins, unit, state), (ends, _, _) in pairwise([*changes, (end, "", DOWN)]):
        present[unit] = state
        if ends > begins and (resting := list(present.values()).count(STANDBY)):
            fit = [name for name in present if present[name] != DOWN]
            yield from ((name, begins, begins + (ends - begins) * resting / len(fit)) for name in fit)


def _dated(rests: list[Rest], first: datetime.datetime) -> pl.DataFrame:
    frame = pl.DataFrame(rests, {"unit": pl.String, "start": pl.Float64, "end": pl.Float64}, orient="row")
    zero = pl.lit(first, pl.Datetime("ms"))
    return frame.with_columns(
        (zero + pl.duration(milliseconds=(pl.col(side) * 3.6e6).round(), time_unit="ms")).alias(side)
        for side in ("start", "end")
    )
