"""What plant does our log describe?"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from twin.errors import InputError, Problem, unknown
from twin.records.fitting.learning import FEWEST
from twin.records.fitting.subject_fit import ALL, rounded
from twin.records.history.outline import OVERHAUL, Logged, Outline, UnitType, task_name
from twin.records.reading.log import Date, LogSource, records_of
from twin.results.result import Result
from twin.scenario.loading.reader import load, loads
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE
from twin.studies.fit import fit

Amount = float | str | None
TODAY, _CREW = "today", "crew"
_OPTION_OF_KEY = {
    "need": "--need",
    "demand": "--demand",
    "capacity": "--capacity",
    "size": "--teams",
    "downtime_cost": "--lost-output",
    "shortage_cost": "--lost-output",
    "currency": "--currency",
}


def new_plant(
    log: LogSource,
    *,
    need: int | None = None,
    demand: str | None = None,
    capacity: Mapping[str, str] | None = None,
    lost_output: Amount = None,
    teams: int | None = None,
    currency: str | None = None,
    repair_cost: Amount = None,
    repair_hours: Amount = None,
    overhaul_cost: Amount = None,
    overhaul_hours: Amount = None,
    since: Date = None,
    until: Date = None,
    name: str | None = None,
) -> Result:
    """Make a plant from an outage log: the result of `fit`, whose `scenario` is the new plant.

    Give the `need`, or a `demand` and each type's `capacity`, and the price of `lost_output`: for an hour
    with no output, or as "0.03 /m3". The repair's and overhaul's figures serve where the log has none.
    `info["wear_out"]` has each type's modes that surely age, and `info["overhauls"]` the task that would
    renew them.
    """
    outline = Outline(records_of(log), since, until)
    given = _Given(
        name or Path(outline.records.name).stem,
        need,
        demand,
        dict(capacity or {}),
        lost_output,
        teams,
        currency,
        _number("--repair-cost", repair_cost),
        _number("--repair-hours", repair_hours),
        _number("--overhaul-cost", overhaul_cost),
        _number("--overhaul-hours", overhaul_hours),
    )
    types = outline.types()
    if questions := list(given.questions(types)):
        raise InputError(*questions)
    # Intervals and lives are in running hours, which depend on how many units stood in reserve.
    types = outline.types(_Draft(outline, types, given).plant())
    draft = _Draft(outline, types, given)
    fitted = fit(outline.records, since=since, until=until, scenario=draft.plant())
    assert fitted.scenario
    wear_out = {kind.name: modes for kind in types if (modes := _wearing(kind, fitted.metrics, len(types)))}
    overhauls = {kind.name: draft.overhaul(kind) for kind in types if kind.name in wear_out}
    plant = load(
        fitted.scenario,
        set={"assumptions": list(dict.fromkeys([*fitted.scenario.assumptions, *draft.assumed]))},
    )
    info = {
        "wear_out": wear_out,
        "overhauls": overhauls,
        "title": f"A plant made from {outline.records.name}",
    }
    return replace(fitted, scenario=plant, info=fitted.info | info, notes=_notes(fitted, types))


def _notes(fitted: Result, types: list[UnitType]) -> tuple[str, ...]:
    """Without those on pooled fits, which the plant does not use, and with one on the wait for a team."""
    pooled = {ALL, *(kind.name for kind in types)}
    waits = "The log's repair times include any wait for a team, which the twin adds again."
    kept = (
        waits if "includes any wait for" in note else note
        for note in fitted.notes
        if not (pooled.issuperset(note.partition(": ")[0].split(", ")) or f"subject '{ALL}'" in note)
    )
    return tuple(dict.fromkeys(kept))


@dataclass(frozen=True)
class _Given:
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

    def questions(self, types: list[UnitType]) -> Iterator[str]:
        count, names = sum(len(kind.tags) for kind in types), [kind.name for kind in types]
        if (self.need is None) == (self.demand is None):
            yield f"How many of the {count} units must run? Give either --need or --demand."
        elif self.need is not None and not 1 <= self.need <= count:
            yield f"--need must be from 1 to {count}, the number of units in the log."
        yield from ("--capacity: " + unknown("type", name, names) for name in self.capacity.keys() - names)
        if self.demand and (lacking := [name for name in names if name not in self.capacity]):
            yield f"What does one unit of {' and of '.join(lacking)} deliver? Give its --capacity."
        if self.capacity and not self.demand:
            yield "--capacity goes with --demand."
        if self.lost_output is None:
            yield "What does an hour with no output cost? Give --lost-output, which may be 0."
        if not self.repair_hours and any(not mode.hours for kind in types for mode in kind.modes.values()):
            yield "How long does a repair take? The log does not show it for every mode; give --repair-hours."


class _Draft:
    """The plant with the log's plain means, which the fit then replaces."""

    def __init__(self, outline: Outline, types: list[UnitType], given: _Given) -> None:
        self.outline, self.types, self.given = outline, types, given
        self.crew = {"crew": _CREW} if given.teams is not None else {}
        self.assumed = [
            *outline.assumed,
            "All the log's units work in parallel, and any can stand in for another. A unit in reserve does "
            "not age, and starts at once.",
            "A repair leaves the failed part as new, and no repair waits for spares longer than in the log.",
            "Labour is part of each job's cost, and teams work around the clock."
            if self.crew
            else "No number of teams was given, so no job waits for one.",
            "The study covers 20 years from new units, and costs are not discounted.",
        ]

    def plant(self) -> Scenario:
        given = self.given
        names = {name for kind in self.types for name in (kind.name, *kind.tags)}
        block = next(name for name in ("station", "whole station", "all units") if name not in names)
        tasks = {name: self._task(kind, name) for kind in self.types for name in kind.tasks}
        data = {
            "format": 1,
            "name": given.name,
            "description": f"Made from {Path(self.outline.records.name).name}.",
            "horizon": "20 yr",
            **({"currency": given.currency} if given.currency else {}),
            **({"crews": {_CREW: {"size": given.teams}}} if self.crew else {}),
            "equipment": {kind.name: self._equipment(kind) for kind in self.types},
            "blocks": {block: self._block()},
            "policies": {TODAY: {"description": "Planned work as the log shows it.", "tasks": tasks}},
        }
        try:
            return loads(_as_yaml(data), name=given.name)
        except InputError as error:
            raise InputError(*map(_at_its_option, error.problems)) from None

    def _block(self) -> dict[str, Any]:
        given, price = self.given, str(self.given.lost_output)
        block: dict[str, Any] = {"of": [kind.name for kind in self.types], "standby": "cold"}
        block |= {"demand": given.demand} if given.demand else {"need": given.need}
        if "/" not in price:
            price = f"{_number('--lost-output', price):.12g} /h"
        is_by_amount = re.search(r"(m3|m³|Wh)\s*$", price)
        if is_by_amount and not given.demand:
            raise InputError("--lost-output: a price for an amount goes with --demand; give one for an hour")
        return block | {"shortage_cost" if is_by_amount else "downtime_cost": price}

    def _equipment(self, kind: UnitType) -> dict[str, Any]:
        spec: dict[str, Any] = {"kind": "other", "tags": kind.tags}
        spec |= {"capacity": self.given.capacity[kind.name]} if self.given.demand else {}
        if not kind.modes:
            self.assumed.append(f"{kind.name} has no failure in the log, and is taken never to fail.")
        for name, mode in kind.modes.items():
            what = f"a repair of {kind.name} ({name})"
            if not mode.hours:
                self.assumed.append(f"As given, {what} takes {self.given.repair_hours:,g} h.")
            work = {
                "repair": _exponential(mode.hours or self.given.repair_hours or 0),
                "cost": self._cost(what, mode, self.given.repair_cost),
                **self.crew,
            }
            if name == START_FAILURE:
                spec[name] = {"probability": rounded(mode.count / (mode.count + kind.starts + 1), 3), **work}
                continue
            spec.setdefault("failures", {})[name] = {"life": _exponential(mode.every), **work}
            if mode.count < FEWEST:
                self.assumed.append(f"{kind.name} ({name}) fails too rarely to show ageing, so it has none.")
        return spec

    def _task(self, kind: UnitType, name: str) -> dict[str, Any]:
        logged, renews = kind.tasks[name], self.outline.renews.get(name)
        every = {"every": f"{rounded(logged.every, 3)} h"}
        if logged.count < len(kind.tags) + 2:
            self.assumed.append(f"The log hardly repeats the {name}, so its present interval is rough.")
        if renews is None:
            return self.overhaul(kind) | every
        renews = [mode for mode in renews if mode in kind.modes]
        self.assumed.append(f"The {name} renews {', '.join(renews) or 'nothing'}.")
        if not logged.hours:
            self.assumed.append(f"The log has no duration for the {name}, so it takes no time.")
        work = self._work(kind, logged.hours or 0, self._cost(f"the {name}", logged, None))
        return work | every | ({"modes": renews} if renews else {"restores": 0})

    def overhaul(self, kind: UnitType) -> dict[str, Any]:
        """With no interval. Its price decides the interval, so it is never left out."""
        logged, given = kind.overhaul or Logged(0, None, None, 0), self.given
        what = f"an {task_name(OVERHAUL, kind.name)}"
        hours = logged.hours or given.overhaul_hours
        questions = [f"How long does {what} take? The log does not say; give --overhaul-hours."] * (
            hours is None
        )
        if logged.cost is None and given.overhaul_cost is None:
            questions.append(f"What does {what} cost? The log does not say; give --overhaul-cost.")
        if questions or hours is None:
            raise InputError(*questions)
        if not logged.hours:
            self.assumed.append(f"As given, {what} takes {hours:,g} h. It leaves a unit as new.")
        return self._work(kind, hours, self._cost(what, logged, given.overhaul_cost))

    def _work(self, kind: UnitType, hours: float, cost: float) -> dict[str, Any]:
        when = {"equipment": kind.name, "clock": "running", "stagger": True}
        return when | {"duration": f"{rounded(hours, 3)} h", "cost": cost, **self.crew}

    def _cost(self, what: str, logged: Logged, given: float | None) -> Any:
        if logged.cost is not None:
            return rounded(logged.cost, 3)
        self.assumed.append(
            f"Neither the log nor you gave a cost for {what}, so only its lost output counts."
            if given is None
            else f"As given, {what} costs {given:,.12g}."
        )
        return rounded(given or 0, 12)


