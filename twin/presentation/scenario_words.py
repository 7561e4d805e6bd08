"""Policies, doubts and failure modes in sentences, for readers who never see the scenario file."""

from calendar import month_name
from collections.abc import Iterable, Iterator

from twin.errors import KeyPath
from twin.presentation.input_names import input_in_words
from twin.presentation.tables.summary import TextTable, money_title
from twin.presentation.wording import UNDEFINED, duration, listing_of, number
from twin.scenario.doubted import Input
from twin.scenario.loading.document import locate
from twin.scenario.maintenance.dates import Date
from twin.scenario.maintenance.policies import Outage, Policy, Task, can_fall_due
from twin.scenario.model import Scenario
from twin.scenario.station.work import Rework, Work
from twin.scenario.values import quantities
from twin.scenario.values.distributions import Fixed, Law, Weibull
from twin.scenario.values.doubts import Doubted


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def path_in_words(scenario: Scenario, path: str) -> str:
    keys: KeyPath
    try:
        keys = locate(scenario.document.data, path)[1]
    except ValueError:  # such as an entry that a station gets from its template
        keys = tuple(path.split("."))
    return input_in_words(keys) if keys[0] != "policies" or len(keys) > 2 else f"the policy {keys[-1]}"


def policy_in_words(scenario: Scenario, name: str) -> list[str]:
    """A paragraph for each task, planned outage and change to the plant."""
    plant = scenario.under(name)
    policy = plant.policies.get(name, Policy())
    timed = {title: task for title, task in policy.tasks.items() if can_fall_due(policy.tasks, title)}
    said = [_task(plant, title, task) for title, task in timed.items()]
    said = said or ["No preventive maintenance is scheduled: units are repaired when they fail."]
    said += _repairs_with_tasks(plant)
    said += [_outage(plant, outage) for outage in (*plant.outages, *policy.outages)]
    for path, value in scenario.policies.get(name, policy).set.items():
        change = "is left out" if value is None else f"is set to {_value(value)}"
        said.append(f"{capitalised(path_in_words(scenario, path))} {change}.")
    return said


