"""The search over a fleet's service life, first overhaul and repair quality."""

from typing import Any

import polars as pl

from twin.analytic.fleet import Fleet, solve_fleet
from twin.analytic.solution import NoFormulaError
from twin.errors import InputError
from twin.presentation.wording import duration, number
from twin.results.fleet_metrics import fleet_metrics
from twin.results.frames import value_frame
from twin.results.result import Result
from twin.scenario.cautions import cautions
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.planning.fleet import FLEET
from twin.scenario.values.quantities import YEAR

_CHOICES = ("service_life", "first_overhaul", "quality")
_FIGURES = ("npv", "supply_rate", "repairs", "emergency_repairs", "retired", "fewest_units", "most_units")
_OPTIONS = pl.Schema(
    {**dict.fromkeys((*_CHOICES, *_FIGURES), pl.Float64), "refused": pl.String, "repair": pl.Int64}
)


class FleetPlan:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        try:
            self.fleet = fleet = Fleet(scenario)
        except NoFormulaError as error:
            raise InputError(scenario.document.problem(("fleet_study",), str(error))) from None
        rows: list[dict[str, Any]] = []
        # In this order each solution of the renewal equation serves all service lives in turn.
        for option in sorted(
            fleet.study.combinations, key=lambda option: (option.first_overhaul, option.repair.quality)
        ):
            choices = option.service_life, option.first_overhaul, option.repair.quality
            row = dict(zip(_CHOICES, choices, strict=True)) | {
                "repair": fleet.study.repairs.index(option.repair)
            }
            try:
                outcome = fleet.outcome(option)
                rows.append(row | fleet.figures(outcome) | fleet.size_range(outcome))
            except NoFormulaError as error:
                rows.append(row | {"refused": str(error)})
        self.options = pl.DataFrame(rows, schema=_OPTIONS).sort("npv", *_CHOICES, nulls_last=True)
        self.best = self.options.row(0, named=True)
        if self.best["refused"]:
            why = (
                "no option meets the target; with a service life of "
                f"{duration(self.best['service_life'])}, {self.best['refused']}"
            )
            raise InputError(scenario.document.problem(("fleet_study", "units"), why))

    def as_plant(self) -> Scenario:
        """With the best option alone, and the supply that it takes."""
        best, written = self.best, self.scenario.document.data["fleet_study"]
        chosen = {
            "options": {name: [f"{best[name]!r} h"] for name in _CHOICES[:2]},
            "repairs": [written["repairs"][best["repair"]]],
            "units": {key: value for key, value in written["units"].items() if key != "end"},
            "supply": (written.get("supply") or {}) | {"rate": f"{best['supply_rate']!r} /yr"},
        }
        return load(self.scenario, set={f"fleet_study.{key}": value for key, value in chosen.items()})

    def in_words(self) -> str:
        best = self.best
        life, overhaul = (f"{number(best[name] / YEAR)} yr" for name in _CHOICES[:2])
        return (
            f"a service life of {life}, the first overhaul at {overhaul} "
            f"and repairs of quality {best['quality']:g}"
        )

    def result(self) -> Result:
        plant, options = self.as_plant(), self.options.drop("repair")
        figures = solve_fleet(plant).figures
        values = {(figure.subject, figure.metric): figure.value for figure in figures}
        metrics = value_frame(
            None, ((m.subject, m.name, m.unit, values[m.subject, m.name]) for m in fleet_metrics(plant))
        )
        years = metrics.filter(pl.col("subject") != FLEET).pivot("metric", index="subject", values="mean")
        years = years.select(
            pl.col("subject").str.strip_prefix("year-").cast(pl.Int64).alias("year"), pl.exclude("subject")
        )
        money = f" {self.scenario.currency}".rstrip()
        verdict = (
            f"The least present cost, {number(self.best['npv'], digits=5)}{money}, "
            f"comes with {self.in_words()}."
        )
        if options["npv"].count() > 1:
            verdict += f" The next best option costs {options['npv'][1] / self.best['npv'] - 1:.2%} more."
        notes = [
            f"The best {name.replace('_', ' ')} is the {end} one tried; a better may lie beyond."
            for name in _CHOICES
            for end, edge in (("lowest", options[name].min()), ("highest", options[name].max()))
            if options[name].n_unique() > 2 and self.best[name] == edge
        ]
        sizes = self.fleet.study.units.start, values[FLEET, "units_at_end"] or 0.0
        if self.best["fewest_units"] < 0.9 * min(sizes) or self.best["most_units"] > 1.1 * max(sizes):
            span = f"{self.best['fewest_units']:.0f} to {self.best['most_units']:.0f}"
            notes.append(
                f"On the way the fleet has {span} units: the supply is steady, and "
                "retirements come in waves. Options differ in this too."
            )
        if not all(figure.basis.exact for figure in figures):
            notes.append(
                "With fixed or uniform times, repairs on the turn of a year are shared between both years."
            )
        if refused := options["refused"].count():
            notes.append(
                f"{refused} of {options.height} options would need a negative supply, and have no cost."
            )
        info = {"title": f"{self.scenario.name}: the fleet, by the renewal equations", "verdict": verdict}
        best = {name: self.best[name] for name in _CHOICES}
        return Result(
            "fleet",
            self.scenario,
            metrics,
            {"options": options, "planning_years": years},
            info | {"best": best},
            (*cautions([self.scenario]), *notes),
        )
