"""An underground gas store, and its campaigns: the unbroken runs of injection or withdrawal seasons."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from twin.plant.clock import SLACK, TICK, Alarm, Process
from twin.plant.structs import HORIZON, MONTH, MONTH_END, Struct, total
from twin.results.totals import FILL_DAYS
from twin.scenario.seasonal.calendar import campaigns_of, opens_campaign
from twin.scenario.start.opening import opening_level

if TYPE_CHECKING:
    from twin.plant.block import Block
    from twin.plant.drive import Drive
    from twin.plant.plant import Plant
    from twin.plant.seasons import Seasons


class FillDays(Struct):
    """How many of one season's campaigns filled the store on each day. The first count is for never."""

    counts: list[float] = total(names=[str(day) for day in range(-1, FILL_DAYS)])

    def __init__(self, store: str, season: str) -> None:
        self.key = (store, season, "full")
        self.counts = [0.0] * (FILL_DAYS + 1)


class Store(Process):
    plant: Plant
    block: Block
    alarm: Alarm  # Rings when the store is full or empty.
    capacity: float
    since: float
    held: float  # The gas in the store at `since`.
    taken_in: float  # All that has gone in until then.
    given_out: float  # All that has gone out until then.
    rate: float  # The season's flow into the store at full output, in m³/h. Negative for withdrawal.
    flow: float  # The present flow into the store.
    drives: list[Drive]
    rates: list[float]  # The rate of each season.
    opens: list[bool]  # Whether each season opens a campaign.
    fill_days: list[FillDays | None]  # For each season, when its campaigns fill the store, if that is wanted.
    campaign: int = -1  # The season that opened the present campaign.
    campaign_began: float
    limit_reached: float  # When this campaign first filled or emptied the store.
    faultless_level: float  # The level if the station had given full output from `start` on.
    missed: float  # What such a station would have withdrawn beyond this one.
    level: float = total(MONTH_END)
    injected: float = total(HORIZON, MONTH)
    withdrawn: float = total(HORIZON, MONTH)
    shortfall: float = total()
    campaigns: float = total()
    filled: float = total()
    fill_hours: float = total()
    unfilled: float = total()
    level_topic: int
    flow_topic: int

    def __init__(self, plant: Plant, name: str, *, monthly: bool) -> None:
        scenario = plant.scenario
        seasons = sorted(plant.scenario.seasons)
        self.plant = plant
        self.key = (name,)
        self.alarm = plant.alarm(self)
        self.since = plant.now
        self.capacity = scenario.storage[name].capacity
        self.held = opening_level(scenario, name)
        self.drives = []
        self.rates = [scenario.seasons[season].rate_of(name) for season in seasons]
        opens = opens_campaign(scenario.seasons, name)
        self.opens = [opens[season] for season in seasons]
        dated = campaigns_of(scenario.seasons, name) if monthly else {}
        self.fill_days = [FillDays(name, season) if season in dated else None for season in seasons]
        self.level_topic = plant.names.number(name, "level")
        self.flow_topic = plant.names.number(name, "flow")

    def level_at(self, time: float) -> float:
        return min(max(self.held + self.flow * (time - self.since), 0.0), self.capacity)

    def _room(self, level: float) -> float:
        """What can still be moved, in the season's direction."""
        return self.capacity - level if self.rate > 0 else level

    def begin_season(self, seasons: Seasons) -> None:
        self._catch_up()
        if self.campaign < 0 or self.opens[seasons.present()]:
            self._close_campaign()
            first = seasons.place
            while not self.opens[seasons.numbers[first]]:
                first -= 1
            self.campaign = seasons.numbers[first]
            self.campaign_began = seasons.nominal[first]
            self.limit_reached = inf
        self.rate = self.rates[seasons.present()]
        if self.rate and self._room(self.held) <= abs(self.rate) * TICK:
            self.wake()
        else:
            self.follow_output()

    def follow_output(self) -> None:
        self._catch_up()
        self.flow = self.rate * self.block.output if self.block.need else 0.0
        self.alarm.set(self.since + self._room(self.held) / abs(self.flow) if self.flow else inf)
        self._note_level(self.held)
        self.plant.note(self.flow_topic, self.flow)

    def wake(self) -> None:
        """Stop the block, because the store is full or empty."""
        self._catch_up()
        self._move_to(self.capacity if self.rate > 0 else 0.0)
        self.limit_reached = min(self.limit_reached, self.since)
        self.block.set_need(0)
        self.follow_output()

    def _catch_up(self) -> None:
        now = self.plant.now
        if now > self.since:
            for drive in self.drives:
                drive.update_totals()
            self.faultless_level, self.missed = self._against_faultless()
            self._move_to(self.level_at(now))
            self.since = now

    def _move_to(self, level: float) -> None:
        self.taken_in += max(level - self.held, 0.0)
        self.given_out += max(self.held - level, 0.0)
        self.held = level

    def _against_faultless(self) -> tuple[float, float]:
        """The present values of `faultless_level` and `missed`."""
        now = self.plant.now
        since = max(self.since, 0.0)
        if now <= 0:
            return 0.0, 0.0
        ours = self.level_at(since)
        before = self.faultless_level if since else ours
        after = min(max(before + self.rate * (now - since), 0.0), self.capacity)
        return after, self.missed + max(before - after, 0.0) - max(ours - self.level_at(now), 0.0)

    def _close_campaign(self) -> None:
        """Count an injection campaign that ends now. Withdrawals and the warm-up are not counted."""
        now = self.plant.now
        if self.rate <= 0 or now <= 0:
            return
        room = self._room(self.level_at(now))
        full = room <= self.rate * TICK
        hours = max(min(self.limit_reached, now) - self.campaign_began, 0.0)
        self.campaigns += 1
        if full:
            self.filled += 1
            self.fill_hours += hours
        else:
            self.unfilled += room
        days = self.fill_days[self.campaign]
        day = int(max(hours - TICK, 0.0) / 24) if full else -1
        if days and day < FILL_DAYS:
            days.counts[day + 1] += 1

    def _note_level(self, level: float) -> None:
        # Charts join the levels by straight lines, so an unchanged one is needed where the flow changes.
        if self.plant.journal:
            self.plant.journal.value(self.plant.now, self.level_topic, level, always=True)

    def read_level(self) -> None:
        self.level = self.level_at(self.plant.now)
        self.injected = self.taken_in + max(self.level - self.held, 0.0)
        self.withdrawn = self.given_out + max(self.held - self.level, 0.0)

    def update_totals(self, seasons: Seasons) -> None:
        self.read_level()
        self._note_level(self.level)
        missed = self._against_faultless()[1]
        coming = seasons.place + 1
        self.shortfall = missed if missed > SLACK * self.capacity else 0.0
        if seasons.begins[coming] <= self.plant.now and self.opens[seasons.numbers[coming]]:
            self._close_campaign()  # it ends with the horizon
