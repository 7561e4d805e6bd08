"""One true history, written in many shapes: each gives the same stops and advice, or a question."""

import csv
import datetime
import io
import random
from collections import Counter
from typing import NamedTuple

import pytest
import xlsxwriter

import twin
from twin.files.rounds import likely_answer, one_round
from twin.records.history.outline import Outline
from twin.records.reading.log import LogFile
from twin.records.sorting.stops import stops_of
from twin.studies.advice.evidence import FromLog
from twin.studies.overhaul_interval import best_overhaul

FIRST, LAST = datetime.datetime(2022, 1, 1), datetime.datetime(2024, 1, 1)
MINUTE = datetime.timedelta(minutes=1)
# The last of each are none that the reader knows.
UNIT = [
    "unit",
    "Asset",
    "machineID",
    "Turbine No.",
    "Functional location",
    "Equipment",
    "Агрегат",
    "Kit",
    "Objekt",
]
SIDES = [
    ("start", "end"),
    ("Timestamp start", "Timestamp end"),
    ("event_start", "event_stop"),
    ("CURTAILMENT START DATE TIME", "CURTAILMENT END DATE TIME"),
    ("Malfunct. start", "Malfunct.end"),
    ("Störungsbeginn", "Störungsende"),
    ("Tripped", "Back"),
]
TYPE = ["type", "Status", "OUTAGE TYPE", "IEC category", "Grund", "Code"]
WORDS = [
    ("failure", "planned"),
    ("FORCED", "PLANNED"),
    ("PM01", "PM02"),
    ("U1", "PO"),
    ("Störung", "Wartung"),
    ("Mant. correctivo", "Mant. preventivo"),
    ("Аварийный останов", "Плановый ремонт"),
    ("ZB1", "ZB2"),
]
CAUSE = ["Cause", "PROBLEMCODE", "Damage code", "Causa", "Schadensbild", "Причина отказа", "Finding", "UDF3"]
CAUSES = [("Seal", "Sensor"), ("Dichtung", "Fühler"), ("X17", "X40")]
MAKE = ["Model", "Make", "HERST", "Fabricante", "Constructeur", "Family", "UDF7"]
MAKES = {"K-101": "Alpha 15", "K-102": "Alpha 15", "K-103": "Beta 13", "K-104": "Beta 13"}
# Each heading with its share of the bill, and whether it is one of those that add up to it.
COSTS = [
    {"Cost": (1, True)},
    {"ACTTOTALCOST": (1, True), "ESTLABCOST": (0.3, False)},
    {"ACTLABCOST": (0.25, True), "ACTMATCOST": (0.75, True)},
    {"Labour cost": (0.25, False), "Parts cost": (0.75, False), "Total": (1, True)},
    {"Total act.costs": (1, True), "TotalPlnndCosts": (1.5, False)},
    {"Lohnkosten": (0.6, True), "Materialkosten": (0.3, True), "Fremdkosten": (0.1, True)},
    {"Coût (€)": (1, True), "Lost production (€)": (7, False)},
    {"Стоимость, руб": (1, True)},
    {"Labour cost": (0.25, True), "Spares": (0.75, True)},
    {"Booked": (1, True)},
    {"Own": (0.25, True), "Bought": (0.75, True)},
]
DURATIONS = {
    "Duration": lambda m: f"{m // 1440} days {m % 1440 // 60:02}:{m % 60:02}:00",
    "duration": lambda m: f"PT{m // 60}H{m % 60}M",
    "Downtime": lambda m: f"{m // 60}:{m % 60:02}:00",
    "Duration (min)": str,
    "Outage hours": lambda m: repr(m / 60),
    "Length": lambda m: f"P{m // 1440}DT{m % 1440}M",
    "Minutes": str,
}


class Outage(NamedTuple):
    unit: str
    start: datetime.datetime
    end: datetime.datetime
    failed: bool
    cause: int | None
    cost: int | None


