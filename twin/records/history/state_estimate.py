"""The state of the plant at the end of its log."""

import datetime
from collections import defaultdict
from math import inf
from typing import Any

import numpy as np
import polars as pl

from twin.errors import InputError, Problem
from twin.model.resolved import unit_of
from twin.records.history import unnamed
from twin.records.history.ages import hardly_lasts
from twin.records.history.degraded_or_hidden import derates_of
from twin.records.history.events import History
from twin.records.history.finished_jobs import FinishedJobs
from twin.records.history.reserves import replayed, stoppable_units
from twin.records.history.spells import Clock, clock_of
from twin.records.history.stated import Stated, spares_at
from twin.records.history.stated import written as _hours
from twin.records.history.tasks import Tasks
from twin.records.history.unlogged import date_of_state
from twin.records.reading.outage_rows import hours_between
from twin.records.reading.remarks import some_of
from twin.results.totals import Floats
from twin.scenario.maintenance.policies import Task, included
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.station.equipment import FailureMode
from twin.scenario.station.work import Work
from twin.scenario.values.distributions import Exponential

_WHOLE_AGE = "The log shows no renewal of {}: each is taken to be as old as its unit."
_LIKELY_AGE = (
    "The log shows no renewal of {}, and one life would hardly last from new: each is given a likely age. "
    "The scenario's state can give the true ones."
)
_NEVER_DONE = "The log does not show {}: taken never to have been done."
_ON_TIME = "The log does not show {}: taken to have been done on time before it."
_UNNAMED = (
    "A failure of {} names no mode. It is taken as the commonest mode whose repair it leaves time for, "
    "and renews no other."
)
_RENEWED = (
    "One life of {} would hardly last through the log, so each failure that names no mode, and leaves time "
    "for that repair, is taken to have renewed it."
)
_NO_READING = "The historian has no reading of {} now: taken to be fit."
_LEFT = "The log is no longer kept for {}: taken to be fit, and as old as when it left the log."
_STILL_DOWN = "The records do not show {} back from the work that the scenario's state has under way."


def _task_clock(events: pl.DataFrame) -> str:
    return "equivalent" if "equivalent" in events.columns else "clock"


