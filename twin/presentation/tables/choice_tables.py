"""The tables behind a recommendation: how sure it is, and what it hangs on."""

from collections.abc import Iterator

from twin.findings import heavy
from twin.presentation.tables.summary import Figures, TextTable
from twin.presentation.wording import (
    UNDEFINED,
    amount,
    as_change,
    chance,
    doubt_range,
    duration,
    number,
    roughly,
)
from twin.results.result import Result

_MOST_INPUTS = 15


def choice(result: Result) -> Iterator[TextTable]:
    """Only where it adds to the horizon's own tables: under doubt, or over a longer time."""
    info, rows = result.info, []
    has_doubt, hours = "chance_best" in result.metrics["metric"], info.get("judged_over")
    for row in result["long_run" if hours else "ranking"].to_dicts() if has_doubt or hours else ():
        figures = Figures(result, row["policy"])
        unit = figures.rows[info["objective_subject"], info["objective_metric"]]["unit"]
        cells = [
            row["policy"],
            amount({"unit": unit, "mean": row["mean"], "low": 0.0, "high": row["mean"] / 50}),
        ]
        if has_doubt:
            odds = "not known" if heavy(result.findings) else chance(figures.mean("total", "chance_best"))
            cells += [doubt_range(row | {"unit": unit}), odds]
            cells.append(
                roughly(figures.mean("total", "regret"), unit if unit == "share" else "").replace(
                    "%", "points"
                )
            )
        gap = {"unit": unit, "mean": row["gap"], "low": row["gap_low"], "high": row["gap_high"]}
        rows.append([*cells, as_change(gap) if row["rank"] > 1 else UNDEFINED])
    doubt = ["90% range", "Chance of being best", "Regret"] * has_doubt
    title = f"The choice, simulated for up to {duration(hours)}" if hours else "The choice"
    yield TextTable(title, ["Policy", f"Expected {info['objective']}", *doubt, "From the best"], rows)


def inputs(result: Result) -> Iterator[TextTable]:
    table, unit = result["inputs"], result.info["objective_unit"]
    has_choice = "choice_share" in result.metrics["metric"]
    weight = table["doubt_share"] + table["choice_share"]
    rows, widest = [], (table["objective_at_high"] - table["objective_at_low"]).abs().max() or 0.0
    assert isinstance(widest, float)
    for row in table.filter(weight.rank("ordinal", descending=True) <= _MOST_INPUTS).to_dicts():
        low, high = (number(row[end], digits=3) for end in ("low", "high"))
        ends = (
            amount({"unit": unit, "mean": row[f"objective_at_{end}"], "low": 0.0, "high": widest / 2})
            for end in ("low", "high")
        )
        cells = [row["input"].removeprefix("the "), f"{low} to {high} {row['unit']}".strip()]
        cells += [" to ".join(ends), f"{row['doubt_share']:.0%}"]
        if has_choice:
            flip = f"{row['flips_to']} {number(row['flips_at'], digits=3)}" if row["flips_to"] else UNDEFINED
            cells += [f"{row['choice_share']:.0%}", flip]
        rows.append(cells)
    part = f" ({len(rows)} of {table.height}; twin report exports all)" * (len(rows) < table.height)
    headings = ["Input", "Its 90% range", result.info["objective"].capitalize(), "Share"]
    yield TextTable(
        f"Inputs, by their share of the doubt{part}",
        headings + ["Share in choice", "Choice changes to"] * has_choice,
        rows,
    )
