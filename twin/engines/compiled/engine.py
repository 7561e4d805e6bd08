"""Playing replications in compiled code."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from twin.doubt.draws import Values
from twin.engines.compiled.clock import Tournament
from twin.engines.compiled.player import Player
from twin.engines.readout import Played, Readout, model_of, places_of, runaway
from twin.jit.cache import MachineCode, heed_stop
from twin.jit.layout import Family, Memory, Packed
from twin.jit.programs import program
from twin.plant.journal import EventBuffer, Journal
from twin.plant.random_streams import Stream
from twin.plant.structs import YEAR, BoundedList
from twin.results.log import Log
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.workload import expected_events

FAMILY = Family("twin.plant.", "twin.engines.compiled.")
# A step can cost as much as the plant has units. This many take a second at worst.
_UNIT_STEPS_AT_A_TIME = 100_000_000
_SOURCES = (
    "plant/*.py",
    "engines/compiled/*.py",
    "limits.py",
    "results/totals.py",
    "results/fleet_metrics.py",
)
# Hints for the compiler, found by profiling.
_AT_EVERY_EVENT = """Unit.enter Unit.run Unit._watch_ages Unit.trip Unit._go_down Unit.finish_job Unit.call
    Unit.come_back Block.count_out Block._present_output Block._change_output Block.mark Mode Job
    OutputMeter Team.take Team.leave Team.book_time Team._arrive Crew._send Crew.call_out Durations.draw
    Hazards.draw Exponential.draw Stream Leaf Tournament Replication.play LossAttribution.share_out
    Unit._count_start Crew.rota_for Unit.wake Block._book_time_out Plant.pass_time Agenda.add_block
    Plant.settle Agenda.take_next Team.wake Crew.assign Crew._send_to_repairs"""
_AT_FEW_EVENTS = """Journal EventBuffer Plant.trace Plant.begin Plant._attribute_for_pipelines
    LossAttribution._attribute_to_units_down Plant.update_period Drive.switch Drive.update_totals Store
    Seasons FleetUnit Supply CommonCause Fitted Gamma Normal Uniform Triangular Empirical Shelf
    LossAttribution._among_unlike_members Reserves._weigh_all Agenda._release_work Ledger.accrue
    DegradedOrHidden Derate Hidden DeferredRepair DatedTask Timer Demand Air Mode.begin_life Mode.rescale
    Unit.repair_what_is_found Task._look Unit._call_finds_it_failed Block._weighed_output
    Team._book_overtime Task.end_aside Planner.join_the_repair Planner.count_hours Crew._is_too_late_for
    Agenda.reconsider_deferred Agenda.add_planner Crew._interrupt_a_task Unit.hold Unit.release
    Unit.watch_again Task.reset Shifts._look_up Shifts.done_at Shifts.hours_until Drive.next_break
    Block.aim_at Block.weigh_again Unit.update_strength"""


@cache
def machine_code() -> MachineCode:
    return program(
        FAMILY,
        Player.play,
        name="engine",
        what="the simulation engine",
        sources=_SOURCES,
        inline=_AT_EVERY_EVENT.split(),
        aside=_AT_FEW_EVENTS.split(),
    )


class _Task(NamedTuple):
    seed: int
    replications: range
    drawn_places: list[int]
    drawn: Floats
    """By replication and place."""


class Engine:
    """One scenario, ready to be played by any thread."""

    def __init__(self, scenario: Scenario, *, monthly: bool, yearly: bool) -> None:
        self.code, clock = machine_code(), Tournament()
        self.model = model_of(scenario, clock, monthly=monthly, yearly=yearly)
        clock.grow()
        self.packed, self.readout, places = (
            Packed(FAMILY, self.model),
            Readout(self.model),
            places_of(self.model),
        )
        self.places = [
            [self.packed.place_of(*place[1:]) for place in places.get(period, ())]
            for period in range(YEAR + 1)
        ]
        self.size = len(self.packed.words)
        self.steps_at_a_time = _UNIT_STEPS_AT_A_TIME // (100 + len(clock.processes))
        self.changes = int(3 * expected_events(scenario)) + 100 * len(scenario.equipment_of) + 100
        """A first guess of the room that one replication's timeline needs."""

    def play(
        self, seed: int, replications: range, logs: Mapping[int, Log], drawn: Values | None = None
    ) -> Played:
        """Those that keep a log must come first."""
        bound = {
            place: column
            for place, number in self.packed.drawn
            if drawn and (column := drawn.of(number)) is not None
        }
        table = np.array(list(bound.values()), float).reshape(len(bound), len(replications)).T.copy()
        cuts = [slice(*ends) for ends in pairwise([*range(len(logs) + 1), len(replications)])]
        parts = [
            self._play(
                _Task(seed, replications[cut], list(bound), table[cut]), logs.get(replications[cut].start)
            )
            for cut in cuts
            if replications[cut]
        ]
        rows, timeline, lengths = (
            np.concatenate(own) if len(own) > 1 else own[0] for own in zip(*parts, strict=True)
        )
        return self.readout.played(rows.reshape(len(replications), -1), timeline, np.cumsum(lengths).tolist())

    def _play(self, task: _Task, log: Log | None) -> tuple[Floats, Floats, Any]:
        room, replications = self.changes, task.replications
        while True:
            player = Player()
            player.journal = Journal(12 * room) if log else None
            player.timeline = (
                EventBuffer(room * len(replications) + 2 * room) if self.model.scenario.carriers else None
            )
            own = self._run(player, task)
            if not any(
                own.value_of(buffer, "overflowed") for buffer in (player.journal, player.timeline) if buffer
            ):
                break
            room *= 4
        if log and player.journal:
            self.model.names.replay(own.items_of(player.journal, "words").view(np.float64), log)
        timeline = own.items_of(player.timeline, "words") if player.timeline else np.empty(0)
        lengths = np.diff(own.items_of(player, "ends"), prepend=0)
        return own.items_of(player, "values").view(np.float64), timeline.view(np.float64), lengths

    def _run(self, player: Player, task: _Task) -> Memory:
        seed, replications, player.drawn_places, drawn = task
        player.drawn = drawn.ctypes.data
        model = Memory(self.packed, np.empty_like(self.packed.words))
        opening = self.packed.placed(model.address)
        player.arena, player.opening, player.size = model.address, opening.ctypes.data, len(opening)
        player.seed, player.number, player.last = (
            Stream("seed", str(seed)),
            replications.start,
            replications.stop,
        )
        player.steps_at_a_time, player.places = self.steps_at_a_time, self.places
        player.values, player.ends = (
            BoundedList(len(replications) * self.readout.width),
            BoundedList(len(replications)),
        )
        packed = Packed(FAMILY, player)
        own = Memory(packed, packed.placed(packed.words.ctypes.data, packed.words))
        own.words[packed.place_of(player, "model")] = model.address_of(self.model)
        while own.value_of(player, "number") < player.last:
            self.code(own.address_of(player))
            if model.value_of(self.model, "trouble"):
                raise runaway(self.model, model.value_of)
            heed_stop()
        return own
