"""One true history, written in many shapes: each gives the same figures or a question."""

import csv
import datetime
import io
import random

import pytest
import xlsxwriter

import twin
from tests.support import mean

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


def true_outages(rng):
    for unit in ("K-101", "K-102", "K-103"):
        end = FIRST
        while (start := end + rng.randint(3000, 150_000) * MINUTE) < LAST - 6000 * MINUTE:
            end = start + rng.randint(30, 5000) * MINUTE
            yield unit, start, end, rng.random() < 0.75


def by_day(start, end, seam):
    while (midnight := datetime.datetime.combine(start.date(), datetime.time()) + 1440 * MINUTE) < end:
        if midnight - seam > start:
            yield start, midnight - seam
            start = midnight
        else:
            break
    yield start, end


def written(rng, outages):
    """Columns by heading."""
    seam, words = rng.choice([None, None, 0 * MINUTE, MINUTE]), rng.choice(WORDS)
    rows = [
        (unit, *span, failed, "Closed")
        for unit, start, end, failed in outages
        for span in ([(start, end)] if seam is None else by_day(start, end, seam))
    ]
    if with_status := rng.random() < 0.3:
        void = rng.choice(["Cancelled", "Dismissed", "Did not happen"])
        rows += [(unit, a - 2000 * MINUTE, a - 1000 * MINUTE, True, void) for unit, a, *_ in outages[::7]]
    rng.shuffle(rows)
    units, starts, ends, failed, statuses = zip(*rows, strict=True)
    columns = {rng.choice(UNIT): units, rng.choice(TYPE): [words[not one] for one in failed]}
    sides, form = rng.choice(SIDES), rng.choice(["dates", "dates", "apart", "duration", "both"])
    for heading, moments in list(zip(sides, (starts, ends), strict=True))[: 1 if form == "duration" else 2]:
        if form == "apart":
            columns[heading] = [moment.date() for moment in moments]
            columns[rng.choice([f"{heading} time", f"T{len(columns)}"])] = [
                moment.time() for moment in moments
            ]
        else:
            columns[heading] = moments
    if form in ("duration", "both"):
        heading = rng.choice(list(DURATIONS))
        columns[heading] = [DURATIONS[heading]((b - a) // MINUTE) for a, b in zip(starts, ends, strict=True)]
    if with_status:
        columns[rng.choice(["Event status", "State", "Phase"])] = statuses
    extras = {
        "Unit": ["MW"] * len(rows),
        "Lost capacity": [rng.choice(["12.5", "16"]) for _ in rows],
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
    return [order, *map(list, zip(*(columns[heading] for heading in order), strict=True))]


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


def answer(seed):
    """True for the right figures, and False for a question."""
    rng = random.Random(seed)
    outages = list(true_outages(rng))
    table = written(rng, outages)
    try:
        records = twin.read_log(saved(rng, table))
    except twin.InputError as error:
        question = str(error)
    else:
        result = twin.fit(records, since=FIRST, until=LAST, by="pooled")
        hours = [((end - start) / MINUTE / 60, failed) for _, start, end, failed in outages]
        repairs = [lasted for lasted, failed in hours if failed]
        running = 3 * 730 * 24 - sum(lasted for lasted, _ in hours)
        found = [mean(result, "all", metric) for metric in ("failures", "mttr", "running_hours")]
        assert found == pytest.approx([len(repairs), sum(repairs) / len(repairs), running]), (seed, table[:2])
        return True
    assert any(option in question for option in ("--column", "--where", "--kind")), (
        seed,
        table[:2],
        question,
    )
    return False


@pytest.mark.parametrize("first", [0, 60])
def test_every_shape_gives_the_true_figures_or_a_question(first):
    answers = [answer(seed) for seed in range(first, first + 60)]
    # Most shapes have a heading or a word that is unknown on purpose, but not every one may be a question.
    assert sum(answers) > len(answers) / 8
