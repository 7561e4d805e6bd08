"""Which setting is best?"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from twin.errors import InputError
from twin.files.yaml_data import parse_value
from twin.planning.plants import opened
from twin.results.result import Result
from twin.sampling import objectives
from twin.sampling.options import DEFAULT_SEED, Options, Progress
from twin.sampling.racing import Race
from twin.sampling.sample import Sample
from twin.sampling.search_space import Setting, Spec, read_axis
from twin.sampling.workers import Workers, engine_for
from twin.scenario.cautions import cautions, part_year
from twin.scenario.loading.document import locate
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.model import Scenario
from twin.scenario.workload import is_random
from twin.studies.optimum import Findings

FINALIST_REPLICATIONS = 640


def optimise(
    scenario: Source,
    vary: Mapping[str, Spec],
    *,
    objective: str | None = None,
    require: str | Sequence[str] = (),
    policy: str | None = None,
    set: Overrides = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    engine: str = "auto",
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Search the paths in `vary`, each `LOW..HIGH` or a list, and confirm the winner on fresh random numbers.

    `replications` is what each finalist gets. `metrics` has each path's `optimum`, with the range that is as
    good within noise as `low` and `high`, and the winner's fresh figures. Table: `curve`.
    """
    options = Options(replications, None, seed, workers, engine, progress, scheduler)
    whole = opened(scenario, set)
    if whole.fleet_study:
        raise InputError("a fleet's options are searched by formula: use `twin plan`")
    plant = whole.under(_policy(whole, vary, policy))
    if plant.coupling == "sequential":
        raise InputError("the sequential coupling is for comparison with its paper; search under 'joint'")
    axes = [read_axis(path, spec, plant) for path, spec in vary.items()]

    def build(settings: tuple[Setting, ...]) -> Scenario:
        return load(plant, set={a.path: parse_value(s.label) for a, s in zip(axes, settings, strict=True)})

    far_corner = build(tuple(axis.at(axis.positions(2)[-1]) for axis in axes))
    goal = objectives.objective(objective, [plant, far_corner])
    needs = [
        objectives.requirement(text, plant) for text in ([require] if isinstance(require, str) else require)
    ]
    if precision is not None:
        pilot = Options(replications, precision, seed, workers, engine, None, scheduler)
        replications = Sample({plant.policy: plant}, pilot, keep=0).fill().count
    most = replications or (FINALIST_REPLICATIONS if is_random(plant) or is_random(far_corner) else 1)
    # A search spends about as many replications as ten finalists get.
    with Workers([plant], options, engine_for([plant], 10 * most, options.engine)) as pool:
        began = time.perf_counter()
        race = Race(axes, build, goal, needs, options, pool)
        finalists = race.search(most)
    study = Findings(race, finalists, plant, most)
    result = study.result(options)
    if whole.document.reading:
        result.info["reading"] = whole.document.reading
    result.info["seconds"] = time.perf_counter() - began
    return replace(
        result, notes=(*whole.document.notes, *cautions([plant]), *part_year(plant), *result.notes)
    )


def _policy(whole: Scenario, vary: Mapping[str, Spec], policy: str | None) -> str | None:
    """The policy that was named, or else the one that the paths lead into."""
    if not vary:
        raise InputError("nothing to vary: give a path and a range, as in crews.mechanics.size=1..3")
    for path in vary:
        try:
            keys = locate(whole.document.data, path)[1] if path.startswith("policies.") else ()
        except ValueError as error:
            raise InputError(f"vary {path}: {error}") from None
        if len(keys) > 2 and keys[2] == "set":
            raise InputError(f"vary {path}: name the overridden path itself, with --policy {keys[1]}")
        if keys and (policy := policy or str(keys[1])) != keys[1]:
            raise InputError(
                f"vary {path}: it belongs to policy {keys[1]!r}, and {policy!r} is being optimised"
            )
    return policy
