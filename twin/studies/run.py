"""What will this plant deliver and cost?"""

from twin.results.result import Result
from twin.scenario.quantities import YEAR
from twin.scenario.reader import Overrides, Source
from twin.studies.options import DEFAULT_SEED, Options, Progress
from twin.studies.plan import opened, plant_under
from twin.studies.sampling import Sample


def run(
    scenario: Source,
    *,
    policy: str | None = None,
    set: Overrides = None,
    monthly: bool | None = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    engine: str = "auto",
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Simulate a scenario. Tables: `replications`, `events` and `outputs`.

    With `precision`, replicate until the system's unavailability is known to that relative half-width;
    `replications` is then the cap. `monthly` adds the tables `months`, `years` and `fill_dates`; by default,
    for a plant with a store, power or fuel over a horizon of up to 100 years.
    """
    options = Options(replications, precision, seed, workers, engine, progress, scheduler)
    plant = plant_under(opened(scenario, set), policy)
    if monthly is None:
        drives = any(equipment.has_drive for equipment in plant.equipment.values())
        monthly = bool(plant.storage or drives) and plant.horizon <= 100 * YEAR
    monthly = monthly and not plant.fleet_study
    sample = Sample({plant.policy: plant}, options, monthly=monthly).fill()
    metrics = sample.metrics()
    return Result(
        "run", plant, metrics, sample.tables(), sample.info(), tuple(sample.notes()), options.record()
    )
