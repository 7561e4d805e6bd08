"""A station written once and used many times."""

from pathlib import Path
from typing import Any

import pytest

import twin

TEXT = (Path(__file__).parents[2] / "docs" / "stations.md").read_text().split("```")[1].removeprefix("yaml\n")
GPU = "templates.compressor-station.equipment.gpu"
EVERY = "templates.compressor-station.policies.serviced.tasks.service.every"


def line_of(words: str) -> int:
    return TEXT[: TEXT.index(words)].count("\n") + 1


def counts(plant: twin.Scenario) -> list[int]:
    return [len(units) for units in plant.units.values()]


def test_copies_have_their_own_names_and_share_the_top_level() -> None:
    plant = twin.loads(TEXT).under("serviced")
    assert counts(plant) == [3, 4]
    assert plant.blocks["shop-south"].of == ("gpu-south",)
    assert list(plant.crews) == ["mechanics"]
    assert plant.tasks["service-north"].equipment == ("gpu-north",)
    assert plant.document.value_at("equipment.gpu-south.travel") == {"mechanics": "3 h"}


def test_own_crews_units_and_tags_are_renamed() -> None:
    own = {"crews.mechanics": {}, "equipment.gpu.tags": ["K1", "K2", "$station-K3"]}
    plant = twin.loads(
        TEXT,
        set={
            "stations.north.set": own | {"blocks.shop.of": ["K1", "K2", "$station-K3"]},
            "stations.south.set": {"blocks.shop.of": ["gpu-1", "gpu-2", "gpu-3"]},
        },
    )
    assert plant.blocks["shop-north"].of == ("K1-north", "K2-north", "north-K3")
    assert plant.blocks["shop-south"].of == ("gpu-south-1", "gpu-south-2", "gpu-south-3")
    assert list(plant.equipment["gpu-north"].travel) == ["mechanics-north"]


def test_a_stations_own_value_wins_over_the_templates() -> None:
    assert counts(twin.loads(TEXT, set={f"{GPU}.count": 5})) == [5, 4]
    own = twin.loads(TEXT, set={"equipment.gpu-north.count": 6})
    assert counts(twin.load(own, set={f"{GPU}.count": 5})) == [6, 4]
    plant = twin.loads(TEXT, set={"policies.serviced.set": {f"{GPU}.count": 5}})
    assert (counts(plant), counts(plant.under("serviced"))) == ([3, 4], [5, 4])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("repair: 40 h", "repair: 40", "trip.repair (in station north)"),
        ("gpu.count: 4", "gpu.count: 0", "(in station south)"),
        ("gpu.count: 4", "gpus.count: 4", "did you mean 'gpu'"),
        ("mechanics: 3 h", "mechanics: 3", "stations.south.travel.mechanics"),
        ("mechanics: 3 h", "mechanic: 3 h", "did you mean 'mechanics'"),
        ("north: {like: compressor-station", "north: {like: compressor", "unknown template"),
        ("north: {like", "north: {liek", "did you mean 'like'"),
        ("      serviced:", "      servised:", "did you mean 'serviced'"),
        ("line: {series", "shop-north: {series", "station 'north' makes this name too"),
    ],
)
def test_errors_name_the_line(old: str, new: str, words: str) -> None:
    with pytest.raises(twin.InputError) as refusal:
        twin.loads(TEXT.replace(old, new))
    assert any(words in str(p) and p.line == line_of(old) for p in refusal.value.problems), refusal.value


@pytest.mark.parametrize(
    ("values", "keeps_template"),
    [
        ({"equipment.gpu-north.failures.trip.life": {"law": "weibull", "shape": 2, "scale": "1 yr"}}, True),
        ({"equipment.gpu-south.travel.mechanics": "5 h", EVERY: "900 h"}, True),
        ({"policies.serviced.tasks.service-north": None}, True),
        ({"policies.serviced": None}, True),
        ({"equipment.gpu-south.travel": None, "policies.serviced.set": {f"{GPU}.count": 5}}, False),
    ],
)
def test_dumps_reads_back(values: dict[str, Any], keeps_template: bool) -> None:
    plant = twin.loads(TEXT, set=values)
    again = twin.loads(text := twin.dumps(plant))
    assert ("templates:" in text) == keeps_template
    assert "# one team" in text
    for policy in plant.policy_names:
        for part in ("equipment", "blocks", "tasks"):
            assert getattr(again.under(policy), part) == getattr(plant.under(policy), part)


def test_an_unchanged_file_is_written_as_it_was() -> None:
    assert twin.dumps(twin.loads(TEXT)) == TEXT


def test_gk1_pipeline_keeps_its_paths_and_each_station_draws_its_doubts() -> None:
    plant = twin.load("gk1-pipeline", set={"equipment.gpu-a.count": 5})
    assert (len(plant.units["gpu-a"]), len(plant.units["gpu-b"])) == (5, 4)
    assert len({doubt.name for doubt in plant.doubts}) == 10