def true_outages(rng):
    """Seals wear and are dear, sensors fail by chance and are cheap, and an overhaul renews the seal."""
    for unit in MAKES:
        end, seal = FIRST, rng.weibullvariate(250_000, 4)
        while True:
            waits = [seal, rng.expovariate(1 / 150_000), rng.expovariate(1 / 500_000)]
            what = waits.index(min(waits))
            if (start := end + (3000 + int(waits[what])) * MINUTE) > LAST - 6000 * MINUTE:
                break
            seal = seal - waits[what] if what == 1 else rng.weibullvariate(250_000, 4)
            end = start + rng.randint(*[(1500, 5000), (30, 400), (1500, 3000)][what]) * MINUTE
            cost = 20 * rng.randint(*[(2000, 3000), (10, 60), (400, 600)][what])
            yield Outage(unit, start, end, what < 2, what if what < 2 else None, cost)


def by_day(start, end, seam):
    while (midnight := datetime.datetime.combine(start.date(), datetime.time()) + 1440 * MINUTE) < end:
        if midnight - seam > start:
            yield start, midnight - seam
            start = midnight
        else:
            break
    yield start, end


def written(rng, outages):
    """The table, and the options of `read_log` that tell the truth about it."""
    seam, words = rng.choice([None, None, 0 * MINUTE, MINUTE]), rng.choice(WORDS)
    rows = [
        (*one._replace(start=a, end=b, cost=one.cost if a == one.start else None), "Closed")
        for one in outages
        for a, b in ([(one.start, one.end)] if seam is None else by_day(one.start, one.end, seam))
    ]
    void = rng.choice(["Cancelled", "Dismissed", "Did not happen"])
    if with_status := rng.random() < 0.3:
        rows += [
            (unit, a - 2000 * MINUTE, a - 1000 * MINUTE, True, 0, 400, void) for unit, a, *_ in outages[::7]
        ]
    rng.shuffle(rows)
    units, starts, ends, failed, causes, bills, statuses = zip(*rows, strict=True)
    roles = {
        "unit": rng.choice(UNIT),
        "type": rng.choice(TYPE),
        "mode": rng.choice(CAUSE),
        "equipment": rng.choice(MAKE),
    }
    names, costs = rng.choice(CAUSES), rng.choice(COSTS)
    columns = {
        roles["unit"]: units,
        roles["type"]: [words[not one] for one in failed],
        roles["mode"]: ["" if one is None else names[one] for one in causes],
        roles["equipment"]: [MAKES[unit] for unit in units],
    }
    for heading, (share, _) in costs.items():
        columns[heading] = [f"{share * bill:.0f}" if bill else "" for bill in bills]
    roles["cost"] = "+".join(heading for heading, (_, adds) in costs.items() if adds)
    sides, form = rng.choice(SIDES), rng.choice(["dates", "dates", "apart", "duration", "both"])
    both = zip(("start", "end"), sides, (starts, ends), strict=True)
    for side, heading, moments in list(both)[: 1 if form == "duration" else 2]:
        roles[side] = heading
        if form == "apart":
            columns[heading] = [moment.date() for moment in moments]
            roles[f"{side}_time"] = rng.choice([f"{heading} time", f"T{len(columns)}"])
            columns[roles[f"{side}_time"]] = [moment.time() for moment in moments]
        else:
            columns[heading] = moments
    if form in ("duration", "both"):
        heading = rng.choice(list(DURATIONS))
        roles["duration"] = heading
        columns[heading] = [DURATIONS[heading]((b - a) // MINUTE) for a, b in zip(starts, ends, strict=True)]
    if with_status:
        roles["status"] = rng.choice(["Event status", "State", "Phase"])
        columns[roles["status"]] = statuses
    extras = {
        "Unit": ["MW"] * len(rows),
        "Lost capacity": ["16" if MAKES[unit] == "Alpha 15" else "12.5" for unit in units],
        "No": [str(number) for number in range(1, len(rows) + 1)],
        "Created on": [start + 700 * MINUTE for start in starts],
        "Follow-up": [end + 9000 * MINUTE for end in ends],
        "Shift": [rng.choice(["day", "night"]) for _ in rows],
        "Comment": [rng.choice(["", "failure of the seal", "planned by the OEM"]) for _ in rows],
        "Order": [str(4000100 + 3 * number) for number in range(len(rows))],
    }
    for heading in rng.sample(list(extras), rng.randint(0, 3)):
        columns.setdefault(heading, extras[heading])
    order = list(columns)
    if rng.random() < 0.6:
        rng.shuffle(order)
    truth = {"columns": roles, "types": dict(zip(words, ("failure", "planned"), strict=True))}
    truth["where"] = [f"{roles.get('status')}!={void}"]
    return [order, *map(list, zip(*(columns[heading] for heading in order), strict=True))], truth


def saved(rng, table):
    if rng.random() < 0.1:
        table = list(zip(*table, strict=True))
    if rng.random() < 0.3:
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"date_1904": rng.random() < 0.5}) as book:
            sheet, shown = (
                book.add_worksheet(),
                {"time": "hh:mm", "date": "dd.mm.yyyy", "datetime": "d.m.yy h:mm"},
            )
            formats = {kind: book.add_format({"num_format": pattern}) for kind, pattern in shown.items()}
            for row, cells in enumerate(table):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell, formats.get(type(cell).__name__))
        return buffer.getvalue()
    day = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y"])
    patterns = {"time": "%H:%M", "date": day, "datetime": f"{day} %H:%M"}
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",\t")).writerows(
        [cell if isinstance(cell, str) else cell.strftime(patterns[type(cell).__name__]) for cell in cells]
        for cells in table
    )
    return text.getvalue().encode()


