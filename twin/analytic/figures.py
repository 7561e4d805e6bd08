"""From shares of time and rates an hour to the figures that users know."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from twin.analytic.demands import Level
from twin.analytic.groups import users
from twin.analytic.lives import Jobs, Life
from twin.analytic.members import MemberStatus, Signal
from twin.analytic.solution import Basis, Figure
from twin.analytic.wear import power_of
from twin.results.totals import MOST_OUT
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.values.quantities import YEAR


def _figures(subject: str, values: Mapping[str, float | None], basis: Basis) -> Iterator[Figure]:
    return (Figure(subject, metric, value, basis) for metric, value in values.items())


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom else None


def _is_short(reading: MemberStatus) -> bool:
    return reading.need > 0 and reading.output < 1


def block_figures(
    scenario: Scenario, name: str, signal: Signal, levels: Sequence[Level] = ()
) -> Iterator[Figure]:
    block = scenario.blocks[name]
    shares = [(view[0], share) for view, share in signal.shares.items()]
    needed = sum(share for reading, share in shares if reading.need)
    demanded = sum(share * reading.need for reading, share in shares)
    short = [(reading, share) for reading, share in shares if _is_short(reading)]
    short_time = sum(share for _, share in short)
    lost = sum(share * reading.need * (1 - reading.output) for reading, share in short)
    # The mean of capacity / demand over a level is the capacity over the demand's harmonic mean.
    skew = {level.mean: level.mean / level.harmonic_mean for level in levels}
    values = {
        "availability": _ratio(needed - short_time, needed),
        "partial_availability": _ratio(sum(share for reading, share in short if reading.output), needed),
        "production_availability": _ratio(demanded - lost, demanded),
        "full_readiness": sum(share for reading, share in shares if not reading.out),
        "lost_output": lost / block.need * YEAR,
        # What `downtime_cost` prices: each season's loss as a share of that season's need.
        "unmet_hours": YEAR
        * sum(share * (1 - reading.output * skew.get(reading.need, 1.0)) for reading, share in short),
    }
    if signal.timed:
        falls = sum(flow for ((a,), (b,)), flow in signal.flows.items() if _is_short(b) and not _is_short(a))
        values |= {"outage_frequency": falls * YEAR, "mean_outage": _ratio(short_time, falls)}
    size = block.usual_need / block.need * YEAR
    if block.demand:
        values |= {"demand": demanded * size, "not_delivered": lost * size}
    if block.gas_per_need:
        values["throughput"] = (demanded - lost) * size * block.gas_per_need
    members = scenario.structure.members[name]
    if len(members) <= MOST_OUT and not any(member in scenario.blocks for member in members):
        for out in range(len(members) + 1):
            values[f"units_out_{out}"] = sum(share for reading, share in shares if reading.out == out)
    return _figures(name, values, signal.basis)


def equipment_figures(scenario: Scenario, name: str, lives: Mapping[str, Life]) -> Iterator[Figure]:
    units = scenario.units[name]
    if all(unit in lives for unit in units):
        own = [lives[unit] for unit in units]
        basis = Basis.of_all(life.basis for life in own)
        yield from _figures(name, _machines(scenario, name, own), basis)
        for cause in sorted({cause for life in own for cause in life.jobs} - scenario.common_causes.keys()):
            jobs = [life.jobs[cause] for life in own if cause in life.jobs]
            values = {
                "tasks" if jobs[0].is_task else "failures": YEAR * sum(job.rate for job in jobs),
                "down_hours": YEAR * sum(job.working + job.waiting for job in jobs),
            }
            mode = scenario.equipment[name].failures.get(cause)
            if mode and (mode.hidden or mode.derates):
                in_fault = YEAR * sum(job.in_fault or 0.0 for job in jobs)
                values["hidden_hours" if mode.hidden else "derated_hours"] = in_fault
            yield from _figures(f"{name}.{cause}", values, basis)
    for unit in units:
        life = lives.get(unit)
        if life and life.evens_out_in is not None:
            basis = replace(life.basis, settles_in=max(life.basis.settles_in, life.evens_out_in))
            yield from _figures(unit, _machines(scenario, name, [life]), basis)


def _machines(scenario: Scenario, kind: str, lives: list[Life]) -> dict[str, float | None]:
    jobs = [job for life in lives for job in life.jobs.values()]
    repairs, tasks = ([job for job in jobs if job.is_task == planned] for planned in (False, True))
    failures = sum(job.rate for job in repairs)
    running = sum(life.running for life in lives)
    hourly = {
        "failures": failures,
        "tasks": sum(job.rate for job in tasks),
        "running_hours": running,
        "starting_hours": sum(life.starting for life in lives),
        "standby_hours": sum(life.standby for life in lives),
        "waiting_hours": sum(job.waiting for job in jobs),
        "repair_hours": sum(job.working for job in repairs),
        "maintenance_hours": sum(job.working for job in tasks),
    }
    spec = scenario.equipment[kind]
    power = power_of(spec)[0]
    wasted = power * sum(life.running * life.mean_loss for life in lives)
    if spec.power:
        hourly["energy"] = power * running + wasted
        if spec.wear:
            hourly["wasted_energy"] = wasted
    if fuel := spec.fuel_use:
        hourly["fuel"] = fuel.amount * (running if fuel.per == "h" else hourly["energy"])
        if scenario.gas:
            hourly["co2"] = hourly["fuel"] * scenario.gas.co2
    return {metric: YEAR * value for metric, value in hourly.items()} | {
        "mean_loss": _ratio(wasted, power * running),
        "mtbf": _ratio(running, failures),
        "mttr": _ratio(hourly["repair_hours"], failures),
        "mean_downtime": _ratio(sum(job.working + job.waiting for job in repairs), failures),
    }


def _jobs_using(
    scenario: Scenario, lives: Mapping[str, Life], resource: str
) -> Iterator[tuple[str, list[Jobs], Basis]]:
    for name, units in sorted(users(scenario, resource).items()):
        if all(unit in lives for unit in units):
            jobs = [
                job
                for unit in units
                for job in lives[unit].jobs.values()
                if getattr(job.work, resource) == name
            ]
            yield name, jobs, Basis.of_all(lives[unit].basis for unit in units)


def resource_figures(
    scenario: Scenario, lives: Mapping[str, Life], stock: Mapping[str, tuple[float, float]]
) -> Iterator[Figure]:
    for name, jobs, basis in _jobs_using(scenario, lives, "crew"):
        rate = sum(job.rate for job in jobs)
        values = {
            "utilisation": sum(job.working + job.travelling for job in jobs) / scenario.crews[name].size,
            "jobs": rate * YEAR,
            "mean_wait": _ratio(sum(job.queueing for job in jobs), rate),
        }
        yield from _figures(name, values, basis)
    for name, jobs, basis in _jobs_using(scenario, lives, "spare"):
        rate = sum(job.rate for job in jobs)
        values = {
            "used": rate * YEAR,
            "stockouts": stock[name][1] * YEAR,
            "mean_wait": _ratio(sum(job.short_of_parts for job in jobs), rate),
            "mean_stock": stock[name][0],
        }
        yield from _figures(name, values, basis)


def cost_figures(scenario: Scenario, lives: Mapping[str, Life], known: list[Figure]) -> Iterator[Figure]:
    """Needs every unit's life, and the figures of every block with a price."""
    by_key = {(figure.subject, figure.metric): figure for figure in known}
    bases = [life.basis for life in lives.values()]

    def value(subject: str, metric: str, otherwise: float = 0.0) -> float:
        if figure := by_key.get((subject, metric)):
            bases.append(figure.basis)
        return (figure.value or 0.0) if figure else otherwise

    jobs = [job for life in lives.values() for job in life.jobs.values()]
    crews = scenario.crews.items()
    spares = scenario.spares.items()
    gas = scenario.gas
    burnt = sum(value(name, "fuel") for name in scenario.equipment)
    costs = {
        "gas": burnt * gas.price if gas else 0.0,
        "emissions": burnt * gas.co2 * gas.co2_price if gas else 0.0,
        "repair": YEAR * sum(job.rate * job.work.cost for job in jobs if not job.is_task)
        + sum(cause.cost * value(name, "strikes") for name, cause in scenario.common_causes.items()),
        "task": YEAR * sum(job.rate * job.work.cost for job in jobs if job.is_task),
        "labour": sum(
            c.size * YEAR * (c.rate * value(n, "utilisation") + c.standing_cost)
            + c.callout * value(n, "jobs")
            for n, c in crews
        ),
        "parts": sum(spare.cost * value(name, "used") for name, spare in spares),
        "holding": YEAR
        * sum(spare.holding * value(name, "mean_stock", spare.stock) for name, spare in spares),
        "downtime": sum(
            b.downtime_cost * value(n, "unmet_hours") + b.shortage_cost * value(n, "not_delivered")
            for n, b in scenario.blocks.items()
            if b.downtime_cost or b.shortage_cost
        ),
        "wear": scenario.energy_price * sum(value(name, "wasted_energy") for name in scenario.equipment),
        **dict.fromkeys(("inspection", "supply", "shortage"), 0.0),
        "fixed": scenario.fixed_cost * YEAR,
    }
    values = {"cost_rate": sum(costs.values())} | {f"{part}_cost": cost for part, cost in costs.items()}
    return _figures(TOTAL, values, Basis.of_all(bases))
