"""The reasons for which each unit can give nothing."""

from typing import Literal

from twin.scenario.equipment import START_FAILURE, STARTING
from twin.scenario.model import Scenario

CauseKind = Literal["failure", "common", "start", "task"]


def causes_by_unit(scenario: Scenario) -> dict[str, dict[str, CauseKind]]:
    causes: dict[str, dict[str, CauseKind]] = {}
    for name, units in scenario.units.items():
        spec = scenario.equipment[name]
        own: dict[str, CauseKind] = dict.fromkeys(sorted(spec.failures), "failure")
        if spec.start_failure:
            own[START_FAILURE] = "failure"
        if spec.start_time.expected:
            own[STARTING] = "start"
        causes |= {unit: dict(own) for unit in units}
    for name, common in sorted(scenario.common_causes.items()):
        for unit in scenario.units_in(common.units):
            causes[unit][name] = "common"
    return causes


def cause_subjects(scenario: Scenario) -> list[str]:
    """The names under which results list the causes: EQUIPMENT.CAUSE, and each common cause."""
    causes = causes_by_unit(scenario)
    own = [
        f"{name}.{cause}"
        for name, units in scenario.units.items()
        for cause, kind in causes[units[0]].items()
        if kind != "common"
    ]
    return [*own, *sorted(scenario.common_causes)]
