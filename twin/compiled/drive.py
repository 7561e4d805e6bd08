"""Wear, and the energy and fuel that a unit takes while it runs."""

from math import exp

from twin.compiled.ledger import WEAR
from twin.compiled.model import Drive, Part, Unit
from twin.compiled.storage_model import Store
from twin.jit import helper, inlined
from twin.results.totals import RUNNING


@helper
def running_hours(unit: Unit) -> float:
    hours = unit.hours[RUNNING]
    return hours + (unit.plant.now - unit.since) if unit.state == RUNNING else hours


@helper
def loss_at(part: Part, hours: float) -> float:
    return float(part.nominal_loss * (max(hours - part.born, 0.0) / part.after) ** part.exponent)


@helper
def hours_at(part: Part, loss: float) -> float:
    return float(part.born + part.after * (loss / part.nominal_loss) ** (1 / part.exponent))


@helper
def _waste_until(part: Part, hours: float) -> float:
    return loss_at(part, hours) * (hours - part.born) / (part.exponent + 1)


@inlined
def next_break(unit: Unit) -> Part:
    """Absent unless the unit runs and has parts."""
    first: Part = unit.plant.no_part
    if unit.drive and unit.state == RUNNING:
        for part in unit.drive.parts:
            if not first or part.breaks_at < first.breaks_at:
                first = part
    return first


@helper
def level_at(store: Store, time: float) -> float:
    return min(max(store.level + store.flow * (time - store.since), 0.0), store.capacity)


@helper
def _power_at(drive: Drive, time: float) -> float:
    duty, store, filled = drive.duty, drive.store, 0.0
    if not duty:
        return drive.power
    if store:
        filled = level_at(store, time) / store.capacity
        if drive.withdrawal and store.rate < 0:
            duty = drive.withdrawal
    suction = duty.suction_empty + (duty.suction_full - duty.suction_empty) * filled
    discharge = duty.discharge_empty + (duty.discharge_full - duty.discharge_empty) * filled
    return float(duty.scale * ((discharge / suction) ** duty.exponent - 1))


@helper
def _means_under_wear(drive: Drive, part: Part, begin: float, age: float, span: float) -> tuple[float, float]:
    """Of the power, and of the discounted power, weighted by the part's loss."""
    plant, low, high = drive.unit.plant, age ** (1 / 3), (age + span) ** (1 / 3)
    plain = discounted = weights = 0.0
    for place in range(len(plant.points)):
        root = low + (high - low) * plant.points[place]
        weight, time = (
            plant.weights[place] * (root / high) ** (3 * part.exponent + 2),
            begin + (root**3 - age),
        )
        power = weight * _power_at(drive, time)
        plain, discounted, weights = (
            plain + power,
            discounted + power * exp(-plant.decay * time),
            weights + weight,
        )
    return plain / weights, discounted / weights


@helper
def book_drive(drive: Drive) -> None:
    plant, begin = drive.unit.plant, drive.since
    drive.since, span = plant.now, plant.now - begin
    if not drive.running or span <= 0:
        return
    steady, power = True, _power_at(drive, begin)
    if drive.store and drive.store.flow:
        steady, power = False, 0.0
        for place in range(len(plant.points)):
            power += plant.weights[place] * _power_at(drive, begin + plant.points[place] * span)
    energy, hours, priced = power * span, running_hours(drive.unit), plant.energy_price > 0 and begin >= 0
    for part in drive.parts:
        lost_hours, mean, worth = _waste_until(part, hours) - _waste_until(part, hours - span), power, power
        if not steady or (priced and plant.decay):
            mean, worth = _means_under_wear(drive, part, begin, max(hours - span - part.born, 0.0), span)
        if priced:
            plant.spent[WEAR] += plant.energy_price * lost_hours * mean
            plant.present[WEAR] += plant.energy_price * lost_hours * worth
        drive.wasted += lost_hours * mean
        energy += lost_hours * mean
    drive.energy += energy
    drive.fuel += drive.fuel_use * (span if drive.fuel_by_hour else energy)
