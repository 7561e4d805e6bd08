"""`distribution` and its former name, `law`."""

import pytest

import twin

LIFE = "equipment.gpu.failures.trip.life"
NAMES = ("distribution", "law")


def plant(life, more="", **options):
    failures = f"{{trip: {{life: {life}, repair: 9 h}}}}"
    return twin.loads(
        f"format: 1\nhorizon: 1 yr\nequipment: {{gpu: {{kind: gpu, failures: {failures}}}}}\n{more}",
        **options,
    )


def life_of(scenario):
    return scenario.equipment["gpu"].failures["trip"].life


@pytest.mark.parametrize("written", NAMES)
@pytest.mark.parametrize("overridden", NAMES)
def test_a_path_with_either_name_reaches_a_file_with_either(written, overridden):
    changed = plant(f"{{{written}: gamma, mean: 90 h, sd: 9 h}}", set={f"{LIFE}.{overridden}": "normal"})
    assert life_of(changed).law == "normal"
    assert f"{written}: normal" in twin.dumps(changed)


def test_an_override_displaces_a_policys_own_under_the_other_name():
    policies = f"policies: {{other: {{set: {{{LIFE}.law: lognormal}}}}}}"
    changed = plant("{law: gamma, mean: 90 h, sd: 9 h}", policies, set={f"{LIFE}.distribution": "normal"})
    assert life_of(changed.under("other")).law == "normal"


@pytest.mark.parametrize(
    ("life", "message"),
    [
        ("{law: exponential, distribution: exponential, mean: 9 h}", "are the same key; keep 'distribution'"),
        ("{mean: 9 h}", "the key 'distribution' is missing"),
        ("{law: weibul, mean: 9 h}", "unknown distribution 'weibul'"),
        ("{law: 3, mean: 9 h}", "unknown distribution"),
        ("{distribution: exponential, maen: 9 h}", "did you mean 'mean'"),
    ],
)
def test_faults_are_told_in_the_new_name(life, message):
    with pytest.raises(twin.InputError, match=message):
        plant(life)


@pytest.mark.parametrize("name", NAMES)
def test_drawn_demands_and_fleets_take_either_name(name):
    demand = f"{{{name}: normal, mean: 5 MW, sd: 1 MW, step: 1 d}}"
    ends = f"sources: {{s: {{node: a, capacity: 9 MW}}}}, demands: {{d: {{node: a, demand: {demand}}}}}"
    grid = plant("90 h", f"networks: {{grid: {{carrier: power, {ends}}}}}").networks["grid"]
    assert grid.demands["d"].demand.law.law == "normal"
    fleet = twin.load("fleet-overhaul", set={f"fleet_study.planned_{name}": "gamma"})
    assert fleet.fleet_study.planned_law == "gamma"


def test_the_schema_has_both_names_and_describes_keys():
    schema = twin.schema()
    assert {schema["$defs"]["Weibull"]["properties"][name]["const"] for name in NAMES} == {"weibull"}
    assert schema["properties"]["assumptions"]["description"].startswith("Inputs that are assumed")
