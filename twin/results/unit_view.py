"""What an operator could know of a unit at one moment."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class NextTask(NamedTuple):
    name: str
    due_in: float
    """Hours on its own clock; zero once it is due."""
    by_calendar: bool


@dataclass(frozen=True)
class UnitStatus:
    running_hours: float
    tasks: list[NextTask]
    """The soonest first, if the unit ran from now on."""
    tripped: bool = False
    back_in: float | None = None
    """The mean hours until it is fit again, without any wait for a team that is busy elsewhere."""
    waits_for: Literal["part", "team", None] = None
    has_all_hours: bool = True
    """False if it had run for an unknown time before its records."""
    assumed_mode: str | None = None  # The failure mode that `back_in` assumes, where the records name none.
