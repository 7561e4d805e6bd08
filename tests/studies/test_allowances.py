"""What forecasts allow for beyond a log, on simulated logs."""

import datetime
from math import exp, log, sqrt

import numpy as np
import pytest

import twin
from tests.support import assert_near, exponential, machine, mean, scenario, totals_of
from twin.doubt.draws import draw_of
from twin.plant.distributions import RepeatTrips, derived
from twin.sampling.batches import Batch
from twin.studies.looking_ahead import looking_ahead

START, MODE = datetime.datetime(2021, 1, 1), "equipment.g.failures.trip"
PLANT = scenario(start=str(START), horizon="1 yr", equipment={"g": machine(exponential(900), exponential(9))})


def log_of(lives, repairs):
    """One unit's records, and when they end."""
    ends = np.cumsum(np.column_stack([lives, repairs])).reshape(-1, 2)
    dates = [
        [f"{START + datetime.timedelta(hours=hours):%Y-%m-%d %H:%M:%S}" for hours in row] for row in ends
    ]
    rows = "\n".join(f"g-1,{start},{end},failure" for start, end in dates)
    return twin.read_log(f"unit,start,end,type\n{rows}".encode()), dates[-1][1]


def evenly(count, seed=1):
    """Standard exponentials with no luck but in their order."""
    return np.random.default_rng(seed).permutation(-np.log((np.arange(count) + 0.5) / count))


def fitted(lives, repairs):
    records, until = log_of(lives, repairs)
    return twin.fit(records, scenario=PLANT, since=START, until=until).scenario


def ahead(plant, part):
    return plant.document.value_at(f"{MODE}.{part}.doubt").get("ahead")


@pytest.fixture(scope="module")
def short():
    return fitted(500 * evenly(8), 4 + evenly(8, 2))


@pytest.fixture(scope="module")
def long():
    return fitted(200 * evenly(600), 4 + evenly(600, 2))


def test_a_forecast_allows_for_the_long_outage_and_says_so(short):
    options = {"set": {"state": {"units": {"g": {"age": "0 h"}}}}, "horizon": "120 d", "replications": 400}
    result, as_written = twin.forecast(short, **options), twin.forecast(PLANT, **options)
    # About six failures, of which one in twenty is long; the log's own are of 4 to 7 h.
    assert (1 - result.figure("g", "reliability_factor")["p10"]) * 120 * 24 > 72
    (note,) = (note for note in result.notes if "allows for" in note)
    assert all(words in note for words in ("over 72 h", "repeat trips", "times the past one"))
    assert not any("allows for" in note for note in as_written.notes)
    assert_near(as_written, "g", "mttr", 9)


def test_a_long_steady_log_is_forecast_at_its_own_rate_in_a_band_near_poissons(long):
    state = {"state": {"units": {"g": {"age": "100 h"}}}}
    failures = twin.forecast(long, set=state, horizon="1 yr", replications=400).figure("g", "failures")
    assert failures["mean"] == pytest.approx(8760 / 205, abs=4 * failures["se"])
    assert 0.9 < (failures["p90"] - failures["p10"]) / (2 * 1.28 * sqrt(8760 / 205)) < 1.5


def test_no_other_study_sees_them(short):
    bare = twin.load(short, set={f"{MODE}.{part}.doubt.ahead": None for part in ("life", "repair")})
    assert totals_of(short) == totals_of(bare) != totals_of(looking_ahead(short)[0])
    assert ahead(twin.loads(twin.dumps(short)), "repair") == ahead(short, "repair")


def test_they_fade_as_a_log_grows_long_and_steady(short, long):
    assert ahead(short, "repair")["long_stops"]["share"] == pytest.approx(1 / (10 + 8), rel=0.01)
    assert ahead(long, "repair")["long_stops"]["share"] == pytest.approx(1 / (10 + 600), rel=0.01)
    for figure in (lambda a: a["drift"], lambda a: a["repeat_trips"]["chance"] * a["repeat_trips"]["hazard"]):
        assert figure(ahead(long, "life")) < figure(ahead(short, "life")) / 3


def test_a_rate_that_has_wandered_is_expected_to_go_on_so():
    """Each year it moves between a half and twice the usual, whose logarithms have an sd of 0.69."""
    lives = np.concatenate([evenly(count, n) * 8760 / count for n, count in enumerate([12, 48] * 3)])
    assert ahead(fitted(lives, np.full(len(lives), 0.01)), "life")["drift"] == pytest.approx(
        0.69, abs=2 * 0.69 / sqrt(2 * 18)
    )


def test_repairs_that_are_usually_long_keep_their_fit():
    plant = fitted(5000 * evenly(8) ** 0.3, 500 + 100 * evenly(8, 2))
    assert ahead(plant, "repair") is None
    assert list(ahead(plant, "life")) == ["drift"]


def test_wear_out_is_not_taken_for_repeat_trips():
    played = looking_ahead(fitted(2000 * evenly(20) ** 0.25, 4 + evenly(20, 2)))[0]
    life, _ = (draw_of(input, 1, range(400)) for input in played.doubts)
    assert not (life.choice == len(life.doubt.families)).any()


def test_repeat_trips_keep_the_logs_rate():
    lives = np.random.default_rng(1).permutation(np.append(10 * evenly(10), 1500 * evenly(20)))
    trips = ahead(fitted(lives, 4 + evenly(30)), "life")["repeat_trips"]
    low, high = (float(end.split()[0]) for end in trips["life"]["between"])
    rate = exp((log(high / low) / 3.29) ** 2 / 2) / sqrt(low * high)
    young = np.minimum(lives, 72).sum()
    assert rate * lives.sum() + trips["hazard"] * young / 72 == pytest.approx(30, rel=0.02)
    assert 1 - exp(-trips["hazard"]) == pytest.approx(1 / 3, abs=sqrt(2 / 9 / 30))


def test_both_distributions_invert_their_hazards(short):
    repair = derived(looking_ahead(short)[0].equipment["g"].failures["trip"].repair)
    assert repair.hazard_at(72) == pytest.approx(-log(ahead(short, "repair")["long_stops"]["share"]))
    for distribution in (repair, RepeatTrips(900, 0.3, 72)):
        for hazard in (0.01, 0.3, 2.0, 4.0, 9.0):
            assert distribution.hazard_at(distribution.age_at(hazard)) == pytest.approx(hazard)


def test_both_engines_play_them_alike(short):
    played = looking_ahead(short)[0]
    simpy, compiled = (Batch(played, name, 1, range(40)).simulate().totals for name in ("simpy", "compiled"))
    assert compiled.values == pytest.approx(simpy.values)


def test_a_backtest_gives_the_band_of_the_whole_period(tmp_path):
    records, until = log_of(500 * evenly(24), 4 + evenly(24, 2))
    result = twin.backtest(PLANT, records, since=START, at="2021-12-01", until=until, replications=200)
    whole, rate = result["deviations"].row(0, named=True), result.figure("g", "failures")
    years = result.scenario.horizon / 8760
    for level in ("p10", "p50", "p90"):
        assert whole[level] == pytest.approx(rate[level] * years)
    assert whole["forecast"] == pytest.approx(mean(result, "g", "failures") * years)
    assert whole["inside"] == (whole["p10"] <= whole["actual"] <= whole["p90"])
    assert f"P50 is {whole['p50']:g}" in result.info["verdict"]
    twin.report(result, page := tmp_path / "report.html")
    assert "The whole period" in page.read_text()