def _value(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case {"between": [low, high]}:
            return f"between {low} and {high}"
        case dict():
            names = {"law": "distribution", "sd": "standard deviation"}
            parts = (
                f"{names.get(key, str(key).replace('_', ' '))} {_value(inner)}"
                for key, inner in value.items()
                if key != "doubt"
            )
            return f"({', '.join(parts)})" if value else "none"
        case list():
            return listing_of([_value(inner) for inner in value]) if value else "none"
    return "none" if value is None else str(value)


def _task(plant: Scenario, name: str, task: Task) -> str:
    said = [f"{capitalised(name)}: on {_units(plant, task.equipment)}, {_when(plant, task)}."]
    said += _timing(task)
    stop = "while the unit runs on" if task.leaves_it_running else "with the unit stopped"
    takes = f"takes {_time(task.duration)} {stop}" if task.duration.expected else "takes no time"
    said.append(f"It {listing_of([takes, *_needs(plant, task)])}.")
    if task.finds:
        sure = f", with a chance of {_share(task.chance)} of finding each" * (task.chance < 1)
        said.append(f"It looks for hidden failures and warning signs of {listing_of([*task.finds])}{sure}.")
    if task.then:
        said.append(f"If it sees warning signs, {task.then} falls due.")
    if task.restores or not task.includes:
        parts = [*filter(None, [task.wear]), *(task.modes or ())]
        said.append(_restores(task.restores, parts if task.wear or task.modes is not None else None))
    if task.includes:
        said.append(f"It includes the work of {listing_of([*task.includes])}.")
    if task.first_life:
        said.append("What it renews gets back the life of a new unit, not that of a repaired one.")
    if task.rework:
        said.append(f"It {_may_leave(plant, task.rework)}.")
    return " ".join(said)


def _may_leave(plant: Scenario, rework: Rework) -> str:
    hours = f"{number(rework.life.expected)} running hours{_on_average(rework.life)}"
    needs = [f"takes {_time(rework.repair)}"]
    if rework.cost:
        needs.append(f"costs {_money(plant, rework.cost)}")
    return (
        f"leaves a fault with a chance of {_share(rework.probability)}, which trips the unit after {hours}; "
        f"that repair {listing_of(needs)}"
    )


def _repairs_with_tasks(plant: Scenario) -> Iterator[str]:
    for kind, equipment in plant.equipment.items():
        for mode in equipment.failures:
            tasks = sorted({task for unit in plant.units[kind] for task in plant.tasks_in_repair(unit, mode)})
            if tasks := [task for task in tasks if not plant.tasks[task].only_names_a_fault]:
                yield f"A repair of {kind} ({mode}) includes the work of {listing_of(tasks)}."


def _when(plant: Scenario, task: Task) -> str:
    if task.dates:
        return listing_of([_date(date) for date in task.dates])
    if task.above:
        when = f"when the wear of {task.wear} wastes more than {_share(task.above)} of the power"
        if look := task.inspect:
            when += f", as read at an inspection every {_time(look.every)}"
            when += f" that costs {_money(plant, look.cost)}" * bool(look.cost)
        return when
    if not task.every:
        finders = [name for name, other in plant.tasks.items() if plant.tasks.get(other.then or "") is task]
        return f"when {' or '.join(finders) or 'an inspection'} sees warning signs"
    if task.clock == "calendar":
        return f"every {_time(task.every)} by the calendar"
    hours = f"{number(task.every.expected)} running hours{_on_average(task.every)}"
    if task.clock == "age":
        return f"after {hours} since this task or the unit's last repair"
    return f"every {hours}"


def _timing(task: Task) -> Iterator[str]:
    span = duration if task.clock == "calendar" else lambda hours: f"{number(hours)} running hours"
    if task.first is not None:
        yield f"The first falls due after {span(task.first)}."
    if task.stagger is True:
        yield "The units take turns, spread evenly over the interval."
    elif task.stagger:
        yield f"The units take turns, {span(task.stagger)} apart."
    if task.season:
        yield f"It may begin only in the {' or '.join(task.season)} season."
    if task.defer:
        yield f"It may be deferred by up to {duration(task.defer)}, until the stop costs no output."
    if task.opportunity:
        yield (
            f"It is done early if the unit is down anyway and {_share(task.opportunity)} of the "
            "interval has passed."
        )
    if task.during_repair:
        yield "It may be done during a repair."


def _outage(plant: Scenario, outage: Outage) -> str:
    takes = listing_of([f"takes {_time(outage.duration)}", *_needs(plant, outage)])
    day = outage.begins.isoformat(" ", "minutes").removesuffix(" 00:00")
    said = (
        f"Planned outage: of {_units(plant, outage.unit)}, once, {'on' if outage.date else 'from'} {day}. "
        f"It {takes}. {_restores(outage.restores, None if outage.modes is None else list(outage.modes))}"
    )
    if outage.rework:
        said += f" It {_may_leave(plant, outage.rework)}."
    if outage.stands_for:
        said += f" It is cancelled if a repair does the work of {outage.stands_for} first."
    return said


def _restores(share: float, parts: list[str] | None) -> str:
    """With no `parts` named, the work acts on the whole unit."""
    if not share or parts == []:
        return "It restores nothing."
    what = listing_of(parts) if parts else "every failure mode of the unit"
    if share == 1:
        return f"It restores {what} to as good as new."
    return f"It takes {_share(share)} off the age of {what}."


def _needs(plant: Scenario, work: Work) -> Iterator[str]:
    if work.crew:
        yield f"needs a team from {work.crew}"
    if work.spare:
        yield f"uses a spare {work.spare}"
    if work.cost:
        yield f"costs {_money(plant, work.cost)}"


def _units(plant: Scenario, names: Iterable[str]) -> str:
    counts = {name: len(plant.units.get(name, ())) for name in names}
    return listing_of([f"each of the {n} {name} units" if n > 1 else name for name, n in counts.items()])


def _date(date: Date) -> str:
    minutes = round(60 * date.hour)
    day = f"every {date.day} {month_name[date.month]}" if date.month else f"on day {date.day} of every month"
    return day + f" at {minutes // 60:02}:{minutes % 60:02}" * bool(minutes)


def _time(time: Law) -> str:
    return duration(time.expected) + _on_average(time)


def _on_average(time: Law) -> str:
    return "" if isinstance(time, Fixed) else " on average"


def _share(share: float) -> str:
    return f"{number(100 * share, digits=3)}%"


def _money(plant: Scenario, amount: float) -> str:
    return f"{number(amount)} {plant.currency}".strip()


def _distribution(time: Law) -> str:
    if isinstance(time, Fixed):
        return f"{number(time.hours)} h"
    family = f"Weibull, shape {number(time.shape, digits=3)}" if isinstance(time, Weibull) else time.law
    return f"mean {number(time.expected)} h ({family})"


def doubts_in_words(scenario: Scenario, policies: Iterable[str]) -> list[str]:
    """A sentence for each doubted input; one that differs between policies names them."""
    found: dict[str, dict[str, list[str]]] = {}
    for name in policies:
        for input in (plant := scenario.under(name)).doubts:
            what = capitalised(input_in_words(input.keys))
            found.setdefault(what, {}).setdefault(_doubt(plant, input), []).append(name)
    return [
        f"{what} {doubt}{f', under {listing_of(names)}' * (len(doubts) > 1)}."
        for what, doubts in found.items()
        for doubt, names in doubts.items()
    ]


def _doubt(plant: Scenario, input: Input) -> str:
    doubt = input.doubt
    if not isinstance(doubt, Doubted):
        origin = (
            "was fitted to the records"
            if doubt.is_as_fitted
            else "was typed in over a fit, whose doubt it keeps"
        )
        return f"{origin}, with a best estimate of {_distribution(doubt)}"  # type: ignore[arg-type]
    if doubt.is_share:
        return f"lies between {_share(doubt.low)} and {_share(doubt.high)}"
    written = str(doubt.written_low)
    unit, factor = quantities.written_unit(written), quantities.written_number(written) / doubt.low
    if input.keys[-1] in ("cost", "callout") or str(input.keys[-1]).endswith("_cost"):
        unit = plant.currency + unit
    return f"lies between {number(factor * doubt.low)} and {number(factor * doubt.high)} {unit}".strip()


def plant_in_words(plant: Scenario) -> list[str]:
    """What must run, who repairs it, and the price of lost output."""
    said = []
    for name, block in plant.blocks.items():
        if block.of and len(members := plant.units_in(block.of)) > 1 and block.demand is None:
            said.append(f"For full output, {name} needs {block.need} of its {len(members)} members.")
        if block.downtime_cost:
            said.append(f"An hour with no output from {name} costs {_money(plant, block.downtime_cost)}.")
    for kind, equipment in plant.equipment.items():
        for mode, spec in equipment.failures.items():
            if spec.rework:
                said.append(f"A repair of {kind} ({mode}) {_may_leave(plant, spec.rework)}.")
    for name, crew in plant.crews.items():
        said.append(f"The crew {name} has {crew.size} team{'s' * (crew.size != 1)}.")
    for name, spare in plant.spares.items():
        said.append(f"The stock of {name} is {spare.stock}, and a new one takes {_time(spare.lead)} to come.")
    return said


def failure_modes(plant: Scenario) -> TextTable:
    rows = [
        [
            name,
            title,
            _distribution(mode.life),
            _distribution(mode.repair),
            number(mode.cost) if mode.cost else UNDEFINED,
        ]
        for name, equipment in plant.equipment.items()
        for title, mode in equipment.failures.items()
    ]
    headings = ["Equipment", "Failure mode", "Time to failure", "Repair time", money_title("Cost", plant)]
    return TextTable("Failure modes", headings, rows, words=4)
