"""Which inputs move the objective, and which could turn the choice?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import polars as pl

from twin.doubt.figures import ENDS, Choice
from twin.doubt.surface import enough_for
from twin.doubt.unseen import weighed_unseen_ages
from twin.errors import InputError
from twin.findings import Finding, heavy
from twin.planning.plants import opened, plant_under
from twin.presentation.input_names import input_in_words
from twin.presentation.verdicts import played_on, reservation
from twin.presentation.wording import chance, listing_of, number, roughly, with_doubt
from twin.results.frames import value_frame
from twin.results.result import Result
from twin.sampling import long_run, objectives
from twin.sampling.decision import Decision
from twin.sampling.doubts import inputs_of
from twin.sampling.options import FixedSimulation, Options, simulating
from twin.sampling.ranking import Ranking
from twin.sampling.sample import Sample, doubted_replications
from twin.scenario.cautions import cautions
from twin.scenario.loading.reader import Overrides, Source, build
from twin.scenario.model import Scenario
from twin.scenario.values import quantities
from twin.scenario.values.doubts import Doubted

DEFAULT_MOVE = "25 %"
# A choice that flips only beyond these shares of an input's doubt is not said to flip.
_SEARCHED = np.linspace(0.01, 0.99, 197)
_INPUTS = pl.Schema(
    dict.fromkeys(("path", "input", "unit"), pl.String)
    | dict.fromkeys(("low", "median", "high", "objective_at_low", "objective_at_high"), pl.Float64)
    | dict.fromkeys(("doubt_share", "choice_share", "worth", "flips_at"), pl.Float64)
    | {"flips_to": pl.String}
)


@simulating
def sensitivity(
    scenario: Source,
    *,
    policies: Sequence[str] | None = None,
    objective: str | None = None,
    move: float | str | None = None,
    end_of_life: bool = False,
    set: Overrides = None,
    **simulation: Unpack[FixedSimulation],
) -> Result:
    """Share the doubt in the best policy's objective, and in the choice of it, among the inputs.

    If the scenario has no doubts, each input is given one: `move` (25 %) above its value, and as many times
    below. `metrics` has each path's `doubt_share`. Table: `inputs`, the weightiest first.
    """
    options = Options(**simulation)
    whole = opened(scenario, set)
    names = [policies] if isinstance(policies, str) else list(policies or whole.policy_names)
    plants, moved = {name: plant_under(whole, name) for name in names}, 0.0
    if not inputs_of(plants.values()):
        moved = _factor(move)
        plants = {name: build(replace(plant.document, moved=moved)).under() for name, plant in plants.items()}
    elif move is not None:
        raise InputError("move: this scenario has doubts, and its inputs are moved by those")
    decision = _decision(plants, objectives.objective(objective, plants.values()), options, end_of_life)
    assert decision.choice
    goal, rows = decision.standings.goal, _rows(decision.choice)
    figures = [(row["path"], "doubt_share", "share", row["doubt_share"]) for row in rows]
    figures += [
        (row["path"], "choice_share", "share", row["choice_share"]) for row in rows if len(plants) > 1
    ]
    judged = decision.sample.plants
    chosen = judged[decision.best] if len(plants) > 1 else None
    findings = (*whole.carried_findings, *weighed_unseen_ages(judged.values(), chosen))
    info = decision.sample.info() | {
        "title": (
            f"{whole.name}: sensitivity of {decision.best}, {decision.sample.count:,} simulated replications"
        ),
        "objective": goal.name,
        "objective_unit": decision.unit,
        "objective_mean": decision.figure(decision.best)["mean"],
        "best": decision.best,
        "moved_by": moved - 1 if moved else None,
        "verdict": _verdict(decision, rows, moved, whole.under(decision.best), findings),
    }
    notes = (
        *whole.document.notes,
        *cautions(plants.values()),
        *objectives.unpriced_loss(goal, plants.values()),
    )
    if whole.networks:
        notes += ("The networks' capacities, demands and prices are not moved.",)
    if whole.pipelines:
        notes += ("Of a pipeline, only the prices are moved: not its pipes, powers or demands.",)
    metrics = pl.concat([value_frame(decision.best, figures), decision.metrics()])
    tables = {"inputs": pl.DataFrame(rows, schema=_INPUTS)}
    return Result(
        "sensitivity", whole, metrics, tables, info, notes, decision.sample.options.record(), findings
    )


def _factor(move: float | str | None) -> float:
    try:
        share = quantities.measure(DEFAULT_MOVE if move is None else move, quantities.SHARE)
    except ValueError as error:
        raise InputError(f"move: {error}") from None
    if not 0.01 <= share <= 3:
        raise InputError(f"move: {move!r} is not from 1 % to 300 %")
    return 1 + share


def _decision(
    plants: dict[str, Scenario], goal: objectives.Objective, options: Options, ends: bool
) -> Decision:
    if not (inputs := inputs_of(plants.values())):
        raise InputError("this scenario has no time, cost or probability to move")
    options = replace(options, replications=options.replications or 2 * doubted_replications(plants.values()))
    if options.most < enough_for(inputs):
        raise InputError(f"replications: {len(inputs)} inputs need at least {enough_for(inputs)}")
    if not ends and (hours := long_run.long_horizon(plants.values())):
        fewer = 2 * long_run.replications_for(hours, next(iter(plants.values())), options.most // 2)
        return Decision.in_the_long_run(
            plants, goal, replace(options, replications=max(fewer, enough_for(inputs))), hours
        )
    sample = Sample(plants, options, keep=0, only=goal.key)
    standings = Ranking(sample, goal)
    return Decision.of(sample.fill(), standings)


def _rows(choice: Choice) -> list[dict[str, Any]]:
    rows = []
    for place, (input, draw) in enumerate(zip(choice.points.inputs, choice.points.draws, strict=True)):
        unit, factor = _as_written(input.doubt)
        values = np.quantile(draw.values, _SEARCHED)
        curves = choice.along(place, values)
        ends = np.quantile(draw.values, [ENDS[0], 0.5, ENDS[1]])
        at_low, _, at_high = np.interp(ends, values, curves[:, choice.leader])
        words = input_in_words(input.keys)
        row = {"path": input.path, "input": words, "unit": unit, "worth": choice.worth(place)}
        row |= zip(("low", "median", "high"), (factor * ends).tolist(), strict=True)
        row |= zip(("doubt_share", "choice_share"), choice.shares(place), strict=True)
        rows.append(
            row
            | {"objective_at_low": at_low, "objective_at_high": at_high}
            | _flip(choice, factor * values, curves)
        )
    return sorted(rows, key=lambda row: -row["doubt_share"])


def _as_written(doubt: Any) -> tuple[str, float]:
    """An input's unit, and the factor to it. A fitted distribution goes by its mean."""
    if not isinstance(doubt, Doubted):
        return "h, mean", 1.0
    written = str(doubt.written_low)
    return quantities.written_unit(written), quantities.written_number(written) / doubt.low


