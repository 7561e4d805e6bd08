"""A new plant's failure modes and tasks, with the log's plain means in the places that `fit` then fills."""

from collections.abc import Iterator
from math import exp, sqrt
from typing import Any

import numpy as np
import polars as pl

from twin.errors import InputError
from twin.files.questions import Blank
from twin.records.fitting.learning import FEWEST
from twin.records.fitting.subject_fit import rounded
from twin.records.history.events import History
from twin.records.history.outline import OVERHAUL, task_name
from twin.records.sorting.joint_trips import JointTrips
from twin.records.sorting.modes import WORTH_A_MODE
from twin.records.sorting.practice import Interval, interval_of, restarting_modes
from twin.records.sorting.sort import REWORK, Sorted
from twin.records.sorting.stops import FAILED, OVERHAULED
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE
from twin.scenario.values.doubts import Z_90
from twin.studies.advice.frame import CREW, Frame
from twin.studies.advice.given import to_be_typed

TODAY = "today"
_FEWEST_FOR_A_TASK, _EVEN_ENOUGH = 3, 0.25
_USUAL_SPREAD = 0.6
"""Of repair times and costs, as a share of their mean, where too few were seen to tell."""
_ABSENT_BY_CHANCE = 4.0
"""A type lacks a mode of the others only if it would have had more failures than this at their rate."""


