"""Which policy is better, by how much, how surely?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import polars as pl

from twin.doubt.unseen import unseen_ages, weighed_unseen_ages
from twin.errors import InputError
from twin.findings import heavy
from twin.planning.plants import opened, plant_under
from twin.presentation import verdicts
from twin.presentation.input_names import input_in_words
from twin.results.result import Result
from twin.sampling import long_run, objectives
from twin.sampling.decision import Decision
from twin.sampling.options import Options, Simulation, simulating
from twin.sampling.ranking import Ranking
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import Overrides, Source
from twin.scenario.model import TOTAL, Scenario

_RANKING = pl.Schema(
    {
        "policy": pl.String,
        "rank": pl.Int64,
        **dict.fromkeys(("mean", "gap", "gap_low", "gap_high"), pl.Float64),
        "told_apart": pl.Boolean,
        **dict.fromkeys(("doubt_low", "doubt_high", "chance_best", "regret"), pl.Float64),
        **dict.fromkeys(("gap_doubt_low", "gap_doubt_high"), pl.Float64),
    }
)


@simulating
def compare(
    scenario: Source,
    *,
    policies: Sequence[str] | None = None,
    objective: str | None = None,
    end_of_life: bool = False,
    set: Overrides = None,
    **simulation: Unpack[Simulation],
) -> Result:
    """Run every policy, or those named, on the same random numbers. The first is the baseline.

    `metrics` gains METRIC_change, and with doubts `chance_best` and `regret`. `info` has `verdict`, `best`,
    `ties` and `sure`, which is false with a tie or a heavy finding. They count work put off past the horizon,
    unless the plant closes then, at its `end_of_life`.
    Tables: `ranking` over the horizon, `long_run` if the verdict looked further, and those of `run`.
    """
    options = Options(**simulation)
    whole = opened(scenario, set)
    plants = _plants(whole, policies)
    goal = objectives.objective(objective, plants.values())
    sample = Sample(plants, options)
    standings = Ranking(sample, goal)
    within = decision = Decision.of(sample.fill(), standings)
    tables = {"ranking": _table(within)}
    dated = [name for name, plant in plants.items() if plant.dated_until and not end_of_life]
    if not (end_of_life or dated) and (hours := long_run.long_horizon(plants.values())):
        count = long_run.replications_for(hours, plants[within.best], sample.count)
        further = replace(options.after(sample.count), replications=count)
        decision = Decision.in_the_long_run(plants, goal, further, hours)
        tables["long_run"] = _table(decision)

    metrics = pl.concat([sample.metrics(), *standings.frames_of_changes(sample), decision.metrics()])
    found = _comparison(decision)
    judged = decision.sample.plants
    findings = (
        *whole.carried_findings,
        *plants[found.best].carried_findings,
        *weighed_unseen_ages(judged.values(), judged[found.best]),
    )
    info = sample.info() | {
        "baseline": found.baseline,
        "objective": goal.name,
        "best": found.best,
        "ties": found.ties,
        "sure": not (found.ties or heavy(findings)),
    }
    info |= {
        "objective_subject": goal.subject,
        "objective_metric": goal.metric,
        "judged_over": decision.played_on,
    }
    said = verdicts.sentences(found, findings)
    if decision.played_on:
        lead = within.gap(found.best, within.best) if within.best != found.best else {}
        if (lead.get("low") or 0) * (lead.get("high") or 0) > 0:
            said.append(verdicts.the_other_way(within.best, lead, found.best))
        said.append(verdicts.played_on(decision.played_on, plants[found.best].horizon))
        said += map(verdicts.never_settles, filter(None, [long_run.ageing_for_ever(plants.values())]))
    elif found.baseline not in found.ties and goal.sign > 0:
        output = metrics.filter(
            policy=found.best,
            subject=plants[found.best].headline or "",
            metric="production_availability_change",
        )
        said += [sentence for change in output.to_dicts() for sentence in verdicts.side_effect(change)]
    for name in plants[found.best].carriers if goal.subject == TOTAL else ():
        lost = metrics.filter(policy=found.best, subject=name, metric="unserved_change")
        said += [sentence for change in lost.to_dicts() for sentence in verdicts.more_unserved(name, change)]
    # The findings tell of the ages that are reached in the time that was judged.
    within_horizon = unseen_ages(plants.values())
    notes = [note for note in sample.notes() if note not in within_horizon]
    notes += objectives.unpriced_loss(goal, plants.values())
    notes += [
        f"{name} has dates for one horizon only, so the verdict leaves out what is put off until after it."
        for name in dated
    ]
    notes += [
        f"The override of {path} replaces that of policy {name}." for name, path in whole.document.displaced
    ]
    info["verdict"] = " ".join(said)
    # What a front end needs to ask the same question again.
    asked = {"policies": list(plants), "objective": goal.name, "end_of_life": end_of_life}
    return Result(
        "compare",
        whole,
        metrics,
        tables | sample.tables(),
        info,
        tuple(dict.fromkeys(notes)),
        sample.options.record() | {"asked": asked},
        findings,
    )


def _table(decision: Decision) -> pl.DataFrame:
    figures = (decision.figure(row["policy"]) for row in decision.ranking)
    rows = [figure | row for figure, row in zip(figures, decision.ranking, strict=True)]
    if choice := decision.choice:
        for row in rows:
            row |= {"chance_best": choice.chances[row["policy"]], "regret": choice.regrets[row["policy"]]}
        for row in rows[1:]:
            row["gap_doubt_low"], row["gap_doubt_high"] = choice.range_with_noise(
                row["policy"], decision.best
            )
    return pl.DataFrame(rows, schema=_RANKING).fill_nan(None)


def _comparison(decision: Decision) -> verdicts.Comparison:
    best, choice, goal = decision.best, decision.choice, decision.standings.goal
    return verdicts.Comparison(
        goal.best,
        goal.sign,
        best,
        decision.standings.baseline,
        decision.ties,
        decision.figure(best),
        {row["policy"]: decision.gap(row["policy"], best) for row in decision.ranking[1:]},
        decision.sample.count,
        choice.chances if choice else {},
        choice.regrets[best] if choice else None,
        input_in_words(choice.points.inputs[choice.most_worth_measuring()].keys) if choice else None,
        has_doubt=bool(decision.sample.points),
    )


def _plants(whole: Scenario, policies: Sequence[str] | None) -> dict[str, Scenario]:
    names = [policies] if isinstance(policies, str) else list(policies or whole.policy_names)
    if len(names) == 1:
        names.insert(0, whole.policy)
    plants = {name: plant_under(whole, name) for name in names}
    if len(plants) < 2:
        raise InputError(
            f"there is only one policy to compare, {whole.policy!r}; name another, or add one under "
            "'policies' (an empty one, {}, runs to failure)"
        )
    return plants
