"""An outage plan as iCalendar (RFC 5545), in the plant's own time."""

import datetime
from hashlib import sha256

import icalendar

from twin.errors import InputError
from twin.results.result import Result


def ics(result: Result) -> bytes:
    if "plan" not in result.tables or not result.scenario:
        raise InputError("only a schedule can be written as a calendar")
    calendar = icalendar.Calendar(version="2.0", prodid="-//Station Twin//Outage plan//EN")
    for row in result["plan"].to_dicts():
        event = icalendar.Event()
        # The same job keeps its identity, so a new plan moves its entry and adds no second.
        event.add("uid", sha256(f"{result.scenario.name}\0{row['job']}".encode()).hexdigest()[:32])
        event.add("dtstamp", datetime.datetime.now(datetime.UTC))
        event.add("summary", _title(row))
        event.add("status", "TENTATIVE" if row["reason"] else "CONFIRMED")
        for key in ("start", "end"):
            event.add(f"dt{key}", datetime.datetime.fromisoformat(row[key]))
        words = [f"Due on {row['due']}", row["crew"], row["reason"] and f"at odds with {row['reason']}"]
        event.add(
            "description", "\n".join(filter(None, [row["description"], "; ".join(filter(None, words))]))
        )
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _title(row: dict[str, str]) -> str:
    title = row["job"] if f" of {row['unit']}" in row["job"] else f"{row['job']} of {row['unit']}"
    if remark := (row["description"] or "").strip():
        title += f": {remark.splitlines()[0]}"
    return f"NOT PLACED: {title}" if row["status"] == "not placed" else title
