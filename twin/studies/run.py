"""What will this plant deliver and cost?"""

from twin.results.result import Result
from twin.scenario.reader import Overrides, Source, load
from twin.studies.options import DEFAULT_SEED, Options, Progress
from twin.studies.sampling import Sample


def run(
    scenario: Source,
    *,
    policy: str | None = None,
    set: Overrides = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = DEFAULT_SEED,
    workers: int = 1,
    engine: str = "auto",
    progress: Progress | None = None,
) -> Result:
    """Simulate a scenario. Tables: `replications`, `events` and `outputs`.

    With `precision`, replicate until the system's unavailability is known to that relative half-width;
    `replications` is then the cap.
    """
    options = Options(replications, precision, seed, workers, engine, progress)
    plant = load(scenario, set=set).under(policy)
    sample = Sample({plant.policy: plant}, options).fill()
    metrics = sample.metrics()
    return Result(
        "run", plant, metrics, sample.tables(), sample.info(), tuple(sample.notes()), options.record()
    )
