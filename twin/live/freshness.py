"""How old the data are, and whether they still show the plant as it is."""

import datetime
import time
from typing import NamedTuple

from twin.live.link import Link
from twin.live.recording import SIMULATED
from twin.records.reading.log import Records

NOT_REAL = "SIMULATED: these readings are not of a real plant."


class Freshness(NamedTuple):
    words: list[str]
    is_stale: bool


def _age(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"


def of_link(link: Link) -> Freshness:
    heard, trouble, address = link.recording.heard, link.trouble, link.access.address
    words = [NOT_REAL] * (SIMULATED in link.recording.latest)
    words.append(f"No link to {address}: {trouble}. Trying again." if trouble else f"Linked to {address}.")
    age = heard and _age(time.time() - heard.timestamp())
    return Freshness([*words, f"The data are {age} old." if age else "There are no data yet."], bool(trouble))


def of_file(records: Records, written: float, stale_after: float) -> Freshness:
    """`written` is when the export last grew, in seconds like `stale_after`. A log grows only by outages."""
    if not (signals := records.signals):
        if not (period := records.reading.period):
            return Freshness([], False)
        age = _age((datetime.datetime.now() - period[1]).total_seconds())
        ago = f", {age} ago" * (period[1] < datetime.datetime.now())
        said = f"The plant and its outlook are as of the log's last date, {period[1]:%Y-%m-%d %H:%M}{ago}."
        return Freshness([said], False)
    old, quiet = (signals.now() - signals.last).total_seconds(), time.time() - written
    age = f"{_age(-old)} ahead of this machine's clock" if old < -60 else f"so the data are {_age(old)} old"
    words = [f"The last reading is of {signals.last:%Y-%m-%d %H:%M}, {age}."]
    words += [f"The export has not grown for {_age(quiet)}."] * (quiet > stale_after)
    is_stale = max(old, quiet) > stale_after
    return Freshness(
        words + ["That is longer than --stale-after, so the units are unknown."] * is_stale, is_stale
    )
