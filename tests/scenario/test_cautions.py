import pytest

import twin
from tests.support import machine, scenario

WORN = machine(power="1 MW", wear={"valves": {"loss": "50 %", "after": "1000 h"}})
MONTHLY = {"equipment": "g", "clock": "calendar", "every": "1 mo", "duration": "1 h"}
NESTED = {"shop": {"of": ["g"]}, "station": {"of": ["shop"]}}
IDLE_SHOP = {"rest": {"from": "01-01", "need": {"shop": 0}}, "work": {"from": "07-01"}}


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"equipment": {"g": WORN}}, "no 'energy_price'"),
        ({"equipment": {"g": WORN}, "energy_price": "0.1 /kWh"}, "100 % after 2,000 running hours"),
        ({"warmup": "1 yr", "policies": {"spm": {"tasks": {"service": MONTHLY}}}}, "not done in the warm-up"),
        ({"blocks": NESTED, "seasons": IDLE_SHOP}, "In rest, station needs more members"),
        ({"blocks": NESTED | {"station": {"series": ["shop"]}}, "seasons": IDLE_SHOP}, "passes over it"),
    ],
)
def test_a_likely_slip_is_named_by_check_and_run(sections, words, cli, tmp_path):
    plant = scenario(**{"horizon": "1 yr", "equipment": {"g": machine(500)}} | sections)
    assert words in " ".join(twin.run(plant, replications=1).notes)
    (tmp_path / "plant.yaml").write_text(twin.dumps(plant))
    assert words in " ".join(cli("check", tmp_path / "plant.yaml").out.split())


@pytest.mark.parametrize("name", twin.list_examples()["name"])
def test_bundled_scenarios_raise_no_caution(name, cli):
    verdict, *notes = cli("check", name).out.strip().splitlines()
    assert verdict == f"{name}: no problems"
    # Its two hidden modes each state an assumption about fuel.
    assert ["taken to burn fuel" in note for note in notes] == [True, True] * (name == "mixed-station")


@pytest.mark.parametrize(("horizon", "noted"), [("31 d", True), ("52 wk", False)])
def test_part_of_a_changing_year_is_not_passed_off_as_a_year(horizon, noted):
    seasonal = scenario(
        horizon="1 yr", equipment={"g": machine(500)}, blocks={"shop": NESTED["shop"]}, seasons=IDLE_SHOP
    )
    for plant in (seasonal, "ieee-rts-79"):
        short = twin.load(plant, set={"horizon": horizon})
        for result in (twin.run(short, replications=2), twin.analyse(short)):
            assert ("as if the whole year were like it" in " ".join(result.notes)) == noted
