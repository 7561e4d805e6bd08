"""What speaks against a fit reaches the verdicts that rest on it, and a retyped life is not called fitted."""

from dataclasses import replace

import numpy as np
import pytest

import twin
from twin.cli.summaries import show
from twin.findings import Finding, Weight
from twin.presentation.brief import brief
from twin.presentation.findings import notes_of
from twin.scenario.loading.writer import as_workbook

PLANT = """
format: 1
start: 2027-01-04
horizon: 1 yr
equipment:
  gpu:
    kind: gpu
    count: 2
    failures:
      seal: {life: {distribution: weibull, shape: 4, scale: 3000 h}, repair: 100 h, cost: 50000}
      lamp: {life: {distribution: exponential, mean: 900 h}, repair: 0.1 h, cost: 10}
blocks:
  station: {of: [gpu], need: 2, downtime_cost: 100 /h}
policies:
  today:
    tasks:
      overhaul: {equipment: gpu, clock: running, every: 1500 h, duration: 5 h, cost: 1000}
  never: {}
"""
SEAL = "equipment.gpu.failures.seal"
FAILED = "The fitted scenario does not reproduce the log. It gives 9 failures where the log has 90."
STUDIES = {
    "compare": lambda plant: twin.compare(plant, replications=40, end_of_life=True),
    "optimise": lambda plant: twin.optimise(
        plant, {"policies.today.tasks.overhaul.every": ["1500h", "4000h"]}, replications=20, end_of_life=True
    ),
    "schedule": lambda plant: twin.schedule(plant, horizon="100 d", replications=10, engine="simpy"),
}


def fitted_life(oldest, mean=20000):
    families = [{"distribution": "exponential", "chance": 1, "hazard": {"between": [0.9, 1.1]}}]
    doubt = {"around": {"mean": f"{mean} h", "shape": 1}, "at": f"{mean} h", "oldest": f"{oldest} h"}
    return {"distribution": "exponential", "mean": f"{mean} h", "doubt": doubt | {"families": families}}


@pytest.mark.parametrize(
    ("study", "carried"),
    [
        ("compare", {"assumptions": [FAILED]}),
        *((study, {"findings": [{"weight": "could_change", "sentence": FAILED}]}) for study in STUDIES),
    ],
)
def test_no_answer_is_sure_beside_a_heavy_finding(study, carried):
    result = STUDIES[study](twin.loads(PLANT, set=carried))
    assert result.to_dict()["sure"] is False
    assert result.info["verdict"].startswith("This answer is not sure")
    assert FAILED in result.info["verdict"]
    assert "Choose" not in result.info["verdict"] + str(brief(result).recommendation)
    assert result.notes[0] == FAILED


def test_a_detail_leaves_an_answer_sure():
    plant = twin.loads(PLANT, set={"findings": [{"weight": "detail", "sentence": "A detail."}]})
    assert STUDIES["compare"](plant).info["sure"] is True


def test_a_winner_that_outlives_the_records_is_not_sure(capsys):
    result = twin.compare(
        twin.loads(PLANT, set={f"{SEAL}.life": fitted_life(1500)}), end_of_life=True, replications=80
    )
    assert (result.info["best"], result.info["sure"]) == ("never", False)
    assert "never saw" in result.info["verdict"]
    assert "Do not leave today on this alone" in result.info["verdict"]
    show(result)
    assert "over 99%" not in capsys.readouterr().out + str(brief(result))


def test_unseen_ages_of_a_trivial_mode_or_of_a_loser_are_details():
    lamp = {"equipment.gpu.failures.lamp.life": fitted_life(1000, mean=900)}
    for values in (lamp, {"equipment.gpu.failures.seal.life.doubt": _weibull_doubt(1500)}):
        result = twin.compare(twin.loads(PLANT, set=values), end_of_life=True, replications=40)
        assert [finding.weight for finding in result.findings] == [Weight.DETAIL]
        assert result.info["sure"]


def _weibull_doubt(oldest):
    family = {"distribution": "weibull", "chance": 1, "hazard": {"between": [0.9, 1.1]}, "shape": 4}
    return {
        "around": {"mean": "2719.2 h", "shape": 4},
        "at": "3000 h",
        "oldest": f"{oldest} h",
        "families": [family],
    }


def test_each_front_end_names_a_setting_in_its_own_way(capsys):
    from dashboards import parts

    finding = Finding(Weight.COULD_CHANGE, "", "The interval is a guess.", "overhaul_every")
    result = replace(twin.run(twin.loads(PLANT), replications=2), findings=(finding,))
    show(result)
    assert capsys.readouterr().out.splitlines()[1].endswith("To settle it, give --overhaul-every.")
    assert "the field “Hours between”" in str(parts.verdict(result, {"overhaul_every": "Hours between"}))
    assert "--" not in notes_of(result).before[0]
    assert result.notes[0] == finding.sentence


