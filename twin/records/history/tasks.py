"""What the planned work in a log is taken to have done to each failure mode."""

from collections.abc import Iterator

import polars as pl

from twin.errors import quoted
from twin.files.cell_text import plain
from twin.model.resolved import unit_of
from twin.records.reading.remarks import Remarks, some_of
from twin.scenario.maintenance.policies import Task, restored_share, share_restored_by, with_included
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE

_TASK = pl.col("task")


class Tasks:
    """A task does what the scenario says; else it renews the modes it names, none if minor, or all."""

    def __init__(self, events: pl.DataFrame, scenario: Scenario | None) -> None:
        self.scenario = scenario
        self.described: dict[str, dict[str, Task]] = {}
        """For each task of the scenario, the tasks of the first policy to have it."""
        for policy in reversed(scenario.policies.values()) if scenario else ():
            self.described |= dict.fromkeys(policy.tasks, policy.tasks)
        modes = events["mode"].filter(events["type"] == "failure").drop_nulls().unique().to_list()[:200]
        if scenario:
            modes = [name for spec in scenario.equipment.values() for name in (*spec.failures, *spec.wear)]
        self.modes = sorted(set(modes) - {START_FAILURE})
        logged = events["task"].drop_nulls().unique().sort().to_list()
        plants = [scenario.under(policy) for policy in scenario.policy_names] if scenario else []
        outages = {name for plant in plants for name, _ in plant.named_outages} - self.described.keys()
        self.one_offs = [
            task for task in logged if scenario and (task in outages or task.startswith("outage-"))
        ]
        self.of_scenario = [task for task in logged if task in self.described]
        words = {mode: f" {plain(mode).removesuffix('s')} " for mode in self.modes}
        self.naming = {
            task: named
            for task in logged[:2000]
            if task not in self.described
            if (named := [m for m in self.modes if words[m] in f" {plain(task)} ".replace("s ", " ")])
        }

    def restores(self, mode: str | None) -> pl.Expr:
        """The share of a mode's age that each planned row removes; with None, the least of any mode."""
        shares = dict.fromkeys(self.one_offs, 0.0)
        shares |= {
            task: float(mode in named if mode else named == self.modes) for task, named in self.naming.items()
        }
        for task in self.of_scenario:
            tasks = self.described[task]
            modes = [mode] if mode else self._modes_under(tasks[task])
            shares[task] = min((restored_share(tasks, task, name) for name in modes), default=1.0)
        return _TASK.replace_strict(shares, default=1.0 - pl.col("minor"), return_dtype=pl.Float64)

    def included_in(self, equipment: str, mode: str) -> dict[str, Task]:
        """The tasks whose work a mode's repair does: those of the first policy, and any in the log."""
        assert self.scenario
        found: dict[str, Task] = {}
        for name in self.scenario.equipment[equipment].failures[mode].includes:
            if name in self.described and (name in self.scenario.tasks or name in self.of_scenario):
                tasks = self.described[name]
                found |= {part: tasks[part] for part in with_included(tasks, [name])}
        return found

    def repairs_with_tasks(self) -> Iterator[tuple[str, str, dict[str, Task]]]:
        """Each unit and mode whose repair includes tasks that are done on that unit, with those tasks."""
        if not (scenario := self.scenario):
            return
        for kind, spec in scenario.equipment.items():
            for mode in spec.failures:
                included = self.included_in(kind, mode)
                for unit in scenario.units[kind]:
                    own = {
                        n: task for n, task in included.items() if unit in scenario.units_in(task.equipment)
                    }
                    if done := with_included(own, spec.failures[mode].includes):
                        yield unit, mode, {name: own[name] for name in done}

    def restored_by_repair(self, mode: str | None) -> pl.Expr:
        """As `restores`, for the tasks that each failure's repair includes, after its own effect."""
        shares = {}
        for unit, failed, tasks in self.repairs_with_tasks():
            assert self.scenario
            modes = unit_of(self.scenario, unit).equipment.failures
            share = min(share_restored_by(tasks, tasks, name) for name in ([mode] if mode else modes))
            if failed == mode and share < 1:
                # Of the repair's own share and the tasks', the greater one holds.
                own = modes[failed].restores
                share = (share - own) / (1 - own) if share > own else 0.0
            shares[f"{unit}\n{failed}"] = float(share)
        if not shares:
            return pl.lit(0.0)
        repair = pl.concat_str("unit", pl.when(pl.col("type") == "failure").then("mode"), separator="\n")
        return repair.replace_strict(shares, default=0.0, return_dtype=pl.Float64)

    def on_signs(self, mode: str, events: pl.DataFrame) -> list[str]:
        """The logged work that may have renewed a mode because its signs were seen."""
        assert self.scenario
        logged, policies = set(events["task"].drop_nulls()), list(self.scenario.policies.values())
        found = {task for task, named in self.naming.items() if mode in named}
        for policy in policies:
            for name, look in policy.tasks.items():
                # The first policy is that of the log, unless the log itself says otherwise.
                is_likely = policy is policies[0] or name in logged or look.then not in policies[0].tasks
                if look.then and mode in look.finds and is_likely:
                    found.add(look.then)
        return sorted(found & logged)

    def _modes_under(self, task: Task) -> list[str]:
        assert self.scenario
        kinds = {self.scenario.equipment_of.get(unit) for unit in self.scenario.units_in(task.equipment)}
        return [
            mode for name, spec in self.scenario.equipment.items() if name in kinds for mode in spec.failures
        ]

    @property
    def is_undescribed(self) -> pl.Expr:
        known = [*self.one_offs, *self.of_scenario, *self.naming]
        return (pl.col("type") == "planned") & ~_TASK.is_in(known).fill_null(False)

    def remark(self, events: pl.DataFrame, remarks: Remarks) -> None:
        for rows, what in self._assumptions(events):
            names = some_of([quoted(name) for name in rows["task"].drop_nulls().unique().sort()], 5)
            remarks.add(rows["row"], what.format(names or "with no name"))

    def _assumptions(self, events: pl.DataFrame) -> Iterator[tuple[pl.DataFrame, str]]:
        rows = events.select("row", "type", "task", "minor")
        every = ", and counts as every task of the scenario" * bool(self.described)
        yield (
            rows.filter(self.is_undescribed, ~pl.col("minor")),
            f"planned work ({{}}) is taken to renew the whole unit{every}; if it does not, "
            "give --type NAME=minor",
        )
        yield (
            rows.filter(self.is_undescribed, "minor"),
            "minor work ({}) is taken to renew nothing; if it renews the unit, give --type NAME=planned",
        )
        yield (
            rows.filter(_TASK.is_in(list(self.naming))),
            "planned work ({}) is taken to renew only the failure modes that it names",
        )
