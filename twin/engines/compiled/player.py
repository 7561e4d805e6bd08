"""The compiled loop over replications. Each begins from a fresh copy of the packed model's words."""

from __future__ import annotations

from twin import limits
from twin.jit.layout import copy_words, peek
from twin.plant.journal import Journal, Tape
from twin.plant.luck import Stream
from twin.plant.replication import Replication
from twin.plant.structs import Room, Struct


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
    reading: int = -1
    """The next one; -1 between replications."""
    steps_at_a_time: int
    places: list[list[int]]
    """By period, the words to read."""
    drawn_places: list[int]
    drawn: int
    """The words that each replication is given its own of, and the address of the next such value."""
    values: Room[float]
    journal: Journal | None
    timeline: Tape | None
    ends: Room[int]

    def play(self) -> None:
        """Returns now and then, to be called again, so that Python can heed Ctrl-C."""
        model, steps_left = self.model, self.steps_at_a_time
        while self.number < self.last and steps_left > 0:
            if self.reading < 0:
                copy_words(self.arena, self.opening, self.size)
                for place in self.drawn_places:
                    copy_words(self.arena + 8 * place, self.drawn, 1)
                    self.drawn += 8
                model.journal, model.timeline, self.reading = self.journal, self.timeline, 0
                model.open(self.seed.key_of(self.number))
            allowed = model.steps + steps_left
            model.pause_at = min(allowed, limits.EVENTS_PER_REPLICATION)
            while self.reading < len(model.readings):
                reading = model.readings[self.reading]
                if not model.play(reading.time):
                    return
                model.take_stock(reading.period)
                for place in self.places[reading.period]:
                    self.values.append(peek(self.arena + 8 * place))
                self.reading += 1
            self.ends.append(len(self.timeline.words) if self.timeline else 0)
            self.number, self.reading, steps_left = self.number + 1, -1, allowed - model.steps
