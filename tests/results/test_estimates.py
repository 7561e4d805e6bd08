import math

import numpy as np
import pytest

import twin
from tests.support import exponential, machine, scenario
from twin.results.estimates import Estimator, percentiles
from twin.results.metric import Metric
from twin.results.totals import Totals

KEYS = [("x", "top"), ("x", "bottom")]


def estimated(values, bottom, batch=7, **keys):
    estimator = Estimator([Metric("x", "m", "h", {KEYS[0]: 1}, bottom, **keys)], random=True)
    for first in range(0, len(values), batch):
        estimator.add(Totals(KEYS, values[first : first + batch]))
    return estimator.frame("p").row(0, named=True)


def test_batches_give_the_figures_of_the_whole_sample():
    values = np.random.default_rng(1).normal(10, 1, (100, 2))
    row = estimated(values, 1.0)
    assert row["mean"] == pytest.approx(values[:, 0].mean())
    assert row["se"] == pytest.approx(values[:, 0].std(ddof=1) / 10)
    assert row["high"] - row["mean"] == pytest.approx(1.98422 * row["se"], rel=1e-5)
    assert [row["p10"], row["p50"], row["p90"]] == pytest.approx(np.percentile(values[:, 0], [10, 50, 90]))


def test_a_ratio_is_one_of_sums():
    values = np.random.default_rng(2).uniform(1, 5, (100, 2))
    row = estimated(values, {KEYS[1]: 1})
    ratio = values[:, 0].sum() / values[:, 1].sum()
    assert row["mean"] == pytest.approx(ratio)
    assert row["se"] == pytest.approx(
        (values[:, 0] - ratio * values[:, 1]).std(ddof=1) / 10 / values[:, 1].mean()
    )


def test_one_event_gives_poissons_interval_and_no_error_for_its_mean():
    values = np.zeros((200, 2))
    values[3] = 1
    assert estimated(values, 1.0, form="count")["high"] == pytest.approx(5.5716 / 200, rel=1e-3)
    assert estimated(values, {KEYS[1]: 1})["se"] is None


def test_no_event_gives_a_bound_and_nothing_is_made_up():
    plant = scenario(horizon="1 yr", equipment={"g": machine(exponential(1e12))}, blocks={"s": {"of": ["g"]}})
    result = twin.run(plant, replications=100)
    outages, availability = result.figure("s", "outage_frequency"), result.figure("s", "availability")
    assert (outages["mean"], outages["se"], outages["low"]) == (0, None, 0)
    assert outages["high"] == pytest.approx(-math.log(0.05) / 100)
    assert availability["low"] == pytest.approx(0.05 ** (1 / 100))
    assert result.figure("g", "mtbf")["mean"] is result.figure("g", "criticality")["mean"] is None
    assert result.figure("g", "tasks")["high"] == 0
    assert "seen in 0 of 100" in result.notes[0]


@pytest.mark.filterwarnings("ignore:All-NaN slice")
@pytest.mark.parametrize("count", [1, 2, 11, 200])
def test_percentiles_are_numpys_and_pass_over_undefined_values(count):
    values = np.random.default_rng(count).exponential(size=(count, 3))
    values[::3, 1] = values[:, 2] = np.nan
    np.testing.assert_array_equal(percentiles(values), np.nanpercentile(values, [10, 50, 90], axis=0))


def test_a_long_table_of_replications_is_numbered_throughout():
    values = np.arange(70_000.0)
    estimator = Estimator([Metric("x", "m", "h", {KEYS[0]: 1}, 1.0)], random=True)
    estimator.add(Totals(KEYS[:1], values[:, None]))
    table = estimator.replication_frame("policy")
    assert table["replication"].to_list() == table["value"].to_list() == values.tolist()