def _wearing(kind: UnitType, metrics: pl.DataFrame, types: int) -> list[str]:
    """The modes whose Weibull shape has its whole 95% interval above 1."""
    ageing = set(metrics.filter(pl.col("low") > 1, metric="weibull_shape")["subject"])
    return [
        name
        for name, mode in kind.modes.items()
        if mode.count >= FEWEST and (f"{kind.name}.{name}" if types > 1 else name) in ageing
    ]


def _exponential(mean: float) -> dict[str, str]:
    return {"distribution": "exponential", "mean": f"{rounded(mean, 4)} h"}


def _number(option: str, amount: Amount) -> float | None:
    if amount is None:
        return None
    text = re.sub(r"\s|(?<=\d),(?=\d{3}(\D|$))", "", str(amount))
    if not re.fullmatch(r"\d{1,15}(\.\d+)?", text):
        raise InputError(f"{option} must be a number from 0 up, and is {str(amount)[:40]!r}.")
    return float(text)


def _as_yaml(data: dict[str, Any], indent: str = "") -> str:
    """In block style, so that the file is easy to edit. JSON's quoting keeps the log's names as text."""

    def scalar(value: Any) -> str:
        is_word = isinstance(value, str) and re.fullmatch(r"[a-z][a-z_-]{2,}", value)
        is_plain = is_word and value not in ("yes", "off", "true", "false", "null")
        return str(value) if is_plain else json.dumps(value, ensure_ascii=False)

    return "".join(
        f"{indent}{scalar(key)}:\n{_as_yaml(value, indent + '  ')}"
        if isinstance(value, dict) and value
        else f"{indent}{scalar(key)}: {scalar(value)}\n"
        for key, value in data.items()
    )


def _at_its_option(problem: Problem) -> str:
    option = _OPTION_OF_KEY.get((problem.key or "").rpartition(".")[2])
    return f"{option}: {problem.message}" if option else problem.message
