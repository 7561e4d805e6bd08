"""What will this plant deliver and cost?"""

from typing import Unpack

from twin import limits
from twin.errors import InputError
from twin.planning.plants import opened, plant_under
from twin.results.result import Result
from twin.sampling.options import Options, Simulation, simulating
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import Overrides, Source
from twin.scenario.model import Scenario
from twin.scenario.seasonal.calendar import year_ends
from twin.scenario.values.quantities import YEAR

# Up to so many, the indices by year add little to the time or the output of a monthly run.
_FEW_UNIT_YEARS = 5_000


@simulating
def run(
    scenario: Source,
    *,
    policy: str | None = None,
    set: Overrides = None,
    monthly: bool | None = None,
    yearly: bool | None = None,
    **simulation: Unpack[Simulation],
) -> Result:
    """Simulate a scenario. Tables: `replications`, `events` and `outputs`.

    With `precision`, replicate until the system's unavailability is known to that relative half-width;
    `replications` is then the cap. `monthly` adds the tables `months`, `years` and `fill_dates`; by default,
    for a plant with a store, power or fuel over a horizon of up to 100 years. `yearly` adds the table
    `indices`; by default with `monthly`, for up to 5,000 unit-years.
    """
    options = Options(**simulation)
    plant = plant_under(opened(scenario, set), policy)
    if monthly is None:
        drives = any(equipment.has_drive for equipment in plant.equipment.values())
        monthly = bool(plant.storage or drives) and plant.horizon <= 100 * YEAR
    monthly = monthly and not plant.fleet_study
    sample = Sample(
        {plant.policy: plant}, options, monthly=monthly, yearly=_by_year(plant, yearly, monthly)
    ).fill()
    metrics = sample.metrics()
    return Result(
        "run", plant, metrics, sample.tables(), sample.info(), tuple(sample.notes()), sample.options.record()
    )


def _by_year(plant: Scenario, asked: bool | None, monthly: bool) -> bool:
    if not (monthly if asked is None else asked):
        return False
    units, years = len(plant.equipment_of), len(year_ends(plant.start, plant.horizon))
    if asked is None:
        return 0 < units * years <= _FEW_UNIT_YEARS
    if plant.fleet_study or not units:
        raise InputError("yearly: the indices are those of equipment, and this study simulates none")
    if units * years > limits.UNIT_YEARS:
        raise InputError(
            f"yearly: {units:,} units over {years:,} calendar years are more than the limit of "
            f"{limits.UNIT_YEARS:,} unit-years; shorten the horizon, or leave out --yearly"
        )
    return True
