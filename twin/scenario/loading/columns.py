"""The tables that a plant is shown as, in a workbook and on the Plant page. A new key needs one line here."""

from dataclasses import dataclass, replace
from functools import partial

from twin.scenario.loading.cells import Column

TEMPLATE = Column("Template", "", kind="text", is_rare=True)
REST = Column("Other settings", "", kind="text")
"""What a row's entry has beside its columns."""
FIXED = "fixed"
DURATIONS = ("life", "repair")
"""The keys of a failure mode that have a column for each parameter."""


@dataclass(frozen=True)
class Table:
    title: str
    sections: tuple[str, ...]
    """The keys that lead to an entry, each followed by a name. With none, the one row is the top level."""
    keys: tuple[Column, ...]
    """Those names."""
    values: tuple[Column, ...]
    in_templates: bool = True

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*self.keys, *self.values, *[TEMPLATE] * self.in_templates, *[REST] * bool(self.sections))


_text = partial(Column, kind="text")
_share = partial(Column, kind="share")
_rare = partial(Column, is_rare=True)
_CREW = _text("Crew", "crew", names="Crews")
_SPARE = _text("Spare", "spare", names="Spares")
_REWORK = (
    _share("Rework: chance", "rework.probability", is_rare=True),
    _rare("Rework: trips after", "rework.life", "h"),
    _rare("Rework: repair", "rework.repair", "h"),
    _rare("Rework: cost", "rework.cost"),
)
_FAMILIES = (FIXED, "exponential", "weibull", "lognormal", "gamma", "normal", "uniform", "triangular")
_KINDS = ("gpu", "turbogenerator", "line", "transformer", "breaker", "pipeline", "generator", "other")


def _duration(title: str, key: str, usual: tuple[str, ...]) -> list[Column]:
    parameters = {
        "mean": ("mean", "h"),
        "sd": ("standard deviation", "h"),
        "shape": ("shape", ""),
        "scale": ("scale", "h"),
        "rate": ("rate", "/yr"),
        "min": ("least", "h"),
        "mode": ("most likely", "h"),
        "max": ("greatest", "h"),
    }
    return [
        _text(f"{title}: distribution", f"{key}.distribution", choices=_FAMILIES),
        *(
            Column(f"{title}: {words}", f"{key}.{name}", unit, is_rare=name not in usual)
            for name, (words, unit) in parameters.items()
        ),
    ]


