"""The closed forms against scipy's distributions."""

import numpy as np
import pytest
from pydantic import TypeAdapter

from twin.analytic import distributions, survival
from twin.scenario.values.distributions import Duration

TIMES = np.linspace(0, 900, 91)


@pytest.mark.parametrize(
    "written",
    [
        {"distribution": "exponential", "mean": "90 h"},
        {"distribution": "weibull", "shape": 2.5, "mean": "90 h"},
        *({"distribution": name, "mean": "90 h", "sd": "60 h"} for name in ("lognormal", "gamma", "normal")),
        {"distribution": "uniform", "min": "15 h", "max": "95 h"},
    ],
)
def test_closed_forms_agree_with_scipy(written):
    law = TypeAdapter(Duration).validate_python(written)
    reference = distributions.distribution(law)
    assert survival.log_survival(law, TIMES) == pytest.approx(reference.logsf(TIMES), rel=1e-12, abs=1e-14)
    assert survival.failed_by(law, TIMES) == pytest.approx(reference.cdf(TIMES), abs=1e-14)
