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
    arena: int
    opening: int
    size: int
    """The address of the model's words, that of a copy as they are at first, and how many they are."""
    seed: Stream
    number: int
    last: int
    """The replication that is being played, and the one to stop before."""
    period_end: int = -1
    """The next one; -1 between replications."""
    steps_at_a_time: int
    places: list[list[int]]
    """By period, the words to read."""
    drawn_places: list[int]
    drawn: int
    """The words that each replication is given its own of, and the address of the next such value."""
    values: BoundedList[float]
    journal: Journal | None
    timeline: EventBuffer | None
    ends: BoundedList[int]

    def play(self) -> None:
        """Returns now and then, to be called again, so that Python can heed Ctrl-C."""
        model, steps_left = self.model, self.steps_at_a_time
        while self.number < self.last and steps_left > 0:
            if self.period_end < 0:
                copy_words(self.arena, self.opening, self.size)
                for place in self.drawn_places:
                    copy_words(self.arena + 8 * place, self.drawn, 1)
                    self.drawn += 8
                model.journal, model.timeline, self.period_end = self.journal, self.timeline, 0
                model.open(self.seed.key_of(self.number))
            allowed = model.steps + steps_left
            model.pause_at = min(allowed, limits.EVENTS_PER_REPLICATION)
            while self.period_end < len(model.period_ends):
                period_end = model.period_ends[self.period_end]
                if not model.play(period_end.time):
                    return
                model.update_period(period_end.period)
                for place in self.places[period_end.period]:
                    self.values.append(peek(self.arena + 8 * place))
                self.period_end += 1
            self.ends.append(len(self.timeline.words) if self.timeline else 0)
            self.number, self.period_end, steps_left = self.number + 1, -1, allowed - model.steps