PLANT = Table(
    "Plant",
    (),
    (),
    (
        _text("Name", "name"),
        Column("Time studied", "horizon", "yr"),
        Column("Start date", "start", kind="date"),
        Column("Warm-up", "warmup", "yr"),
        _text("Headline block", "system", names="Blocks"),
        _text("Description", "description"),
        Column("File format", "format"),
    ),
    in_templates=False,
)
_EQUIPMENT = Table(
    "Equipment",
    ("equipment",),
    (_text("Equipment", ""),),
    (
        _text("Kind", "kind", choices=_KINDS),
        Column("Number of units", "count"),
        Column("Unit tags", "tags", kind="list"),
        Column("Capacity of each", "capacity", "Mm3/d"),
        Column("Power", "power", "MW"),
        _rare("Fuel use", "fuel_use", "m3/kWh"),
        _rare("Length", "length", "km"),
        _rare("Time to start", "start_time", "h"),
        _rare("Hours counted for a start", "start_hours", "h"),
        _rare("Gas vented at a stop", "vent", "m3"),
        _share("Failed start: chance", "start_failure.probability", is_rare=True),
        _rare("Failed start: repair", "start_failure.repair", "h"),
        replace(_CREW, title="Failed start: crew", key="start_failure.crew", is_rare=True),
        replace(_SPARE, title="Failed start: spare", key="start_failure.spare", is_rare=True),
        _rare("Failed start: cost", "start_failure.cost"),
    ),
)
MODES = Table(
    "Failure modes",
    ("equipment", "failures"),
    (_text("Equipment", "", names="Equipment"), _text("Failure mode", "")),
    (
        *_duration("Life", "life", ("mean", "shape", "scale")),
        *_duration("Repair", "repair", ("mean", "sd")),
        _CREW,
        _SPARE,
        Column("Cost of a failure", "cost"),
        _share("Age that a repair removes", "restores", is_rare=True),
        _share("Derates by", "derates", is_rare=True),
        _rare("Repair may wait", "defer", "h"),
        _rare("Hidden", "hidden", kind="yes-no"),
        _rare("P-F interval", "warning", "h"),
        _rare("Includes tasks", "includes", kind="list", names="Tasks"),
        *_REWORK,
    ),
)
_BLOCKS = Table(
    "Blocks",
    ("blocks",),
    (_text("Block", ""),),
    (
        Column("Members in parallel", "of", kind="list", names="Equipment"),
        Column("Members in series", "series", kind="list", names="Equipment"),
        Column("Number needed", "need"),
        Column("Standby", "standby", choices=("hot", "cold")),
        Column("Cost of lost output", "downtime_cost", "/h"),
        _text("Rotation", "rotation", choices=("least_hours", "order", "lead"), is_rare=True),
        _text("Powered by", "powered_by", names="Blocks", is_rare=True),
        _rare("Demand", "demand", "Mm3/d"),
        _rare("Cost of a shortage", "shortage_cost", "/m3"),
        _rare("Throughput", "throughput", "Mm3/d"),
        _rare("Capacity", "capacity", "Mm3/d"),
        _rare("Stages", "stages"),
        _rare("All stop together", "interlock", kind="yes-no"),
    ),
)
_CREWS = Table(
    "Crews",
    ("crews",),
    (_text("Crew", ""),),
    (
        Column("Teams", "size"),
        Column("Travel", "travel", "h"),
        Column("Rate for a team", "rate", "/h"),
        Column("Call-out cost", "callout"),
        Column("Shift days", "shift.days", kind="list"),
        Column("Shift begins", "shift.from", kind="time"),
        Column("Shift ends", "shift.to", kind="time"),
        _rare("Late starts", "shift.late_starts", kind="yes-no"),
        _rare("Repairs interrupt tasks", "preempt", kind="yes-no"),
        _rare("On call: rate", "on_call.rate", "/h"),
        _rare("On call: call-out cost", "on_call.callout"),
        _rare("Standing cost of a team", "standing_cost", "/yr"),
    ),
)
_SPARES = Table(
    "Spares",
    ("spares",),
    (_text("Spare", ""),),
    (
        Column("Stock", "stock"),
        Column("Lead time", "lead", "d"),
        Column("Cost of a part", "cost"),
        Column("Holding cost of a part", "holding", "/yr"),
    ),
)
_PRICES = Table(
    "Prices",
    (),
    (),
    (
        _text("Currency", "currency"),
        _share("Yearly discount rate", "discount"),
        Column("Fixed cost", "fixed_cost", "/yr"),
        Column("Price of energy", "energy_price", "/kWh"),
        Column("Price of gas", "gas.price", "/m3"),
        Column("Price of CO2", "gas.co2_price", "/t"),
        Column("Price of methane", "gas.methane_price", "/t"),
    ),
    in_templates=False,
)
_POLICIES = Table("Policies", ("policies",), (_text("Policy", ""),), (_text("Description", "description"),))
_TASKS = Table(
    "Tasks",
    ("policies", "tasks"),
    (_text("Policy", "", names="Policies"), _text("Task", "")),
    (
        Column("Equipment", "equipment", kind="list", names="Equipment"),
        _text("Clock", "clock", choices=("running", "age", "calendar")),
        Column("Interval", "every", "h"),
        Column("Duration", "duration", "h"),
        Column("Modes restored", "modes", kind="list"),
        _CREW,
        _SPARE,
        Column("Cost", "cost"),
        _share("Age that it removes", "restores", is_rare=True),
        _rare("May wait", "defer", "h"),
        _rare("Includes tasks", "includes", kind="list"),
        _rare("Modes inspected", "finds", kind="list"),
        _share("Chance of finding", "chance", is_rare=True),
        _text("Task that follows", "then", is_rare=True),
        *_REWORK,
    ),
)
_PIPE = (
    Column("Bore", "bore", "mm"),
    Column("Roughness", "roughness", "mm"),
    _rare("Darcy friction factor", "friction"),
)
_OF_A_LINE = _text("Pipeline", "", names="Pipelines")
_AT = Column("Distance from the inlet", "at", "km")
_LINES = (
    Table(
        "Pipelines",
        ("pipelines",),
        (_text("Pipeline", ""),),
        (
            Column("Inlet pressure", "inlet.pressure", "bar"),
            *_PIPE,
            Column("Gas temperature", "gas.temperature", "°C"),
            Column("Molar mass", "gas.molar_mass", "g/mol"),
            Column("Compressibility Z", "gas.z"),
            Column("Or the composition", "gas.composition", kind="shares"),
            _rare("Isentropic exponent", "gas.k"),
            _rare("Line pack", "line_pack", kind="yes-no"),
            _rare("Full transient", "full_transient", kind="yes-no"),
        ),
        in_templates=False,
    ),
    Table(
        "Line stations",
        ("pipelines", "stations"),
        (_OF_A_LINE, _text("Station", "")),
        (
            _AT,
            _text("Block", "by", names="Blocks"),
            Column("Shaft power", "power", "MW"),
            Column("Discharge", "discharge", "bar"),
            Column("Least suction", "least_suction", "bar"),
            _share("Efficiency", "efficiency", is_rare=True),
            _rare("Greatest ratio", "greatest_ratio"),
            _rare("Fuel use", "fuel_use", "m3/kWh"),
            _share("Power lost for each °C", "warm_air.loss", is_rare=True),
            _rare("Power rated at", "warm_air.rated_at", "°C"),
        ),
        in_templates=False,
    ),
    Table(
        "Deliveries",
        ("pipelines", "deliveries"),
        (_OF_A_LINE, _text("Delivery", "")),
        (
            _AT,
            Column("Demand", "demand", "Mm3/d"),
            Column("Least pressure", "least_pressure", "bar"),
            Column("Cost of a shortage", "shortage_cost", "/m3"),
        ),
        in_templates=False,
    ),
    Table(
        "Pipe sections",
        ("pipelines", "sections"),
        (_OF_A_LINE, _text("Section", "")),
        (
            Column("From", "from", "km"),
            Column("To", "to", "km"),
            *_PIPE,
            Column("Gas temperature", "temperature", "°C"),
        ),
        in_templates=False,
    ),
)

TABLES = {
    table.title: table
    for table in (PLANT, _EQUIPMENT, MODES, _BLOCKS, _CREWS, _SPARES, _PRICES, _POLICIES, _TASKS, *_LINES)
}
"""A table comes after the one whose entries hold its own."""
SETTING, VALUE = _text("Setting", ""), _text("Value", "")
OTHER = Table("Other settings", (), (SETTING,), (VALUE,), in_templates=False)
"""Whatever no other table holds, by its path."""
