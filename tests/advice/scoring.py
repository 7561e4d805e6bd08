"""Asks the twin for advice on a simulated log, and judges it by the plant's true cost."""

import io
import json
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from unittest.mock import patch

from tests.advice.truths import cost_of_make, least_cost, true_cost, write_log
from twin.cli.main import main

HARMFUL = 0.05  # dearer than today by more than this share
SURE = 0.9


class Advice(NamedTuple):
    intervals: dict[str, float | None]
    chance_best: float
    low: float
    high: float


class Verdict(NamedTuple):
    """Savings are shares of today's true cost. A log that the twin refuses has no advice, and does harm."""

    advice: Advice | None
    saving: float
    possible_saving: float
    harm: bool
    sure_harm: bool
    range_holds: bool


class Score(NamedTuple):
    logs: int
    harm: int
    sure_harm: int
    range_holds: int
    won: float
    to_win: float

    @property
    def share_won(self):
        """None where today's interval is within the true costs' error of the best."""
        return self.won / self.to_win if self.to_win > 0.02 * self.logs else None


def ask(plant, seed):
    """Runs `twin new --from-log` in this process. None if it refuses the log."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, f"{plant.name}-{seed}.csv")
        write_log(plant, seed, log)
        command = ["twin", "new", f"{folder}/plant.yaml", "--from-log", str(log), *plant.arguments, "--json"]
        with patch.object(sys, "argv", command), redirect_stdout(io.StringIO()) as output:
            try:
                main()
            except SystemExit as stop:
                if stop.code:
                    return None
    return _advice_in(json.loads(output.getvalue()))


def _advice_in(answer):
    totals = [row for row in answer["metrics"] if row["subject"] == "total"]
    policy = answer.get("best") or totals[0]["policy"]
    metrics = {row["metric"]: row for row in totals if row["policy"] == policy}
    cost = metrics["cost_rate"]
    prefix = "" if cost.get("doubt_low") is None else "doubt_"
    chance = metrics.get("chance_best", {}).get("mean") or 0
    return Advice(answer["intervals"], chance, cost[f"{prefix}low"], cost[f"{prefix}high"])


def judge(plant, advice):
    today = true_cost(plant, plant.today)
    possible = 1 - least_cost(plant) / today
    if advice is None:
        return Verdict(None, 0, possible, harm=True, sure_harm=False, range_holds=False)
    if len(plant.makes) > 1:
        cost = sum(cost_of_make(plant, make, advice.intervals[make.name]) for make in plant.makes)
    else:
        # The log names no make, so the twin chooses the name.
        cost = fmean(true_cost(plant, interval) for interval in advice.intervals.values())
    saving = 1 - cost / today
    harm = saving < -HARMFUL
    sure_harm = harm and advice.chance_best >= SURE
    return Verdict(advice, saving, possible, harm, sure_harm, advice.low <= cost <= advice.high)


def verdicts(plant, seeds=(1, 2, 3, 4)):
    return [judge(plant, ask(plant, seed)) for seed in seeds]


def score(judged):
    """A loss counts as at most today's whole cost, so that one log cannot outweigh all the others."""
    return Score(
        logs=len(judged),
        harm=sum(verdict.harm for verdict in judged),
        sure_harm=sum(verdict.sure_harm for verdict in judged),
        range_holds=sum(verdict.range_holds for verdict in judged),
        won=sum(max(verdict.saving, -1) for verdict in judged),
        to_win=sum(verdict.possible_saving for verdict in judged),
    )