class Draft:
    def __init__(self, frame: Frame, history: History, found: Sorted) -> None:
        self.frame, self.outline, self.given = frame, frame.outline, frame.given
        self.history, self.found, self.stops = history, found, found.stops
        self.crew = {"crew": CREW} if self.given.teams is not None else {}
        self.assumed: list[str] = []
        self.restarting = restarting_modes(self.stops)
        if self.outline.has_lives:
            self.restarting = found.own["mode"].unique().to_list()
        self.intervals = {kind: self._interval(kind) for kind in self.outline.tags}
        self.equipment = {kind: self._equipment_of(kind) for kind in self.outline.tags}
        """The tags of each type, by equipment. A bad unit is an equipment of its own, for its own modes."""

    def plant(self) -> Scenario:
        if not self.given.repair_hours and self._lacks_repair_times():
            how = "The log does not show it for every mode; give --repair-hours."
            raise InputError(to_be_typed("How many hours does a repair take?", how, Blank("repair_hours", 1)))
        equipment = {
            name: {"tags": tags, **self._failures(kind, tags)}
            for kind, own in self.equipment.items()
            for name, tags in own.items()
        }
        tasks = {name: task for kind in self.outline.tags for name, task in self._tasks(kind)}
        return self.frame.plant(
            equipment,
            common_causes={name: self._common_cause(group) for name, group in self.found.joint.items()},
            policies={TODAY: {"description": "Planned work as the log shows it.", "tasks": tasks}},
        )

    def _lacks_repair_times(self) -> bool:
        if not (self.history.period or self.given.lost_output):
            return False  # time costs nothing
        failures = self.history.events.filter(FAILED)
        starts = failures.filter(mode=START_FAILURE)["lasted"] if self.history.period else pl.Series()
        hours = self.stops.filter(FAILED).group_by("mode").agg(pl.sum("hours"))["hours"]
        return not (hours > 0).all() or bool(len(starts) and not starts.sum())

    def _equipment_of(self, kind: str) -> dict[str, list[str]]:
        tags = self.outline.tags[kind]
        bad = sorted({one.unit for one in self.found.bad_units if one.unit in tags})[: len(tags) - 2]
        return {kind: [tag for tag in tags if tag not in bad]} | {f"unit {tag}": [tag] for tag in bad}

    def _hours_run(self, units: pl.Expr) -> float:
        return max(float(self.stops.filter(units, type="end")["clock"].sum()), 1.0)

    # Failures

    def _failures(self, kind: str, tags: list[str]) -> dict[str, Any]:
        units = pl.col("unit").is_in(tags)
        modes, hours = {}, self._hours_run(units)
        for (name,), everywhere in self.found.own.sort("mode").group_by("mode", maintain_order=True):
            mode, own = str(name), everywhere.filter(units)
            matters = self.found.share_of(mode) >= WORTH_A_MODE
            expected = everywhere.height * hours / self._hours_run(~units)
            if own.is_empty() and not (matters and expected <= _ABSENT_BY_CHANCE):
                continue
            like = own if own.height >= FEWEST else everywhere
            modes[mode] = {
                "life": _exponential(hours / (own.height or expected)),
                **self._repair(f"a repair of {kind} ({mode})", like, is_doubted=matters),
                **self.crew,
                **self._rework(mode, self.found.own.filter(mode=mode).height),
            }
            if mode in self.restarting and self.intervals[kind]:
                modes[mode]["includes"] = [task_name(OVERHAUL, kind)]
        if not modes:
            self.assumed.append(f"{kind} has no failure in the log, and is taken never to fail.")
        return ({"failures": modes} if modes else {}) | self._start_failure(kind, units)

    def _start_failure(self, kind: str, units: pl.Expr) -> dict[str, Any]:
        failed = self.history.events.filter(FAILED, units, mode=START_FAILURE)
        if failed.is_empty() or not self.history.period:
            return {}
        tries = failed.height + self.history.starts.filter(units).height + 1
        repair = self._repair(f"a repair of {kind} ({START_FAILURE})", failed.rename({"lasted": "hours"}))
        return {START_FAILURE: {"probability": rounded(failed.height / tries, 3), **repair, **self.crew}}

    def _repair(self, what: str, rows: pl.DataFrame, *, is_doubted: bool = False) -> dict[str, Any]:
        hours = rows.select(pl.mean("hours")).item()
        if not hours and self.given.repair_hours:
            self.assumed.append(f"As given, {what} takes {self.given.repair_hours:,g} h.")
        cost = self._cost(what, rows, self.given.repair_cost)
        if is_doubted and cost and rows["cost"].count():
            cost = _doubted_mean(rows["cost"].drop_nulls())
        if not (hours := hours or self.given.repair_hours):
            return {"repair": "0 h", "cost": cost}
        return {"repair": _lognormal(hours, _USUAL_SPREAD * hours), "cost": cost}

    def _rework(self, job: str, jobs_done: int) -> dict[str, Any]:
        trips = self.stops.filter(sort=REWORK, job=job)
        if trips.is_empty():
            return {}
        rework = {
            "probability": rounded(min(trips.height / jobs_done, 0.99), 3),
            "life": _exponential(max(trips.select(pl.mean("after")).item(), 0.1)),
            **self._repair(f"a trip after {job}", trips),
        }
        return {"rework": rework}

    def _common_cause(self, group: JointTrips) -> dict[str, Any]:
        """It takes out all its units, so it comes less often than trips that took out only some."""
        hours = (self.history.until - self.history.since).total_seconds() / 3600
        strikes = group.stops.height / len(group.units)
        ends = (hours / strikes * exp(way * Z_90 / sqrt(group.trips)) for way in (-1, 1))
        life = {"distribution": "exponential", "mean": {"between": [f"{rounded(end, 3)} h" for end in ends]}}
        repair = self._repair("a joint trip", group.stops)
        return {
            "units": group.units,
            "life": life,
            **repair,
            "cost": rounded(repair["cost"] * len(group.units), 3),
        }

    # Planned work

    def _interval(self, kind: str) -> Interval | None:
        told = self.given.overhaul_every
        if kind in told or None in told:
            every = told.get(kind, told.get(None))
            return Interval(every) if every else None
        return interval_of(self.stops, kind, self.restarting)

    def _tasks(self, kind: str) -> Iterator[tuple[str, dict[str, Any]]]:
        if interval := self.intervals[kind]:
            every: Any = f"{rounded(interval.every, 3)} h"
            if interval.uneven:
                values = [f"{rounded(hours, 3)} h" for hours in interval.uneven]
                every = {"distribution": "empirical", "values": values}
            yield task_name(OVERHAUL, kind), self.overhaul(kind) | {"every": every}
        lesser = self.stops.filter(type="planned", equipment=kind).sort("task", maintain_order=True)
        for (name,), rows in lesser.group_by("task", maintain_order=True):
            if rows.height >= _FEWEST_FOR_A_TASK:
                yield str(name), self._lesser_task(kind, str(name), rows)

    def _lesser_task(self, kind: str, name: str, rows: pl.DataFrame) -> dict[str, Any]:
        gaps = rows.select(pl.col("clock").diff().over("unit")).filter(pl.col("clock") > 0)["clock"]
        every = self._hours_run(pl.col("equipment") == kind) / rows.height
        # The usual gap stands only if it gives the log's count. Orders that come in bursts have short gaps.
        if len(gaps) >= 2 and abs((usual := float(np.median(gaps))) / every - 1) < _EVEN_ENOUGH:
            every = usual
        parts = self.found.own.filter(pl.col("cause").is_in(self.outline.renews[name]), equipment=kind)
        renews = sorted(parts["mode"].unique())
        self.assumed.append(f"The {name} renews {', '.join(renews) or 'nothing'}.")
        if not (hours := rows.select(pl.mean("hours")).item()):
            self.assumed.append(f"The log has no duration for the {name}, so it takes no time.")
        work = self._work(kind, hours or 0, self._cost(f"the {name}", rows, None))
        return (
            work
            | {"every": f"{rounded(max(every, 1), 3)} h"}
            | ({"modes": renews} if renews else {"restores": 0})
        )

    def overhaul(self, kind: str) -> dict[str, Any]:
        """With no interval. Its price decides the interval, so it is asked for and never left out."""
        given, name = self.given, task_name(OVERHAUL, kind)
        rows = self.stops.filter(OVERHAULED, equipment=kind)
        if rows.is_empty() and given.overhaul_cost is None:
            rows = self.stops.filter(OVERHAULED)
            if rows.height:
                self.assumed.append(f"An {name} costs and lasts as the other types' do.")
        logged = rows.select(pl.mean("hours")).item()
        hours = logged or given.overhaul_hours
        if hours is None and not (self.history.period or given.lost_output):
            hours = 0.0
        questions = []
        if hours is None:
            how = "The log does not say; give --overhaul-hours."
            questions.append(
                to_be_typed(f"How many hours does an {name} take?", how, Blank("overhaul_hours", 1))
            )
        if not rows["cost"].count() and given.overhaul_cost is None:
            how = "The log does not say; give --overhaul-cost."
            questions.append(to_be_typed(f"What does an {name} cost?", how, Blank("overhaul_cost", 1)))
        if questions or hours is None:
            raise InputError(*questions)
        if not logged:
            takes = "no time" if given.overhaul_hours is None else f"{hours:,g} h, as given"
            self.assumed.append(f"An {name} takes {takes}. It leaves a unit as new.")
        work = self._work(kind, hours, self._cost(f"an {name}", rows, given.overhaul_cost))
        if rows["hours"].count() >= FEWEST and (sd := rows.select(pl.std("hours")).item()) > 0.1 * hours:
            work["duration"] = _lognormal(hours, sd)
        if self.outline.has_lives:
            work["clock"] = "age"
        return work | self._rework(name, self.stops.filter(task=name).height)

    def _work(self, kind: str, hours: float, cost: float) -> dict[str, Any]:
        names = list(self.equipment[kind])
        when = {"equipment": names if len(names) > 1 else kind, "clock": "running", "stagger": True}
        return when | {"duration": f"{rounded(hours, 3)} h", "cost": cost, **self.crew}

    def _cost(self, what: str, rows: pl.DataFrame, given: float | None) -> Any:
        if rows["cost"].count():
            return rounded(rows.select(pl.mean("cost")).item(), 3)
        self.assumed.append(
            f"Neither the log nor you gave a cost for {what}, so only its lost output counts."
            if given is None
            else f"As given, {what} costs {given:,.12g}."
        )
        return rounded(given or 0, 12)


def _exponential(mean: float) -> dict[str, str]:
    return {"distribution": "exponential", "mean": f"{rounded(max(mean, 0.1), 4)} h"}


def _lognormal(mean: float, sd: float) -> dict[str, str]:
    return {"distribution": "lognormal", "mean": f"{rounded(mean, 3)} h", "sd": f"{rounded(sd, 2)} h"}


def _doubted_mean(costs: pl.Series) -> Any:
    values = costs.to_numpy()
    mean = float(values.mean())
    spread = values.std(ddof=1) / mean if len(values) >= FEWEST else _USUAL_SPREAD
    reach = exp(Z_90 * spread / sqrt(len(values)))
    if reach < 1.02:
        return rounded(mean, 3)
    return {"estimate": rounded(mean, 3), "between": [rounded(mean / reach, 3), rounded(mean * reach, 3)]}
