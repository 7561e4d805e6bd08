"""Work put off past the horizon is not saved: how long to play on before judging between plants."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from math import ceil

from twin import limits
from twin.doubt.draws import STRATA
from twin.errors import InputError
from twin.scenario.loading.reader import load
from twin.scenario.maintenance.ages import duty, hours_between
from twin.scenario.maintenance.policies import restored_share, share_restored_by
from twin.scenario.model import Scenario
from twin.scenario.values.distributions import Exponential
from twin.scenario.values.quantities import YEAR
from twin.scenario.workload import expected_events

RANDOM_END_SHARE = 0.3
"""Each replication of the long run ends within this last share of it."""
# What is left undone at the end is then a twenty-fourth of the work, and much the same under any policy.
_CYCLES = 12
_LIFETIME = 50 * YEAR
_FEWEST, _FEWEST_WITH_DOUBT = 200, 800


def long_horizon(plants: Collection[Scenario]) -> float | None:
    """None if the plants leave the same behind them, or their own horizon is long enough."""
    first, *others = plants
    horizon = max(plant.horizon for plant in plants)
    tasks = {
        name
        for p in others
        for name in {*p.tasks, *first.tasks}
        if p.tasks.get(name) != first.tasks.get(name)
    }
    kinds = {name for p in others for name in p.equipment if p.equipment[name] != first.equipment.get(name)}
    cycles, lives, dates = [0.0], [0.0], [0.0]
    for plant in plants:
        lives += _ageing_lives(plant, tasks, kinds)
        for name in tasks & plant.tasks.keys():
            task = plant.tasks[name]
            if task.every or task.above:
                cycles += (hours_between(plant, unit, task) for unit in plant.units_in(task.equipment))
            dates.append((task.first or 0.0) + task.duration.expected)
    if max(cycles) or kinds:
        wanted = min(_CYCLES * max(*cycles, *lives), max(_LIFETIME, 4 * max(cycles)))
    else:
        # What sets single outages apart is over in a few lives, and further ones add only noise.
        wanted = min(max(dates) + 3 * max(lives), _LIFETIME) / (1 - RANDOM_END_SHARE)
    wanted = max(wanted, max(dates) / (1 - RANDOM_END_SHARE))
    if wanted * (1 - RANDOM_END_SHARE) <= horizon:
        return None
    per_hour = max(expected_events(plant) / (plant.horizon + plant.warmup) for plant in plants)
    most = min(limits.HOURS / 2, limits.EVENTS_PER_REPLICATION / 20 / max(per_hour, 1e-9))
    wanted = min(ceil(wanted / YEAR) * YEAR if wanted > YEAR else wanted, most)
    return wanted if wanted * (1 - RANDOM_END_SHARE) > horizon else None


def _ageing_lives(plant: Scenario, tasks: set[str], kinds: set[str]) -> Iterator[float]:
    """In calendar hours, of the modes that age and are treated differently."""
    for unit, kind in plant.equipment_of.items():
        own = plant.tasks_of.get(unit, {})
        for mode, spec in plant.equipment[kind].failures.items():
            ages = not isinstance(spec.life, Exponential) or spec.life.doubt
            if ages and (
                kind in kinds or any(restored_share(own, name, mode) for name in tasks & own.keys())
            ):
                yield spec.life.expected / duty(plant, unit)


def ageing_for_ever(plants: Collection[Scenario]) -> str | None:
    """A mode that ages, and that neither its repairs nor a task renews, alone or as part of a repair."""
    for plant in plants:
        for unit, kind in plant.equipment_of.items():
            tasks = plant.tasks_of.get(unit, {})
            for mode, spec in plant.equipment[kind].failures.items():
                keeps_age = not spec.restores or (spec.kijima == 1 and spec.restores < 1)
                renewed = any(
                    task.every and restored_share(tasks, name, mode) for name, task in tasks.items()
                )
                modes = plant.equipment[kind].failures.values()
                renewed |= any(share_restored_by(tasks, other.includes, mode) for other in modes)
                if keeps_age and not renewed and not isinstance(spec.life, Exponential):
                    return f"{kind} ({mode})"
    return None


def played_on(plant: Scenario, hours: float) -> Scenario:
    with suppress(InputError):
        return load(plant, set={"horizon": f"{hours!r} h"}).under()
    raise InputError(
        f"{plant.policy} cannot be played on for {hours / YEAR:.0f} years, "
        "to count the work that it puts off; "
        "give --end-of-life to judge the horizon alone"
    )


def random_end_share_of(plant: Scenario) -> float:
    """A network is dispatched over the whole horizon."""
    return 0.0 if plant.networks else RANDOM_END_SHARE


def replications_for(hours: float, plant: Scenario, count: int) -> int:
    """As many plant-years as `count` replications of the plant's own horizon."""
    alike = ceil(count * plant.horizon / hours / STRATA) * STRATA
    return min(max(alike, _FEWEST_WITH_DOUBT if plant.doubts else _FEWEST), count)
