"""What a line is allowed, but is seldom meant; and what its figures assume."""

from collections.abc import Iterator
from itertools import takewhile
from math import inf

from twin.errors import KeyPath
from twin.scenario.model import Scenario
from twin.scenario.pipeline.drivers import hours_down, units_behind
from twin.scenario.pipeline.pipelines import LineStation
from twin.scenario.pipeline.route import Route
from twin.scenario.pipeline.steady_flow import steady_flow

_MM3_A_DAY = 24e-6
_LEAST_FUEL, _MOST_FUEL = 100.0, 1500.0
"""In m³/MWh."""


def of_pipelines(plant: Scenario) -> Iterator[str]:
    for name, route in plant.routes.items():
        path = "pipelines", name
        yield from _too_much_demand(plant, path, route)
        yield from _drivers(plant, route)
        yield from _prices(plant, name, route)
        if plant.state and route.line.line_pack and name not in plant.state.pressures:
            yield from _unknown_pack(plant, name, route)
        if route.line.gas.composition:
            gas = route.line.gas.at(route.mean_pressure, route.line.gas.temperature)
            yield (
                f"GERG-2008 gives the gas in {name} {1000 * gas.molar_mass:.2f} g/mol, Z = {gas.z:.3f} and "
                f"k = {gas.k:.2f} at its mean pressure of {route.mean_pressure:.1f} bar. "
                "They are held at all pressures."
            )
        if not plant.air_temperature and any(station.warm_air for station in route.line.stations.values()):
            yield f"The 'warm_air' of the stations of {name} has no effect: there is no 'air_temperature'."


def _too_much_demand(plant: Scenario, path: KeyPath, route: Route) -> Iterator[str]:
    line, air = route.line, plant.air_temperature
    peaks = {name: delivery.demand.typical for name, delivery in line.deliveries.items()}
    weakest = {
        name: station.power
        * (station.warm_air.share_at(max(air.kelvins)) if station.warm_air and air else 1.0)
        for name, station in line.stations.items()
    }
    trials = (
        (route.mean_demands, route.powers, "", "It goes short all the time"),
        (peaks, route.powers, " at the peak", "Only the line pack can cover a peak"),
        (peaks, weakest, " in the warmest air", "It may go short then"),
    )
    for takes, powers, when, so in trials:
        if route.first_short(takes, powers):
            gets = steady_flow(route, takes, powers).takes
            short = max(takes, key=lambda name: takes[name] - gets[name])
            least, (source, sent) = line.deliveries[short].least_pressure, _fed_by(route, short)
            key, why = (
                ("least_pressure", f", which is not below {source} {sent:g} bar")
                if least >= sent
                else ("demand", "")
            )
            message = (
                f"the line cannot meet this demand{when} even with every station at work: {short} asks for "
                f"{takes[short] * _MM3_A_DAY:.4g} Mm3/d, "
                f"and can get {max(round(gets[short]), 0) * _MM3_A_DAY:.4g} Mm3/d at "
                f"{least:g} bar{why}. {so}, and that shortage is no station's fault."
            )
            yield str(plant.document.problem((*path, "deliveries", short, key), message))
            return


def _fed_by(route: Route, delivery: str) -> tuple[str, float]:
    source = "the inlet's", route.line.inlet.pressure
    for leg in takewhile(lambda leg: leg.name != delivery, route.legs):
        source = (
            (f"station {leg.name}'s discharge of", leg.part.discharge)
            if isinstance(leg.part, LineStation)
            else source
        )
    return source


def _prices(plant: Scenario, name: str, route: Route) -> Iterator[str]:
    deliveries, stations = route.line.deliveries, route.line.stations.values()
    fuel_has_a_price = (
        plant.gas and plant.gas.price + plant.gas.co2_price and any(s.fuel_use for s in stations)
    )
    unpriced = [own for own in route.deliveries if not deliveries[own].shortage_cost]
    if unpriced and (fuel_has_a_price or len(unpriced) < len(deliveries)):
        yield (
            f"Gas that {name} does not deliver to {', '.join(unpriced)} costs nothing here: "
            "give a 'shortage_cost'."
            + " Otherwise a policy that stops the stations wins by the fuel that it saves."
            * bool(fuel_has_a_price)
        )


def _unknown_pack(plant: Scenario, name: str, route: Route) -> Iterator[str]:
    for station, spec in route.line.stations.items():
        states = (plant.unit_states.get(unit) for unit in (units_behind(plant, spec.by) if spec.by else ()))
        if spec.by and any(state and state.down for state in states):
            taken = (
                "for long, so that any pack which they cost is gone"
                if hours_down(plant, spec.by) == inf
                else "only since the last of them stopped"
            )
            yield (
                f"The state has no 'pressures' for {name}, "
                f"so the units that are down at station {station} are "
                f"taken to have been so {taken}."
            )


def _drivers(plant: Scenario, route: Route) -> Iterator[str]:
    first_of: dict[str, str] = {}
    for name, station in route.line.stations.items():
        if station.fuel_use and not _LEAST_FUEL <= station.fuel_use <= _MOST_FUEL:
            yield (
                f"Station {name} burns {station.fuel_use / 1000:g} m3/kWh, and a gas turbine about 0.3; "
                "check the unit."
            )
        if station.by and first_of.setdefault(station.by, name) != name:
            yield (
                f"Stations {first_of[station.by]} and {name} both follow {station.by}, "
                "so they always stop together."
            )
        if not station.by:
            yield f"Station {name} has no 'by', so it is taken never to stop."
            continue
        if plant.blocks[station.by].demand or any(
            station.by in season.need for season in plant.seasons.values()
        ):
            yield (
                f"Station {name} has its full power whenever {station.by} gives what is needed of "
                "it, however "
                "little that is, and none while nothing is needed."
            )
        kinds = {plant.equipment_of.get(unit) for unit in plant.structure.within(station.by)}
        if station.fuel_use and any(kind and plant.equipment[kind].fuel_use for kind in kinds):
            yield f"Both station {name} and its units have a 'fuel_use', so its fuel is counted twice."
        if any(kind and plant.equipment[kind].warm_air for kind in kinds) and station.warm_air:
            yield f"Both station {name} and its units have 'warm_air', so it may lose the power twice."
        if plant.blocks[station.by].downtime_cost and any(
            d.shortage_cost for d in route.line.deliveries.values()
        ):
            yield (
                f"A stop of station {name} is paid for twice: by its 'downtime_cost', "
                "and by the gas not delivered."
            )
