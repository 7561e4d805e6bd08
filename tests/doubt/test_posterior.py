"""What a fit leaves open."""

import math

import numpy as np
import pytest
from scipy import stats

import twin
from tests.doubt.calibration import MODE, TRUTH, trial
from tests.support import exponential, machine, mean, scenario
from twin.doubt.families import EXPONENTIAL, WEIBULL
from twin.records.fitting.learning import learn_probability
from twin.records.fitting.subject_fit import Laws
from twin.records.history.spells import Spells
from twin.sampling.engine_check import compare_engines


def laws_of(ages, failed):
    return Laws(Spells.of(0 * ages, ages, failed))


def test_the_exponentials_posterior_is_the_gamma_distribution():
    ages = np.array([100.0, 400, 900, 1600, 2000, 3000])
    posterior = laws_of(ages, ages < 2500).posteriors[EXPONENTIAL.name][0]
    found = posterior.quantiles(np.exp(-posterior.parameters[0]), 0.05, 0.5, 0.95)
    assert found == pytest.approx(stats.gamma(5, scale=1 / ages.sum()).ppf([0.05, 0.5, 0.95]), rel=0.01)


@pytest.mark.parametrize("shape", [0.8, 3])
def test_intervals_hold_at_five_failures(shape):
    luck, held = np.random.default_rng(5), []
    for _ in range(100):
        laws = laws_of(1000 * luck.weibull(shape, 5), np.ones(5, bool))
        found = laws.figures(next(fit for fit in laws.fits if fit.family is WEIBULL))
        held.append(
            [
                found[name].low <= true <= found[name].high
                for name, true in (("shape", shape), ("scale", 1000))
            ]
        )
    assert (np.mean(held, axis=0) > 0.95 - 3 * math.sqrt(0.95 * 0.05 / 100)).all()


def test_a_probability_has_jeffreys_posterior():
    assert learn_probability(6, 200, 0.5) == (
        0.03,
        pytest.approx(stats.beta(6.5, 194.5).ppf([0.05, 0.95]), rel=0.01),
    )


def fitted_to_silence(tmp_path, life, **keys):
    """Ten years in which only the other mode fails."""
    rows = [f"g-1,{year}-06-01 08:00,{year}-06-01 18:00,forced,trip\n" for year in range(2001, 2011)]
    (log := tmp_path / "log.csv").write_text("unit,start,end,type,mode\n" + "".join(rows))
    unit = machine(exponential(9000))
    unit["failures"]["quiet"] = {"life": life, "repair": "5 h"}
    plant = scenario(horizon="10 yr", equipment={"g": unit})
    return twin.fit(log, scenario=plant, since="2001-01-01", until="2011-01-01", **keys)


@pytest.mark.parametrize("doubt", [True, False])
@pytest.mark.parametrize("life", [exponential(1350), "1350 h"])
def test_a_guess_that_the_log_refutes_is_not_kept(tmp_path, life, doubt):
    result = fitted_to_silence(tmp_path, life, doubt=doubt)
    assert 10 * mean(twin.run(result.scenario, replications=400), "g.quiet", "failures") < 2
    assert "speaks against the scenario's life of g.quiet" in " ".join(result.notes)


def test_a_guess_that_the_log_allows_stays_the_estimate(tmp_path):
    life = fitted_to_silence(tmp_path, exponential(900_000)).scenario.equipment["g"].failures["quiet"].life
    assert (life.expected, life.has_its_doubt) == (900_000, True)


def test_a_doubt_is_the_prior(tmp_path):
    result = fitted_to_silence(
        tmp_path, {"distribution": "exponential", "mean": {"between": ["2 yr", "50 yr"]}}
    )
    counts = 10 / stats.lognorm(math.log(5) / 1.644854, scale=10).ppf((np.arange(2000) + 0.5) / 2000)
    found = 10 * mean(twin.run(result.scenario, replications=20_000), "g.quiet", "failures")
    assert found == pytest.approx(np.average(counts, weights=np.exp(-counts)), rel=0.1)


@pytest.fixture(scope="module")
def under_overhauls(tmp_path_factory):
    twin.export_log(TRUTH, log := tmp_path_factory.mktemp("log") / "log.csv", policy="pm5000")
    return log, twin.fit(log, scenario=TRUTH, policy="pm5000").scenario


def test_the_written_file_reads_back_and_both_engines_draw_it_alike(under_overhauls):
    log, fitted = under_overhauls
    text = twin.dumps(fitted)
    assert twin.loads(text).equipment == fitted.equipment
    assert max(map(len, text.splitlines()[1:])) < 170
    assert compare_engines(fitted.under("rtf"), 1)["difference"].null_count() == 20
    assert twin.fit(log, scenario=TRUTH, policy="pm5000", doubt=False).scenario.doubts == []


def test_ages_that_the_records_never_saw_are_named(under_overhauls):
    notes = {
        name: " ".join(twin.run(under_overhauls[1], policy=name, replications=2).notes)
        for name in ("rtf", "pm5000")
    }
    assert ["the records never saw" in said for said in notes.values()] == [True, False]


def test_a_changed_estimate_is_never_overruled_by_its_doubt(under_overhauls):
    fitted = under_overhauls[1]
    written = fitted.document.value_at(f"{MODE}.life")
    size, shape = ("scale", "shape") if "scale" in written else ("mean", "sd")
    hours = {key: f"{2 * float(written[key][:-2])} h" for key in {size, "sd"} & written.keys()}
    longer = twin.load(fitted, set={f"{MODE}.life.{key}": value for key, value in hours.items()})
    before, after = (
        mean(twin.run(plant, set={"horizon": "60 yr"}, replications=400), "gpu", "failures")
        for plant in (fitted, longer)
    )
    assert after == pytest.approx(before / 2, rel=0.06)
    reshaped = twin.run(
        fitted, set={f"{MODE}.life.{shape}": 7 if shape == "shape" else "99 h"}, replications=2
    )
    assert "taken as exact, without its doubt" in " ".join(reshaped.notes)


def test_from_truth_to_log_to_verdict():
    cases = [
        (family, count, policy)
        for family in ("weibull", "lognormal")
        for count in (10, 25)
        for policy in ("rtf", "pm5000")
    ]
    trials = [trial(*case, seed) for seed, case in enumerate(cases + cases[:4])]
    held = np.mean([list(one.held.values()) for one in trials])
    assert held > 0.9 - 3 * math.sqrt(0.9 * 0.1 / len(trials))
    assert sum(one.is_sure and one.is_wrong for one in trials) <= stats.binom(len(trials), 0.05).ppf(0.99)
    assert trial("weibull", 80, "rtf", 1).half_width < 0.25


def test_the_sample_logs_backtest_has_eight_months_in_ten_within_its_band():
    inside = twin.backtest("gk1-station-c", "gk1-station-c-log", at="2031-01-01", replications=400)[
        "backtest"
    ]
    hours = inside.filter(inside["metric"] != "failures")["inside"]
    assert abs(hours.mean() - 0.8) < 3 * math.sqrt(0.16 / inside["month"].n_unique())
