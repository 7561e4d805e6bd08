"""Tags as records: when each unit runs, and when it stands tripped."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from twin.errors import InputError
from twin.live.recording import SIMULATED, Recording
from twin.records.reading.historian import is_tag, rules_of
from twin.records.reading.log import Records, read_log


def heard_of(recording: Recording, rules: Sequence[str]) -> list[str]:
    """Without the rules whose tags have had no good reading yet; their units are unknown."""
    tags = recording.latest.keys() - {SIMULATED}
    return [rule for rule in rules if any(is_tag(tag, rules_of(rule)) for tag in tags)]


def running_rules(recording: Recording, rules: Sequence[str]) -> list[str]:
    if not (heard := heard_of(recording, rules)):
        raise InputError("The server has given no good reading yet, so the state of every unit is unknown.")
    return heard


def _trips_as_log(running: Records, tripped: Records) -> bytes:
    """A trip lasts through unknown time, but not once the unit is seen to run."""
    assert running.signals
    assert tripped.signals
    tags = pl.concat(
        [running.signals.states, tripped.signals.states.rename({"runs": "trip"})], how="diagonal"
    )
    known = pl.col("runs", "trip").forward_fill().over("unit").fill_null(False)
    tags = tags.sort("time").with_columns(known).unique(["unit", "time"], keep="last", maintain_order=True)
    rows, since = list[tuple[object, ...]](), dict[str, object]()
    for unit, time, is_tripped in tags.select("unit", "time", pl.col("trip") & ~pl.col("runs")).rows():
        if is_tripped:
            since.setdefault(unit, time)
        elif unit in since:
            rows.append((unit, since.pop(unit), time))
    rows += [(unit, time, None) for unit, time in since.items()]
    text = io.StringIO()
    csv.writer(text).writerows([("unit", "start", "end", "type"), *((*row, "failure") for row in rows)])
    return text.getvalue().encode()


def with_trips(running: Records, tripped: Records) -> Records:
    """Both are one export, read with the rules for running and with those for a trip."""
    log = read_log(_trips_as_log(running, tripped), name=running.name)
    log.remarks.notes += running.remarks.notes
    said = "A unit counts as failed while it stands and its --tripped rule holds."
    unused = [tag for tag in running.reading.unused if tag in tripped.reading.unused]
    reading = replace(running.reading, unused=unused, assumed=[*running.reading.assumed, said])
    return replace(log, signals=running.signals, reading=reading)


def recorded(recording: Recording, running: Sequence[str], tripped: Sequence[str]) -> Records:
    running, tripped = running_rules(recording, running), heard_of(recording, tripped)
    content = recording.content()
    records = read_log(content, name="The OPC UA recording", running=running)
    return with_trips(records, read_log(content, running=tripped)) if tripped else records
