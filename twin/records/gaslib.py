"""GasLib's network and nomination files as a network of capacities."""

import os
from collections.abc import Iterator
from math import inf, isfinite, log10, pi, sqrt
from pathlib import Path
from typing import Any, NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from twin import limits
from twin.errors import InputError, Problem, unknown
from twin.files import text
from twin.scenario.loading.document import Document
from twin.scenario.loading.reader import build
from twin.scenario.model import Scenario
from twin.scenario.values import quantities
from twin.scenario.values.fields import read_share

# Into m³/h, m and Pa.
_UNITS = {
    "1000m_cube_per_hour": 1e3,
    "m_cube_per_hour": 1.0,
    "m_cube_per_s": 3600.0,
    "km": 1e3,
    "m": 1.0,
    "meter": 1.0,
}
_UNITS |= {"cm": 1e-2, "mm": 1e-3, "bar": 1e5, "barg": 1e5, "Pa": 1.0, "kg_per_m_cube": 1.0}
_BOUNDS = ("lower", "upper", "both")
_ATMOSPHERE = 101_325.0
# Failures per 1000 km a year by diameter in m (Krupenev, Kovalev and Dzyubina, 2018).
_DIAMETERS, _RATES = (0.72, 1.02, 1.22, 1.42), (0.54, 0.39, 0.25, 0.15)
_TEMPERATURE, _COMPRESSIBILITY = 283.15, 0.9
_RULES = (
    "Pressures are not modelled. A pipe's capacity is what it would "
    "carry alone, from the highest pressure allowed at "
    "its ends to the lowest (Darcy and Weisbach, with Nikuradse's friction), so shortages are understated.",
    "Pipes fail by diameter and length, at the rates of Krupenev, "
    "Kovalev and Dzyubina (2018): 0.54 per 1000 km a year "
    "up to 720 mm, down to 0.15 from 1420 mm.",
    "Compressor stations, valves and entries never fail, and volumes are GasLib's own.",
    "An exit with a range of flows asks for its upper end, if it has one. No least flow is forced "
    "through an entry or an arc.",
)


class _File:
    def __init__(self, path: Path) -> None:
        self.name, builder, parser = str(path), TreeBuilder(), expat.ParserCreate("utf-8")

        def refuse(*_: object) -> NoReturn:
            raise InputError(
                Problem("has a DOCTYPE; XML entities are refused", self.name, parser.CurrentLineNumber)
            )

        def begin(tag: str, attributes: dict[str, str]) -> None:
            builder.start(tag.rpartition(":")[2], attributes | {" line": str(parser.CurrentLineNumber)})

        parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, begin
        parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
        try:
            parser.Parse(text.decode(text.read_bytes(path, limits.FILE_BYTES), self.name).strip(), True)
        except expat.ExpatError as error:
            raise InputError(
                Problem(f"is not valid XML: {expat.ErrorString(error.code)}", self.name, error.lineno)
            ) from None
        self.root = builder.close()

    def fail(self, element: Element, message: str) -> NoReturn:
        raise InputError(
            Problem(message, self.name, int(element.attrib[" line"]), element.get("id") or element.tag)
        )

    def by_id(self, parent: str) -> dict[str, Element]:
        found: dict[str, Element] = {}
        for element in self.root.findall(f"{parent}/*"):
            if found.setdefault(element.get("id", ""), element) is not element or not element.get("id"):
                self.fail(element, "has no id of its own")
        return found

    def value(self, element: Element, path: str, default: float | None = None) -> float:
        if (found := element.find(path)) is None:
            return self.fail(element, f"has no {path}") if default is None else default
        if (unit := found.get("unit", "")) not in _UNITS:
            self.fail(found, unknown("unit", unit, _UNITS))
        try:
            size = float(found.get("value", ""))
        except ValueError:
            size = float("nan")
        return (
            size * _UNITS[unit] + _ATMOSPHERE * (unit == "barg")
            if isfinite(size)
            else self.fail(found, "its value is no number")
        )


def _flow(per_hour: float) -> str:
    return f"{per_hour * 24 / 1e6:.9g} Mm3/d"


class _Nomination(NamedTuple):
    node: str
    is_entry: bool
    least: float
    most: float
    """Infinite if only a lower bound is given."""


def _nominations(file: _File, nodes: dict[str, Element]) -> Iterator[_Nomination]:
    if len(scenarios := file.root.findall("scenario")) != 1:
        file.fail(file.root, f"holds {len(scenarios)} nominations, and one is needed")
    for node in scenarios[0].findall("node"):
        if (name := node.get("id", "")) not in nodes:
            file.fail(node, unknown("node", name, nodes))
        if not (flows := node.findall("flow")):
            file.fail(node, "has no flow")
        least, most = 0.0, inf
        for flow in flows:
            if (bound := flow.get("bound", "")) not in _BOUNDS:
                file.fail(flow, unknown("bound", bound, _BOUNDS))
            if bound != "upper":
                least = max(least, file.value(flow, "."))
            if bound != "lower":
                most = min(most, file.value(flow, "."))
        if least > most:
            file.fail(node, "no flow of zero or more lies within its bounds")
        yield _Nomination(name, node.get("type") == "entry", least, most)


def _entry_capacity(file: _File, node: Element, nomination: _Nomination, headroom: float) -> float:
    """A fixed flow is a plan, which the entry can exceed. The upper end of a range is a limit."""
    most = nomination.most * (1 + headroom) if nomination.least == nomination.most else nomination.most
    most = min(most, file.value(node, "flowMax", inf if isfinite(most) else None))
    return max(most, nomination.least)


