import math
from itertools import islice

import numpy as np
import pytest
from scipy import stats

from tests.support import machine, scenario
from twin.network.draws import Streams
from twin.plant.distributions import derived
from twin.plant.random_streams import uniforms

SPREAD = {"mean": "50 h", "sd": "40 h"}
SIGMA = math.sqrt(math.log(1.64))
LAWS = [
    ({"law": "exponential", "rate": "175.2 /yr"}, stats.expon(scale=50)),
    ({"law": "weibull", "shape": 2, "mean": "50 h"}, stats.weibull_min(2, scale=50 / math.gamma(1.5))),
    ({"law": "lognormal", **SPREAD}, stats.lognorm(SIGMA, scale=50 / math.sqrt(1.64))),
    ({"law": "gamma", **SPREAD}, stats.gamma(1.5625, scale=32)),
    ({"law": "normal", **SPREAD}, stats.truncnorm(-1.25, np.inf, 50, 40)),
    ({"law": "uniform", "min": "10 h", "max": "30 h"}, stats.uniform(10, 20)),
    ({"law": "triangular", "min": "10 h", "mode": "15 h", "max": "30 h"}, stats.triang(0.25, 10, 20)),
]


def read(law):
    return scenario(horizon="1 h", equipment={"g": machine(law)}).equipment["g"].failures["trip"].life


@pytest.mark.parametrize(("written", "reference"), LAWS)
def test_distributions_match_scipy(written, reference):
    law = read(written)
    assert law.expected == pytest.approx(reference.mean())
    for hazard in (1e-4, 0.1, 0.7, 3, 12):
        age = derived(law).age_at(hazard)
        assert age == pytest.approx(reference.isf(math.exp(-hazard)), rel=1e-7)
        assert derived(law).hazard_at(age) == pytest.approx(hazard, rel=1e-6)


def test_empirical_values_are_equally_likely():
    draws = list(
        islice(
            Streams(1, 0).durations(read({"law": "empirical", "values": ["1 h", "9 h", "9 h", "4 h"]}), "x"),
            8000,
        )
    )
    for value, share in ((1, 0.25), (4, 0.25), (9, 0.5)):
        assert abs(draws.count(value) / 8000 - share) < 4 * math.sqrt(share * (1 - share) / 8000)


def test_a_draw_depends_only_on_its_number():
    assert uniforms(7, 0, 100)[40:].tolist() == uniforms(7, 40, 60).tolist()


def test_streams_are_exponential_and_unrelated():
    keys = [(1, 0, "a"), (1, 1, "a"), (2, 0, "a"), (1, 0, "b")]
    draws = np.array(
        [list(islice(Streams(seed, number).hazards(name), 20_000)) for seed, number, name in keys]
    )
    assert np.abs(draws.mean(axis=1) - 1).max() < 4 / math.sqrt(20_000)
    correlations = np.corrcoef(np.vstack([draws[:, 1:], draws[:1, :-1]]))
    assert np.abs(correlations - np.eye(5)).max() < 4 / math.sqrt(20_000)
