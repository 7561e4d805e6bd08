"""The tables that present networks."""

from collections.abc import Iterator

from twin.presentation.tables.summary import Figures, TextTable
from twin.presentation.wording import UNDEFINED, in_mm3, with_margin
from twin.results.network_metrics import causes, consumers
from twin.results.result import Result
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.network.networks import COUPLINGS


def unserved_label(scenario: Scenario, network: str, what: str = "Unserved") -> str:
    return (
        f"{what}{' unserved' * (what == network)}, "
        f"{'Mm³' if scenario.carriers[network] == 'gas' else 'MWh'} a year"
    )


def shortage_columns(scenario: Scenario, name: str) -> dict[str, str]:
    return {
        "shortage_free": "No shortage",
        "shortage_hours": "Short, h a year",
        "shortage_frequency": "Times a year",
        "mean_shortage": "Each, h",
        "mean_shortage_size": f"Each, {'Mm³' if scenario.carriers[name] == 'gas' else 'MWh'}",
        "unserved": unserved_label(scenario, name),
    }


def of_policy(figures: Figures) -> Iterator[TextTable]:
    scenario = figures.scenario
    for net, spec in sorted(scenario.networks.items()):
        columns = shortage_columns(scenario, net)
        demands = wiring.demands_of(scenario, net)
        worst = sorted(
            consumers(scenario, net), key=lambda name: (name != net, -figures.mean(name, "unserved"))
        )
        yield figures.text_table(
            f"Network {net}, and its nodes", "", [name for name in worst if name not in demands], columns
        )
        if len(demands) > 1:
            yield figures.text_table(
                f"Demands on {net}", "Demand", [name for name in worst if name in demands], columns
            )
        blamed = {
            f"{net}/{cause}": figures.mean(f"{net}/{cause}", "shortfall_share")
            for cause in causes(scenario, net)
        }
        shown = sorted((name for name in blamed if blamed[name] > 5e-4), key=lambda name: -blamed[name])[:8]
        yield figures.text_table(
            f"What causes the shortfall of {net}", "Cause", shown, {"shortfall_share": "Share"}
        )
        links = sorted(spec.links, key=lambda name: (-figures.mean(name, "binding_hours"), name))
        flow = unserved_label(scenario, net, "Net flow")
        yield figures.text_table(
            f"Links of {net}", "Link", links, {"binding_hours": "Binds, h a year", "flow": flow}
        )
        ways = {way: unserved_label(scenario, net, way.capitalize()) for way in ("injected", "withdrawn")}
        yield figures.text_table(f"Stores of {net}", "Store", sorted(spec.stores), ways)


def couplings(result: Result) -> Iterator[TextTable]:
    scenario = result.scenario
    assert scenario
    rows, nodes = (
        {(row["policy"], row["subject"], row["metric"]): row for row in result.metrics.to_dicts()},
        wiring.node_subjects(scenario),
    )
    for net, spec in sorted(scenario.networks.items(), key=lambda item: item[1].carrier == "gas"):
        served = {
            node: nodes[net, node] for node in spec.nodes if ("none", nodes[net, node], "unserved") in rows
        }
        subjects = {"": net} | (dict(list(served.items())[:20]) if len(served) > 1 else {})
        for metric, label in (
            ("unserved", unserved_label(scenario, net)),
            ("shortage_free", "Chance of no shortage"),
        ):
            published = spec.published if metric == "shortage_free" else {}
            cells = [
                [
                    subject,
                    *(with_margin(in_mm3(rows[name, subject, metric])) for name in COUPLINGS),
                    *(
                        f"{values[node]:.4%}".replace("%", " %") if node in values else UNDEFINED
                        for values in published.values()
                    ),
                ]
                for node, subject in subjects.items()
            ]
            yield TextTable(
                f"{net}: {label}", ["", *COUPLINGS, *(f"published, {name}" for name in published)], cells
            )
