"""What each mode of a drafted plant takes from the rest of the log: what a repair restores, and its prior."""

import copy
from typing import Any

import polars as pl

from twin.records.fitting import first_guesses as guesses
from twin.records.fitting.learning import FEWEST
from twin.records.history.events import History
from twin.records.history.spells import Clock, Spells, clock_of
from twin.records.history.tasks import Tasks
from twin.records.sorting.modes import WORTH_A_MODE
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.studies.advice.draft import Draft


class Ageing:
    """The `history` is that of the sorted records, read with the `plant`."""

    def __init__(self, draft: Draft, plant: Scenario, history: History) -> None:
        self.draft, self.history, self.tasks = draft, history, Tasks(history.events, plant)
        self.found: list[str] = []
        equipment = copy.deepcopy(plant.document.data["equipment"])
        for mode in sorted({mode for spec in plant.equipment.values() for mode in spec.failures}):
            if draft.found.share_of(mode) >= WORTH_A_MODE:
                owners = [name for name, spec in plant.equipment.items() if mode in spec.failures]
                for name in owners:
                    equipment[name]["failures"][mode] |= self._keys(name, mode, owners)
        self.plant = load(plant, set={"equipment": equipment})

    def _clock(self, equipment: list[str], mode: str) -> Clock:
        events = self.history.events.filter(pl.col("equipment").is_in(equipment))
        return clock_of(events, mode, self.tasks, self.history.ages)

    def _spells(self, equipment: list[str], mode: str, keys: dict[str, Any]) -> Spells:
        clock = self._clock(equipment, mode)
        if keys:
            return clock.virtual(guesses.share_in(keys), keys.get("kijima", 2))
        return clock.as_new(first_lives=False)

    def _keys(self, name: str, mode: str, owners: list[str]) -> dict[str, Any]:
        found = self.draft.found
        type_of = {own: kind for kind, names in self.draft.equipment.items() for own in names}
        odd = {f"unit {one.unit}" for one in found.bad_units if one.mode == mode}
        others = [] if name in odd else [other for other in owners if other not in (name, *odd)]
        sisters = [other for other in others if type_of[other] == type_of[name]]
        count = self.history.events.filter(type="failure", equipment=name, mode=mode).height
        is_enough = count >= guesses.ENOUGH_ALONE and not sisters
        keys: dict[str, Any] = {}
        if mode not in self.draft.restarting:
            keys = guesses.restoration(
                self._clock([name] if is_enough else [name, *(sisters or others)], mode)
            )
        if keys:
            share = guesses.share_in(keys)
            effect = (
                "leave it about as old as it was" if share < 0.1 else f"remove only {share:.0%} of its age"
            )
            sentence = f"Repairs of {type_of[name]} ({mode}) {effect}."
            self.found.append(sentence)
        life = None
        if others and not is_enough:
            differences = guesses.BETWEEN_SISTERS if sisters else guesses.BETWEEN_TYPES
            life = guesses.borrowed_life(self._spells(sisters or others, mode, keys), differences)
        if life and not sisters:
            lenders = " and ".join(sorted({type_of[other] for other in others}))
            sentence = f"{name} had {count} failures of {mode}, too few alone, so it borrows from {lenders}."
            self.found.append(sentence)
        if not life and count < FEWEST:
            life = guesses.open_life(self._spells([name], mode, keys))
        return keys | ({"life": life} if life else {})
