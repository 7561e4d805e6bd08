"""Which policy is better, by how much, how surely?"""

from collections.abc import Sequence
from math import ceil
from typing import Any

import polars as pl

from twin.errors import InputError
from twin.planning.plants import opened, plant_under
from twin.presentation.wording import in_words, listing_of, size_of
from twin.results.result import Result
from twin.sampling import objectives
from twin.sampling.options import DEFAULT_SEED, Options, Progress
from twin.sampling.ranking import Ranking
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import Overrides, Source
from twin.scenario.model import Scenario

_RANKING = pl.Schema(
    {
        "policy": pl.String,
        "rank": pl.Int64,
        **dict.fromkeys(("mean", "gap", "gap_low", "gap_high"), pl.Float64),
        "told_apart": pl.Boolean,
    }
)


def compare(
    scenario: Source,
    *,
    policies: Sequence[str] | None = None,
    objective: str | None = None,
    set: Overrides = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    engine: str = "auto",
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run every policy, or those named, on the same random numbers. The first is the baseline.

    `metrics` gains METRIC_change; `info` has `verdict`, `best` and `ties`.
    Tables: `ranking`, and those of `run`.
    """
    options = Options(replications, precision, seed, workers, engine, progress, scheduler)
    whole = opened(scenario, set)
    plants = _plants(whole, policies)
    goal = objectives.objective(objective, plants.values())
    sample = Sample(plants, options)
    standings = Ranking(sample, goal)
    sample.fill()

    changes = [pairing.frame(name) for name, pairing in standings.changes.items()]
    metrics = pl.concat([sample.metrics(), *changes])
    ranking = standings.ranking()
    best, ties = ranking[0]["policy"], [row["policy"] for row in ranking[1:] if not row["told_apart"]]
    info = sample.info() | {
        "baseline": standings.baseline,
        "objective": goal.name,
        "best": best,
        "ties": ties,
    }
    info |= {"objective_subject": goal.subject, "objective_metric": goal.metric}
    notes = sample.notes() + objectives.unpriced_loss(goal, plants.values())
    notes += [
        f"The override of {path} replaces that of policy {name}." for name, path in whole.document.displaced
    ]
    tables = {"ranking": pl.DataFrame(ranking, schema=_RANKING).fill_nan(None), **sample.tables()}
    result = Result("compare", whole, metrics, tables, info, tuple(notes), options.record())
    info["verdict"] = _verdict(result, goal, plants[best].headline)
    return result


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


def _verdict(result: Result, goal: objectives.Objective, system: str | None) -> str:
    best, baseline, ties = (result.info[key] for key in ("best", "baseline", "ties"))
    figure = result.figure(*goal.key, best)
    gaps = {
        row["policy"]: {
            "unit": figure["unit"],
            "mean": row["gap"],
            "low": row["gap_low"],
            "high": row["gap_high"],
        }
        for row in result["ranking"].to_dicts()[1:]
    }
    if ties:
        sentences = [f"{listing_of([best, *ties])} cannot be told apart for {goal.best}."]
        sentences.append(f"{best} leads with {in_words(figure)}.")
        sentences += [_tie(name, gaps[name], result.info["replications"]) for name in ties]
    else:
        second = next(iter(gaps))
        sentences = [f"{best} has {goal.best}: {in_words(figure)}."]
        sentences.append(f"It beats the next best, {second}, by {size_of(gaps[second])}.")
    if best != baseline and baseline not in ties:
        if baseline != next(iter(gaps)) or ties:
            sentences.append(f"{best} beats the baseline, {baseline}, by {size_of(gaps[baseline])}.")
        if goal.sign > 0 and system:
            sentences += _side_effect(result, system)
    return " ".join(sentences)


def _tie(name: str, gap: dict[str, Any], replications: int) -> str:
    if gap["low"] is None or gap["high"] is None:
        return f"There are too few replications or events to judge {name}."
    if gap["low"] == gap["high"] == 0:
        return f"{name} gave the same in every replication."
    needed = replications * (0.75 * (gap["high"] - gap["low"]) / gap["mean"]) ** 2 if gap["mean"] else 1e9
    advice = f"; about {ceil(max(needed, 2 * replications) / 100) * 100:,} replications might tell" * (
        needed < 1e6
    )
    return f"{name} is behind by {size_of(gap)}{advice}."


def _side_effect(result: Result, system: str) -> list[str]:
    rows = result.metrics.filter(
        policy=result.info["best"], subject=system, metric="production_availability_change"
    )
    for change in rows.to_dicts():
        if change["low"] is not None and change["high"] is not None and change["low"] * change["high"] > 0:
            size = size_of(change)
            return [
                f"It delivers {size} {'more' if change['mean'] > 0 else 'less'} output than the baseline."
            ]
    return []
