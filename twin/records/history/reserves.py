"""When units stood in reserve, worked out from their outages and from how many the scenario needs."""

import datetime
from collections.abc import Collection, Iterator
from itertools import groupby
from typing import NamedTuple

import polars as pl

from twin.scenario.model import Scenario
from twin.scenario.seasonal import calendar
from twin.scenario.station.equipment import START_FAILURE

_HOUR = datetime.timedelta(hours=1)
_NEED = -1


class Reserves(NamedTuple):
    block: str
    units: list[str]
    rests: pl.DataFrame
    """`unit`, `start` and `end`."""
    by_rotation: bool
    """Else the log contradicts the block's rotation, and the fit units share the running evenly."""


class _Change(NamedTuple):
    hours: float
    member: int
    """Or _NEED."""
    step: int
    """+1 as an outage begins and -1 as it ends; or the new need."""
    was_running: bool = False


def reserves_of(
    scenario: Scenario,
    events: pl.DataFrame,
    blind: Collection[str],
    period: tuple[datetime.datetime, datetime.datetime],
) -> Iterator[Reserves]:
    """For each block that holds `blind` units, of which the records show no standby."""
    first, last = period
    for name, block in sorted(scenario.blocks.items()):
        members = [
            [unit for unit in scenario.structure.within(member) if unit in scenario.equipment_of]
            for member in scenario.structure.members[name]
        ]
        needs = list(_needs(scenario, name, first, last))
        units = [unit for member in members for unit in member if unit in blind]
        if not units or all(need.step >= len(members) for need in needs):
            continue
        changes = sorted([*needs, *_changes(scenario, events, members, first)], key=lambda c: c.hours)
        replay = _Replay(len(members), block.rotation, block.stages)
        replay.play(changes, (last - first) / _HOUR)
        # By chance alone, a reserve would be the one that fails as often as units are in reserve.
        by_rotation = block.reserve_pace > 0 or replay.surprises <= len(members) / 2 + replay.by_chance / 4
        rests = [
            (unit, begins, ends)
            for member, begins, ends in (replay.rests if by_rotation else replay.shared_rests)
            for unit in members[member]
            if ends > begins and unit in blind
        ]
        frame = pl.DataFrame(rests, {"unit": pl.String, "start": pl.Float64, "end": pl.Float64}, orient="row")
        moments = (
            (
                pl.lit(first, pl.Datetime("ms"))
                + pl.duration(milliseconds=(pl.col(side) * 3.6e6).round(), time_unit="ms")
            ).alias(side)
            for side in ("start", "end")
        )
        yield Reserves(name, units, frame.with_columns(moments), by_rotation)


def _needs(
    scenario: Scenario, name: str, first: datetime.datetime, last: datetime.datetime
) -> Iterator[_Change]:
    """How many members run when all are fit."""
    block, size = scenario.blocks[name], len(scenario.structure.members[name])
    hours = (last - first) / _HOUR
    starts = calendar.season_starts(first, scenario.seasons, 0, hours)
    needs = [(at, _need(scenario, name, season)) for at, season in starts if at < hours]
    opening = [need for at, need in needs if at <= 0][-1] if needs else _need(scenario, name, None)
    for at, need in [(0.0, opening), *(pair for pair in needs if pair[0] > 0)]:
        yield _Change(at, _NEED, need if block.keeps_reserves or not need else size)


def _need(scenario: Scenario, name: str, season: str | None) -> int:
    """For a demand, as many members from the head of the list as meet its mean."""
    block, spec = scenario.blocks[name], scenario.seasons[season] if season else None
    need = spec.need.get(name, block.need) if spec else block.need
    if not (block.demand and need):
        return need
    missing, count = (spec.demand.get(name, block.demand) if spec else block.demand).mean, 0
    for member in scenario.structure.members[name]:
        inner = scenario.blocks.get(member)
        rating = (inner or scenario.equipment[scenario.equipment_of[member]]).capacity
        count += missing > 0
        missing -= inner.demand.mean if inner and inner.demand else rating.size if rating else 0.0
    return count


def _changes(
    scenario: Scenario, events: pl.DataFrame, members: list[list[str]], first: datetime.datetime
) -> Iterator[_Change]:
    places = {unit: place for place, member in enumerate(members) for unit in member}
    own = events.filter(
        pl.col("unit").is_in(list(places)), pl.col("type").is_in(["failure", "planned", "absent"])
    ).filter(~pl.col("look"))
    for unit, kind, mode, start, end, counts in own.select(
        "unit", "type", "mode", "start", "end", "counts"
    ).rows():
        was_running = (
            kind == "failure" and counts and mode != START_FAILURE and mode not in scenario.common_causes
        )
        yield _Change((start - first) / _HOUR, places[unit], 1, was_running)
        yield _Change((end - first) / _HOUR, places[unit], -1)


class _Replay:
    """A block's calls on its members, given when each was out."""

    def __init__(self, size: int, rotation: str, stages: int) -> None:
        self.rotation, self.stages, self.need, self.now = rotation, stages, 0, 0.0
        self.outages, self.hours, self.since = [0] * size, [0.0] * size, [0.0] * size
        self.running: set[int] = set()
        self.resting: set[int] = set()
        self.rests: list[tuple[int, float, float]] = []
        self.shared_rests: list[tuple[int, float, float]] = []
        self.surprises, self.by_chance = 0, 0.0
        """Failures of members that were thought to rest: those seen, and those that chance would give."""

    def play(self, changes: list[_Change], end: float) -> None:
        for hours, together in groupby(changes, lambda change: change.hours):
            self._pass_time(hours)
            for change in together:
                if change.was_running and (self.running or self.resting):
                    self._expect_running(change.member)
                if change.member == _NEED:
                    self.need = change.step
                else:
                    self.outages[change.member] += change.step
                    if change.step > 0:
                        self._move(change.member, None, hours)
            self._call()
        self._pass_time(end)
        self.rests += [(member, self.since[member], end) for member in self.resting]

    def _pass_time(self, until: float) -> None:
        span, fit = until - self.now, self.running | self.resting
        for member in self.running:
            self.hours[member] += span
        if self.resting:
            rested = self.now + span * len(self.resting) / len(fit)
            self.shared_rests += [(member, self.now, rested) for member in fit]
        self.now = until

    def _expect_running(self, member: int) -> None:
        if not self.running:
            return
        self.by_chance += len(self.resting) / len(self.running | self.resting)
        if member in self.resting:
            # It must have taken over from another; half-way is the best guess of when.
            self.surprises += 1
            other = max(self.running, key=self._turn)
            then = (max(self.since[member], self.since[other]) + self.now) / 2
            self._move(member, self.running, then)
            self._move(other, self.resting, then)
            self.hours[member] += self.now - then
            self.hours[other] -= self.now - then

    def _turn(self, member: int) -> tuple[float, int]:
        return self.hours[member] if self.rotation == "least_hours" else 0.0, member

    def _call(self) -> None:
        fit = [member for member, count in enumerate(self.outages) if not count]
        wanted = min(self.need, len(fit)) // self.stages * self.stages
        stays = set() if self.rotation == "lead" else self.running
        called = set(sorted(fit, key=lambda member: (member not in stays, self._turn(member)))[:wanted])
        for member in fit:
            self._move(member, self.running if member in called else self.resting, self.now)

    def _move(self, member: int, to: set[int] | None, hours: float) -> None:
        if to is not None and member in to:
            return
        if member in self.resting:
            self.rests.append((member, self.since[member], hours))
        self.running.discard(member)
        self.resting.discard(member)
        self.since[member] = hours
        if to is not None:
            to.add(member)
