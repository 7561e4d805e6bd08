"""What the user tells of a plant, because its log cannot."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from twin.errors import InputError, Problem, unknown
from twin.files.questions import Blank, Options, Question

Amount = float | str | None
_WITH_A_UNIT = r"\d[\d.]*\s*(/\s*)?[A-Za-z]\S*"
_OPTION_OF_KEY = {
    "need": "--need",
    "demand": "--demand",
    "capacity": "--capacity",
    "size": "--teams",
    "downtime_cost": "--lost-output",
    "shortage_cost": "--lost-output",
    "currency": "--currency",
}


@dataclass(frozen=True)
class Given:
    name: str
    need: int | None
    demand: str | None
    capacity: dict[str, str]
    lost_output: Amount
    teams: int | None
    currency: str | None
    repair_cost: float | None
    repair_hours: float | None
    overhaul_cost: float | None
    overhaul_hours: float | None
    overhaul_every: dict[str | None, float | None]
    """By type, and under None for all the rest. A type that is never overhauled has None."""

    def questions(
        self, tags: Mapping[str, list[str]], *, is_dated: bool, shows_need: bool
    ) -> Iterator[Problem | str]:
        count = sum(map(len, tags.values()))
        is_told = self.need is not None or self.demand is not None
        how_many, need = f"How many of the {count} units must run?", Blank("need", count, r"\d{1,9}")
        if self.need is not None and self.demand:
            yield f"{how_many} Give either --need or --demand."
        elif not (is_told or shows_need or count == 1 or not is_dated):
            yield to_be_typed(how_many, "Give either --need or --demand.", need)
        elif self.need is not None and not 1 <= self.need <= count:
            message = f"--need must be from 1 to {count}, the number of units in the log."
            yield Question(message, text=how_many, blank=need)
        for option, names in (("--capacity", self.capacity), ("--overhaul-every", self.overhaul_every)):
            yield from (
                f"{option}: {unknown('type', name, tags)}" for name in names if name and name not in tags
            )
        for name in (name for name in tags if self.demand and name not in self.capacity):
            capacity = Blank("capacity", self.demand, _WITH_A_UNIT, name)
            yield to_be_typed(f"What does one unit of {name} deliver?", "Give its --capacity.", capacity)
        if self.capacity and not self.demand:
            yield "--capacity goes with --demand."
        if is_dated and self.lost_output is None:
            price = Blank("lost_output", 1, f"{_WITH_A_UNIT}|{Blank.form}")
            yield to_be_typed(
                "What does an hour with no output cost?", "Give --lost-output, which may be 0.", price
            )
        if not is_dated and not (self.repair_cost or self.lost_output):
            yield to_be_typed(
                "What does a failure cost?",
                "The table does not say; give --repair-cost.",
                Blank("repair_cost", 1),
            )


def to_be_typed(text: str, how: str, blank: Blank) -> Question:
    """`how` says it with the command line's flag."""
    return Question(f"{text} {how}", text=text, blank=blank)


def stand_in(asked: Question) -> Options | None:
    return asked.blank.filled(asked.blank.stand_in) if asked.blank else None


def number(option: str, amount: Amount) -> float | None:
    if amount is None:
        return None
    text = re.sub(r"\s|(?<=\d),(?=\d{3}(\D|$))", "", str(amount))
    if not re.fullmatch(r"\d{1,15}(\.\d+)?", text):
        raise InputError(f"{option} must be a number from 0 up, and is {str(amount)[:40]!r}.")
    return float(text)


def intervals(every: Amount | Mapping[str | None, Amount]) -> dict[str | None, float | None]:
    """Running hours or "never", for all types or by type."""
    found: dict[str | None, float | None] = {}
    for kind, hours in (every if isinstance(every, Mapping) else {None: every}).items():
        if hours is None:
            continue
        text = str(hours).strip().lower()
        found[kind] = None if text == "never" else number("--overhaul-every", text.removesuffix("h"))
        if found[kind] is not None and not 24 <= (found[kind] or 0) <= 1e6:
            raise InputError(f"--overhaul-every is in running hours, from 24 to 1,000,000, and is {text}.")
    return found


def at_its_option(problem: Problem) -> str:
    option = _OPTION_OF_KEY.get((problem.key or "").rpartition(".")[2])
    return f"{option}: {problem.message}" if option else problem.message
