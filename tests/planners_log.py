"""A simulated workbook as a planner keeps it: five units of two types, with its own headings and names."""

import datetime
import random

import xlsxwriter

UNITS = {
    "GPA-1": "Titan 130",
    "GPA-2": "Titan 130",
    "GPA-3": "Titan 130",
    "GPA-4": "SGT 400",
    "GPA-5": "SGT 400",
}
HEADINGS = ["Asset", "Equipment type", "Stopped at", "Back in service", "Event type", "Cause", "Cost, EUR"]
OVERHAUL_EVERY = 12_000


def write_log(path, *, shape=3.0, costs=True):
    """Units run whenever they are fit. The hot section has this Weibull shape, and trips come at random."""
    draw, opens, rows = random.Random(1), datetime.datetime(2008, 1, 1), []
    for unit, kind in UNITS.items():
        lives = {
            "Hot section": lambda: draw.weibullvariate(9000, shape),
            "Control trip": lambda: draw.expovariate(1 / 6000),
        }
        left = {cause: life() for cause, life in lives.items()} | {
            "Overhaul": draw.uniform(1, OVERHAUL_EVERY)
        }
        now = 0.0
        while (now := now + (ran := min(left.values()))) < 16 * 8760:
            cause = min(left, key=left.get)
            left = {name: hours - ran for name, hours in left.items()}
            hours, cost = {
                "Hot section": (300, 200_000),
                "Control trip": (6, 2000),
                "Overhaul": (72, 40_000),
            }[cause]
            if cause == "Overhaul":
                left = {name: life() for name, life in lives.items()} | {cause: OVERHAUL_EVERY}
            else:
                left[cause], hours = lives[cause](), hours * draw.lognormvariate(0, 0.3)
            dates = [opens + datetime.timedelta(minutes=round(60 * at)) for at in (now, now + hours)]
            rows.append([unit, kind, *dates, "Planned" if cause == "Overhaul" else "Breakdown", cause, cost])
            now += hours
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        sheet = book.add_worksheet("Stops")
        for place, row in enumerate([HEADINGS, *sorted(rows, key=lambda row: row[2])]):
            sheet.write_row(place, 0, row if costs else row[:-1])
    return path
