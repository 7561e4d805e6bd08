"""The records' own cost curve, against cases worked by hand and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

from twin.records.cost_curve import CostCurve, Cycles


def cycles(exits, stops, *, entries=None, repaired=None, restart=False):
    owners, ages, costs = (list(column) for column in zip(*stops, strict=True))
    count = len(exits)
    return Cycles(entries or [0.0] * count, exits, repaired or [False] * count, owners, ages, costs, restart)


def test_a_stop_is_shared_among_the_cycles_that_were_seen_at_its_age():
    own = cycles([1000, 1000, 1000, 400, 1000], [(3, 200, 80), (0, 800, 400)], entries=[0, 0, 0, 0, 500])
    curve = CostCurve(own, overhaul_price=50)
    assert curve.at([500])[0] == pytest.approx((80 / 4 + 50) / 500)
    assert curve.at([1000])[0] == pytest.approx((80 / 4 + 400 / 4 + 50) / 1000)
    assert curve.band([1500]) is None


def test_units_that_are_followed_after_a_stop_stand_for_those_that_are_not():
    # Two of four stop at 100 h. One of them is followed on, and stops again.
    own = cycles([100, 1000, 1000, 1000], [(0, 100, 40), (1, 100, 40), (1, 500, 40)])
    assert CostCurve(replace(own, followed_up=0.5), 0).at([1000])[0] == pytest.approx((2 + 2) * 40 / 4 / 1000)


def test_stops_that_gather_at_the_oldest_ages_speak_against_a_longer_interval():
    def chance(*ages):
        own = cycles([1000.0] * 60, [(place, age, 8) for place, age in enumerate(ages)])
        return CostCurve(own, overhaul_price=1).chance_of_beating([2000], [1000])

    assert chance(500, 750, 850, 900, 980) < 0.2 < 0.6 < chance(100, 300, 400, 600, 640)


def lives(restart):
    ages = 1000 * np.random.default_rng(1).weibull(3, 4000)
    stops = [(place, age, 10.0) for place, age in enumerate(ages)]
    return CostCurve(cycles(list(ages), stops, repaired=[True] * len(ages), restart=restart), 1.0)


def survival(age):
    return np.exp(-((age / 1000) ** 3))


def test_repairs_that_restart_the_clock_give_the_cost_of_age_replacement():
    costs = lives(restart=True).at([900])
    exact = (10 * (1 - survival(900)) + survival(900)) / integrate.quad(survival, 0, 900)[0]
    assert costs[0] == pytest.approx(exact, abs=3 * costs[1:].std())


def test_repairs_that_do_not_give_the_cost_of_block_replacement():
    renewals = (1000 * np.random.default_rng(2).weibull(3, (200_000, 8))).cumsum(axis=1) < 1500
    costs = lives(restart=False).at([1500])
    assert costs[0] == pytest.approx((10 * renewals.sum(axis=1).mean() + 1) / 1500, abs=3 * costs[1:].std())
    assert costs[1:].std() < 0.02 * costs[0]


def test_ages_with_no_stop_are_not_sure_to_be_free():
    cost, _, high = CostCurve(cycles([1000.0] * 5, [(0, 990, 1000)]), 10).band([500])
    assert high > 2 * cost
