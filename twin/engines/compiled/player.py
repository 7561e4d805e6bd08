"""The compiled loop over replications. Each begins from a fresh copy of the packed model's words."""

from __future__ import annotations

from twin import limits
from twin.jit.layout import copy_words, peek
from twin.plant.journal import EventBuffer, Journal
from twin.plant.random_streams import Stream
from twin.plant.replication import Replication
from twin.plant.structs import BoundedList, Struct


class Player(Struct):
    model: Replication
    model_address: int
    """Where the model's words begin."""
    initial_address: int
    """Where a copy of them begins, as they stand before any replication."""
    model_words: int
    seed: Stream
    number: int
    """Of the replication that is being played."""
    stop: int
    """The number to stop before."""
    period_end: int = -1
    """The index of the next of the model's period ends; -1 between replications."""
    steps_at_a_time: int
    places: list[list[int]]
    """For each kind of period, the model's words that are read at its end."""
    drawn_places: list[int]
    """The model's words that hold doubted inputs."""
    next_draw: int
    """The address of the next value for those words, in a table with a row for each replication."""
    values: BoundedList[float]
    """All that has been read, one replication after the other."""
    journal: Journal | None
    timeline: EventBuffer | None
    ends: BoundedList[int]
    """The length of the timeline after each replication."""

    def play(self) -> None:
        """Returns after some `steps_at_a_time`, so that Python can answer Ctrl-C. Call it again to go on."""
        model = self.model
        steps_left = self.steps_at_a_time
        while self.number < self.stop and steps_left > 0:
            if self.period_end < 0:
                self._begin_replication()
            allowed = model.steps + steps_left
            model.pause_at = min(allowed, limits.EVENTS_PER_REPLICATION)
            while self.period_end < len(model.period_ends):
                period_end = model.period_ends[self.period_end]
                if not model.play(period_end.time):
                    return
                model.update_period(period_end.period)
                for place in self.places[period_end.period]:
                    self.values.append(peek(self.model_address + 8 * place))
                self.period_end += 1
            self.ends.append(len(self.timeline.words) if self.timeline else 0)
            self.number += 1
            self.period_end = -1
            steps_left = allowed - model.steps

    def _begin_replication(self) -> None:
        copy_words(self.model_address, self.initial_address, self.model_words)
        for place in self.drawn_places:
            copy_words(self.model_address + 8 * place, self.next_draw, 1)
            self.next_draw += 8
        self.model.journal = self.journal
        self.model.timeline = self.timeline
        self.period_end = 0
        self.model.open(self.seed.key_of(self.number))