def _links(name: str, arc: Element, forward: float, back: float) -> dict[str, dict[str, Any]]:
    """One link if the arc carries alike both ways; otherwise one for each way that it carries."""
    begins, ends, links = arc.get("from"), arc.get("to"), {}
    if forward > 0 or back <= 0:
        both_ways = 0 < back == forward
        links[name] = {"from": begins, "to": ends, "both_ways": both_ways, "capacity": _flow(max(forward, 0))}
    if 0 < back != forward:
        links[f"{name}-back"] = {"from": ends, "to": begins, "capacity": _flow(back)}
    return links


def _pipe_capacity(file: _File, pipe: Element, ends: list[Element], density: float) -> float:
    length, diameter, roughness = (file.value(pipe, name) for name in ("length", "diameter", "roughness"))
    if not (length > 0 and diameter > roughness > 0):
        file.fail(pipe, "needs a length, and a diameter above its roughness, all above zero")
    high = min(max(file.value(end, "pressureMax") for end in ends), file.value(pipe, "pressureMax", inf))
    low = min(file.value(end, "pressureMin") for end in ends)
    friction, gas_constant = (2 * log10(diameter / roughness) + 1.138) ** -2, _ATMOSPHERE / density / 273.15
    resistance = friction * gas_constant * _TEMPERATURE * _COMPRESSIBILITY * length / diameter**5
    return pi / 4 * sqrt(max(high**2 - low**2, 0.0) / resistance) / density * 3600


def import_gaslib(
    net: str | os.PathLike[str],
    scn: str | os.PathLike[str] | None = None,
    *,
    headroom: float | str = "25 %",
    spread: float | str = 0.0,
    repair: str = "72 h",
) -> Scenario:
    """Entries can give `headroom` above their nomination, and exits vary daily by `spread` of theirs."""
    try:
        extra, deviation, hours = (
            read_share(headroom),
            read_share(spread),
            quantities.measure(repair, quantities.TIME),
        )
    except ValueError as error:
        raise InputError(str(error)) from None
    file = _File(Path(net))
    if not (nodes := file.by_id("nodes")):
        file.fail(file.root, "has no nodes; it is not a GasLib .net file")
    density = (
        next((file.value(node, "normDensity", 0.0) for node in nodes.values() if node.tag == "source"), 0.0)
        or 0.785
    )
    network: dict[str, Any] = {"carrier": "gas", "sources": {}, "demands": {}, "links": {}}
    for nomination in _nominations(_File(Path(scn or Path(net).with_suffix(".scn"))), nodes):
        name = nomination.node
        if nomination.is_entry:
            if most := _entry_capacity(file, nodes[name], nomination, extra):
                network["sources"][f"{name}-entry"] = {"node": name, "capacity": _flow(most)}
        elif flow := nomination.most if isfinite(nomination.most) else nomination.least:
            drawn = {
                "distribution": "normal",
                "mean": _flow(flow),
                "sd": _flow(flow * deviation),
                "step": "1 d",
            }
            network["demands"][f"{name}-exit"] = {"node": name, "demand": drawn if deviation else _flow(flow)}
    equipment, arcs = {}, file.by_id("connections")
    for name, arc in arcs.items():
        ends = [
            nodes[end] if (end := arc.get(key, "")) in nodes else file.fail(arc, unknown("node", end, nodes))
            for key in ("from", "to")
        ]
        forward = file.value(arc, "flowMax")
        if (least := file.value(arc, "flowMin", 0.0)) > forward:
            file.fail(arc, "its flowMin is above its flowMax")
        capacity, driven = inf, {}
        if arc.tag == "pipe":
            capacity, driven = _pipe_capacity(file, arc, ends, density), {"by": f"{name}-pipe"}
            life = {
                "distribution": "exponential",
                "rate": f"{np.interp(file.value(arc, 'diameter'), _DIAMETERS, _RATES):.4g} /1000km/yr",
            }
            failures = {
                "rupture": {"life": life, "repair": {"distribution": "exponential", "mean": f"{hours:g} h"}}
            }
            equipment[driven["by"]] = {
                "kind": "pipeline",
                "length": f"{file.value(arc, 'length') / 1000:.9g} km",
                "failures": failures,
            }
        for way, link in _links(name, arc, min(forward, capacity), min(-least, capacity)).items():
            if way != name and way in arcs:
                file.fail(arcs[way], f"its id is needed for the way back through {name}")
            network["links"][way] = link | driven
    used = {link[end] for link in network["links"].values() for end in ("from", "to")}
    network["places"] = {
        name: [node.get("x"), node.get("y")]
        for name, node in nodes.items()
        if name in used and {"x", "y"} <= node.attrib.keys()
    }
    chosen = (
        f"Repairs take {hours:g} h on average, entries can give {extra:.0%} above "
        f"their nomination, and demands vary daily by {deviation:.0%}."
    )
    description = (
        f"{len(nodes)} nodes and {len(network['links'])} links from "
        "GasLib (Pfetsch et al., ZIB-Report 12-41, 2012)."
    )
    data = {"format": 1, "name": Path(net).stem, "description": description, "assumptions": [*_RULES, chosen]}
    return build(
        Document(
            str(net),
            data
            | {
                "horizon": "1 yr",
                "warmup": f"{8 * hours:g} h",
                "equipment": equipment,
                "networks": {"gas": network},
            },
        )
    )
