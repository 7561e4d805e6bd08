"""What happens when the compiled engine cannot be had."""

import threading

import pytest

import twin
from tests.support import PLANTS
from twin.engines.compiled import engine
from twin.jit import loading
from twin.sampling import workers

PLANT = PLANTS / "three-plus-one.yaml"


@pytest.fixture(autouse=True)
def _failing_llvm(monkeypatch):
    def fail():
        raise OSError("no LLVM here")

    monkeypatch.setattr(loading, "platform", fail)
    monkeypatch.setattr(engine, "machine_code", engine.machine_code.__wrapped__)  # without what is loaded
    monkeypatch.setattr(workers, "_has_fallen_back", threading.Event())
    monkeypatch.setattr(workers, "_WORTH_COMPILING", 0)


def test_auto_goes_on_under_simpy_and_says_so(capsys):
    first, second, asked = (
        twin.run(PLANT, replications=2, workers=1, engine=name) for name in ("auto", "auto", "simpy")
    )
    assert first.info["engine"] == second.info["engine"] == "simpy"
    assert first.metrics.equals(asked.metrics)
    (note,) = set(first.notes) - set(asked.notes)
    assert "SimPy is used" in note
    assert note in second.notes
    assert capsys.readouterr().err.count("no LLVM here") == 1


def test_asking_for_the_compiled_engine_gives_the_cause(cli):
    finished = cli("run", PLANT, "--engine", "compiled", "-n", 2)
    assert finished.code == 3
    assert finished.err.splitlines() == [
        "the simulation engine cannot be compiled or loaded: OSError: no LLVM here",
        "Choose the engine `simpy` or `auto` instead.",
    ]
