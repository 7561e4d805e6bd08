"""What do the formulas say?"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, astuple

import polars as pl

from twin.analytic import schemes
from twin.analytic.choose import solve
from twin.analytic.solution import Basis, Figure
from twin.errors import InputError, unknown
from twin.planning.plants import opened, plant_under
from twin.presentation.wording import counted
from twin.results.catalogue import station_metrics
from twin.results.frames import value_frame
from twin.results.result import Result
from twin.scenario.cautions import cautions, medians_taken, part_year
from twin.scenario.loading.reader import Overrides, Source
from twin.scenario.model import TOTAL, Scenario

UNIT_TYPES = schemes.UNIT_TYPES
_METHODS = {"subject": pl.String, "metric": pl.String, "method": pl.String, "exact": pl.Boolean}
_GAPS = {"subject": pl.String, "reason": pl.String}


def analyse(scenario: Source, *, policy: str | None = None, set: Overrides = None) -> Result:
    """Figures by formula. Tables: `methods`, and `gaps` (why none applies)."""
    plant = plant_under(opened(scenario, set), policy)
    solution = solve(plant)
    solution.figures.extend(_survival_times(plant))
    units = {(metric.subject, metric.name): metric.unit for metric in station_metrics(plant)}
    order = {key: place for place, key in enumerate(units)}
    figures = sorted(
        (figure for figure in solution.figures if figure.unit or (figure.subject, figure.metric) in units),
        key=lambda figure: order.get((figure.subject, figure.metric), len(order)),
    )
    rows = [(f.subject, f.metric, f.unit or units[f.subject, f.metric], f.value) for f in figures]
    tables = {
        "methods": _frame([(f.subject, f.metric, f.basis.method, f.basis.exact) for f in figures], _METHODS),
        "gaps": _frame([astuple(gap) for gap in solution.gaps], _GAPS),
    }
    notes = [
        *cautions([plant]),
        *part_year(plant),
        *medians_taken(plant, "Formulas take"),
        *_at_means(plant),
        *(f"No formula for {gap.subject}: {gap.reason}" for gap in solution.gaps),
    ]
    chief = [f.basis.settles_in for f in figures if f.subject in (plant.headline, TOTAL)]
    if max(chief, default=0.0) > 5 * (plant.horizon + plant.warmup):
        notes.append(
            "These figures are for the long run, which a new plant may not reach within the horizon."
        )
    return Result("analyse", plant, value_frame(plant.policy, rows), tables, notes=tuple(notes))


def _survival_times(plant: Scenario) -> Iterator[Figure]:
    for name in plant.routes:
        from twin.pipeline.history import survival_times

        for station, hours in survival_times(plant, name).items():
            yield Figure(
                f"{name}/{station}", "survival_time", hours, Basis("full transient", exact=False), "h"
            )


def _at_means(plant: Scenario) -> Iterator[str]:
    for name, line in sorted(plant.pipelines.items()):
        if (route := plant.routes[name]).first_short(route.mean_demands, route.powers):
            yield (
                f"{name} is short before any station stops, "
                "so its survival times tell nothing of their worth."
            )
        if any(own.demand.step for own in line.deliveries.values()) or any(
            s.warm_air for s in line.stations.values()
        ):
            yield (
                f"The capacities, pressures and survival times of {name} are for the mean demands "
                "and the rated "
                "power. At a peak or in warm air, customers last less long."
            )


def _frame(rows: list[tuple[object, ...]], schema: Mapping[str, type[pl.DataType]]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=schema, orient="row")


def rank_schemes(nu: float | str | None = None, *, teams: int = 1) -> Result:
    """The ten connection schemes, best first, by the published and the exact chain. Table: `schemes`.

    `nu` is mean repair time over mean life, or a unit type such as "GTN-16" (the default).
    """
    ratio, unit_type = _ratio("GTN-16" if nu is None else nu)
    if not isinstance(teams, int) or teams < 1:
        raise InputError(f"teams: {teams!r} is not a whole number from 1 up")
    table, rows = [], []
    for rank, row in enumerate(schemes.rank_schemes(ratio, teams), 1):
        figures = asdict(row.exact) | {
            f"{name}_published": value for name, value in asdict(row.published).items()
        }
        names = {
            "rank": rank,
            "scheme": row.scheme,
            "type": row.type,
            "working": row.working,
            "reserve": row.reserve,
        }
        table.append(names | figures)
        rows += [(row.scheme, name, "share", value) for name, value in figures.items()]
    info: dict[str, object] = {"nu": ratio, "unit_type": unit_type, "teams": teams}
    named = f" ({unit_type})" if unit_type else ""
    info["title"] = f"Connection schemes for ν = {ratio:g}{named}, cold reserves, {counted(teams, 'team')}"
    notes = ("Type II units run in series pairs. The published chain lets the idle half of a pair fail.",)
    return Result("schemes", None, value_frame(None, rows), {"schemes": pl.DataFrame(table)}, info, notes)


def _ratio(nu: float | str) -> tuple[float, str | None]:
    for name, ratio in schemes.UNIT_TYPES.items():
        if str(nu).casefold() == name.casefold():
            return ratio, name
    try:
        ratio = float(nu)
    except ValueError:
        raise InputError(unknown("unit type", nu, schemes.UNIT_TYPES)) from None
    if not 1e-9 <= ratio <= 1000:
        raise InputError(f"nu: {nu} must be from 1e-9 to 1000; it is mean repair time over mean life")
    return ratio, None