def plain_log(outages):
    lines = [
        f"{one.unit},{MAKES[one.unit]},{one.start},{one.end},{'failure' if one.failed else 'planned'},"
        f"{'' if one.cause is None else CAUSES[0][one.cause]},{one.cost}"
        for one in outages
    ]
    return twin.read_log("\n".join(["unit,equipment,start,end,type,mode,cost", *lines]).encode())


def stops(records):
    """What the advice is made from. Causes are numbered, since each shape has its own words for them."""
    outline = Outline(records, FIRST, LAST)
    found = stops_of(outline.history(), outline.overhauls).sort("unit", "start")
    numbers = {name: number for names in CAUSES for number, name in enumerate(names)}
    rows = found.select("unit", "equipment", "type", "start", "cost", "mode", "hours", "clock").rows()
    return [
        (*same, numbers.get(mode), round(hours or 0, 3), round(clock, 3))
        for *same, mode, hours, clock in rows
    ]


def knowing(truth):
    """Answers as the log's keeper would, from the choices that are offered."""
    roles = {role: set(heading.split("+")) for role, heading in truth["columns"].items()}

    def is_true(options):
        return (
            all(set(one.split("+")) == roles.get(role) for role, one in options.get("columns", {}).items())
            and options.get("types", {}).items() <= truth["types"].items()
            and set().union(*roles.values()).isdisjoint(options.get("ignore", ()))
            and options.get("where", truth["where"]) == truth["where"]
            and options.get("kind", "outages") == "outages"
            and "running" not in options
        )

    return lambda asked: next((choice.options for choice in asked.choices if is_true(choice.options)), None)


def shape(seed):
    rng = random.Random(seed)
    outages = list(true_outages(rng))
    table, truth = written(rng, outages)
    return LogFile(saved(rng, table)), truth, plain_log(outages)


def outcome(seed):
    file, truth, plain = shape(seed)
    true_stops = stops(plain)
    for name, answer_to in (("likely answers", likely_answer), ("other answers", knowing(truth))):
        read = one_round(file.read, {}, answer_to)
        if isinstance(read.outcome, twin.InputError):
            continue
        try:
            is_right = stops(read.outcome) == true_stops
        except twin.InputError:
            is_right = False
        if is_right:
            return name if read.questions else "no question"
        if not read.questions or name == "other answers":
            return "misread"
    return "refused"


def test_no_shape_is_misread_and_most_need_only_the_likely_answers():
    outcomes = {seed: outcome(seed) for seed in range(30)}
    assert [seed for seed, one in outcomes.items() if one == "misread"] == []
    counts = Counter(outcomes.values())
    assert counts["no question"] + counts["likely answers"] >= 0.8 * len(outcomes)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_shape_gives_the_advice_of_the_plain_log(seed):
    file, truth, plain = shape(seed)
    advice = []
    for records in (plain, one_round(file.read, {}, knowing(truth)).taking_the_answers()):
        made = twin.new_plant(records, need=4, lost_output=100, since=FIRST, until=LAST)
        info = best_overhaul(made.scenario, FromLog.of(made), replications=4).info
        advice.append((info["answer"], info["intervals"]))
    assert advice[0] == advice[1]
