"""When to renew a part whose wear wastes power."""

from collections.abc import Iterator

from twin.analytic.scope import travel_to
from twin.analytic.solution import Basis, Figure, Gap
from twin.scenario.maintenance.policies import Task, share_restored_by
from twin.scenario.model import Scenario
from twin.scenario.station.drive import Compression, WearPart, ends
from twin.scenario.station.equipment import Equipment

METHOD = "wear and renewal at a set loss"


def mean_interval(part: WearPart, limit: float) -> float:
    """The mean running hours until this loss, over the lognormal speeds of wear."""
    order = 1 / part.exponent
    nominal = part.after * (limit / (part.loss * part.cylinder_factor)) ** order
    return float(nominal * (1 + part.spread**2) ** (order * (order + 1) / 2))


def mean_loss_over(part: WearPart, hours: float) -> float:
    return float(
        part.loss * part.cylinder_factor * (hours / part.after) ** part.exponent / (part.exponent + 1)
    )


def power_of(equipment: Equipment) -> tuple[float, bool]:
    """The power in MW, and whether it is constant. If not, it is that of injection into a half-full store."""
    power = equipment.power
    if not isinstance(power, Compression):
        return power or 0.0, True
    ratio = sum(ends(power.discharge)) / sum(ends(power.suction))
    return power.scale(power) * (ratio**power.exponent - 1), not (power.follows_level or power.withdrawal)


def renewal_cost(scenario: Scenario, kind: str, task: Task) -> float:
    cost = task.cost + (scenario.spares[task.spare].cost if task.spare else 0.0)
    if task.crew:
        crew = scenario.crews[task.crew]
        cost += crew.callout + crew.rate * (
            travel_to(scenario, kind, task.crew).expected + task.duration.expected
        )
    gas = scenario.gas
    vent = scenario.equipment[kind].vent
    if gas and vent:
        cost += vent * (gas.price + gas.methane * gas.methane_price)
    return cost


def _price_of_energy(scenario: Scenario, equipment: Equipment) -> float:
    """The price of a wasted MWh, with the fuel that it burns."""
    gas = scenario.gas
    fuel = equipment.fuel_use
    burning = fuel.amount * (gas.price + gas.co2 * gas.co2_price) if gas and fuel and fuel.per != "h" else 0.0
    return scenario.energy_price + burning


def _is_renewed_by_repairs(scenario: Scenario, kind: str, part: str) -> bool:
    return any(
        share_restored_by(scenario.tasks_of.get(unit, {}), mode.includes, part)
        for unit in scenario.units[kind]
        for mode in scenario.equipment[kind].failures.values()
    )


def best_renewals(scenario: Scenario) -> Iterator[Figure | Gap]:
    for kind, equipment in sorted(scenario.equipment.items()):
        tasks = [task for unit in scenario.units[kind] for task in scenario.tasks_of.get(unit, {}).values()]
        power, constant = power_of(equipment)
        for name, part in sorted(equipment.wear.items()):
            subject = f"{kind}.{name}"
            hourly = power * _price_of_energy(scenario, equipment)
            own = [task for task in tasks if task.wear == name or task.modes == (name,)]
            cost = min((renewal_cost(scenario, kind, task) for task in own), default=0.0)
            if not (cost and hourly):
                reason = "the best loss needs an energy_price, and a priced task for this part in the policy"
                yield Gap(subject, reason)
                continue
            if any(task.rework for task in own) or _is_renewed_by_repairs(scenario, kind, name):
                yield Gap(
                    subject, "the best loss leaves out rework, and repairs that include the part's task"
                )
                continue
            # Renewing at a loss D costs cost/interval + hourly·D/(α+1) an hour. The interval is proportional
            # to D^(1/α), so that sum is least at the D below.
            alpha = part.exponent
            loss = ((alpha + 1) * cost / (alpha * hourly * mean_interval(part, 1.0))) ** (alpha / (alpha + 1))
            loss = min(loss, part.fails_at or loss)
            basis = Basis("least cost per running hour", constant)
            yield Figure(subject, "best_loss", loss, basis, "share")
            yield Figure(subject, "best_interval", mean_interval(part, loss), basis, "h")
            money = f"{scenario.currency or 'money'}/h"
            above = min((task.above for task in own if task.above), default=None)
            limits = {"best_running_cost": loss} | ({"running_cost": above} if above else {})
            for metric, limit in limits.items():
                rate = cost / mean_interval(part, limit) + hourly * limit / (alpha + 1)
                yield Figure(subject, metric, rate, basis, money)
