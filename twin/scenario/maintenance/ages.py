"""Roughly how fast units age under a policy, and how old it lets them grow."""

from math import inf, log

from twin.scenario.maintenance.policies import Task, restored_share, share_restored_by
from twin.scenario.model import Scenario
from twin.scenario.start.opening import age_going_on
from twin.scenario.values.distributions import Fixed, Law, Weibull

# The cumulative hazard that one life in fifty outlasts.
_SELDOM_OUTLASTED = log(50)


def duty(plant: Scenario, unit: str) -> float:
    """The share of the time for which it runs, by the needs of the blocks around it."""
    share = 1.0
    for name in plant.structure.around(unit):
        block, members = plant.blocks[name], len(plant.structure.members[name])
        if block.demand:
            ratings = (
                plant.equipment[plant.equipment_of[m]].capacity
                for m in plant.structure.members[name]
                if m in plant.equipment_of
            )
            installed = sum(rating.size for rating in ratings if rating)
            share *= min(block.demand.mean / installed, 1.0) if installed and block.keeps_reserves else 1.0
            continue
        needs = [season.need.get(name, block.need) for season in plant.seasons.values()] or [block.need]
        share *= sum(need / members if block.keeps_reserves else need > 0 for need in needs) / len(needs)
    return min(max(share, 0.1), 1.0)


def hours_between(plant: Scenario, unit: str, task: Task) -> float:
    """From one doing of a task to the next, by the calendar; infinite if it is done once."""
    if task.above:
        part = plant.equipment[plant.equipment_of[unit]].wear[task.wear or ""]
        return part.hours_to(task.above) / duty(plant, unit)
    return (
        task.every.expected / (1.0 if task.clock == "calendar" else duty(plant, unit)) if task.every else inf
    )


def _long_life(life: Law) -> float:
    """One that is seldom outlasted. Other families get the exponential's, which is on the long side."""
    if isinstance(life, Weibull):
        return float(life.characteristic * _SELDOM_OUTLASTED ** (1 / life.shape))
    return life.expected if isinstance(life, Fixed) else life.expected * _SELDOM_OUTLASTED


def greatest_age(plant: Scenario, unit: str, mode: str) -> float:
    """That a mode reaches within the horizon, if no failure of its own renews it."""
    tasks, pace = plant.tasks_of.get(unit, {}), duty(plant, unit)
    opening = age_going_on(plant, unit, mode)
    settled = [
        pace * hours_between(plant, unit, task) / share
        for name, task in tasks.items()
        if (share := restored_share(tasks, name, mode))
    ]
    for other, spec in plant.equipment[plant.equipment_of[unit]].failures.items():
        if other != mode and (share := share_restored_by(tasks, spec.includes, mode)):
            lives = filter(None, (spec.life, spec.life_after_repair))
            settled.append(max(map(_long_life, lives)) / share)
    return max(min(opening + pace * (plant.horizon + plant.warmup), min(settled, default=inf)), opening)
