"""What holds for every plant."""

import random
from functools import cache

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import twin
from tests.random_plants import WITH_REWORK, random_plant, shuffled
from tests.support import played_until, scenario, totals_of
from twin.engines.simpy.engine import advance
from twin.results.totals import COST_PARTS, STATES

SEEDS = [*range(60), *WITH_REWORK[:10]]
each_plant = pytest.mark.parametrize("seed", SEEDS)


@cache
def simulated(seed):
    """One replication, and its yearly figures as totals over the horizon."""
    result = twin.run(scenario(**random_plant(seed)), replications=1, seed=seed, monthly=False)
    years = result.scenario.horizon / 8760
    figures = {
        (row["subject"], row["metric"]): row["mean"] * years if row["unit"].endswith("/yr") else row["mean"]
        for row in result.metrics.to_dicts()
    }
    return result, figures


def with_spans(frame, horizon, *owner):
    return frame.with_columns(span=pl.col("time").shift(-1, fill_value=horizon).over(*owner) - pl.col("time"))


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-5)


@each_plant
def test_state_hours_sum_to_the_horizon_and_equal_the_event_frame(seed):
    result, figures = simulated(seed)
    events = with_spans(result["events"], result.scenario.horizon, "unit")
    for unit in result.scenario.equipment_of:
        own = events.filter(unit=unit)
        assert sum(figures[unit, f"{state}_hours"] for state in STATES) == close(result.scenario.horizon)
        for state in STATES:
            assert figures[unit, f"{state}_hours"] == close(own.filter(state=state)["span"].sum())
        assert figures[unit, "failures"] == close(own.filter(event="failure").height)
        assert figures[unit, "tasks"] == close(own.filter(event="task").height)


@each_plant
def test_block_figures_and_downtime_cost_equal_the_output_frame(seed):
    result, figures = simulated(seed)
    cost = 0
    for name, block in result.scenario.blocks.items():
        wide = result["outputs"].filter(subject=name).pivot("quantity", index="time", values="value")
        wide = wide.sort("time").fill_null(strategy="forward")
        wide = wide.with_columns(
            span=pl.col("time").shift(-1, fill_value=result.scenario.horizon) - pl.col("time")
        )
        needed = wide.filter(pl.col("need") > 0)
        if hours := needed["span"].sum():
            assert figures[name, "availability"] == close(needed.filter(output=1)["span"].sum() / hours)
            demanded = needed["span"] * needed["need"]
            assert figures[name, "production_availability"] == close(
                (demanded * needed["output"]).sum() / demanded.sum()
            )
        price = block.downtime_cost + block.shortage_cost * needed["need"]
        cost += (price * needed["span"] * (1 - needed["output"])).sum()
    assert figures["total", "downtime_cost"] == pytest.approx(cost, abs=1e-3)


@each_plant
def test_levels_add_up(seed):
    result, figures = simulated(seed)
    for name, units in result.scenario.units.items():
        for metric in ("failures", "tasks", "running_hours"):
            assert figures[name, metric] == close(sum(figures[unit, metric] for unit in units))
    assert figures["total", "cost_rate"] == close(
        sum(figures["total", f"{part}_cost"] for part in COST_PARTS)
    )


@each_plant
def test_the_parts_of_the_npv_add_up_and_discounting_lowers_it(seed):
    result, figures = simulated(seed)
    npv, spent = figures["total", "npv"], figures["total", "cost_rate"]
    assert npv == close(sum(figures["total", f"{part}_npv"] for part in COST_PARTS))
    assert spent / (1 + result.scenario.discount) - 1e-6 <= npv <= spent + 1e-6


@each_plant
def test_all_lost_output_is_blamed_on_some_unit(seed):
    plant = simulated(seed)[0].scenario.under()
    totals = totals_of(plant, seed)
    demands = (
        block.demand for name, block in plant.blocks.items() if block.demand and name != plant.headline
    )
    if any(0 in demand.values for demand in demands) or any(
        need == 0 and block != plant.headline
        for s in plant.seasons.values()
        for block, need in s.need.items()
    ):
        # A member that has no need gives nothing, through no unit's fault.
        assert totals["total", "blame"] <= totals[plant.headline, "lost"] + 1e-6
        return
    assert totals["total", "blame"] == close(totals[plant.headline, "lost"])


