"""The last check passes true models and fails wrong ones. The benchmark `last_check` measures how often."""

from pathlib import Path

import polars as pl
import pytest

import twin
from tests.benchmarks import last_check as trials
from twin.records.history.dated import from_outages
from twin.records.history.indices import Tallies
from twin.studies.fit_check import check_fit

CLEAN = Path(__file__).with_name("clean-log.csv")
SEAL = {"life": {"distribution": "weibull", "shape": 10, "mean": "6100 h"}, "repair": "24 h"}
PLANT = {"equipment": {"k": {"kind": "gpu", "tags": ["K-1", "K-2"], "failures": {"Seal": SEAL}}}}


def checked(log, plant, since=None, until=None):
    """The plant as it is, since the fit takes far longer than the check."""
    plant = trials.scenario(plant)
    history = from_outages(twin.read_log(log, name="log.csv"), plant, since, until)
    return check_fit(plant, None, history, Tallies(history))


def test_a_clean_log_that_begins_and_ends_on_a_failure_passes():
    fitted = twin.fit(CLEAN, scenario=trials.scenario(PLANT))
    assert fitted.info["last_check"]["agrees"]
    assert fitted.scenario.findings == ()
    assert fitted["check"]["logged"].to_list() == [11, 11 * 24]


@pytest.mark.parametrize(
    "ends",
    [pl.lit(None), pl.col("Start"), pl.when(pl.int_range(pl.len()) == 10).then("End")],
    ids=["empty", "at the start", "one"],
)
def test_hours_are_not_compared_where_the_log_has_no_ends(ends):
    table, said = checked(pl.read_csv(CLEAN).with_columns(End=ends).write_csv().encode(), PLANT)
    assert table["metric"].to_list() == ["failures"]
    assert said["agrees"]


def test_an_outage_with_no_end_lasts_as_long_as_the_others():
    log = pl.read_csv(CLEAN).with_columns(End=pl.when(~pl.int_range(pl.len()).is_in([2, 3, 4])).then("End"))
    assert checked(log.write_csv().encode(), PLANT)[0]["logged"].to_list() == [11, 11 * 24]


def test_units_of_unknown_age_do_not_fail_in_step():
    """Each unit fails once a life, at its own phase. From the mean age, few would fail in 0.3 lives."""
    rows = [f"k-{n + 1},2020-{1 + n // 4:02}-{1 + 7 * (n % 4):02} 08:00,Failure,Seal" for n in range(12)]
    plant = {"equipment": {"k": {"kind": "gpu", "count": 40, "failures": {"Seal": SEAL}}}}
    table, _ = checked("\n".join(["Unit,Start,Type,Cause", *rows]).encode(), plant)
    assert table["simulated"][0] == pytest.approx(40 * 81 * 24 / 6100, rel=0.1)


def test_true_models_seldom_fail():
    cases = [trials.case(seed, failures=10) for seed in range(6)]
    failed = [not checked(case.log, case.plant, **case.period)[1]["agrees"] for case in cases]
    # Unfitted, one in twenty may fail; two of six would lie over three standard errors above that.
    assert sum(failed) < 2


@pytest.mark.parametrize("fault", ["another policy", "common cause too rare"])
def test_a_wrong_model_fails(fault):
    case = trials.case(0, fault, failures=100)
    assert checked(case.log, case.plant, **case.period)[1]["agrees"] is False
