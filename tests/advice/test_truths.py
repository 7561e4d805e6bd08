"""The simulator that judges advice, against closed forms and against its own logs."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.advice.plants import PLANTS
from tests.advice.scoring import Advice, judge, score
from tests.advice.truths import STANDARD_ERROR, YEAR, Make, Part, Plant, history, true_cost, weibull

TOLERANCE = 4 * STANDARD_ERROR
SCALE = 6000
# An hour of one unit's downtime costs 500, so a failure costs 100,000 and an overhaul 30,000.
WEARING = Part("Seal", weibull(2, SCALE), hours=100, cost=50_000)


def plant_of(part):
    makes = (Make(3, (part,)),)
    return Plant("plain", "", makes, 5, None, lost_output=1500, overhaul_hours=20, overhaul_cost=20_000)


def yearly_cost(running, failures, overhauls):
    """Of three units, from the means of one renewal cycle."""
    hours = running + 100 * failures + 20 * overhauls
    return 3 * YEAR * (100_000 * failures + 30_000 * overhauls) / hours


@pytest.mark.parametrize("interval", [2000, 7000, None])
def test_a_repair_that_restarts_the_clock_costs_as_age_replacement(interval):
    age = (interval or math.inf) / SCALE
    survives = math.exp(-(age**2))
    expected = yearly_cost(SCALE * math.sqrt(math.pi) / 2 * math.erf(age), 1 - survives, survives)
    plant = plant_of(replace(WEARING, exchange=True))
    assert true_cost(plant, interval) == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize("interval", [2000, 15_000])
def test_repairs_as_old_cost_as_periodic_replacement_with_minimal_repair(interval):
    expected = yearly_cost(interval, (interval / SCALE) ** 2, 1)
    plant = plant_of(replace(WEARING, renewal_chance=0))
    assert true_cost(plant, interval) == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.parametrize("name", ["cold-reserve", "shared-feeder", "bad-months"])
def test_long_logs_cost_what_the_truth_says(name):
    plant = replace(PLANTS[name], years=50)
    costs = []
    for seed in range(16):
        stops = [stop for stop in history(plant, seed) if stop.type != "Standby"]
        changes = sorted([(stop.start, 1) for stop in stops] + [(stop.end, -1) for stop in stops])
        moments, steps = np.transpose(changes)
        missing = np.maximum(np.cumsum(steps[:-1]) - plant.reserves, 0) @ np.diff(moments)
        lost = plant.lost_output * missing / plant.need
        costs.append((sum(stop.cost for stop in stops) + lost) / plant.years)
    truth = true_cost(plant, plant.today)
    error = math.hypot(np.std(costs, ddof=1) / math.sqrt(len(costs)), STANDARD_ERROR * truth)
    assert np.mean(costs) == pytest.approx(truth, abs=4 * error)


def test_scoring_charges_for_harm_for_sureness_and_for_a_refusal():
    plant = PLANTS["cliff"]
    today = true_cost(plant, plant.today)
    kept, unsure, sure, refused = judged = [
        judge(plant, Advice({"unit": plant.today}, 0.95, 0.9 * today, 1.1 * today)),
        judge(plant, Advice({"unit": None}, 0.5, 0, today)),
        judge(plant, Advice({"unit": None}, 0.95, 0, today)),
        judge(plant, None),
    ]
    assert kept.saving == refused.saving == 0
    assert unsure.saving == sure.saving < -1
    total = score(judged)
    assert (total.harm, total.sure_harm, total.range_holds, total.won) == (3, 1, 1, -2)