@pytest.mark.parametrize("seed", [*range(150), *WITH_REWORK])
def test_nothing_is_stuck_at_any_settled_moment(seed):
    plant = played_until(scenario(**random_plant(seed)).under(), 0, seed)
    for hour in range(37, 6000, 97):
        advance(plant, hour + 0.123)
        attended = set()
        for crew in plant.crews:
            waiting = [*crew.repairs, *crew.tasks]
            jobs = [team.job for team in crew.teams if team.job] + waiting
            assert len(jobs) == len(set(jobs)), "two teams on one job"
            on_shift = crew.rota.opens(plant.now) == plant.now
            waiting = [job for job in waiting if not (job.unit.fit and job.shift_needed)]
            assert not (waiting and crew.free and on_shift), "a job waits beside a free team"
            attended.update(jobs)
        for shelf in plant.shelves:
            waiting = [*shelf.repairs, *shelf.tasks]
            assert (
                shelf.stock + len(shelf.deliveries) - len(waiting)
                == plant.scenario.spares[shelf.key[0]].stock
            ), "a part is lost"
            assert not (waiting and shelf.stock)
            attended.update(waiting)
        for unit in plant.units:
            if job := unit.job:
                assert job in attended or not job.crew, "down with nobody coming"
            else:
                assert unit.fit or unit.held_by, "down with no job"
            if unit.planner and unit.fit and not unit.planner.active:
                for task in unit.planner.tasks:
                    waits = task in attended or task.is_deferred() or not task.in_season()
                    assert not task.due or waits, "a due task is forgotten"
        for block in plant.blocks[:-1]:
            inside = [
                plant.named_units[name]
                for name in plant.scenario.structure.within(block.key[0])
                if name in plant.named_units
            ]
            starting = any(unit.cause is not None and unit.fit for unit in plant.units)
            unknown = any(unit.strength < unit.known_strength for unit in plant.units)
            if block.called and block.need and not (starting or unknown):
                assert block.output == close(block.could_give()), "fit units stand idle while output is short"
            if not block.live:
                assert not any(unit.called for unit in inside)


@pytest.mark.parametrize("seed", [*range(25), *WITH_REWORK[:4]])
def test_file_order_changes_nothing(seed):
    other = twin.run(
        scenario(**shuffled(random_plant(seed), random.Random(seed))),
        replications=1,
        seed=seed,
        monthly=False,
    )
    for table in ("metrics", "events", "outputs"):
        assert_frame_equal(other[table], simulated(seed)[0][table], check_exact=True)


@pytest.mark.parametrize("seed", range(3))
def test_worker_count_changes_nothing(seed):
    plant = scenario(**random_plant(seed) | {"horizon": "5 yr"})
    serial, parallel = (twin.run(plant, replications=40, workers=workers) for workers in (1, 3))
    for table in ("metrics", "replications", "events"):
        assert_frame_equal(serial[table], parallel[table], check_exact=True)


@pytest.mark.parametrize("seed", [seed for seed in range(150) if "storage" in random_plant(seed)])
def test_gas_is_conserved_and_the_level_stays_in_bounds(seed):
    plant = scenario(**random_plant(seed) | {"horizon": "2 yr"})
    result = twin.run(plant, replications=2, seed=seed, monthly=False)
    for number in range(2):
        own = result["replications"].filter(replication=number, subject="store")
        injected, withdrawn = (2 * own.filter(metric=way)["value"][0] for way in ("injected", "withdrawn"))
        history = result["outputs"].filter(replication=number, subject="store")
        level, flow = history.filter(quantity="level")["value"], history.filter(quantity="flow")
        assert 0 <= level.min() <= level.max() <= plant.storage["store"].capacity
        assert level[0] + injected - withdrawn == pytest.approx(level[-1], abs=1)
        moved = with_spans(flow, plant.horizon, "subject").select(pl.col("value") * pl.col("span"))["value"]
        assert (moved.clip(0).sum(), -moved.clip(None, 0).sum()) == pytest.approx(
            (injected, withdrawn), abs=1
        )


@pytest.mark.parametrize("seed", range(20))
def test_months_add_up_to_the_horizon_and_change_no_event(seed):
    plain, figures = simulated(seed)
    result = twin.run(plain.scenario, replications=1, seed=seed, monthly=True)
    assert_frame_equal(result["events"], plain["events"], check_exact=True)
    for metric in ("energy", "fuel", "failures"):
        whole = sum(figures.get((name, metric), 0) for name in plain.scenario.equipment)
        assert result["months"].filter(metric=metric)["mean"].sum() == close(whole)