def _flip(choice: Choice, values: Any, curves: Any) -> dict[str, Any]:
    """The value nearest the median at which the choice passes between the leader and another policy."""
    winners = (choice.sign * curves).argmin(axis=1)
    turns = np.flatnonzero(np.diff(winners == choice.leader))
    if not len(turns):
        return {}
    turn = turns[np.abs(turns - len(values) // 2).argmin()]
    rival = winners[turn + 1] if winners[turn] == choice.leader else winners[turn]
    lead = choice.sign * (curves[:, choice.leader] - curves[:, rival])
    # The curve is least sure at its ends, where it can cross by noise or by its own stiffness.
    if lead.max() < max(6 * choice.noise_between(rival, choice.leader), 0.1 * np.ptp(lead)):
        return {}
    before, after = curves[turn : turn + 2, rival] - curves[turn : turn + 2, choice.leader]
    at = values[turn] + (values[turn + 1] - values[turn]) * before / (before - after)
    return {
        "flips_at": at,
        "flips_to": f"{choice.names[rival]} {'above' if winners[turn] == choice.leader else 'below'}",
    }


def _verdict(
    decision: Decision, rows: list[dict[str, Any]], moved: float, plant: Scenario, findings: Sequence[Finding]
) -> str:
    assert decision.choice
    best = decision.best
    said = reservation(findings)
    if len(decision.ranking) > 1:
        said.append(
            f"The model favours {best}."
            if heavy(findings)
            else f"Choose {best}: its chance of being the best is {chance(decision.choice.chances[best])}."
        )
        flips = sorted((row for row in rows if "flips_at" in row), key=lambda row: -row["worth"])
        for row in flips[:3]:
            rival, _, side = row["flips_to"].rpartition(" ")
            said.append(
                f"{rival} is better if {row['input']} is {side} {number(row['flips_at'], digits=3)} "
                f"{row['unit']}".rstrip()
                + "."
            )
        if (chief := max(rows, key=lambda row: row["worth"]))["worth"] > 1e-6 * abs(
            decision.figure(best)["mean"]
        ):
            said.append(
                f"Knowing {chief['input']} first is worth "
                f"{roughly(chief['worth'], decision.unit, change=True)}."
            )
        elif not flips:
            said.append("No input turns the choice alone, within its range.")
    weighty = [f"{row['input']} ({row['doubt_share']:.0%})" for row in rows[:3] if row["doubt_share"] >= 0.05]
    label = decision.standings.goal.best.split(" ", 2)[2]
    said.append(f"{best}: expected {label} {with_doubt(decision.figure(best))}.")
    said += [f"Most of that doubt comes from {listing_of(weighty)}."] if weighty else []
    if moved:
        said.append(
            "The scenario has no doubts, so each input was given one: "
            f"from {1 - 1 / moved:.0%} below its value to {moved - 1:.0%} above."
        )
    said += [played_on(decision.played_on, plant.horizon)] if decision.played_on else []
    return " ".join(said)
