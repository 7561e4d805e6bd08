"""The search over a fleet's service life, first overhaul and repair quality."""

from contextlib import suppress
from typing import Any

import polars as pl

from twin.analytic.fleet import Fleet, WholeLives, solve_fleet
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
_PER_YEAR, _WHOLE_LIFE = "cost_per_unit_year", "whole_life_cost_per_unit_year"
_SERVICE = ("unit_years", "discounted_unit_years", "mean_units", _PER_YEAR, _WHOLE_LIFE)
_OPTIONS = pl.Schema(
    {
        **dict.fromkeys((*_CHOICES, *_FIGURES), pl.Float64),
        "refused": pl.String,
        "repair": pl.Int64,
        **dict.fromkeys(_SERVICE, pl.Float64),
    }
)
# Costs that differ by a smaller share are equal within the error of the grid.
_TIE = 2e-4

Row = dict[str, Any]


def _in_words(option: Row) -> str:
    life, overhaul = (f"{number(option[name] / YEAR)} yr" for name in _CHOICES[:2])
    return (
        f"a service life of {life}, the first overhaul at {overhaul} "
        f"and repairs of quality {option['quality']:g}"
    )


def _choices(option: Row | None) -> Row | None:
    return option and {name: option[name] for name in _CHOICES}


def _gap(value: float, base: float) -> str:
    """Such as '13% less'. Only a positive base gives a share."""
    size = f"{number(100 * abs(value / base - 1), digits=2)}%" if base > 0 else number(abs(value - base))
    return f"{size} {'less' if value < base else 'more'}"


class FleetPlan:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        try:
            self.fleet = fleet = Fleet(scenario)
        except NoFormulaError as error:
            raise InputError(scenario.document.problem(("fleet_study",), str(error))) from None
        whole_lives = None
        with suppress(NoFormulaError):  # the answer then says that the horizon's end was not checked
            whole_lives = WholeLives(scenario, fleet)
        rows: list[Row] = []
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
                whole = {_WHOLE_LIFE: whole_lives and whole_lives.cost_per_unit_year(option, outcome)}
                rows.append({**row, **fleet.figures(outcome), **fleet.size_range(outcome), **whole})
            except NoFormulaError as error:
                rows.append(row | {"refused": str(error)})
        self.options = (
            pl.DataFrame(rows, schema=_OPTIONS)
            .sort("npv", *_CHOICES, nulls_last=True)
            .with_columns(rank_on_equal_service=pl.col(_PER_YEAR).rank("min").cast(pl.Int64))
        )
        self.best = self.options.row(0, named=True)
        if self.best["refused"]:
            why = (
                "no option meets the target; with a service life of "
                f"{duration(self.best['service_life'])}, {self.best['refused']}"
            )
            raise InputError(scenario.document.problem(("fleet_study", "units"), why))
        self.on_equal_service = self._least(_PER_YEAR, self.best)
        self.over_whole_lives = self._least(_WHOLE_LIFE, self.on_equal_service or self.best)

    def _least(self, cost: str, holder: Row) -> Row | None:
        """The option that has the least of this cost. A tie goes to the holder."""
        ranked = self.options.drop_nulls(cost).sort(cost, maintain_order=True)
        if ranked.is_empty():
            return None
        least = ranked.row(0, named=True)
        tied = holder[cost] is not None and holder[cost] - least[cost] <= _TIE * abs(least[cost])
        return holder if tied else least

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
        return _in_words(self.best)

    def _on_equal_service(self, money: str) -> list[str]:
        best, fair = self.best, self.on_equal_service
        if fair is None or best[_PER_YEAR] is None:
            return []
        if fair is best:
            cost = f"{number(best[_PER_YEAR])}{money}"
            return [f"The cheapest option is also the best on equal service, at {cost} a unit-year."]
        sentences = []
        if best["discounted_unit_years"] < fair["discounted_unit_years"]:
            gap = _gap(best["discounted_unit_years"], fair["discounted_unit_years"])
            units, others = best["mean_units"], fair["mean_units"]
            why = "it keeps fewer units in service" if units < others else "its units serve later"
            discounted = ", counted in discounted unit-years" if self.fleet.study.discount_rate else ""
            sentences += [
                f"The cheapest option is cheapest only because {why}: it gives {gap} service "
                f"than the best on equal service{discounted}.",
                f"It has {number(units)} units on average, against {number(others)}.",
            ]
        return [
            *sentences,
            f"On equal service the best is {_in_words(fair)}: {number(fair[_PER_YEAR])}{money} a unit-year, "
            f"{_gap(fair[_PER_YEAR], best[_PER_YEAR])} than the cheapest option's {number(best[_PER_YEAR])}.",
        ]

    def _past_the_horizon(self, money: str) -> list[str]:
        """Whether the lead on equal service is owed to where the horizon cuts the units' lives."""
        best, fair, whole = self.best, self.on_equal_service, self.over_whole_lives
        if fair is None:
            return []
        if whole is None or fair[_WHOLE_LIFE] is None:
            return [
                "The horizon's end may distort the cost per unit-year: "
                "the service lives are too long to follow every unit to its retirement."
            ]
        followed = "With every unit followed past the horizon to its retirement"
        if whole is not fair:
            return [
                f"The horizon's end distorts that ranking. {followed}, the best is {_in_words(whole)}: "
                f"{number(whole[_WHOLE_LIFE])}{money} a unit-year, "
                f"{_gap(whole[_WHOLE_LIFE], fair[_WHOLE_LIFE])} than the best on equal service."
            ]
        if fair is best or best[_WHOLE_LIFE] is None:
            return []
        gap = _gap(fair[_WHOLE_LIFE], best[_WHOLE_LIFE])
        return [f"{followed}, it is still the best, and costs {gap} a unit-year than the cheapest option."]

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
            verdict = " ".join([verdict, *self._on_equal_service(money), *self._past_the_horizon(money)])
        notes = [
            f"The best {name.replace('_', ' ')} is the {end} one tried; a better may lie beyond."
            for name in _CHOICES
            for end, edge in (("lowest", options[name].min()), ("highest", options[name].max()))
            if options[name].n_unique() > 2 and self.best[name] == edge
        ]
        if (fair := self.on_equal_service) and fair is not self.best:
            notes += [
                f"On equal service, the best {name.replace('_', ' ')} is the {end} one tried; "
                "a better may lie beyond."
                for name in _CHOICES
                for end, edge in (("lowest", options[name].min()), ("highest", options[name].max()))
                if options[name].n_unique() > 2 and fair[name] == edge != self.best[name]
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
        winners = {
            "best": _choices(self.best),
            "best_on_equal_service": _choices(self.on_equal_service),
            "best_over_whole_lives": _choices(self.over_whole_lives),
        }
        return Result(
            "fleet",
            self.scenario,
            metrics,
            {"options": options, "planning_years": years},
            info | winners,
            (*cautions([self.scenario]), *notes),
        )
