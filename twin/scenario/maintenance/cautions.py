"""What a policy leaves unsaid, where that can turn a verdict."""

from collections.abc import Iterator, Sequence

from twin.scenario.maintenance.policies import restored_share
from twin.scenario.model import Scenario
from twin.scenario.values.distributions import Fixed
from twin.scenario.values.quantities import YEAR

WINDOW_IGNORED = "An outage with a window begins on its earliest day here; `twin schedule` finds the best."


def unsaid_in_tasks(plant: Scenario) -> Iterator[str]:
    if plant.undated_outages:
        yield WINDOW_IGNORED
    if (until := plant.dated_until) and plant.hours_to(until) < plant.horizon - 1:
        yield (
            f"{plant.policy} has dates for its work only until {until:%Y-%m-%d}. After that the work is left "
            "undone, so these figures are not those of a plan for the whole horizon."
        )
    for name, task in plant.tasks.items():
        said, crew = task.model_fields_set, plant.crews.get(task.crew or "")
        if task.opportunity and "during_repair" not in said:
            yield (
                f"{name!r} is taken to follow a repair, and so to lengthen the stop. "
                "If it can be done during the repair, give it 'during_repair: true'; if not, false."
            )
        if task.every and "first_life" not in said and _renews_a_repaired_life(plant, name):
            yield (
                f"After {name!r}, a repaired unit is taken to keep its 'life_after_repair'. "
                "If the task brings back the first life, give it 'first_life: true'; if not, false."
            )
        shift = crew and crew.shift
        if (
            shift
            and "late_starts" not in shift.model_fields_set
            and 0 < task.duration.expected <= shift.hours < 24
        ):
            yield (
                f"{task.crew} may begin a task just before the shift ends, "
                "and leave the unit down until the next. "
                "If such a task would wait, give the shift 'late_starts: false'; if not, true."
            )
        by_months = isinstance(task.every, Fixed) and task.every.hours % (YEAR / 12) == 0 and not task.dates
        if task.clock == "calendar" and by_months and task.first is not None and plant.horizon > 4 * YEAR:
            yield (
                f"{name!r} drifts through the calendar, as a year is 8,760 h and a month 730 h. "
                "For real dates, give 'dates'."
            )


def _renews_a_repaired_life(plant: Scenario, name: str) -> bool:
    kinds = {plant.equipment_of[unit] for unit in plant.units_in(plant.tasks[name].equipment)}
    modes = (item for kind in kinds for item in plant.equipment[kind].failures.items())
    return any(
        spec.life_after_repair and restored_share(plant.tasks, name, mode) == 1 for mode, spec in modes
    )


def never_included(plants: Sequence[Scenario]) -> Iterator[str]:
    """The tasks that a repair names, and that none of these plants does on its units."""
    named: set[tuple[str, str, str]] = set()
    done: set[tuple[str, str]] = set()
    for plant in plants:
        for kind, equipment in plant.equipment.items():
            named |= {
                (kind, mode, task) for mode, spec in equipment.failures.items() for task in spec.includes
            }
        done |= {(plant.equipment_of[unit], task) for unit, tasks in plant.tasks_of.items() for task in tasks}
    for kind, mode, task in sorted(named):
        if (kind, task) not in done:
            yield (
                f"The repair of {kind} ({mode}) includes {task!r}, but {kind} has no such task here, "
                "so it is taken as an ordinary repair."
            )


def never_found(plant: Scenario) -> Iterator[str]:
    for kind, equipment in sorted(plant.equipment.items()):
        for mode, spec in sorted(equipment.failures.items()):
            if spec.hidden and (
                unit := next((u for u in plant.units[kind] if not _is_found(plant, u, mode)), None)
            ):
                where = plant.document.problem(("equipment", kind, "failures", mode, "hidden"), "")
                yield (
                    f"Under {plant.policy}, {_fate(plant, unit, mode, where.line)} Give a task "
                    f"'finds: [{mode}]'."
                )
            if spec.hidden and (equipment.power or equipment.fuel_use):
                yield (
                    f"While its {mode!r} has failed unseen, a unit of {kind} gives nothing, "
                    "but is taken to burn fuel as usual."
                )
            unseen = (state for unit in plant.units[kind] if (state := plant.unit_states.get(unit)))
            if spec.hidden and any(mode not in state.unseen_for for state in unseen):
                yield (
                    f"The hidden mode {mode!r} of {kind} is taken as just tested; if not, "
                    "give the state 'unseen_for'."
                )


def _fate(plant: Scenario, unit: str, mode: str, line: int | None) -> str:
    what, around = (
        f"the hidden failure {mode!r} of {unit}" + f" (line {line})" * bool(line),
        plant.structure.around(unit),
    )
    rests = any(plant.blocks[name].keeps_reserves or plant.blocks[name].powered_by for name in around)
    if rests or any(season.need.get(name) == 0 for season in plant.seasons.values() for name in around):
        return f"only a call from standby finds {what}: a unit that runs on gives nothing until then."
    return f"nothing ever finds {what}: once failed, it gives nothing for good."


def _is_found(plant: Scenario, unit: str, mode: str) -> bool:
    tasks = plant.tasks_of.get(unit, {})
    return any(mode in task.finds or restored_share(tasks, name, mode) == 1 for name, task in tasks.items())
