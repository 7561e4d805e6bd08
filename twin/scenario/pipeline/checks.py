"""Lines whose parts do not fit together."""

from twin import limits
from twin.errors import KeyPath, unknown
from twin.scenario.checks import Faults
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.pipeline.pipelines import Delivery, LineStation, Pipeline


def pipeline_faults(scenario: Scenario) -> Faults:
    faults = [*_names(scenario), *_gauges(scenario)]
    for name, line in scenario.pipelines.items():
        path = "pipelines", name
        faults += [*_pipes(path, line), *_stations(path, line), *_steps(scenario, path, line)]
    yield from faults
    for name, line in scenario.pipelines.items() if not faults else ():
        try:
            yield from _least_pressures(("pipelines", name), scenario, name)
        except ValueError as error:
            yield ("pipelines", name, "gas", "composition" if line.gas.composition else "z"), str(error)


def _names(scenario: Scenario) -> Faults:
    """Results go by the names of lines and deliveries."""
    owners = {TOTAL: "the plant's totals"} | {name: f"storage.{name}" for name in scenario.storage}
    for net, spec in scenario.networks.items():
        own = (net, *spec.nodes, *spec.links, *spec.demands, *spec.stores)
        owners |= dict.fromkeys(own, f"a part of networks.{net}")
    for name, line in scenario.pipelines.items():
        named: list[KeyPath] = [
            ("pipelines", name),
            *(("pipelines", name, "deliveries", d) for d in line.deliveries),
        ]
        for path in named:
            if path[-1] in owners:
                yield path, f"the name {path[-1]!r} is already used for {owners[str(path[-1])]}"
            owners.setdefault(str(path[-1]), ".".join(map(str, path)))
        for shared in sorted(line.stations.keys() & line.deliveries.keys()):
            yield (
                ("pipelines", name, "stations", shared),
                f"the name {shared!r} is already used for a delivery",
            )


def _gauges(scenario: Scenario) -> Faults:
    for name, gauges in scenario.state.pressures.items() if scenario.state else ():
        path = "state", "pressures", name
        if not (line := scenario.pipelines.get(name)):
            yield path, unknown("pipeline", name, scenario.pipelines)
            continue
        parts = {*line.stations, *line.deliveries}
        most = line.highest_pressure
        if missing := sorted(parts - gauges.keys()):
            yield path, "needs the pressures at " + ", ".join(missing)
        for part, own in gauges.items():
            if part not in parts:
                yield (*path, part), unknown("station or delivery", part, parts)
            elif (own.leaving is None) == (part in line.stations):
                yield (*path, part), "a station has 'arriving' and 'leaving', and a delivery only the first"
            elif (bar := max(own.arriving, own.leaving or 0.0, *own.on_the_way)) > 1.05 * most:
                yield (*path, part), f"{bar:g} bar is more than the inlet or any station gives, {most:g} bar"


def _pipes(path: KeyPath, line: Pipeline) -> Faults:
    if not line.length:
        yield (*path, "deliveries"), "are all at 0 km; the last one ends the line"
    reached, last, covered, sections = 0.0, "", 0.0, line.sections.values()
    for name, own in sorted(line.sections.items(), key=lambda item: item[1].begins):
        if own.ends <= own.begins:
            yield (
                (*path, "sections", name, "to"),
                f"{own.ends:g} km does not lie after 'from', {own.begins:g} km",
            )
        elif own.begins < reached:
            yield (*path, "sections", name, "from"), f"overlaps {last}, which goes to {reached:g} km"
        elif own.begins >= line.length:
            yield (*path, "sections", name, "from"), f"is beyond the end of the line, at {line.length:g} km"
        reached, last, covered = own.ends, name, covered + min(own.ends, line.length) - own.begins
    is_covered = covered >= line.length - 1e-9
    if not (line.bore or (is_covered and all(section.bore for section in sections))):
        yield (*path, "bore"), "is missing"
    if not (
        line.roughness or line.friction or (is_covered and all(s.roughness or s.friction for s in sections))
    ):
        yield (*path, "roughness"), "is missing; give it, or Darcy's 'friction'"


def _stations(path: KeyPath, line: Pipeline) -> Faults:
    for name, station in line.stations.items():
        if station.at >= line.length:
            yield (
                (*path, "stations", name, "at"),
                f"{station.at:g} km is {'beyond' if station.at > line.length else 'at'} the end of the line, "
                f"which is its last delivery at {line.length:g} km",
            )
        if station.least_suction >= station.discharge:
            yield (
                (*path, "stations", name, "least_suction"),
                f"{station.least_suction:g} bar is not below the discharge of {station.discharge:g} bar, "
                "so the station could never work",
            )


def _steps(scenario: Scenario, path: KeyPath, line: Pipeline) -> Faults:
    for name, delivery in line.deliveries.items():
        if delivery.demand.step and scenario.horizon / delivery.demand.step > limits.LINE_STEPS:
            yield (
                (*path, "deliveries", name, "demand"),
                f"changes more often in the horizon than the limit of {limits.LINE_STEPS:,} times",
            )


def _least_pressures(path: KeyPath, scenario: Scenario, name: str) -> Faults:
    """Against the most that can reach each delivery, which it does when nothing flows."""
    route = scenario.routes[name]
    source = "the inlet's"
    for leg, _, most in route.pressures(dict.fromkeys(route.deliveries, 0.0), route.powers):
        if isinstance(leg.part, LineStation) and leg.part.least_suction <= most <= leg.part.discharge:
            source = f"station {leg.name}'s discharge"
        if isinstance(leg.part, Delivery) and leg.part.least_pressure >= most:
            yield (
                (*path, "deliveries", leg.name, "least_pressure"),
                f"{leg.part.least_pressure:g} bar is not below {source} pressure of {most:g} bar, "
                "so no gas could ever be delivered",
            )
