import random

import numpy as np
import pytest
from polars.testing import assert_frame_equal

import twin
from tests.network.cases import extreme_network, random_networks
from tests.random_plants import shuffled
from tests.support import mean, scenario
from twin.engines.simpy.engine import play
from twin.network.dispatcher import Dispatcher
from twin.scenario.network import wiring


def dispatched(seed, plant=None, **options):
    plant = plant or scenario(**random_networks(seed))
    played = play(plant, seed, range(1), {}, monthly=False, yearly=False)
    dispatcher = Dispatcher(plant, kept_steps=5000, **options)
    totals = dispatcher.totals(played.timelines, seed, range(1))
    return dispatcher, dict(zip(totals.keys, totals.values[0], strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_flow_balances_at_every_node_and_stores_stay_in_bounds(seed):
    dispatcher, _ = dispatched(seed)
    layout, steps = dispatcher.layout, dispatcher.scratch.steps[: dispatcher.scratch.filled[0]]
    assert 0 < len(steps) < 5000
    upper, flows, levels = np.split(steps[:, 1:], np.array([1, 2]) * len(layout.column), axis=1)
    assert ((flows >= 0) & (flows <= upper + 1e-8)).all()
    assert ((levels >= 0) & (levels <= layout.grid.stores["capacity"])).all()
    for programme in layout.programmes:
        spec, gains = programme.spec, dict.fromkeys(programme.spec.nodes, 0.0)

        def flow(*role, of=flows, net=programme.name):
            return of[:, layout.column[net, role]] if (net, role) in layout.column else 0.0

        for role, source in {
            programme.role_of[name]: source for name, source in spec.sources.items()
        }.items():
            gains[source.node] += flow(*role) * (1 - source.loss)
        for role, name in {role: name for name, roles in programme.ways.items() for role in roles}.items():
            gains[role[1]] -= flow(*role)
            gains[role[2]] += flow(*role) * (1 - spec.links[name].loss)
        for name, store in spec.stores.items():
            gains[store.node] += flow("withdraw", name) * (1 - store.loss) - flow("inject", name)
        for role, name in {programme.role_of[name]: name for name in programme.demands}.items():
            gains[programme.demands[name].node] -= flow(*role, of=upper) - flow(*role) - flow("backup", name)
        assert max(np.abs(gain).max() for gain in gains.values()) < 1e-7


@pytest.mark.parametrize("seed", range(30))
def test_every_shortcut_equals_the_plain_solve(seed):
    quick, plain = dispatched(seed)[1], dispatched(seed, plain=True)[1]
    # Where several bases are optimal, which links bind is a matter of choice.
    keys = [key for key in plain if key[-1] not in ("binding", "blame")]
    assert {key: quick[key] for key in keys} == pytest.approx(
        {key: plain[key] for key in keys}, rel=1e-6, abs=1e-3
    )


@pytest.mark.parametrize("step", ["1 h", "0.7 h", "31 h"])
def test_stretches_across_outages_equal_the_plain_solve(step):
    drawn = {"law": "uniform", "min": "0 MW", "max": "90 MW", "step": step}
    changes = {
        "horizon": "6 wk",
        "networks.grid.demands.load.demand.peak": "3200 MW",
        "networks.grid.demands.works": {"node": "area", "demand": drawn},
        "networks.grid.sources.u20-plants.cost": "90 /MWh",
    }
    plant = twin.load("ieee-rts-79", set=changes).under()
    (quick, found), (plain, known) = dispatched(1, plant), dispatched(1, plant, plain=True)
    assert quick.scratch.filled[0] < plain.scratch.filled[0] / 2
    assert found == pytest.approx(known, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_the_dispatch_equals_the_formula_with_extreme_sizes_losses_and_prices(seed):
    plant = scenario(horizon="1 yr", networks={"grid": extreme_network(seed)})
    played, formula = twin.run(plant, replications=1), twin.analyse(plant)
    rounding = 8760 * wiring.ROUNDING * wiring.scale_of(plant, "grid")
    for name in plant.networks["grid"].demands:
        assert mean(played, name, "unserved") == pytest.approx(
            mean(formula, name, "unserved"), rel=1e-6, abs=rounding
        )


@pytest.mark.parametrize("seed", [*range(10), 34, 258, 288])
def test_equals_of_extreme_sizes_share_no_more_than_must_go_unserved(seed):
    network = extreme_network(seed, priorities=(1, 1, 1, 1, 2, 2, 2, 3, 3, 3))
    plant = scenario(horizon="1 yr", networks={"grid": network})
    known = mean(twin.analyse(plant), "grid", "unserved")
    assert mean(twin.run(plant, replications=1), "grid", "unserved") == pytest.approx(known)


@pytest.mark.parametrize("seed", range(8))
def test_file_order_changes_no_index(seed):
    data = random_networks(seed)
    first, second = (
        twin.run(scenario(**written), replications=2)
        for written in (data, shuffled(data, random.Random(seed)))
    )
    assert_frame_equal(first.metrics, second.metrics, check_exact=True)


@pytest.mark.parametrize("seed", range(12))
def test_the_dispatch_agrees_with_the_enumeration_of_states(seed):
    result = twin.validate(scenario(**random_networks(seed, simple=True)), replications=40, seed=seed)
    assert result.info["agrees"]
    assert result["checks"].filter(subject="grid", metric="unserved", exact=True).height or not mean(
        result, "grid", "unserved"
    )
