"""A plan as a policy that the twin can play, and a scenario file can hold."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from twin.planning.outage_jobs import Days, Job, datable
from twin.planning.outage_times import Timetable
from twin.scenario.loading.reader import load
from twin.scenario.maintenance.policies import included, without_occasions
from twin.scenario.model import Scenario

SCHEDULED, AS_DUE, UNPINNED = "scheduled", "as-due", "unpinned"
_KEPT = ("duration", "crew", "spare", "cost", "first_life", "rework")


class Policies:
    def __init__(self, whole: Scenario, times: Timetable) -> None:
        self.whole, self.times, self.plant = whole, times, times.plant
        self.own = whole.document.data.get("policies") or {}
        self.written = self.own.get(self.plant.policy) or {}
        self._alone: Scenario | None = None
        self._in_repairs = {
            task
            for unit, kind in self.plant.equipment_of.items()
            for mode in self.plant.equipment[kind].failures
            for task in self.plant.tasks_in_repair(unit, mode)
        }

    def scenario(self, plans: Mapping[str, Days]) -> Scenario:
        """With a policy for each plan, then `AS_DUE`, and then the scenario's own."""
        policies = {}
        for name, days in plans.items():
            policy, dates = self._dated(days)
            values = dict(self.written.get("set") or {}) | dates
            policies[name] = policy | ({"set": values} if values else {})
        policies[AS_DUE] = deepcopy(self.written)
        others = {name: own for name, own in self.own.items() if name not in policies}
        return load(self.whole, set={"policies": policies | others})

    def plant_of(self, days: Days) -> Scenario:
        """Under one plan. That is much quicker to read than a scenario with all its policies."""
        self._alone = self._alone or self.scenario({SCHEDULED: days}).under()
        policy, dates = self._dated(days)
        return load(self._alone, set={"policies": {SCHEDULED: policy}, **dates})

    def _dated(self, days: Days) -> tuple[dict[str, Any], dict[str, str]]:
        """The policy with dates in the place of its clocks, and the overrides that date other outages."""
        plant, written, dates = self.plant, self.written, {}
        outages = [dict(own) for own in written.get("outages") or ()]
        places = {name: place for place, (name, _) in enumerate(plant.named_outages)}
        for job, slot in self.times.slots(days).items():
            date = str(self.times.moment(slot.called))
            if job.source:
                outages.append(_as_outage(written["tasks"][job.source], job, date))
                if job.source in self._in_repairs and job.task.clock != "calendar":
                    outages[-1]["stands_for"] = job.source
            elif not job.is_fixed and places[job.name] < len(plant.outages):
                dates[f"outages.{places[job.name]}.date"] = date
            elif not job.is_fixed:
                outages[places[job.name] - len(plant.outages)]["date"] = date
        dated = datable(plant)
        tasks = {name: task for name, task in (written.get("tasks") or {}).items() if name not in dated}
        tasks |= self._left_of(dated)
        until = str(self.times.moment(plant.horizon)) if dated else written.get("dated_until")
        policy = {"tasks": tasks, "outages": outages, "dated_until": until}
        return {key: value for key, value in policy.items() if value}, dates

    def _left_of(self, dated: list[str]) -> dict[str, Any]:
        """The dated tasks that repairs go on doing, or whose faults the state may hold, with no clocks."""
        tasks = self.plant.tasks
        kept = {part for name in self._in_repairs for part in (name, *included(tasks, name))}
        return {
            name: without_occasions(self.written["tasks"][name], with_effects=name in kept)
            for name in dated
            if name in kept or (tasks[name].rework and self.plant.state)
        }


def _as_outage(task: dict[str, Any], job: Job, date: str) -> dict[str, Any]:
    keys = {key: value for key, value in task.items() if key in _KEPT}
    if job.restored:
        keys |= {"restores": float(max(job.restored.values())), "modes": list(job.restored)}
    return {"name": job.name, "unit": job.units[0], "date": date, **keys}
