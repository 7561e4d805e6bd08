"""The tables that present the planning studies."""

from collections.abc import Iterator

import polars as pl

from twin.presentation.tables.summary import Figures, TextTable, money_title
from twin.presentation.wording import UNDEFINED, amount, interval, number
from twin.results.result import Result
from twin.scenario.planning.fleet import FLEET
from twin.scenario.values.quantities import YEAR

_MOST = 40
_FLEET_LABELS = {
    "npv": "Present cost",
    "purchase_npv": "  purchases",
    "resale_npv": "  retired units sold",
    "planned_npv": "  planned repairs",
    "emergency_npv": "  emergency repairs",
    "operating_npv": "  operation",
    "supply_rate": "Deliveries a year, at first",
    "repairs": "Repairs",
    "emergency_repairs": "  of them emergencies",
    "retired": "Units retired",
    "units_at_end": "Units at the end",
    "mean_units": "Mean units in service",
    "unit_years": "Unit-years in service",
    "cost_per_unit_year": "Present cost per unit-year",
}
_SERVICE_LABELS = {
    "mean_units": "Mean units",
    "cost_per_unit_year": "Per unit-year",
    "whole_life_cost_per_unit_year": "Over whole lives",
}


def supply(result: Result) -> Iterator[TextTable]:
    assert result.scenario
    pairs = result["pairs"].sort("station", "cost_rate")
    each = max(_MOST // pairs["station"].n_unique(), 1)
    shown = pairs.filter(pl.col("chosen") | (pl.int_range(pl.len()).over("station") < each)).head(2 * _MOST)
    costs = {
        "capital": "Capital",
        "upkeep": "Upkeep",
        "losses": "Losses",
        "damage": "Outages",
        "cost_rate": "In all",
    }
    rows = [
        [
            *(
                row["station"],
                row["feeds"],
                "chosen" if row["chosen"] else "" if row["within_cap"] else "over the cap",
            ),
            *(number(row[part]) for part in costs),
            *(f"{row[name]:.3g}" for name in ("unavailability", "unavailability_published")),
        ]
        for row in shown.to_dicts()
    ]
    title = money_title(
        "Pairs of feeds: cost a year", result.scenario
    ) + f" ({shown.height} of {pairs.height})" * (shown.height < pairs.height)
    yield TextTable(
        title, ["Station", "Feeds", "", *costs.values(), "Unavailability", "published"], rows, words=3
    )
    rows = [
        [name, number(length), number(cost)]
        for name, length, cost in result["existing_lines"].head(_MOST).rows()
    ]
    yield TextTable("Existing lines", ["Line", "km", "Losses a year"], rows)
    refused = result["refused"]
    title = "Feeds that cannot be" + f" (12 of {refused.height:,}; twin report exports all)" * (
        refused.height > 12
    )
    yield TextTable(title, ["Station", "From", "Why"], list(map(list, refused.head(12).rows())), words=3)


def fleet_figures(figures: Figures) -> Iterator[TextTable]:
    def cells(subject: str, metric: str) -> list[str]:
        row = figures.rows[subject, metric]
        return [
            f"{row['mean'] + 1e-9:,.1f}" if row["unit"] == "count" else amount(row),
            *([interval(row, "p10", "p90")] if row["p10"] is not None else []),
        ]

    spread = ["P10 to P90"] * (figures.rows[FLEET, "npv"]["p10"] is not None)
    rows = [
        [label, figures.cell(FLEET, metric), *cells(FLEET, metric)[1:]]
        for metric, label in _FLEET_LABELS.items()
        if (FLEET, metric) in figures.rows  # a folder from an earlier release has no unit-years
    ]
    yield TextTable(
        money_title("The fleet over the horizon", figures.scenario), ["", "Expected", *spread], rows
    )
    years = [subject for subject, metric in figures.rows if metric == "repairs" and subject != FLEET][:_MOST]
    others = {
        "emergency_repairs": "Emergencies",
        "bought": "Bought",
        "retired": "Retired",
        "units_at_end": "Units at its end",
    }
    rows = [
        [year.removeprefix("year-"), *cells(year, "repairs"), *(cells(year, metric)[0] for metric in others)]
        for year in years
    ]
    yield TextTable("By planning year", ["Year", "Repairs", *spread, *others.values()], rows)


def _on_equal_service(options: pl.DataFrame) -> Iterator[TextTable]:
    """The best by cost per unit-year, and the cheapest in all wherever it comes."""
    rank = "rank_on_equal_service"
    if rank not in options.columns or options[rank].count() < 2:
        return
    ranked = options.with_row_index("place").drop_nulls(rank).sort(rank, "place")
    rows = [
        [
            str(row[rank]),
            *(number(row[name] / YEAR) for name in ("service_life", "first_overhaul")),
            f"{row['quality']:g}",
            *(number(row[name]) for name in _SERVICE_LABELS),
            str(row["place"] + 1),
        ]
        for row in ranked.filter((pl.int_range(pl.len()) < 10) | (pl.col("place") == 0)).to_dicts()
    ]
    headings = ["Rank", "Life, yr", "Overhaul, yr", "Quality", *_SERVICE_LABELS.values(), "Rank in all"]
    yield TextTable(
        "The best on equal service: present cost per discounted unit-year", headings, rows, words=0
    )


def fleet(result: Result) -> Iterator[TextTable]:
    options = result["options"]
    rows = [
        [
            *(number(row[name] / YEAR) for name in ("service_life", "first_overhaul")),
            f"{row['quality']:g}",
            number(row["npv"]),
            UNDEFINED if row["refused"] else f"{row['fewest_units']:.0f} to {row['most_units']:.0f}",
            UNDEFINED if row["refused"] else f"{row['npv'] / options['npv'][0] - 1:+.2%}",
        ]
        for row in options.head(10).to_dicts()
    ]
    headings = [
        "Service life, yr",
        "First overhaul, yr",
        "Quality",
        "Present cost",
        "Units on the way",
        "From the best",
    ]
    yield TextTable(
        f"The best {len(rows)} of {options.height:,} options",
        headings,
        rows if len(rows) > 1 else [],
        words=0,
    )
    yield from _on_equal_service(options)
    yield from fleet_figures(Figures(result))
