"""GasLib's bounds on flows, each of which limits one side only."""

import pytest

import twin

UNIT = 'unit="m_cube_per_hour"'
PRESSURES = '<pressureMin value="40" unit="bar"/><pressureMax value="70" unit="bar"/>'
PIPE = '<length value="1" unit="km"/><diameter value="1" unit="m"/><roughness value="0.1" unit="mm"/>'


@pytest.fixture
def imported(tmp_path):
    def network(entry=None, exit=None, arc=(0, 500), ends=("in", "out"), kind="valve"):
        def nominated(name, role, bounds):
            flows = (f'<flow bound="{b}" value="{v}" {UNIT}/>' for b, v in (bounds or {"both": 100}).items())
            return f'<node id="{name}" type="{role}">{"".join(flows)}</node>'

        (tmp_path / "a.net").write_text(
            f'<network><nodes><source id="in">{PRESSURES}<flowMax value="400" {UNIT}/></source>'
            f'<sink id="out">{PRESSURES}</sink></nodes>'
            f'<connections><{kind} id="arc" from="{ends[0]}" to="{ends[1]}">{PIPE}'
            f'<flowMin value="{arc[0]}" {UNIT}/><flowMax value="{arc[1]}" {UNIT}/>'
            f"</{kind}></connections></network>"
        )
        nodes = nominated("in", "entry", entry) + nominated("out", "exit", exit)
        (tmp_path / "a.scn").write_text(f"<boundaryValue><scenario>{nodes}</scenario></boundaryValue>")
        return twin.import_gaslib(tmp_path / "a.net").networks["gas"]

    return network


@pytest.mark.parametrize("kind", ["valve", "pipe"])
@pytest.mark.parametrize(
    ("arc", "capacities"),
    [
        ((-30, 500), {"in": 30, "out": 500}),
        ((-500, 30), {"in": 500, "out": 30}),
        ((-70, 70), {"in": 70, "out": 70}),
        ((-70, 0), {"in": 70}),
        ((-70, -20), {"in": 70}),
    ],
)
def test_each_way_of_an_arc_has_its_own_capacity(imported, kind, arc, capacities):
    links = imported(arc=arc, ends=("out", "in"), kind=kind).links.values()
    by_origin = {
        node: link.capacity.typical
        for link in links
        for node in (link.begins, link.ends)[: 1 + link.both_ways]
    }
    assert by_origin == pytest.approx(capacities)
    assert {link.by for link in links} == {"arc-pipe" if kind == "pipe" else None}


@pytest.mark.parametrize(
    ("bounds", "capacity", "demand"),
    [
        ({"both": 80}, 100, 80),
        ({"lower": 80, "upper": 80}, 100, 80),
        ({"lower": 20, "upper": 80}, 80, 80),
        ({"upper": 80}, 80, 80),
        ({"upper": 900}, 400, 900),
        ({"lower": 80}, 400, 80),
    ],
)
def test_a_nomination_is_bounded_on_the_sides_that_it_names(imported, bounds, capacity, demand):
    network = imported(entry=bounds, exit=bounds)
    assert network.sources["in-entry"].capacity.typical == pytest.approx(capacity)
    assert network.demands["out-exit"].demand.typical == pytest.approx(demand)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"arc": (9, 5)}, "its flowMin is above its flowMax"),
        ({"exit": {"lower": 9, "upper": 5}}, "no flow of zero or more lies within its bounds"),
        ({"entry": {"uper": 5}}, "did you mean 'upper'"),
    ],
)
def test_bounds_that_make_no_sense_are_refused(imported, keys, words):
    with pytest.raises(twin.InputError, match=words):
        imported(**keys)
