"""What the general methods leave out. A method of its own may still cover it."""

from twin.analytic.solution import NoFormulaError
from twin.model.work import travel_time
from twin.scenario.model import Scenario
from twin.scenario.values.distributions import Law


def travel_to(scenario: Scenario, kind: str, crew: str | None) -> Law:
    return travel_time(scenario.crews, scenario.equipment[kind], crew)


def unsupported_features(scenario: Scenario, unit: str) -> list[str]:
    """Why the unit does not simply age as it runs, stop when it fails, and keep its tasks' intervals."""
    kind = scenario.equipment_of[unit]
    spec = scenario.equipment[kind]
    found = []
    if spec.start_hours:
        found.append(f"each start of {kind} counts for running hours")
    for name, mode in spec.failures.items():
        if mode.hidden:
            found.append(f"{kind}.{name} is a hidden failure")
        if mode.derates:
            found.append(f"{kind}.{name} derates the unit")
    lives_differ = any(mode.life_after_repair not in (None, mode.life) for mode in spec.failures.values())
    for name, task in scenario.tasks_of.get(unit, {}).items():
        if task.finds:
            found.append(f"task {name!r} looks for failures or their signs")
        if task.dates:
            found.append(f"task {name!r} falls on dates, not at a fixed interval")
        if task.during_repair:
            found.append(f"task {name!r} may be done during a repair")
        if task.first_life and lives_differ:
            found.append(f"task {name!r} gives back the first life")
    return found + further_effects(scenario, unit)


def further_effects(scenario: Scenario, unit: str) -> list[str]:
    """What its jobs do beyond their own work. No method covers these."""
    kind = scenario.equipment_of[unit]
    found = [f"the work of {kind}.{name} may need rework" for name in scenario.jobs_with_rework(unit)]
    for mode in scenario.equipment[kind].failures:
        tasks = scenario.tasks_in_repair(unit, mode)
        found += [f"the repair of {kind}.{mode} includes task {task!r}" for task in tasks]
    return found


def check_ordinary(scenario: Scenario, unit: str) -> None:
    if found := unsupported_features(scenario, unit):
        raise NoFormulaError(found[0])
