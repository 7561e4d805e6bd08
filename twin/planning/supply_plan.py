"""The cheapest feeds for all stations, and any choice of feeds as an ordinary scenario."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from twin.analytic.assignment import cheapest
from twin.analytic.supply import COSTS, Feed, SupplyCosts
from twin.errors import InputError, unknown
from twin.presentation.wording import listing_of, number
from twin.results.frames import METRICS, value_frame
from twin.results.result import Result
from twin.scenario.cautions import cautions
from twin.scenario.loading.document import Document
from twin.scenario.loading.reader import build
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.planning.supply import GENERATOR
from twin.scenario.values.quantities import YEAR

_MOST_LISTED = 20_000
_FEEDS = pl.concat_str("first", pl.lit("+"), "second")
_FIGURES = ("cost_rate", "unavailability", "unavailability_published", *COSTS, "damage", "damage_published")


class SupplyPlan:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.costs = scenario, SupplyCosts(scenario)
        self.study = self.costs.study
        self.existing = list(self.costs.existing_lines())
        for station, feeds in self.costs.feeds.items():
            if len(feeds) < 2 and not self.study.generator:
                self._refuse(
                    f"{station} has {len(feeds)} substations within reach, and "
                    "no 'generator' is given; it needs two feeds"
                )
        self.pairs = pl.concat(map(self.costs.pairs, self.costs.feeds)).with_row_index("option")
        best = self.pairs.group_by("station", maintain_order=True).agg(
            pl.col("within_cap").any(), pl.min("unavailability")
        )
        for station, _, least in best.filter(~pl.col("within_cap")).rows():
            self._refuse(
                f"no pair of feeds meets the cap for {station}: the best has an unavailability of {least:.3g}"
            )
        self.chosen = self.best("cost_rate")

    def _refuse(self, why: str) -> None:
        raise InputError(
            self.scenario.document.problem(("supply_study",), f"there is no feasible plan: {why}")
        )

    def best(self, figure: str, pairs: pl.DataFrame | None = None) -> pl.DataFrame:
        pairs = self.pairs.filter("within_cap") if pairs is None else pairs
        stations, substations = list(self.costs.feeds), sorted(self.study.substations)
        places = {name: place for place, name in enumerate(substations)}
        uses = pairs.select(
            pl.col("first", "second").replace_strict(places, default=-1, return_dtype=pl.Int64)
        ).to_numpy()
        spare = [self.study.substations[name].spare_feeds for name in substations]
        limits = pl.Series(spare, dtype=pl.Float64).fill_null(len(stations)).to_numpy()
        owners = pairs["station"].replace_strict(
            {name: place for place, name in enumerate(stations)}, return_dtype=pl.Int64
        )
        chosen, without = cheapest(pairs[figure].to_numpy(), owners.to_numpy(), uses, limits)
        if without:
            wanted = pairs.filter(pl.col("station").is_in([stations[place] for place in without]))
            full = sorted({*wanted["first"], *wanted["second"]} - {GENERATOR})
            self._refuse(
                f"{listing_of(full[:10])} have too few feeds to spare for all stations; "
                f"{listing_of([stations[place] for place in without[:10]])} would go without"
            )
        return pairs[chosen]

    def with_feeds(self, feeds: Mapping[str, str]) -> pl.DataFrame:
        """The cheapest plan in which these stations have these feeds, whatever their cap."""
        pairs = self.pairs.filter("within_cap", ~pl.col("station").is_in(list(feeds)))
        for station, written in feeds.items():
            if station not in self.costs.feeds:
                raise InputError(unknown("station", station, self.costs.feeds))
            names = sorted(
                (name.strip() for name in written.split("+")), key=lambda name: (name == GENERATOR, name)
            )
            own = self.pairs.filter(station=station).with_columns(feeds=_FEEDS)
            if "+".join(names) not in own["feeds"]:
                reasons = [
                    f"{feed}: {why}"
                    for owner, feed, why in self.costs.refused
                    if owner == station and feed in names
                ]
                raise InputError(
                    f"{station}: "
                    + (reasons[0] if reasons else unknown("pair of feeds", written, own["feeds"][:2000]))
                )
            pairs = pl.concat([pairs, own.filter(feeds="+".join(names)).drop("feeds")])
        return self.best("cost_rate", pairs.sort("option"))

    def total(self, plan: pl.DataFrame) -> float:
        return float(plan["cost_rate"].sum()) + sum(cost for _, _, cost in self.existing)

    def result(self, feeds: Mapping[str, str]) -> Result:
        plan = self.with_feeds(feeds) if feeds else self.chosen
        pairs, notes = self.pairs.with_columns(chosen=pl.col("option").is_in(plan["option"].implode())), []
        if pairs.height > _MOST_LISTED:
            each = _MOST_LISTED // len(self.costs.feeds)
            notes.append(
                f"All {pairs.height:,} pairs were weighed; each station's "
                f"cheapest {each} and its chosen one are listed."
            )
            pairs = pairs.filter(
                pl.col("chosen") | (pl.col("cost_rate").rank("ordinal").over("station") <= each)
            )
        pairs = pairs.select("station", _FEEDS.alias("feeds"), "chosen", "within_cap", *_FIGURES)
        money = f"{self.scenario.currency or 'money'}/yr"
        long = pairs.select(
            pl.concat_str("station", pl.lit("/"), "feeds").alias("subject"), *_FIGURES
        ).unpivot(index="subject", variable_name="metric", value_name="mean")
        long = long.with_columns(
            unit=pl.when(pl.col("metric").str.starts_with("unav"))
            .then(pl.lit("share"))
            .otherwise(pl.lit(money))
        )
        sums = [
            (TOTAL, "cost_rate", money, self.total(plan)),
            *((TOTAL, part, money, float(plan[part].sum())) for part in (*COSTS, "damage")),
        ]
        sums.append((TOTAL, "existing_losses", money, sum(cost for _, _, cost in self.existing)))
        metrics = pl.concat(
            [value_frame(None, sums), long.sort("subject", maintain_order=True)], how="diagonal"
        ).select(list(METRICS))
        each_feed = pl.DataFrame(
            [feed for own in self.costs.feeds.values() for feed in own],
            schema=list(Feed._fields),
            orient="row",
            infer_schema_length=None,
        )
        tables = {
            "pairs": pairs,
            "feeds": each_feed.drop("line_rate").with_columns(cost_rate=pl.sum_horizontal(COSTS)),
            "refused": pl.DataFrame(
                self.costs.refused,
                schema=dict.fromkeys(("station", "feed", "reason"), pl.String),
                orient="row",
            ),
            "existing_lines": pl.DataFrame(
                self.existing,
                schema={"line": pl.String, "length": pl.Float64, "cost_rate": pl.Float64},
                orient="row",
            ),
        }
        chosen = dict(plan.select("station", _FEEDS).rows())
        verdict = (
            f"The cheapest plan{' with the feeds asked for' * bool(feeds)} costs "
            f"{number(self.total(plan), digits=6)} {self.scenario.currency} a year"
        ).replace("  ", " ")
        verdict += (
            ": " + "; ".join(f"{station} on {pair}" for station, pair in chosen.items()) + "."
            if len(chosen) <= 8
            else "."
        )
        if self.study.outage_price is None:
            notes.append(
                "Outages are priced at the tariff. Lost gas is worth far more: set supply_study.outage_price."
            )
        info = {
            "title": f"{self.scenario.name}: the power supply, by formula",
            "plan": chosen,
            "verdict": verdict,
        }
        return Result("supply", self.scenario, metrics, tables, info, (*cautions([self.scenario]), *notes))

    def as_plant(self, feeds: Mapping[str, str]) -> Scenario:
        """Its policies are the plan, and the plainest alternatives to it."""
        plans = {"asked": self.with_feeds(feeds)} if feeds else {}
        plans |= {"cheapest": self.chosen, "most-reliable": self.best("unavailability")}
        if self.study.generator:
            plans["generators"] = self.pairs.filter(first=GENERATOR)
        sections = {name: self._sections(plan) for name, plan in plans.items()}
        first, *others = sections
        policies: dict[str, Any] = {first: {}} | {
            name: {"set": sections[name]}
            for place, name in enumerate(others)
            if sections[name] not in list(sections.values())[: place + 1]
        }
        written = self.scenario.document.data
        kept = {
            key: written[key]
            for key in ("format", "name", "start", "currency", "discount", "horizon")
            if key in written
        }
        assumed = [
            *self.scenario.assumptions,
            "Times are exponential, and each feed's substation fails on its own.",
        ]
        data = (
            {"format": 1, "horizon": "100 yr"}
            | kept
            | {"assumptions": assumed, **sections[first], "system": "all-stations", "policies": policies}
        )
        return build(Document(self.scenario.document.name, data))

    def _sections(self, plan: pl.DataFrame) -> dict[str, Any]:
        study, elements = self.study, self.costs.elements
        equipment, blocks, storms = dict[str, Any](), dict[str, Any](), dict[str, Any]()

        def times(rate: float, repair: float) -> dict[str, Any]:
            return {
                "life": {"distribution": "exponential", "rate": f"{rate * YEAR:.12g} /yr"},
                "repair": {"distribution": "exponential", "mean": f"{repair:.12g} h"},
            }

        for station, *pair in plan.select("station", "first", "second").rows():
            lengths, names = {feed.feed: feed.length for feed in self.costs.feeds[station]}, []
            for place, feed in enumerate(pair, 1):
                if feed == GENERATOR:
                    chain = {"turbogenerator": study.reliability(GENERATOR)}
                else:
                    source, line = study.substations[feed], elements["line"]
                    chain = {
                        "substation": (source.rate, source.repair),
                        "line": (line[0] * (lengths[feed] or 0.0), line[1]),
                    }
                    chain["transformer"] = elements["transformer"]
                names.append(name := f"{station}/{feed}" + f"{place}" * (pair[0] == pair[1]))
                for kind, (rate, repair) in (chain | {"breaker": elements["breaker"]}).items():
                    failures = {"failures": {"fault": times(rate, repair)}} if rate and repair else {}
                    equipment[f"{name}/{kind}"] = {"kind": kind.replace("substation", "other"), **failures}
                blocks[name] = {"series": [f"{name}/{kind}" for kind in (*chain, "breaker")]}
            blocks[station] = {"of": names, "downtime_cost": f"{self.costs.outage_cost(station):.12g} /h"}
            coupled = (
                study.weather_coupling * elements["line"][0] * sum(lengths[feed] or 0.0 for feed in pair)
            )
            if GENERATOR not in pair and coupled and elements["line"][1]:
                storms[f"{station}/storm"] = times(coupled, elements["line"][1]) | {
                    "units": [f"{name}/line" for name in names]
                }
        blocks["all-stations"] = {"of": list(plan["station"]), "need": plan.height}
        fixed = f"{self.total(plan) - plan['damage'].sum():.12g} /yr"  # type: ignore[operator]
        return {"fixed_cost": fixed, "equipment": equipment, "common_causes": storms, "blocks": blocks}
