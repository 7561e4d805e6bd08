"""Which setting is best?"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Unpack

from twin.errors import InputError
from twin.files.yaml_data import parse_value
from twin.planning.plants import opened
from twin.results.result import Result
from twin.sampling import long_run, objectives
from twin.sampling.options import Options, Simulation, simulating
from twin.sampling.racing import Race
from twin.sampling.sample import Sample
from twin.sampling.search_space import Axis, Setting, Spec, read_axis
from twin.sampling.workers import Workers, engine_for, engine_notes
from twin.scenario.cautions import cautions, part_year
from twin.scenario.loading.document import locate
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.model import Scenario
from twin.scenario.workload import is_random
from twin.studies.optimum import Optimum

FINALIST_REPLICATIONS = 640


@simulating
def optimise(
    scenario: Source,
    vary: Mapping[str, Spec],
    *,
    objective: str | None = None,
    require: str | Sequence[str] = (),
    policy: str | None = None,
    end_of_life: bool = False,
    set: Overrides = None,
    **simulation: Unpack[Simulation],
) -> Result:
    """Search the paths in `vary`, each `LOW..HIGH` or a list, and confirm the winner on fresh random numbers.

    `replications` is what each finalist gets. `metrics` has each path's `optimum`, with the range that is as
    good within noise and doubt as `low` and `high`, and the winner's fresh figures. Work put off past the
    horizon counts, unless the plant closes then, at its `end_of_life`. Table: `curve`.
    """
    asked = Options(**simulation)
    options = replace(asked, precision=None)
    whole = opened(scenario, set)
    if whole.fleet_study:
        raise InputError("a fleet's options are searched by formula: use `twin plan`")
    plant = whole.under(_policy(whole, vary, policy))
    if plant.coupling == "sequential":
        raise InputError("the sequential coupling is for comparison with its paper; search under 'joint'")
    axes = [read_axis(path, spec, plant) for path, spec in vary.items()]

    def build(settings: tuple[Setting, ...]) -> Scenario:
        return load(plant, set={a.path: parse_value(s.label) for a, s in zip(axes, settings, strict=True)})

    probes = [plant, *_probes(axes, build)]
    goal = objectives.objective(objective, probes)
    hours = None if end_of_life else long_run.long_horizon(probes)
    needs = [
        objectives.requirement(text, plant) for text in ([require] if isinstance(require, str) else require)
    ]
    replications = asked.replications
    if asked.precision is not None:
        pilot = replace(asked, progress=None)
        replications = Sample({plant.policy: plant}, pilot, keep=0).fill().count
    most = replications or (FINALIST_REPLICATIONS if hours or any(map(is_random, probes)) else 1)
    # A search spends about as many replications as ten finalists get.
    with Workers(
        [plant],
        options,
        engine_for([long_run.played_on(plant, hours) if hours else plant], 10 * most, options.engine),
    ) as pool:
        began = time.perf_counter()
        race = Race(axes, build, goal, needs, options, pool, hours)
        finalists = race.search(most)
    study = Optimum(race, finalists, plant, most)
    result = study.result(options)
    if whole.document.reading:
        result.info["reading"] = whole.document.reading
    result.info["seconds"] = time.perf_counter() - began
    notes = (*whole.document.notes, *cautions([plant]), *part_year(plant), *engine_notes(options.engine))
    return replace(result, notes=(*notes, *result.notes))


def _probes(axes: Sequence[Axis], build: Callable[[tuple[Setting, ...]], Scenario]) -> Iterator[Scenario]:
    """Some plants from across the search, its far corner among them if that is possible."""
    grids = [axis.positions(5) for axis in axes]
    for step in range(1, max(map(len, grids)) + 1):
        with suppress(InputError):
            yield build(
                tuple(axis.at(grid[-min(step, len(grid))]) for axis, grid in zip(axes, grids, strict=True))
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