def events(shape):
    """Both modes fail as a power law of each unit's running hours, so 1 has no trend."""
    rng, rows = np.random.default_rng(1), ["unit,hours,type,mode"]
    for unit in ("gpu-1", "gpu-2"):
        for mode in ("seal", "lamp"):
            rows += [f"{unit},{hours:.1f},failure,{mode}" for hours in 30000 * rng.random(40) ** (1 / shape)]
        rows.append(f"{unit},30000,end,")
    return twin.read_log("\n".join(rows).encode(), name="events.csv")


def heavy_subjects(result):
    return {finding.subject for finding in result.findings if finding.is_heavy}


def test_a_trend_is_heavy_only_in_a_mode_that_matters_and_that_the_plant_does_not_explain():
    plant = twin.loads(PLANT, set={"policies": None})
    fitted = twin.fit(events(3), scenario=plant)
    assert heavy_subjects(fitted) == {"gpu.seal"}
    assert any("ever faster" in own.sentence and not own.is_heavy for own in fitted.findings)
    assert fitted.scenario.carried_findings == tuple(own for own in fitted.findings if own.is_heavy)
    as_old = twin.fit(events(3), scenario=twin.load(plant, set={f"{SEAL}.restores": 0}))
    assert heavy_subjects(as_old) == set()


def test_a_refit_replaces_the_findings_of_the_fit_and_keeps_the_others():
    own = {"weight": "could_change", "subject": "gpu", "sentence": "The duty will change."}
    old = {"weight": "undoes", "subject": "gpu", "sentence": "It failed.", "source": "fit"}
    plant = twin.loads(PLANT, set={"policies": None, "findings": [own, old], "assumptions": [FAILED]})
    refitted = twin.fit(events(1), scenario=plant).scenario
    assert [finding.sentence for finding in refitted.carried_findings] == [own["sentence"]]


@pytest.fixture(scope="module", params=[True, False], ids=["with doubt", "exact"])
def fitted(request):
    return twin.fit(
        events(1), scenario=twin.loads(PLANT, set={"policies": None}), doubt=request.param
    ).scenario


@pytest.mark.parametrize("way", ["size", "whole"])
def test_a_retyped_life_is_not_called_fitted(fitted, way):
    life = fitted.document.data["equipment"]["gpu"]["failures"]["seal"]["life"]
    size = "scale" if "scale" in life else "mean"
    typed = life | {size: "90000 h"} if way == "size" else {"distribution": "exponential", "mean": "90000 h"}
    changed = twin.load(fitted, set={f"{SEAL}.life": typed})
    assert "gpu.seal" in " ".join(twin.loads(as_workbook(fitted)).assumptions)
    for plant in (changed, twin.loads(twin.dumps(changed)), twin.loads(as_workbook(changed))):
        assert plant.assumptions[0].endswith("will go on holding: gpu.lamp.")
        assert "gpu.seal" not in " ".join(plant.assumptions)
    assert "The life of gpu.seal is typed in" in " ".join(twin.run(changed, replications=2).notes)


def test_a_longer_life_does_not_stretch_the_ages_that_were_seen():
    values = {f"{SEAL}.life": fitted_life(5000), f"{SEAL}.life.mean": "200000 h"}
    result = twin.run(twin.loads(PLANT, set=values), policy="never", replications=2)
    assert "beyond 5,000 h, which the records never saw" in " ".join(result.notes)
    assert "was fitted" not in str(brief(result).assumptions)


def test_a_file_of_the_first_release_notices_a_life_that_was_replaced_whole():
    said = "That the distributions fitted to log.csv will go on holding: gpu.lamp, gpu.seal."
    plant = twin.loads(
        PLANT, set={"assumptions": [said], "equipment.gpu.failures.lamp.life": fitted_life(900)}
    )
    assert plant.assumptions == (said.replace(", gpu.seal", ""),)


def test_a_retyped_life_of_rework_is_noticed_too():
    rework = {"probability": 0.3, "life": fitted_life(100, mean=48) | {"mean": "200 h"}, "repair": "5 h"}
    said = "That the distributions fitted to log.csv will go on holding: gpu.rework after seal."
    assert twin.loads(PLANT, set={"assumptions": [said], f"{SEAL}.rework": rework}).assumptions == ()
