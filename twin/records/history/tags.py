"""One name for each unit, mode and task: the commonest spelling, or the scenario's."""

from collections.abc import Iterable, Iterator

import polars as pl

from twin.errors import quoted, unknown
from twin.records.reading.remarks import Remarks
from twin.records.reading.rows import LONE_UNIT
from twin.records.reading.words import is_failed_start, tag_key
from twin.scenario.maintenance.policies import restored_share
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE


class Tags:
    def __init__(self, rows: pl.DataFrame, others: Iterable[str], scenario: Scenario | None) -> None:
        """The `others` are tags that may have no row."""
        self.scenario = scenario
        written = rows["unit"].value_counts().sort("count", "unit", descending=[True, False])["unit"]
        tags = list(dict.fromkeys([*written, *others]))
        self.names = self._in_scenario(tags, scenario) if scenario else self._spelt_alike(tags)
        """Null for a tag that the scenario lacks."""

    @staticmethod
    def _spelt_alike(tags: list[str]) -> dict[str, str | None]:
        """Tags that differ only in spaces, dashes or leading zeros take the first spelling."""
        commonest: dict[tuple[str, ...], str] = {}
        return {tag: commonest.setdefault(tag_key(tag), tag) for tag in tags}

    @staticmethod
    def _in_scenario(tags: list[str], scenario: Scenario) -> dict[str, str | None]:
        units = {name.casefold(): units[0] for name, units in scenario.units.items() if len(units) == 1}
        units |= {unit.casefold(): unit for unit in scenario.equipment_of}
        if len(scenario.equipment_of) == 1:
            units.setdefault(LONE_UNIT, *scenario.equipment_of)
        return {tag: tag if tag in scenario.equipment_of else units.get(tag.casefold()) for tag in tags}

    def renamed(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Without the units that the scenario lacks."""
        if any(tag != name for tag, name in self.names.items()):
            unit = pl.col("unit").replace_strict(self.names, return_dtype=pl.String)
            frame = frame.with_columns(unit).drop_nulls("unit")
        if not self.scenario:
            return frame
        kinds = self.scenario.equipment_of
        return frame.with_columns(equipment=pl.col("unit").replace_strict(kinds, return_dtype=pl.String))

    def of_rows(self, rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
        if not (scenario := self.scenario):
            if others := {tag: name for tag, name in self.names.items() if tag != name}:
                shown = ", ".join(
                    f"{quoted(tag)} as {quoted(name)}" for tag, name in list(others.items())[:3]
                )
                respelt = rows.filter(pl.col("unit").is_in(list(others)))["row"]
                remarks.add(respelt, f"its tag is spelt otherwise; read {shown}")
            return self.renamed(rows)
        lacking = [tag for tag, name in self.names.items() if not name]
        strange = {tag: unknown("unit", tag, scenario.equipment_of) for tag in lacking[:200]}
        message = pl.col("unit").replace_strict(strange, default="unknown unit", return_dtype=pl.String)
        rows = remarks.refuse(rows, pl.col("unit").is_in(lacking), message, "its unit is not in the scenario")
        remarks.stop_at_problems()
        return _with_causes(self.renamed(rows), scenario, remarks)


def _with_causes(rows: pl.DataFrame, scenario: Scenario, remarks: Remarks) -> pl.DataFrame:
    modes = [name for spec in scenario.equipment.values() for name in (*spec.failures, *spec.wear)]
    tasks = [task for policy in scenario.policies.values() for task in policy.tasks]
    names = {
        name.lower(): name for name in (*modes, *scenario.common_causes, *scenario.rework_causes, *tasks)
    }
    names[START_FAILURE] = next(filter(is_failed_start, modes), START_FAILURE)
    rows = rows.with_columns(
        pl.col(column)
        .str.to_lowercase()
        .replace_strict(names, default=pl.col(column), return_dtype=pl.String)
        for column in ("mode", "task")
    )
    remarks.notes += _disputed_tasks(scenario, set(rows["task"].drop_nulls().unique()), modes)
    return rows


def _disputed_tasks(scenario: Scenario, logged: set[str], modes: list[str]) -> Iterator[str]:
    for task in sorted(logged):
        owners = {name: policy.tasks for name, policy in scenario.policies.items() if task in policy.tasks}
        if len({tuple(restored_share(tasks, task, mode) for mode in modes) for tasks in owners.values()}) > 1:
            yield f"Policies differ on what {task!r} restores; the log is read as under {next(iter(owners))}."
