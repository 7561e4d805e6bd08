"""The reasons for which each unit can give nothing."""

from typing import Literal

from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE, STARTING

CauseKind = Literal["failure", "common", "start", "task"]


def causes_by_unit(scenario: Scenario) -> dict[str, dict[str, CauseKind]]:
    causes: dict[str, dict[str, CauseKind]] = {}
    for name, units in scenario.units.items():
        spec = scenario.equipment[name]
        own: dict[str, CauseKind] = dict.fromkeys(sorted([*spec.failures, *spec.wear]), "failure")
        if spec.start_failure:
            own[START_FAILURE] = "failure"
        if spec.start_time.expected:
            own[STARTING] = "start"
        for unit in units:
            causes[unit] = own | dict.fromkeys(scenario.tasks_of.get(unit, ()), "task")
            causes[unit] |= dict.fromkeys(scenario.reworks_of(unit), "failure")
    for name, common in sorted(scenario.common_causes.items()):
        for unit in scenario.units_in(common.units):
            causes[unit][name] = "common"
    return causes


def cause_subjects(scenario: Scenario) -> dict[str, tuple[str, tuple[str, ...]]]:
    """Each cause and its units, by its name in results: EQUIPMENT.CAUSE, or a common cause's own."""
    subjects: dict[tuple[str, str], list[str]] = {}
    for unit, causes in causes_by_unit(scenario).items():
        for cause, kind in causes.items():
            subject = cause if kind == "common" else f"{scenario.equipment_of[unit]}.{cause}"
            subjects.setdefault((subject, cause), []).append(unit)
    return {subject: (cause, tuple(units)) for (subject, cause), units in sorted(subjects.items())}
