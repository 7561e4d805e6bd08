"""A new plant's units, block and seasons: all that it has before its failures and tasks."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from twin.errors import InputError
from twin.findings import Finding, Weight
from twin.records.history.duty import need_by_month, output_lost_to_a_stop
from twin.records.history.events import History
from twin.records.history.outline import Outline
from twin.scenario.loading.reader import loads
from twin.scenario.model import Scenario
from twin.scenario.values.quantities import written_number, written_unit
from twin.studies.advice.given import Given, at_its_option, number

CREW = "crew"
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


class Frame:
    def __init__(self, outline: Outline, given: Given) -> None:
        self.outline, self.given = outline, given
        self.shown = need_by_month(outline.history())
        is_dated = outline.records.is_dated
        if questions := list(given.questions(outline.tags, is_dated=is_dated, shows_need=bool(self.shown))):
            raise InputError(*questions)
        self.needs = dict.fromkeys(range(1, 13), given.need or sum(map(len, outline.tags.values())))
        """By month."""
        if self.shown and given.need in (None, *self.shown.values()):
            self.needs = self.shown
        names = {name for kind, tags in outline.tags.items() for name in (kind, *tags)}
        self.block = next(name for name in ("station", "whole station", "all units") if name not in names)

    def findings(self) -> Iterator[Finding]:
        if not self.shown:
            return
        shown = "; ".join(f"{need} from {_MONTHS[month - 1]}" for month, need in _seasons(self.shown).items())
        shown = shown or f"{self.shown[1]} all year"
        if self.needs == self.shown:
            sentence = f"The log's standby shows how many units must run: {shown}."
            if self.given.demand and _seasons(self.needs):
                sentence += (
                    " The given demand is taken as the highest season's, and the others' in proportion."
                )
            yield Finding(Weight.DETAIL, "", sentence)
        else:
            sentence = f"{self.given.need} units must run, as given, but the log's standby shows {shown}."
            yield Finding(Weight.COULD_CHANGE, "", sentence, "need")

    def plant(self, equipment: Mapping[str, Mapping[str, Any]] | None = None, **more: Any) -> Scenario:
        """Each of the `equipment` has its `tags`, and may have failures."""
        given = self.given
        type_of = {tag: kind for kind, tags in self.outline.tags.items() for tag in tags}
        equipment = equipment or {kind: {"tags": tags} for kind, tags in self.outline.tags.items()}
        data: dict[str, Any] = {
            "format": 1,
            "name": given.name,
            "description": f"Made from {Path(self.outline.records.name).name}.",
            "horizon": "20 yr",
            "currency": given.currency,
            "crews": None if given.teams is None else {CREW: {"size": given.teams}},
            "equipment": {name: {"kind": "other", **spec} for name, spec in equipment.items()},
            "blocks": {self.block: self._block(list(equipment))} if self._has_output else None,
            "seasons": {
                f"from {_MONTHS[month - 1]}": {"from": f"{month:02}-01", **self._in_season(need)}
                for month, need in _seasons(self.needs).items()
            },
            **more,
        }
        for spec in data["equipment"].values() if given.demand else ():
            spec["capacity"] = given.capacity[type_of[spec["tags"][0]]]
        try:
            return loads(_as_yaml({key: value for key, value in data.items() if value}), name=given.name)
        except InputError as error:
            raise InputError(*map(at_its_option, error.problems)) from None

    @property
    def _has_output(self) -> bool:
        """A table of times says nothing of outages, so output is modelled only if the user asks."""
        given = self.given
        return bool(self.outline.records.is_dated or given.need or given.demand or given.lost_output)

    def _in_season(self, need: int) -> dict[str, Any]:
        if not (demand := self.given.demand):
            return {"need": {self.block: need}}
        with suppress(ValueError):  # the block's own demand gets the message
            demand = f"{written_number(demand) * need / max(self.needs.values()):.6g} {written_unit(demand)}"
        return {"demand": {self.block: demand}}

    def _block(self, members: list[str]) -> dict[str, Any]:
        given, price = self.given, str(self.given.lost_output or 0)
        block: dict[str, Any] = {"of": members, "standby": "cold"}
        block |= {"demand": given.demand} if given.demand else {"need": max(self.needs.values())}
        if "/" not in price:
            price = f"{number('--lost-output', price):.12g} /h"
        is_by_amount = re.search(r"(m3|m³|Wh)\s*$", price)
        if is_by_amount and not given.demand:
            raise InputError("--lost-output: a price for an amount goes with --demand; give one for an hour")
        return block | {"shortage_cost" if is_by_amount else "downtime_cost": price}

    def price_of_an_hour_out(self, plant: Scenario, history: History, unit: str) -> float:
        """What the log's plant would have lost with this unit out for one more hour, on average."""
        if not (block := plant.blocks.get(self.block)):
            return 0.0
        ratings = {tag: plant.equipment[kind].capacity for tag, kind in plant.equipment_of.items()}
        sizes = {tag: rating.size if rating else 1.0 for tag, rating in ratings.items()}
        each = block.demand.mean / max(self.needs.values()) if block.demand else 1.0
        needed = {month: need * each for month, need in self.needs.items()}
        amount, share = output_lost_to_a_stop(history, sizes, needed, unit)
        return float(block.shortage_cost * amount + block.downtime_cost * share)


def _seasons(needs: Mapping[int, int]) -> dict[int, int]:
    """The months in which the need changes, with the new one."""
    return {month: need for month, need in needs.items() if need != needs[month - 1 or 12]}


def _as_yaml(data: dict[str, Any], indent: str = "") -> str:
    """In block style, so that the file is easy to edit. JSON's quoting keeps the log's names as text."""

    def scalar(value: Any) -> str:
        is_word = isinstance(value, str) and re.fullmatch(r"[a-z][a-z_-]{2,}", value)
        is_plain = is_word and value not in ("yes", "off", "true", "false", "null")
        return str(value) if is_plain else json.dumps(value, ensure_ascii=False)

    return "".join(
        f"{indent}{scalar(key)}:\n{_as_yaml(value, indent + '  ')}"
        if isinstance(value, dict) and value
        else f"{indent}{scalar(key)}: {scalar(value)}\n"
        for key, value in data.items()
    )
