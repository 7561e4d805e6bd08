"""Running the compiled plant, and reading its words as totals, logs and timelines."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from twin import limits
from twin.compiled.assembly import Assembly
from twin.compiled.ledger import LOG_WIDTH, NO_TIME_PASSES, OUT_OF_ROOM
from twin.compiled.model import EVENTS
from twin.compiled.packing import Packed
from twin.compiled.plant import replicate
from twin.compiled.store import FIRST_DAY, TALLIES
from twin.draws.streams import label
from twin.errors import InputError, Problem
from twin.results.log import Log
from twin.results.totals import (
    COST_PARTS,
    FILL_DAYS,
    MOST_OUT,
    STATES,
    UNIT_TALLIES,
    Floats,
    Key,
    Timelines,
    Totals,
)
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.seasonal.calendar import campaigns_of
from twin.scenario.workload import expected_events

_METER = ("needed", "demanded", "short", "partial", "lost", "falls")
Places = Iterator[tuple[Key, int]]


class Engine:
    """One scenario, ready to be played by any thread."""

    def __init__(self, scenario: Scenario, *, monthly: bool = False) -> None:
        self.scenario, built = scenario, Assembly(scenario, monthly=monthly)
        packed = Packed(built.structs)
        reader = _Places(built, packed)
        sums = dict(reader.sums()) | (dict(reader.fill_days()) if monthly else {})
        meters, levels = (dict(part) if monthly else {} for part in (reader.meters(), reader.levels()))
        self.keys = [
            *sums,
            *(
                (month.label, *key)
                for month in (scenario.months if monthly else ())
                for key in (*meters, *levels)
            ),
        ]
        self.places = [np.array(list(part.values()), np.int64) for part in (sums, meters, levels)]
        self.words, self.references = packed.words, np.array(packed.references)
        self.fields = {
            name: packed.place_of(built.plant, name)
            for name in ("now", "trouble", "log", "log_room", "timeline", "timeline_room")
        }
        self.topics, self.cause_names = built.topics, built.cause_names
        self.room = int(3 * expected_events(scenario)) + 100 * len(built.units) + 100

    def run(
        self, seed: int, replications: range, logs: Mapping[int, Log], tally_times: Sequence[float] = ()
    ) -> tuple[Totals, Timelines, Floats]:
        """Those that keep a log must come first. The units' tallies are summed over the replications."""
        tallies = np.zeros((len(tally_times), len(self.scenario.equipment_of), len(UNIT_TALLIES)))
        totals, timelines, done = np.zeros((len(replications), len(self.keys))), [], 0
        while done < len(replications):
            log = logs.get(replications[done])
            rows = totals[done : done + 1] if log else totals[done:]
            timelines.append(self._play(seed, replications[done], rows, log, tally_times, tallies))
            done += len(rows)
        times, drivers, changes = np.concatenate([words for words, _ in timelines]).reshape(-1, 3).T.copy()
        starts = np.cumsum(np.concatenate([[0], *(np.diff(ends) // 3 for _, ends in timelines)]))
        return Totals(self.keys, totals), Timelines(starts, times, drivers.astype(np.int64), changes), tallies

    def _play(
        self,
        seed: int,
        first: int,
        rows: Floats,
        log: Log | None,
        tally_times: Sequence[float],
        tallies: Floats,
    ) -> tuple[Floats, Any]:
        room, traced = self.room, bool(self.scenario.networks)
        while True:
            arena, opening = np.empty_like(self.words), self.words.copy()
            opening[self.references] = arena.ctypes.data + 8 * opening[self.references]
            buffers = {
                "log": np.zeros(1 + 4 * LOG_WIDTH * room * bool(log)),
                "timeline": np.zeros(1 + 3 * room * traced),
            }
            for name, buffer in buffers.items():
                opening[self.fields[name]], opening[self.fields[f"{name}_room"]] = (
                    buffer.ctypes.data,
                    len(buffer) - 1,
                )
            recorded, ends = np.empty(len(rows) * room * traced), np.zeros(len(rows) + 1, np.int64)
            address, key = arena.ctypes.data + 8 * self.fields["now"], np.uint64(label("seed", str(seed)))
            sums, meters, levels = self.places
            times, taken = np.array(tally_times, float), np.zeros_like(tallies)
            played = replicate(
                opening, arena, address, key, first, rows, sums, meters, levels, recorded, ends, times, taken
            )
            if played == len(rows):
                break
            if arena[self.fields["trouble"]] > OUT_OF_ROOM:
                raise self._runaway(arena)
            rows[:], room = 0.0, 4 * room
        tallies += taken
        if log:
            self._replay(buffers["log"][1 : 1 + buffers["log"].view(np.int64)[0]], log)
        return recorded[: ends[-1]], ends

    def _replay(self, words: Floats, log: Log) -> None:
        for time, topic, first, second, third in words.reshape(-1, LOG_WIDTH).tolist():
            subject, quantity = self.topics[int(topic)]
            if quantity:
                log.value(time, subject, quantity, first, always=bool(second))
            else:
                log.event(
                    time,
                    subject,
                    EVENTS[int(first)],
                    STATES[int(second)],
                    self.cause_names[int(third)] if third >= 0 else None,
                )

    def _runaway(self, arena: Any) -> InputError:
        words = arena.view(np.float64)
        counts = {
            key: words[place]
            for key, place in zip(self.keys, self.places[0], strict=False)
            if key[2:] == ("count",)
        }
        unit, cause, _ = max(counts, key=counts.__getitem__)
        loops = arena[self.fields["trouble"]] == NO_TIME_PASSES
        what = (
            "a loop of events in which no time passes"
            if loops
            else f"more than the limit of {limits.EVENTS_PER_REPLICATION:,} events"
        )
        return InputError(
            Problem(
                f"{what} at {words[self.fields['now']]:.6g} h, most of them {cause!r} of {unit!r}",
                self.scenario.document.name,
            )
        )


class _Places:
    """Where in the arena each total is."""

    def __init__(self, built: Assembly, packed: Packed) -> None:
        self.built, self.at = built, packed.place_of

    def _of(self, owner: Key, struct: Any, fields: tuple[str, ...], suffix: str = "") -> Places:
        return (((*owner, field), self.at(struct, field + suffix)) for field in fields)

    def _listed(self, owner: str, struct: Any, field: str, names: Any) -> Places:
        return (((owner, name), self.at(struct, field, place)) for place, name in enumerate(names))

    def sums(self) -> Places:
        built, plant = self.built, self.built.plant
        for name, unit in built.units.items():
            yield from self._listed(name, unit, "hours", STATES)
            yield from self._of((name,), unit, ("starts",))
            if drive := vars(unit).get("drive"):
                yield from self._of((name,), drive, ("energy", "wasted", "fuel"))
        for owner, job in built.jobs.items():
            yield from self._of(owner, job, ("count", "hours", "blame"))
        for name in built.scenario.structure.order:
            block = built.blocks[name]
            yield from (*self._of((name,), block.meter, _METER), *self._of((name,), block, ("unready",)))
            yield from self._listed(
                name,
                block,
                "hours_out",
                (f"out_{count}" for count in range(min(len(block.members), MOST_OUT) + 1)),
            )
        others: list[tuple[Mapping[str, Any], tuple[str, ...]]] = [
            (built.crews, ("worked", "on_duty", "jobs", "waited")),
            (built.shelves, ("used", "stockouts", "shelved", "waited")),
            (built.storms, ("strikes",)),
            ({TOTAL: plant}, ("blame", "events")),
        ]
        for structs, fields in others:
            for name, struct in structs.items():
                yield from self._of((name,), struct, fields)
        for name, store in built.stores.items():
            yield from (
                *self._of((name,), store, ("injected", "withdrawn"), "_now"),
                *self._listed(name, store, "report", TALLIES),
            )
        yield from self._listed(TOTAL, plant, "spent", COST_PARTS)
        yield from self._listed(TOTAL, plant, "present", (f"{part}_npv" for part in COST_PARTS))

    def fill_days(self) -> Places:
        for name, store in self.built.stores.items():
            for campaign in campaigns_of(self.built.scenario.seasons, name):
                first = FIRST_DAY + self.built.seasons.index(campaign) * (FILL_DAYS + 1) + 1
                yield from (
                    ((name, campaign, "full", str(day)), self.at(store, "report", first + day))
                    for day in range(-1, FILL_DAYS)
                )

    def meters(self) -> Places:
        built, system = self.built, self.built.scenario.headline
        yield from self._of((TOTAL,), built.plant, ("energy", "fuel"))
        for name, kind in zip(built.scenario.units, built.plant.kinds, strict=True):
            yield from self._of((name,), kind, ("failures", "down"))
        if system:
            yield from self._of((system,), built.blocks[system].meter, _METER)
        for name, store in built.stores.items():
            yield from self._of((name,), store, ("injected", "withdrawn"), "_now")

    def levels(self) -> Places:
        for name, store in self.built.stores.items():
            yield from self._of((name,), store, ("level",), "_now")
