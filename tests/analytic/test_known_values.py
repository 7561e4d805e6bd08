import numpy as np
import pytest

import twin
from tests.support import PLANTS, exponential, machine, mean, scenario
from twin.analytic import chains, distributions
from twin.scenario.values.distributions import Gamma


@pytest.mark.parametrize(
    ("scheme", "published", "exact"),
    [
        ("3+1", 0.973148, 0.973148),
        ("4+0", 0.827171, 0.839606),
        ("4+1", 0.938251, 0.943756),
        ("4+2", 0.977379, 0.979530),
    ],
)
def test_productivity_of_the_schemes(scheme, published, exact):
    result = twin.rank_schemes("GTN-16")
    assert mean(result, scheme, "production_availability_published") == pytest.approx(published, abs=1e-6)
    assert mean(result, scheme, "production_availability") == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize(
    ("plant", "policy", "subject", "metric", "value"),
    [
        ("three-plus-one", None, "shop", "outage_frequency", 5.337423276),
        ("four-plus-two", None, "shop", "production_availability_published", 0.977379),
        ("three-of-four-hot", None, "shop", "availability", 0.9872429698),
        ("lognormal-repair", None, "shop", "availability", 0.9792603586),
        ("start-failure", None, "shop", "availability", 0.98661568),
        ("line-and-generator", None, "shop", "availability", 0.92028328),
        ("age-replacement", "spm", "total", "cost_rate", 71747.65378),
        ("minimal-repair", None, "total", "cost_rate", 88501.941),
        ("spare-stock", None, "shop", "availability", 0.869038),
        ("seasons", None, "shop", "availability", 0.945495026),
        ("valve-wear", None, "gpu.valves", "best_interval", 1356.402011),
    ],
)
def test_reference_plants(plant, policy, subject, metric, value):
    result = twin.analyse(PLANTS / f"{plant}.yaml", policy=policy)
    assert mean(result, subject, metric) == pytest.approx(value, rel=1e-6)


def test_the_textbook_age_is_cheaper_than_its_neighbours():
    def cost(age):
        life = {"law": "weibull", "shape": 2.5, "scale": "1000 h"}
        task = {"equipment": "g", "clock": "age", "every": f"{age} h", "duration": "0 h", "cost": 1}
        plant = scenario(
            horizon="1 yr",
            equipment={"g": machine(life, 0, mode={"cost": 5})},
            policies={"p": {"tasks": {"t": task}}},
        )
        return mean(twin.analyse(plant), "total", "cost_rate")

    assert cost(493.0) > cost(493.05) < cost(493.1)


def test_the_renewal_function_of_an_erlang_law():
    law = Gamma(mean="2 h", sd=f"{2**0.5} h")
    assert distributions.renewals(law, 3.0) == pytest.approx(1.5 - (1 - np.exp(-6)) / 4, rel=1e-8)


def test_the_iterative_solver_keeps_the_digits_of_the_direct_one(monkeypatch):
    direct = mean(twin.analyse(PLANTS / "line-and-generator.yaml"), "shop", "lost_output")
    monkeypatch.setattr(chains, "_DIRECT", 0)
    assert mean(twin.analyse(PLANTS / "line-and-generator.yaml"), "shop", "lost_output") == pytest.approx(
        direct, rel=1e-9
    )


def test_a_supply_is_solved_even_if_what_it_feeds_is_not():
    result = twin.analyse("gk1-station-c")
    assert "weibull" in result["gaps"].filter(subject="shop")["reason"][0] or "lognormal" in result.notes[0]
    assert 0.99 < mean(result, "supply", "availability") < 1


def test_a_large_shop_needs_no_large_chain():
    plant = scenario(
        horizon="1 yr",
        equipment={"g": machine(exponential(1000), exponential(50), count=2000)},
        blocks={"s": {"of": ["g"], "need": 1900}},
    )
    assert mean(twin.analyse(plant), "g", "running_hours") == pytest.approx(2000 * 8760 / 1.05)


def test_units_that_keep_in_step_are_no_exact_product():
    plant = scenario(horizon="1 yr", equipment={"g": machine(100, 10, count=2)}, blocks={"s": {"of": ["g"]}})
    assert not twin.analyse(plant)["methods"].filter(subject="s")["exact"].any()
