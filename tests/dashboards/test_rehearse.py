"""Rehearse offers, reads and prints what the rest of the product does."""

import json
import re
import shlex

import pytest
from typer.testing import CliRunner

import twin
from dashboards import policy_form, rehearse
from twin.cli.main import app
from twin.results.objectives import OBJECTIVES
from twin.scenario.loading.cells import Column

_PLANT = """
format: 1
horizon: 1 yr
equipment:
  g: {kind: gpu, failures: {trip: {life: 2000 h, repair: 10 h, cost: 50}}}
policies:
  none: {}
  two words:
    tasks:
      service: {equipment: g, clock: running, every: 3000 h, duration: 5 h, cost: 10}
"""


def test_unserved_is_offered_where_there_is_a_network_or_a_line():
    assert list(rehearse._objectives(twin.load("district-gas-power").under())) == ["", *OBJECTIVES]
    assert "unserved" not in rehearse._objectives(twin.loads(_PLANT).under())


@pytest.mark.parametrize(
    "typed", ["4 h to 9 h", "2 to 5 d", "4 to 9 h, estimate 5 h", "lognormal; mean 5 h; sd 2 h"]
)
def test_a_field_takes_and_shows_what_a_cell_of_the_plant_page_does(typed):
    plant = twin.loads(_PLANT)
    shown = plant.under("two words")
    path = "tasks.service.duration"
    changes = policy_form.changes(shown, policy_form.given(shown) | {path: typed}, {})
    assert changes == {path: Column("Duration", "duration", "h").value(typed)}
    edited = twin.copy_policy(plant, "mine", like="two words", set=changes).under("mine")
    assert policy_form._read(policy_form.given(edited)[path]) == changes[path]


@pytest.mark.parametrize("end_of_life", [True, False])
def test_the_printed_command_gives_the_answer_on_the_page(tmp_path, end_of_life):
    (file := tmp_path / "plant.yaml").write_text(_PLANT)
    result = twin.compare(file, objective="npv", end_of_life=end_of_life, replications=4, workers=1)
    command = rehearse._show_comparison(result)[-1].children
    words = shlex.split(re.sub(r".*: twin ", "", command))
    assert ("--end-of-life" in words) == end_of_life
    words[words.index("FILE")] = str(file)
    again = json.loads(CliRunner().invoke(app, [*words, "--workers", "1", "--json"]).stdout)
    assert again["verdict"] == result.info["verdict"]
