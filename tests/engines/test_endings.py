"""No accepted input plays for ever, and a long one can be stopped."""

import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path

import pytest

import twin
from tests.support import machine, mean, scenario
from twin.engines.compiled.engine import Engine
from twin.jit.cancellation import cancel_on
from twin.sampling.engine_check import compare_engines

HERE = Path(__file__).parent


@pytest.mark.parametrize("name", ["endless-repair", "endless-shifts"])
def test_work_of_astronomical_length_ends_with_the_horizon(name):
    plant = twin.load(HERE / f"{name}.yaml")
    assert compare_engines(plant, 1)["difference"].null_count() == 20
    assert (
        0 <= mean(twin.run(plant, replications=20_000, engine="compiled"), "gpu", "running_hours") < 4 * 8760
    )


def test_one_long_replication_can_be_given_up():
    plant = scenario(horizon="100 yr", equipment={"g": machine(1, 1, count=10)})
    engine, stop = Engine(plant, monthly=False, yearly=False), threading.Event()
    stop.set()
    with (
        ThreadPoolExecutor(1, initializer=cancel_on, initargs=(stop,)) as pool,
        pytest.raises(CancelledError),
    ):
        pool.submit(engine.play, 1, range(1), {}).result()


def test_pauses_change_nothing():
    engine = Engine(twin.load("gk1-station-c").under("deferred"), monthly=True, yearly=False)
    whole = engine.play(1, range(3), {}).totals.values
    engine.steps_at_a_time = 7
    assert (engine.play(1, range(3), {}).totals.values == whole).all()
