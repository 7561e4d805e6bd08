"""The block diagram of any plant, and the gauges beside it."""

from collections import Counter
from typing import Any

import dash_mantine_components as dmc
from dash import html

from twin import Scenario
from twin.presentation.charts.timeline_charts import DEMAND_UNITS
from twin.results.plant_view import Scene

from . import parts

_MOST_MEMBERS = 24


def diagram(plant: Scenario, scene: Scene) -> html.Div:
    structure = plant.structure
    tops = [
        name
        for name in structure.blocks
        if name not in structure.parent and name not in supplies_beside(plant).values()
    ]
    loose = [unit for unit in plant.equipment_of if unit not in structure.parent]
    drawn = [_block(plant, scene, name) for name in sorted(tops, key=lambda name: name != plant.headline)]
    if loose:
        drawn.append(html.Div(_members(plant, scene, loose), className="loose"))
    return html.Div(drawn, className="mimic")


def supplies_beside(plant: Scenario) -> dict[str, str]:
    """Each supply that feeds one block alone is drawn beside that block."""
    structure = plant.structure
    return {
        fed[0]: supply
        for supply, fed in structure.powers.items()
        if len(fed) == 1 and supply not in structure.parent
    }


def _unit(plant: Scenario, scene: Scene, name: str) -> html.Div:
    # The box around it already says the rest of a name like north/p9/line-1.
    short = name.removeprefix(f"{plant.structure.parent.get(name)}/")
    state, cause = scene.units[name]
    label = f"{state}: {cause}" if cause and cause != state else state
    marks: Any = {"data-unit": name}
    strength, lines = scene.values.get((name, "strength"), 1.0), [label]
    flaw = "" if strength == 1 else " derated" if strength else " unseen"
    if flaw:
        lines.append(f"derated to {strength:.0%}" if strength else "failed unseen")
    if rating := plant.equipment[plant.equipment_of[name]].capacity:
        lines.append(f"rated {amount(rating.size, rating.carrier)}")
    return html.Div(
        [html.Strong(short), *map(html.Span, lines)],
        className=f"unit {state}{flaw}",
        title=", ".join([name, *lines]),
        **marks,
    )


def amount(size: float, carrier: str) -> str:
    unit, factor = DEMAND_UNITS[carrier]
    return f"{size * factor:,.4g} {unit}" if size * factor < 1000 else f"{size * factor:,.0f} {unit}"


def _members(plant: Scenario, scene: Scene, names: Any) -> list[Any]:
    if len(names) > _MOST_MEMBERS:
        names = sorted(names, key=lambda name: scene.units.get(name, ("",))[0] in ("running", "standby"))
    drawn: list[Any] = [
        _block(plant, scene, name) if name in plant.blocks else _unit(plant, scene, name)
        for name in names[:_MOST_MEMBERS]
    ]
    if rest := Counter(scene.units.get(name, ("blocks",))[0] for name in names[_MOST_MEMBERS:]):
        drawn.append(parts.hint("and " + ", ".join(f"{count} {state}" for state, count in rest.items())))
    return [html.Div(member, className="member") for member in drawn]


def heading(plant: Scenario, scene: Scene, name: str) -> html.Div:
    """A block's name, its rule and its output: a range, where that hangs on units that are unknown."""
    spec, members = plant.blocks[name], plant.structure.members[name]
    output, need = scene.values.get((name, "output")), scene.values.get((name, "need"))
    most, could = scene.values.get((name, "most_output")), (name, "could_give") in scene.values
    rule = "in series" if spec.series else f"needs {need or spec.need:g} of {len(members)}"
    if spec.demand and (output is None or not need):
        rule = "meets a demand" if output is None else "no demand now"
    elif spec.demand and need and output is not None:
        least, greatest, whole = (amount(need * part, spec.demand.carrier) for part in (output, most or 0, 1))
        given = f"{least.split()[0]} to {greatest}" if most else least
        rule = f"{'could deliver' if could else 'delivers'} {given} of {whole}"
        if most == 1 and not output:
            rule = f"demand {whole}"
    supply = supplies_beside(plant).get(name)
    rule += f", powered by {spec.powered_by}" if spec.powered_by and not supply else ""
    if not need or output is None:
        words, look = "no need", "idle"
    elif most:
        words, look = f"{output:.0%} or more" if output else "unknown", "unknown"
    else:
        words, look = (
            f"{'up to ' * could}{output:.0%}",
            "short" if output < 1 else "idle" if could else "full",
        )
    reading = [] if output is None else [html.Span(words, className=f"reading {look}")]
    return html.Div([html.Strong(name), html.Span(rule), *reading], className="head")


def _block(plant: Scenario, scene: Scene, name: str) -> html.Div:
    spec, members = plant.blocks[name], plant.structure.members[name]
    head, supply = heading(plant, scene, name), supplies_beside(plant).get(name)
    body = html.Div(_members(plant, scene, members), className="series" if spec.series else "parallel")
    box = html.Div([head, body], className="block")
    if not supply:
        return box
    return html.Div(
        [_block(plant, scene, supply), html.Span("power", className="feed"), box], className="powered"
    )


def gauges(plant: Scenario, scene: Scene) -> list[Any]:
    def gauge(label: str, words: str, share: float) -> html.Div:
        return html.Div(
            [html.Strong(label), html.Span(words), dmc.Progress(value=100 * share, size="sm")],
            className="gauge",
        )

    def read(subject: str, quantity: str) -> float:
        return scene.values.get((subject, quantity), 0.0)

    shown: list[Any] = []
    if plant.seasons:
        season = sorted(plant.seasons)[int(read("total", "season"))]
        shown.append(html.Div([html.Strong("Season"), html.Span(season)], className="gauge"))
    for name, store in plant.storage.items():
        level = read(name, "level")
        daily = 24 * read(name, "flow")
        words = f"{level / 1e6:,.0f} of {store.capacity / 1e6:,.0f} Mm³, {daily / 1e6:+.1f} Mm³/d"
        shown.append(gauge(name, words, level / store.capacity))
    for name, crew in plant.crews.items():
        busy = read(name, "busy")
        shown.append(
            gauge(
                name,
                f"{busy:g} of {crew.size} teams out, {read(name, 'queue'):g} in the queue",
                busy / crew.size,
            )
        )
    for name, spare in plant.spares.items():
        stock = read(name, "stock")
        shown.append(
            gauge(
                name, f"{stock:g} in stock, {read(name, 'on_order'):g} on order", stock / max(spare.stock, 1)
            )
        )
    return shown or [parts.hint("This plant has no crews, spares or store.")]
