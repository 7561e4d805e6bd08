import pytest

import twin
from tests.support import PLANTS, assert_near, exponential, machine, scenario

SHORT = twin.load(PLANTS / "three-plus-one.yaml", set={"horizon": "2 yr"})


@pytest.mark.parametrize(
    ("plant", "subject", "metric", "value"),
    [
        ("three-plus-one", "shop", "mean_outage", 111.75012),
        ("four-plus-two", "shop", "production_availability", 0.97952977),
        ("three-of-four-hot", "shop", "outage_frequency", 4.3241242),
        ("three-plus-one-weibull", "shop", "availability", 0.989986),
        ("lognormal-repair", "shop", "availability", 0.97926036),
        ("start-failure", "shop", "availability", 0.98661568),
        ("line-and-generator", "gpu", "failures", 8.957424),
    ],
)
def test_known_answers(plant, subject, metric, value):
    assert_near(twin.run(PLANTS / f"{plant}.yaml", replications=40), subject, metric, value)


def test_precision_stops_when_it_is_met_whatever_the_workers():
    serial, parallel = (twin.run(SHORT, precision="4%", workers=workers) for workers in (1, 2))
    row = serial.figure("shop", "availability")
    assert 0.03 < (row["high"] - row["mean"]) / (1 - row["mean"]) <= 0.04
    assert serial.info["precision_met"]
    assert serial.metrics.equals(parallel.metrics)


def test_precision_is_never_met_by_seeing_nothing():
    plant = scenario(horizon="1 d", equipment={"g": machine(exponential(1e12))}, blocks={"s": {"of": ["g"]}})
    result = twin.run(plant, precision=0.5, replications=500)
    assert (result.info["replications"], result.info["precision_met"]) == (500, False)
    assert "was not reached" in result.notes[0]


@pytest.mark.parametrize(
    "option", [{"replications": 0}, {"workers": 0}, {"precision": "5"}, {"seed": -1}, {"engine": "x"}]
)
def test_bad_options(option):
    with pytest.raises(twin.InputError, match=next(iter(option))):
        twin.run(SHORT, **option)


def test_the_public_names_all_load():
    assert all(getattr(twin, name).__doc__ for name in twin.__all__)
