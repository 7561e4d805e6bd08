"""An underground gas store."""

from __future__ import annotations

from collections import Counter
from math import inf
from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.scenario.seasonal import seasons
from twin.scenario.seasonal.calendar import opens_campaign
from twin.scenario.start.opening import opening_level
from twin.simulation.clock import TICK
from twin.simulation.reserves import SLACK

if TYPE_CHECKING:
    from twin.simulation.drive import Drive
    from twin.simulation.plant import Plant
    from twin.simulation.seasons import Seasons

_TALLIES = ("campaigns", "filled", "fill_hours", "unfilled")


class Store:
    def __init__(self, plant: Plant, name: str, spec: seasons.Store) -> None:
        self.plant, self.clock, self.name, self.spec = plant, plant.clock, name, spec
        self.alarm = plant.clock.alarm()
        self.level, self.since = opening_level(plant.scenario, name), plant.clock.now
        self.rate = self.flow = 0.0
        """Into the store, m³/h: the season's at full output, and the present one."""
        self.injected = self.withdrawn = 0.0
        self.faultless_level = self.shortfall = 0.0
        """Of a station always at full output from `start` on, and what it has withdrawn beyond ours."""
        self.drives: list[Drive] = []
        self.opens = opens_campaign(plant.scenario.seasons, name)
        self.campaign = ""
        self.tally = dict.fromkeys(_TALLIES, 0.0)
        self.fill_days: Counter[tuple[str, int]] = Counter()
        """Injection campaigns by their first season and the day on which the store was full; -1 for never."""
        plant.clock.process(self.stop_at_the_limits())

    def stop_at_the_limits(self) -> ProcessGenerator:
        while True:
            yield self.alarm.wait()
            self._catch_up()
            self._stop()

    def begin_season(self, seasons: Seasons) -> None:
        self._catch_up()
        if not self.campaign or self.opens[seasons.name]:
            self._close_campaign(self.tally, self.fill_days)
            first = next(start for start in seasons.nominal[seasons.place :: -1] if self.opens[start.name])
            self.campaign_began, self.campaign = first
            self.limit_reached = inf
        self.rate = seasons.specs[seasons.name].rate_of(self.name)
        if self.rate and self._room(self.level) <= abs(self.rate) * TICK:
            self._stop()
        else:
            self.follow_output()

    def follow_output(self) -> None:
        self._catch_up()
        block = self.plant.named[self.spec.by]
        self.flow = self.rate * block.output if block.need else 0.0
        self.alarm.set(self.since + self._room(self.level) / abs(self.flow) if self.flow else inf)
        if log := self.plant.log:
            log.value(self.since, self.name, "level", self.level, always=True)
            log.value(self.since, self.name, "flow", self.flow)

    def level_at(self, time: float) -> float:
        return min(max(self.level + self.flow * (time - self.since), 0.0), self.spec.capacity)

    def _room(self, level: float) -> float:
        return self.spec.capacity - level if self.rate > 0 else level

    def _stop(self) -> None:
        self._move_to(self.spec.capacity if self.rate > 0 else 0.0)
        self.limit_reached = min(self.limit_reached, self.since)
        self.plant.named[self.spec.by].set_need(0)
        self.follow_output()

    def _catch_up(self) -> None:
        now = self.clock.now
        if now > self.since:
            for drive in self.drives:
                drive.book()
            self.faultless_level, self.shortfall = self._against_faultless()
            self._move_to(self.level_at(now))
            self.since = now

    def _against_faultless(self) -> tuple[float, float]:
        now, since = self.clock.now, max(self.since, 0.0)
        if now <= 0:
            return 0.0, 0.0
        ours = self.level_at(since)
        before = self.faultless_level if since else ours
        after = min(max(before + self.rate * (now - since), 0.0), self.spec.capacity)
        return after, self.shortfall + max(before - after, 0.0) - max(ours - self.level_at(now), 0.0)

    def _move_to(self, level: float) -> None:
        self.injected += max(level - self.level, 0.0)
        self.withdrawn += max(self.level - level, 0.0)
        self.level = level

    def _close_campaign(self, tally: dict[str, float], fill_days: Counter[tuple[str, int]]) -> None:
        now = self.clock.now
        if self.rate <= 0 or now <= 0:
            return
        level = self.level_at(now)
        full = self._room(level) <= self.rate * TICK
        hours = max(min(self.limit_reached, now) - self.campaign_began, 0.0)
        tally["campaigns"] += 1
        tally["filled"] += full
        tally["fill_hours"] += hours * full
        tally["unfilled"] += 0.0 if full else self._room(level)
        fill_days[self.campaign, int(max(hours - TICK, 0.0) // 24) if full else -1] += 1

    def campaigns(self) -> tuple[dict[str, float], Counter[tuple[str, int]]]:
        """Those that have ended, with one that ends at this very moment."""
        tally, fill_days, seasons = dict(self.tally), self.fill_days.copy(), self.plant.seasons
        assert seasons
        coming = seasons.place + 1
        if seasons.begins[coming] <= self.clock.now and self.opens[seasons.nominal[coming].name]:
            self._close_campaign(tally, fill_days)
        return tally, fill_days

    def moved(self) -> dict[str, float]:
        change = self.level_at(self.clock.now) - self.level
        return {"injected": self.injected + max(change, 0.0), "withdrawn": self.withdrawn + max(-change, 0.0)}

    def totals(self) -> dict[str, float]:
        if log := self.plant.log:
            log.value(self.clock.now, self.name, "level", self.level_at(self.clock.now), always=True)
        shortfall = self._against_faultless()[1]
        shortfall *= shortfall > SLACK * self.spec.capacity
        return self.moved() | self.campaigns()[0] | {"shortfall": shortfall}
