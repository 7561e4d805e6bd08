"""The plant as a control room draws it: gas from left to right, and power beside it."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import dash_mantine_components as dmc
from dash import html

from twin import Scenario
from twin.results.line_view import LineView
from twin.results.plant_view import Scene
from twin.results.unit_view import NextTask, UnitStatus
from twin.scenario.network.networks import Carrying, Network
from twin.scenario.pipeline.drivers import station_blocks

from . import mimic, parts, trunk_line

_MOST_MEMBERS, _MOST_IN_FULL = 24, 8
_UP = ("running", "standby", "starting", "available")
_DRAWINGS = {"path": "Gas path", "blocks": "Block diagram"}


def is_wide(plant: Scenario) -> bool:
    """Whether the picture needs the whole width of the page."""
    return bool(plant.carriers) or len(plant.equipment_of) > 12


def card(title: html.H2, switch: str, picture: str) -> html.Div:
    """With the ids of the switch between its two drawings, and of the place for them."""
    drawings = dmc.SegmentedControl(
        id=switch, data=parts.labelled(_DRAWINGS), value="path", size="xs", **parts.remembered("drawing")
    )
    return parts.card(html.Div([title, drawings], className="plant-title"), html.Div(id=picture))


@dataclass
class GasPath:
    plant: Scenario
    scene: Scene
    readings: dict[str, UnitStatus]
    time: float
    selected: str | None
    lines: Mapping[str, LineView]
    _placed: set[str] = field(default_factory=set)

    def draw(self) -> html.Div:
        plant, structure = self.plant, self.plant.structure
        tops = sorted(structure.outermost, key=lambda name: name != plant.headline)
        rows = [trunk_line.drawing(plant, name, self.lines.get(name), self._block) for name in plant.routes]
        on_lines = {member for block in station_blocks(plant) for member in structure.within(block)}
        rows += [self._line(name) for name in tops if not on_lines.issuperset(self._units_in(name))]
        shared = (name for name in structure.powers if name not in structure.parent)
        rows += [self._supply(name) for name in shared if name not in self._placed]
        rows += [self._network(name, network) for name, network in plant.networks.items()]
        if loose := [u for u in plant.equipment_of if u not in structure.parent and u not in self._placed]:
            rows.append(html.Div(self._members(loose, len(loose) > _MOST_IN_FULL), className="bank"))
        return html.Div([*rows, self._details()], className="gas-path")

    # Stations and their pipes.

    def _units_in(self, block: str) -> list[str]:
        return [unit for unit in self.plant.structure.within(block) if unit in self.plant.equipment_of]

    def _line(self, name: str) -> html.Div:
        plant, units = self.plant, self._units_in(name)
        is_gas = any(self._spec(unit).kind in ("gpu", "pipeline") for unit in units)
        inside = set(plant.structure.within(name))
        stores = [store for store, spec in plant.storage.items() if spec.by in inside]
        first, last = ("Suction", "Discharge") if is_gas else ("In", "Out")
        if withdraws := self._withdraws(name):
            first, last = last, first
        line = html.Div(
            [
                html.Span(first, className="end"),
                self._block(name, with_supply=False),
                html.Span(last, className="end"),
                *map(self._store, stores),
            ],
            className="line" + " electric" * (not is_gas) + " withdraws" * withdraws,
        )
        supply = mimic.supplies_beside(plant).get(name)
        return html.Div([line, self._supply(supply)], className="site") if supply else line

    def _withdraws(self, name: str) -> bool:
        """Whether this block or unit has a part in emptying a store now."""
        related = {*self.plant.structure.within(name), *self.plant.structure.around(name)}
        stores = (store for store, spec in self.plant.storage.items() if spec.by in related)
        return any(self.scene.values.get((store, "flow"), 0.0) < 0 for store in stores)

    def _block(self, name: str, small: bool = False, with_supply: bool = True) -> html.Div:
        spec, members = self.plant.blocks[name], self.plant.structure.members[name]
        # Stations that are all needed stand one after another on the line.
        in_line = spec.series or (spec.need == len(members) > 1 and set(members) <= self.plant.blocks.keys())
        body = html.Div(
            self._members(members, small or len(members) > _MOST_IN_FULL),
            className="in-line" if in_line else "manifold",
        )
        if small and spec.series and not spec.powered_by:
            return body
        supply = mimic.supplies_beside(self.plant).get(name) if with_supply else None
        return html.Div(
            [
                mimic.heading(self.plant, self.scene, name),
                html.Div([body, *([self._supply(supply)] if supply else [])], className="yard"),
            ],
            className="station",
        )

    def _supply(self, name: str) -> html.Div:
        self._placed.add(name)
        return html.Div(self._block(name, small=is_wide(self.plant)), className="power electric")

    def _members(self, names: Sequence[str], small: bool) -> list[Any]:
        units = self.scene.units
        if len(names) > _MOST_MEMBERS:
            names = sorted(names, key=lambda name: (name != self.selected, units.get(name, ("",))[0] in _UP))
        drawn: list[Any] = [
            self._block(name, small) if name in self.plant.blocks else self._unit(name, small)
            for name in names[:_MOST_MEMBERS]
        ]
        drawn = [html.Div(one, className="branch") for one in drawn]
        if rest := Counter(units.get(name, ("blocks",))[0] for name in names[_MOST_MEMBERS:]):
            drawn.append(parts.hint("and " + ", ".join(f"{count} {state}" for state, count in rest.items())))
        return drawn

    def _store(self, name: str) -> html.Div:
        level, flow = (self.scene.values.get((name, quantity), 0.0) for quantity in ("level", "flow"))
        share = min(max(level / self.plant.storage[name].capacity, 0.0), 1.0)
        moving = f"{'→ injects' if flow > 0 else '← withdraws'} {mimic.amount(abs(flow), 'gas')}"
        lines = [f"{share:.0%} full", f"{max(level, 0) / 1e6:,.0f} Mm³", moving if flow else "at rest"]
        return html.Div(
            [html.Strong(name), *map(html.Span, lines)],
            className="store",
            style={"backgroundSize": f"100% {share:.1%}"},
        )

    # Networks.

    def _network(self, name: str, network: Network) -> html.Div:
        """Its nodes in the order in which the sources reach them, each with what enters and leaves it."""
        nodes = [next(iter(network.sources.values())).node]
        for node in nodes:
            reached = (link.ends for link in network.links.values() if link.begins == node)
            nodes += [end for end in dict.fromkeys(reached) if end not in nodes]
        nodes += [node for node in network.nodes if node not in nodes]
        return html.Div(
            [
                html.Span(name, className="end"),
                html.Div([self._node(node, network) for node in nodes], className="nodes"),
            ],
            className="line network" if network.carrier == "gas" else "line network electric",
        )

    def _node(self, node: str, network: Network) -> html.Div:
        def carried(words: str, item: Carrying) -> list[Any]:
            words += f", capacity {mimic.amount(item.capacity.mean, network.carrier)}"
            if item.by in self.plant.blocks:
                return [html.Span(f"{words}, by {item.by}")]
            units = [unit for unit, kind in self.plant.equipment_of.items() if item.by in (unit, kind)]
            self._placed.update(units)
            return [
                html.Span(words + " each" * (len(units) > 1)),
                html.Div(self._members(units, True), className="bank"),
            ]

        lines: list[Any] = [html.Strong(node)]
        for name, source in network.sources.items():
            if source.node == node:
                lines += carried(name, source)
        for link in network.links.values():
            if link.begins == node:
                lines += carried(f"{'↔' if link.both_ways else '→'} {link.ends}", link)
        for verb, items in (("stores in", network.stores), ("serves", network.demands)):
            if here := [name for name, item in items.items() if item.node == node]:
                lines.append(html.Span(f"{verb} {', '.join(here)}"))
        for other in self.plant.networks.values():
            for name, source in other.sources.items():
                if (
                    (fuel := source.fuel)
                    and fuel.node == node
                    and self.plant.networks[fuel.network] is network
                ):
                    lines.append(html.Span(f"fuels {name} at {source.node}"))
        return html.Div(lines, className="node")

    # Units.

    def _spec(self, unit: str) -> Any:
        return self.plant.equipment[self.plant.equipment_of[unit]]

    def _unit(self, name: str, small: bool) -> html.Button:
        state, reading = self.scene.units[name][0], self.readings[name]
        strength = self.scene.values.get((name, "strength"), 1.0)
        short = name.removeprefix(f"{self.plant.structure.parent.get(name)}/")
        hours = f"{reading.running_hours:,.0f} h"
        if not reading.has_all_hours:
            hours = f"≥ {hours}" if reading.running_hours >= 1 else "? h"
        if small:
            word = "TRIP" if reading.tripped else state
            lines = [hours if state == "running" else word]
            lines += [] if reading.back_in is None else [f"≈ {self._date(reading.back_in, '%d %b')}"]
        else:
            unbroken = f"run {hours}".replace(" ", "\N{NO-BREAK SPACE}")
            task = f"next: {self._task(reading.tasks[0])}" if reading.tasks else "no task scheduled"
            lines = [self._state(name), " · ".join(filter(None, [self._load(name), unbroken]))]
            lines.append(self._back(reading) or task)
        looks = {
            "small": small,
            "tripped": reading.tripped,
            "derated": 0 < strength < 1,
            "unseen": not strength,
        }
        marks: Any = {"data-unit": name, "aria-pressed": str(name == self.selected).lower()}
        return html.Button(
            [html.Strong(short), *map(html.Span, lines)],
            className=" ".join(["unit", state, f"is-{self._spec(name).kind}", *filter(looks.get, looks)]),
            title=", ".join([name, *self._facts(name)]),
            **marks,
        )

    def _state(self, name: str) -> str:
        state, cause = self.scene.units[name]
        if self.readings[name].tripped:
            return f"TRIP: {cause}" if cause and cause != "trip" else "TRIP"
        if (strength := self.scene.values.get((name, "strength"), 1.0)) != 1 and state in _UP:
            return f"derated to {strength:.0%}" if strength else "failed unseen"
        return f"{state}: {cause}" if cause and cause != state else state

    def _load(self, name: str) -> str:
        """Its rating if it has one; else, while it runs, its part of what its block needs."""
        spec, block = self._spec(name), self.plant.structure.parent.get(name)
        if waits_for := self.readings[name].waits_for:
            return f"waits for a {waits_for}"
        if spec.capacity:
            return f"rated {mimic.amount(spec.capacity.size, spec.capacity.carrier)}"
        duty = (self._withdraws(name) and getattr(spec.power, "withdrawal", None)) or spec.power
        if flow := getattr(duty, "flow", None):
            return f"rated {mimic.amount(flow, 'gas')}"
        if (state := self.scene.units[name][0]) != "running":
            return "in repair" if state == "repair" else ""
        if not block or self.plant.blocks[block].series:
            return ""
        need = self.scene.values.get((block, "need"), self.plant.blocks[block].need)
        members = self.plant.structure.members[block]
        running = sum(self.scene.units.get(member, ("",))[0] == "running" for member in members)
        if (block, "most_output") in self.scene.values or (block, "could_give") in self.scene.values:
            return ""
        share = self.scene.values.get((name, "strength"), 1.0) / max(need, running)
        return f"{share:.0%} of need" if need else ""

    def _date(self, hours: float, form: str) -> str:
        try:
            return format(self.plant.start + datetime.timedelta(hours=self.time + hours), form)
        except OverflowError:
            return "no date"

    def _task(self, task: NextTask) -> str:
        if task.due_in <= 0:
            return f"{task.name} is due"
        if task.by_calendar:
            return f"{task.name} on {self._date(task.due_in, '%Y-%m-%d')}"
        return f"{task.name} in {task.due_in:,.0f} running h"

    def _back(self, reading: UnitStatus) -> str:
        if reading.back_in is None:
            return ""
        later = " or later" if reading.waits_for == "team" else ""
        return f"back about {self._date(reading.back_in, '%d %b %H:00')}{later}"

    def _facts(self, name: str) -> list[str]:
        reading = self.readings[name]
        tasks = [self._task(task) for task in reading.tasks[:3]] or ["no task scheduled"]
        facts = [self._state(name), self._load(name), self._back(reading)]
        facts += [f"its mode is not recorded, and is taken as {reading.assumed_mode}"] * bool(
            reading.assumed_mode
        )
        hours = f"{reading.running_hours:,.0f} running hours" + " in its records" * (
            not reading.has_all_hours
        )
        return [*filter(None, facts), hours, *tasks]

    def _details(self) -> html.P:
        if self.selected not in self.readings:
            return parts.hint("Click a unit to select it.")
        assert self.selected
        facts = " · ".join(self._facts(self.selected))
        return html.P([html.Strong(self.selected), f" {facts}"], className="selected-unit")
