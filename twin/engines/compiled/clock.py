"""Alarms in a tournament tree: each node holds the earlier of its two children, and node 1 the earliest."""

from __future__ import annotations

from math import inf

from twin.jit.layout import prefetch
from twin.plant.clock import Alarm, Clock, Process

_FIT_IN_CACHE = 1024
"""Up to this many alarms fit in the processor's cache, together with their units."""


class Tournament(Clock):
    times: list[float]
    winners: list[int]
    """By node, the earliest time below it and the number of the alarm that is set for that time."""
    processes: list[Process]
    leaves: int
    """How many there are, a power of two. Alarm n is node `leaves + n`."""
    ringing: int = -1
    """The alarm that is ringing. It is left in the tree, since its owner will most likely set it again."""

    def __init__(self) -> None:
        self.processes = []

    def alarm(self, process: Process) -> Alarm:
        self.processes.append(process)
        return Leaf(self, len(self.processes) - 1)

    def build_tree(self) -> None:
        """Call it once all alarms are made."""
        self.leaves = 1 << max(len(self.processes) - 1, 1).bit_length()
        self.times = [inf] * (2 * self.leaves)
        self.winners = [0] * self.leaves + list(range(self.leaves))

    def set(self, alarm: int, time: float) -> None:
        times = self.times
        winners = self.winners
        if alarm == self.ringing:
            self.ringing = -1
        node = self.leaves + alarm
        times[node] = time
        while node > 1:
            sibling = node ^ 1
            sibling_time = times[sibling]
            # Of alarms that ring together, the one that was made first wins. `|`, `&` and `^` stand in for
            # branches, which the processor would mispredict half of the time.
            loses = (sibling_time < time) | ((sibling_time == time) & (sibling < node))
            winner = winners[node ^ loses]  # the sibling's if this node loses, and else its own
            time = min(sibling_time, time)
            node >>= 1
            times[node] = time
            winners[node] = winner

    def next_time(self) -> float:
        return self.times[1]

    def ring_next(self) -> None:
        alarm = self.winners[1]
        self.ringing = alarm
        if self.leaves > _FIT_IN_CACHE:
            prefetch(self.processes[alarm])
        self.processes[alarm].wake()
        if self.ringing >= 0:
            self.set(alarm, inf)


class Leaf(Alarm):
    clock: Tournament
    number: int

    def __init__(self, clock: Tournament, number: int) -> None:
        self.clock = clock
        self.number = number

    def set(self, time: float) -> None:
        self.clock.set(self.number, time)

    def cancel(self) -> None:
        if self.clock.times[self.clock.leaves + self.number] < inf:
            self.clock.set(self.number, inf)
