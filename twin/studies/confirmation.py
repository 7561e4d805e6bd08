"""Which headline figures a validation confirmed, and why not the others."""

from collections.abc import Iterator

import polars as pl

from twin.analytic.solution import Solution
from twin.presentation.wording import listing_of
from twin.scenario.model import Scenario

_OF_A_BLOCK = {
    "availability": "availability",
    "production_availability": "output delivered",
    "lost_output": "lost output",
    "outage_frequency": "outage frequency",
    "mean_outage": "mean outage",
}
_OF_A_NETWORK = {"shortage_hours": "hours of shortage", "unserved": "unserved demand"}
_OF_A_STORE = {"filled": "chance of filling", "withdrawal_shortfall": "withdrawal shortfall"}
_OF_A_FLEET = {"npv": "present cost", "repairs": "repairs"}
_OF_THE_PLANT = {"cost_rate": "cost a year"}
_WORDS = _OF_A_BLOCK | _OF_A_NETWORK | _OF_A_STORE | _OF_A_FLEET | _OF_THE_PLANT
_OPENINGS = {
    "disagrees": "Exact formulas contradict",
    "no formula": "No formula checks",
    "approximation": "Only an approximate formula checks",
    "too few events": "The simulation saw too few events to check",
    "agrees": "Exact formulas agree with",
}
_MOST_SUBJECTS = 4
Headline = list[dict[str, str]]


def headline_verdicts(
    plant: Scenario, solution: Solution, metrics: pl.DataFrame, checks: pl.DataFrame
) -> Headline:
    """The `subject`, `metric` and `verdict` of each headline figure."""
    verdicts = {(row["subject"], row["metric"]): row["verdict"] for row in checks.to_dicts()}
    # What cannot happen, such as an outage of a plant that never stops, needs no check and gets none.
    impossible = {(f.subject, f.metric) for f in solution.figures if f.basis.exact and not f.value}
    return [
        {"subject": subject, "metric": metric, "verdict": verdicts.get((subject, metric), "no formula")}
        for subject, metric in _headline_figures(plant, metrics)
        if (subject, metric) in verdicts or (subject, metric) not in impossible
    ]


def is_confirmed(headline: Headline) -> bool:
    return {figure["verdict"] for figure in headline} == {"agrees"}


def in_short(headline: Headline) -> str:
    if not headline:
        return "This scenario has no headline figures to confirm."
    if is_confirmed(headline):
        return "The headline figures are confirmed."
    if agreed := sum(figure["verdict"] == "agrees" for figure in headline):
        return f"The headline figures are only partly confirmed: {agreed} of {len(headline)}."
    return "The headline figures are NOT confirmed."


def by_verdict(headline: Headline) -> list[str]:
    """A sentence for each verdict, worst first."""
    return [
        f"{opening} {_named(figures)}."
        for verdict, opening in _OPENINGS.items()
        if (figures := [figure for figure in headline if figure["verdict"] == verdict])
    ]


def line_findings(lines: pl.DataFrame) -> Iterator[tuple[bool, str]]:
    """For each pipeline and each of its references: whether they agree, and a sentence."""
    for (name, against), own in lines.group_by("pipeline", "against", maintain_order=True):
        worst, verdicts = max(map(abs, own["error"])), set(own["verdict"])
        agrees = "disagrees" not in verdicts
        if against != "full transient":
            yield (
                agrees,
                f"With each station stopped, {name} "
                + (
                    "settles at the flow that the formula gives."
                    if agrees
                    else f"MISSES the steady flow by {worst:.2%}."
                ),
            )
        elif verdicts == {"no shortage"}:
            yield True, f"No shortage of {name} was seen, so its coarse grid could not be checked."
        elif agrees:
            yield (
                True,
                f"On the same outages, the shortages of {name} are within {worst:.1%} of the full "
                "transient's.",
            )
        else:
            yield (
                False,
                (
                    f"On the same outages, the shortages of {name} DIFFER by {worst:.0%} from the "
                    "full transient's: "
                    "give it 'full_transient: true'."
                ),
            )


def _headline_figures(plant: Scenario, metrics: pl.DataFrame) -> list[tuple[str, str]]:
    means = {(row["subject"], row["metric"]): row["mean"] for row in metrics.to_dicts()}
    systems = (
        [plant.headline] if plant.headline else [] if plant.pipelines else sorted(plant.structure.outermost)
    )
    kinds = [
        (systems, _OF_A_BLOCK),
        (list(plant.carriers), _OF_A_NETWORK),
        (sorted(plant.storage), _OF_A_STORE),
        (["fleet"] if plant.fleet_study else [], _OF_A_FLEET),
        (["total"] if means.get(("total", "cost_rate")) else [], _OF_THE_PLANT),
    ]
    wanted = [(subject, metric) for subjects, names in kinds for subject in subjects for metric in names]
    return [figure for figure in wanted if figure in means]


def _named(figures: Headline) -> str:
    by_subject: dict[str, list[str]] = {}
    for figure in figures:
        subject = "the plant" if figure["metric"] in _OF_THE_PLANT else figure["subject"]
        by_subject.setdefault(subject, []).append(_WORDS[figure["metric"]])
    parts = [f"the {listing_of(words)} of {subject}" for subject, words in by_subject.items()]
    if len(parts) > _MOST_SUBJECTS:
        parts[_MOST_SUBJECTS:] = [f"and those of {len(parts) - _MOST_SUBJECTS} more"]
    return "; ".join(parts)
