"""The options that simulating studies share."""

import inspect

import pytest

import twin
from twin.sampling.options import Options, Simulation


def test_the_keywords_are_the_fields_of_the_options():
    assert Simulation.__annotations__ == Options.__annotations__


def test_a_study_that_cannot_stop_at_a_precision_refuses_one():
    assert "precision" not in inspect.signature(twin.sensitivity).parameters
    with pytest.raises(TypeError, match=r"sensitivity\(\) got an unexpected keyword argument 'precision'"):
        twin.sensitivity("gk1-station-c", precision="5%")