class StateEstimate:
    def __init__(self, scenario: Scenario, history: History) -> None:
        self.scenario, self.history, self.now = scenario, history, history.until
        self.unlogged = (history.until - history.since) / datetime.timedelta(hours=1)
        self.tasks: dict[str, Task] = {
            name: task for p in reversed(scenario.policies.values()) for name, task in p.tasks.items()
        }
        self.outages: list[Any] = list(scenario.document.data.get("outages") or ())
        self.derates = derates_of(history, scenario)
        self.storms: dict[str, Any] = {}
        self.notes: list[str] = []
        self.logged = Tasks(history.events, scenario)
        self.logged.remark(history.events, history.remarks)
        self.guessed: dict[str, list[str]] = defaultdict(list)
        """For each kind of guess, the units, modes or tasks for which it was made."""
        self.strange: dict[str, list[int]] = defaultdict(list)

    def overrides(self) -> dict[str, Any]:
        """The scenario's own `state` still gives wear, stock and levels."""
        scenario, events = self.scenario, self.history.events
        given = scenario.document.data.get("state") or {}
        rests = set(events.filter(type="standby", inferred=False)["equipment"])
        rests |= set(
            events.filter(pl.col("unit").replace_strict(self.history.sources) == "historian")["equipment"]
        )
        units = {}
        for (unit,), own in events.group_by("unit", maintain_order=True):
            units[unit] = self._unit(str(unit), own, own["equipment"][0] in rests)
        for what, rows in self.strange.items():
            self.history.remarks.add(pl.Series(rows, dtype=pl.Int64), what)
        if silent := [kind for kind, names in scenario.units.items() if names[0] not in units]:
            units |= self._without_rows(silent)
        self.notes += [how.format(some_of(sorted(set(names)))) for how, names in self.guessed.items()]
        self.notes += self._unknowns()
        down = [unit for unit, own in scenario.unit_states.items() if own.down]
        if down and date_of_state(scenario, (self.history.since, self.now)) > self.now:
            self.notes.append(
                f"The scenario's state is of {scenario.start:%Y-%m-%d}, after the records end, "
                "so the work that it "
                f"has under way on {some_of(down)} is left out."
            )
        written = given.get("units") or {}
        for unit, state in units.items():
            own_wear = (written.get(unit) or written.get(scenario.equipment_of[unit]) or {}).get("wear")
            state |= {"wear": own_wear} if own_wear else {}
        state = given | {
            "units": written | units,
            "common_causes": (given.get("common_causes") or {}) | self.storms,
        }
        if self.now != scenario.start:
            state.pop("pressures", None)  # they were those of another day
        if spares := spares_at(scenario, self.history):
            state["spares"] = given["spares"] | spares
            self.notes.append("The parts that the scenario's state has on order are taken to come when due.")
        if scenario.storage.keys() - (given.get("levels") or {}).keys():
            self.notes.append(
                "No state gives the store's level, so it is taken as `initial`; set state.levels."
            )
        return opening.starting_at(scenario, self.now, state) | (
            {"outages": self.outages} if self.outages else {}
        )

    def _without_rows(self, kinds: list[str]) -> dict[str, dict[str, str]]:
        """The units of equipment that the log does not name, unless the scenario's state has them."""
        scenario, history = self.scenario, self.history
        hours = {unit: self.unlogged for unit in scenario.units_in(kinds) if unit not in scenario.unit_states}
        stoppable = stoppable_units(scenario, hours)
        # A log that shows standby would have rows for a unit that had any.
        if stoppable and history.events.filter(type="standby", inferred=False).is_empty():
            replay = replayed(scenario, history.events, history.since, self.unlogged)
            hours |= {unit: replay.running_hours(unit) for unit in stoppable}
        if hours:
            how = "whenever it was needed" if min(hours.values()) < self.unlogged else "without a stop"
            self.notes.append(f"The log has no row for {', '.join(kinds[:10])}: taken to have run {how}.")
        return {unit: {"running_hours": _hours(own)} for unit, own in hours.items()}

    def _unit(self, unit: str, events: pl.DataFrame, shows_standby: bool) -> dict[str, Any]:
        scenario = self.scenario
        spec, run = unit_of(scenario, unit).equipment, float(events["clock"][-1])
        causes = [*unit_of(scenario, unit).repairs, *scenario.common_causes, *scenario.rework_causes]
        strange = events.filter(pl.col("type") == "failure", ~pl.col("mode").is_in(causes))
        stated = Stated(scenario, self.history, unit, events)
        events = stated.with_that_work()
        only = next(iter(spec.failures)) if len(spec.failures) == 1 else None
        if only:
            events = events.with_columns(
                mode=pl.when(pl.col("row").is_in(strange["row"].implode()))
                .then(pl.lit(only))
                .otherwise("mode")
            )
        effect = f"it is taken as {only}" if only else "no age was reset"
        self.strange[f"the scenario has no such mode, so {effect}"] += strange["row"].to_list()
        if len(spec.failures) > 1 and events.filter(unnamed.UNNAMED).height:
            self.guessed[_UNNAMED].append(unit)
        before = self.history.ages.hours.get(unit, 0.0)
        state: dict[str, Any] = {"running_hours": _hours(run + (before if before < inf else 0.0))}
        jobs = FinishedJobs(scenario, self.tasks, self.logged, unit, events)
        state |= self._ages(unit, events, stated) | self._task_clocks(unit, events, stated, jobs)
        if faults := jobs.faults(stated.faults()):
            state["rework"] = faults
        reading = _task_clock(events)
        if len(failed_at := events.filter(type="failure")[reading]):
            state["since_repair"] = _hours(events[reading][-1] - failed_at[-1])
        elif stated.state.since_repair is not None:
            state["since_repair"] = _hours(max(stated.state.since_repair + stated.run_since, 0.0))
        if hidden := [name for name, mode in spec.failures.items() if mode.hidden]:
            state["unseen_for"] = {name: _hours(self._unseen_for(unit, name, events)) for name in hidden}
        still = stated.derated({name: self._renews(name) for name in spec.failures})
        if derated := sorted({*self._derated(unit, events), *still}):
            state["derated"] = derated
        if stated.down:
            self.guessed[_STILL_DOWN].append(unit)
            return state | {"down": stated.down}
        return state | self._status(unit, events, shows_standby)

    def _ages(self, unit: str, events: pl.DataFrame, stated: Stated) -> dict[str, dict[str, str]]:
        scenario, ages = self.scenario, self.history.ages
        spec = unit_of(scenario, unit).equipment
        has_unnamed = bool(spec.failures) and not events.filter(unnamed.UNNAMED).is_empty()
        usual = unnamed.named(events, spec.failures) if has_unnamed else events
        found: dict[str, dict[str, str]] = {"age": {}, "age_at_repair": {}}
        for name in (*spec.failures, *spec.wear):
            mode = spec.failures.get(name)
            clock, entry, exit = self._lives(unit, name, usual)
            if mode and has_unnamed and hardly_lasts(mode.life, entry[-1], exit[-1]):
                age = exit[-1]
                clock, entry, exit = self._lives(unit, name, unnamed.named(events, spec.failures, name))
                if exit[-1] < age:
                    self.guessed[_RENEWED].append(f"{unit}.{name}")
            found["age"][name] = _hours(exit[-1])
            if mode and len(repairs := np.flatnonzero(clock.fails)):
                found["age_at_repair"][name] = _hours(entry[repairs[-1] + 1])
            elif len(clock.ran) == 1 and name in stated.state.age_at_repair:
                found["age_at_repair"][name] = _hours(stated.state.age_at_repair[name])
            is_guess = len(clock.ran) == 1 and ages.carried_on(scenario, unit, name) is None
            if is_guess and not (mode and isinstance(mode.life, Exponential)):
                is_whole = entry[0] == ages.hours.get(unit, 0.0)
                self.guessed[_WHOLE_AGE if is_whole else _LIKELY_AGE].append(f"{unit}.{name}")
        return {key: by_mode for key, by_mode in found.items() if by_mode}

    def _lives(self, unit: str, name: str, events: pl.DataFrame) -> tuple[Clock, Floats, Floats]:
        """Of a mode or wear part, with its age before and after each run."""
        scenario, ages = self.scenario, self.history.ages
        mode = unit_of(scenario, unit).equipment.failures.get(name)
        if mode and mode.hidden:
            calendar = hours_between(pl.lit(self.history.since, pl.Datetime("ms")), pl.col("end"))
            events = events.with_columns(aged=calendar.cum_max())
        # A repair under way will do its restoring when it ends.
        under_way = (
            pl.col("open") & (pl.col("type") == "failure") & (pl.col("mode") == self._cause(unit, events))
        )
        clock = clock_of(events.filter(~under_way.fill_null(False)), name, self.logged, ages)
        age = ages.likely(scenario, unit, name, float(clock.ran[0]))
        rule = (mode.restores, mode.kijima) if mode else (1.0, 2)
        return clock, *clock.ages(*rule, opening=np.where(clock.first, age, 0.0))

    def _derated(self, unit: str, events: pl.DataFrame) -> list[str]:
        """The modes whose partial outage lasts still, and on which no work is under way."""
        lasting = self.derates.filter("open", unit=unit)["mode"] if self.derates.height else ()
        under_way = events.filter("open")
        return [name for name in sorted(set(lasting)) if under_way.filter(self._renews(name)).is_empty()]

    def _renews(self, mode: str) -> pl.Expr:
        by_task = (pl.col("type") == "planned") & (self.logged.restores(mode) == 1)
        by_task |= self.logged.restored_by_repair(mode) == 1
        return by_task | ((pl.col("type") == "failure") & (pl.col("mode") == mode))

    def _unseen_for(self, unit: str, mode: str, events: pl.DataFrame) -> float:
        """Since the last renewal, test or call from standby; with none, since the log began."""
        history, scenario = self.history, self.scenario
        tests = [
            name
            for name in self.tasks
            if any(mode in self.tasks[part].finds for part in (name, *included(self.tasks, name)))
        ]
        modes = unit_of(scenario, unit).equipment.failures
        repairs = [name for name, spec in modes.items() if set(tests).intersection(spec.includes)]
        looked = pl.col("task").is_in(tests) | ((pl.col("type") == "failure") & pl.col("mode").is_in(repairs))
        seen = events.filter(self._renews(mode) | looked)["end"].to_list()
        calls = history.starts.filter(unit=unit)["time"]
        if history.sources[unit] in ("need", "demand") or not any(
            scenario.blocks[name].keeps_reserves for name in scenario.structure.around(unit)
        ):
            calls = calls.filter(calls.is_in(events.filter(type="standby", inferred=False)["end"].implode()))
        state, _ = history.ages.states.get(unit, (None, 0.0))
        if not (seen := [*seen, *calls]) and state and mode in state.unseen_for:
            return max(scenario.hours_to(self.now) + state.unseen_for[mode], 0.0)
        return (self.now - max(seen, default=history.since)) / datetime.timedelta(hours=1)

    def _unknowns(self) -> list[str]:
        """What bears on the state, and a log cannot tell."""
        notes, derates = [], self.history.derates
        hidden = {
            name for s in self.scenario.equipment.values() for name, m in s.failures.items() if m.hidden
        }
        if any(task.then for task in self.tasks.values()):
            notes.append(
                "The log does not show warning signs, so no work that they call for is taken as due."
            )
        if any(task.chance < 1 and hidden.intersection(task.finds) for task in self.tasks.values()):
            notes.append("Each logged test is taken to have missed no hidden failure.")
        if derates.height:
            unnamed = derates.filter("open").join(self.derates, "row", how="anti")["unit"]
            notes += [
                f"The partial outage of {unit} names no mode that derates, so it is left out."
                for unit in sorted(set(unnamed))
            ]
        return notes

    def _task_clocks(
        self, unit: str, events: pl.DataFrame, stated: Stated, jobs: FinishedJobs
    ) -> dict[str, dict[str, str]]:
        reading = _task_clock(events)
        run, ages, done_at = float(events[reading][-1]), self.history.ages, jobs.tasks_done_at(reading)
        due_in = {name: hours for name, hours in stated.due_in().items() if name not in done_at}
        for name in self.tasks.keys() - done_at.keys():
            done_at[name] = -ages.since_task(self.scenario, unit, name, run)
            if (
                name in self.scenario.tasks_of.get(unit, ())
                and ages.hours.get(unit)
                and name not in due_in
                and ages.stated_since(self.scenario, unit, name) is None
            ):
                self.guessed[_NEVER_DONE if -done_at[name] == ages.hours[unit] else _ON_TIME].append(
                    f"{unit}.{name}"
                )
        since = {name: _hours(run - done_at[name]) for name in self.tasks}
        return {"since": since} | ({"due_in": due_in} if due_in else {})

    def _repairs(self, unit: str) -> dict[str, Any]:
        """With the rework after the tasks of any policy."""
        plants = (self.scenario.under(policy) for policy in reversed(self.scenario.policy_names))
        reworks = {
            n: work for p in plants if unit in p.equipment_of for n, work in p.reworks_of(unit).items()
        }
        return reworks | unit_of(self.scenario, unit).repairs

    def _cause(self, unit: str, events: pl.DataFrame) -> str:
        """Of the failure under way: as logged, or else the mode that fails most often."""
        repairs = self._repairs(unit)
        named = [name for name in events.filter("open", type="failure")["mode"] if name in repairs]
        modes = unit_of(self.scenario, unit).equipment.failures
        return str(next(iter(named or unnamed.by_frequency(modes)), ""))

    def _status(self, unit: str, events: pl.DataFrame, shows_standby: bool) -> dict[str, Any]:
        for row in events.filter("open").sort(pl.col("type") == "absent", "type").to_dicts():
            if row["type"] == "unknown":
                self.guessed[_NO_READING].append(unit)
                return {}
            if row["unobserved"]:
                self.guessed[_LEFT].append(unit)
                return {}
            if row["type"] == "absent":
                raise InputError(f"{unit} is not yet commissioned on {self.now:%Y-%m-%d}")
            if row["type"] == "standby":
                return {"status": "standby"}
            if row["type"] == "planned":
                return self._planned_stop(unit, row)
            if row["mode"] in self.scenario.common_causes:
                self.storms[row["mode"]] = {"lasted": _hours(row["lasted"])}
                return {}
            if not (cause := self._cause(unit, events)):
                raise InputError(
                    Problem(
                        f"{unit} is down, and has no failure mode in the scenario",
                        self.history.remarks.name,
                        row["row"],
                    )
                )
            if cause != row["mode"] and len(unit_of(self.scenario, unit).repairs) > 1:
                self.notes.append(f"The log does not say why {unit} is down; taken as {cause}.")
            return self._down(unit, cause, self._repairs(unit)[cause], row)
        return {"status": "running"} if shows_standby else {}

    def _down(self, unit: str, cause: str, work: Work, row: dict[str, Any]) -> dict[str, Any]:
        logistics = unit_of(self.scenario, unit).logistics(work)
        worked = logistics.working_hours(self.now - datetime.timedelta(hours=row["lasted"]), self.now)
        # For a task or a derate the unit runs on until the team is there, so the stop holds no journey.
        if not (isinstance(work, Task) or (isinstance(work, FailureMode) and work.derates)):
            worked = max(worked - logistics.travel.expected, 0.0)
        down = {"cause": cause, "worked": _hours(worked)}
        signals = self.history.signals
        # One that is down at a historian's first reading has been so for an unknown time.
        is_dated = row["cut"] or not (signals and row["start"] <= signals.first)
        if self.scenario.pipelines and is_dated:
            down["lasted"] = _hours(row["lasted"])
        return {"down": down}

    def _planned_stop(self, unit: str, row: dict[str, Any]) -> dict[str, Any]:
        """As a one-off outage, which every policy then shares. Its work is already in the ages."""
        outage = {"unit": unit, "date": str(min(row["start"], self.now - datetime.timedelta(seconds=1)))}
        if task := self.tasks.get(row["task"]):
            policy = next(
                name for name, policy in self.scenario.policies.items() if row["task"] in policy.tasks
            )
            written = self.scenario.document.data["policies"][policy]["tasks"][row["task"]]
            outage |= {key: written[key] for key in ("duration", "crew", "rework") if key in written}
        else:
            past = self.history.events.filter(~pl.col("open"), pl.col("lasted") > 0, type="planned")[
                "lasted"
            ].to_numpy()
            if not len(past):
                message = (
                    f"{unit} is in a planned stop, and no earlier one or task "
                    "tells how long they last; name its task as the mode"
                )
                raise InputError(Problem(message, self.history.remarks.name, row["row"]))
            outage["duration"] = {
                "distribution": "lognormal",
                "mean": _hours(past.mean()),
                "sd": _hours(max(past.std(), 0.1 * past.mean())),
            }  # type: ignore[assignment]
        self.outages.append(outage)
        model = f"task {row['task']!r} does" if task else "the log's earlier ones did"
        self.notes.append(
            f"{unit} is in a planned stop, shown as outage-{len(self.outages)}; "
            f"it is taken to last as {model}."
        )
        return self._down(unit, f"outage-{len(self.outages)}", task or Work(), row)
