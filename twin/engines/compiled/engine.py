"""Playing replications in compiled code."""

from collections.abc import Callable, Mapping
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from twin.doubt.draws import Values
from twin.engines.compiled.clock import Tournament
from twin.engines.compiled.player import Player
from twin.engines.readout import Played, Readout, model_of, runaway
from twin.errors import CompileError
from twin.jit.cancellation import raise_if_cancelled
from twin.jit.layout import ClassTable, Memory, Packed
from twin.jit.programs import compiled_method
from twin.plant.journal import EventBuffer, Journal
from twin.plant.random_streams import Stream
from twin.plant.structs import YEAR, BoundedList
from twin.results.log import Log
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.workload import expected_events

CLASSES = ClassTable("twin.plant.", "twin.engines.compiled.")
# The work of a step can grow with the number of units. This many steps times units take a second at worst.
_UNIT_STEPS_AT_A_TIME = 100_000_000
# Hints for the compiler, found by profiling: it inlines the first, and keeps the second out of their way.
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
    Unit.repair_what_is_found Unit._call_finds_it_failed Block._weighed_output
    Team._book_overtime Task.end_aside Planner.join_the_repair Planner.count_hours Crew._is_too_late_for
    Agenda.reconsider_deferred Agenda.add_planner Crew._interrupt_a_task Unit.hold Unit.release
    Unit.watch_again Task.reset Shifts._look_up Shifts.done_at Shifts.hours_until Drive.next_break
    Block.aim_at Block.weigh_again Unit.update_strength"""


@cache
def machine_code() -> Callable[[int], None]:
    return compiled_method(
        CLASSES,
        Player.play,
        name="engine",
        what="the simulation engine",
        inline=_AT_EVERY_EVENT.split(),
        cold=_AT_FEW_EVENTS.split(),
    )


class _Task(NamedTuple):
    seed: int
    replications: range
    drawn_places: list[int]
    """The model's words that hold doubted inputs."""
    draws: Floats
    """Their values, by replication and place."""


class Engine:
    """One scenario, ready to be played by any thread."""

    def __init__(self, scenario: Scenario, *, monthly: bool, yearly: bool) -> None:
        try:
            self.code = machine_code()
        except CompileError as error:
            raise CompileError(*error.args, "Choose the engine `simpy` or `auto` instead.") from error
        clock = Tournament()
        self.model = model_of(scenario, clock, monthly=monthly, yearly=yearly)
        clock.build_tree()
        self.packed = Packed(CLASSES, self.model)
        self.readout = Readout(self.model)
        read = [self.readout.places.get(period, ()) for period in range(YEAR + 1)]
        self.places = [[self.packed.place_of(at.struct, at.field, at.item) for at in own] for own in read]
        self.size = len(self.packed.words)
        self.steps_at_a_time = _UNIT_STEPS_AT_A_TIME // (100 + len(clock.processes))
        self.timeline_words = int(3 * expected_events(scenario)) + 100 * len(scenario.equipment_of) + 100
        """A first guess of the length of one replication's timeline."""

    def play(
        self, seed: int, replications: range, logs: Mapping[int, Log], drawn: Values | None = None
    ) -> Played:
        """The replications that keep a log must come first."""
        columns = {
            place: column
            for place, number in self.packed.drawn
            if drawn and (column := drawn.of(number)) is not None
        }
        draws = np.array(list(columns.values()), float).reshape(len(columns), len(replications)).T.copy()
        parts = []
        # Each replication that keeps a log is played by itself, and then all the rest together.
        for first, stop in pairwise([*range(len(logs) + 1), len(replications)]):
            if numbers := replications[first:stop]:
                task = _Task(seed, numbers, list(columns), draws[first:stop])
                parts.append(self._play(task, logs.get(numbers.start)))
        rows, timeline, lengths = (
            np.concatenate(own) if len(own) > 1 else own[0] for own in zip(*parts, strict=True)
        )
        return self.readout.played(rows.reshape(len(replications), -1), timeline, np.cumsum(lengths).tolist())

    def _play(self, task: _Task, log: Log | None) -> tuple[Floats, Floats, Any]:
        """The values that were read, the timeline, and each replication's length of it.

        Compiled code cannot grow a buffer, so if one overflows, the task is played again with larger ones.
        """
        words = self.timeline_words
        while True:
            player = Player()
            if log:
                player.journal = Journal(12 * words)
            if self.model.scenario.carriers:
                player.timeline = EventBuffer(words * (len(task.replications) + 2))
            memory = self._run(player, task)
            buffers = [buffer for buffer in (player.journal, player.timeline) if buffer]
            if not any(memory.value_of(buffer, "overflowed") for buffer in buffers):
                break
            words *= 4
        if log and player.journal:
            self.model.names.replay(memory.items_of(player.journal, "words").view(np.float64), log)
        timeline = memory.items_of(player.timeline, "words") if player.timeline else np.empty(0)
        lengths = np.diff(memory.items_of(player, "ends"), prepend=0)
        return memory.items_of(player, "values").view(np.float64), timeline.view(np.float64), lengths

    def _run(self, player: Player, task: _Task) -> Memory:
        """Play the task on a copy of the model, and give the player's words as they stand at the end."""
        model = Memory(self.packed, np.empty_like(self.packed.words))
        initial = self.packed.placed(model.address)
        player.model_address = model.address
        player.initial_address = initial.ctypes.data
        player.model_words = len(initial)
        player.seed = Stream("seed", str(task.seed))
        player.number = task.replications.start
        player.stop = task.replications.stop
        player.steps_at_a_time = self.steps_at_a_time
        player.places = self.places
        player.drawn_places = task.drawn_places
        player.next_draw = task.draws.ctypes.data
        player.values = BoundedList(len(task.replications) * self.readout.width)
        player.ends = BoundedList(len(task.replications))
        packed = Packed(CLASSES, player)
        memory = Memory(packed, packed.placed(packed.words.ctypes.data, packed.words))
        # The model is linked in afterwards, or it would be packed again with each player.
        memory.write(player, "model", model.address_of(self.model))
        while memory.value_of(player, "number") < player.stop:
            self.code(memory.address_of(player))
            if model.value_of(self.model, "trouble"):
                raise runaway(self.model, model.value_of)
            raise_if_cancelled()
        return memory
