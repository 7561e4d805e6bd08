"""The history of one replication, as an engine writes it."""

from collections.abc import Iterable

Event = tuple[float, str, str, str, str | None]
Value = tuple[float, str, str, float]


class Log:
    def __init__(self, units: Iterable[str]) -> None:
        self.opening: dict[str, tuple[str, str | None]] = dict.fromkeys(sorted(units), ("standby", None))
        self.events: list[Event] = []
        self.values: dict[tuple[str, str], list[tuple[float, float]]] = {}

    def event(self, time: float, unit: str, event: str, state: str, cause: str | None) -> None:
        if time < 0:
            self.opening[unit] = state, cause
        else:
            self.events.append((time, unit, event, state, cause))

    def value(self, time: float, subject: str, quantity: str, value: float, *, always: bool = False) -> None:
        """Record a value if it has changed, or if `always`. Of several in one instant, the last is kept."""
        steps = self.values.setdefault((subject, quantity), [])
        time = max(time, 0.0)
        if steps and steps[-1][0] == time:
            steps.pop()
        if always or not steps or steps[-1][1] != value:
            steps.append((time, float(value)))

    def events_in_horizon(self) -> list[Event]:
        return [(0.0, unit, "initial", *state) for unit, state in self.opening.items()] + self.events

    def values_in_horizon(self) -> list[Value]:
        return sorted(
            (time, *key, value) for key, steps in self.values.items() if key[0] for time, value in steps
        )
