"""Which column serves for what, by its heading and by its contents. Where two readings stand, it asks."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import polars as pl

from twin.errors import InputError, Problem, quoted, unknown
from twin.files.cell_text import BLANK
from twin.files.tables import ROW, Table
from twin.records.reading import costs, headings, words
from twin.records.reading.choices import as_role, ask
from twin.records.reading.contents import Column
from twin.records.reading.dates import read_dates
from twin.records.reading.words import TypeWords

_AMOUNTS = ("running_hours", "work_hours", "duration", "hours", "entry_age", "count")
_ROWS_COMPARED = 400


class Roles:
    """`given` names a heading for a role, or "" for none. `ignored` columns get no role."""

    def __init__(
        self,
        table: Table,
        given: Mapping[str, str] | None = None,
        *,
        ignored: Collection[str] = (),
        types: TypeWords | None = None,
        dated: bool | None = None,
    ) -> None:
        self.table, self.types, self.given = table, types or TypeWords(), dict(given or {})
        for role in self.given.keys() - set(headings.ROLES):
            raise InputError("--column: " + unknown("role", role, headings.ROLES))
        self.all = {heading: Column(heading, table.cells[heading]) for heading in table.headings}
        self.taken = {
            role: self.all[table.heading_like(name)]
            for role, name in self.given.items()
            if name and role != "cost"
        }
        self.costs: list[Column] = []
        """The columns that add up to the cost."""
        self.ignored = {table.heading_like(heading) for heading in ignored}
        self.questions: list[Problem] = []
        self.in_doubt: dict[str, str] = {}
        """The roles that are asked about, each with the heading of the rival."""
        self._costs()
        self._amounts()
        if dated is not False:
            self._dates()
            self._times_of_day()
        self._outcome()
        self._machines()
        self._versions()
        self._take("mode", sorted(self._headed("mode"), key=lambda column: column.is_empty))
        if "start" in self.taken:
            self._take("mode", [c for c in self._headed("failed") if c.holds_labels and not c.holds_flags])
        else:
            self._lengths()

    def __contains__(self, role: str) -> bool:
        return role in self.taken

    @cached_property
    def headings(self) -> dict[str, str]:
        """The cost's may be several, as "Labour+Parts"."""
        found = {role: self.taken[role].heading for role in headings.ROLES if role in self.taken}
        return found | ({"cost": "+".join(column.heading for column in self.costs)} if self.costs else {})

    @property
    def used(self) -> list[Column]:
        return [*self.taken.values(), *self.costs]

    @property
    def unused(self) -> list[Column]:
        used = self.used
        return [column for column in self.all.values() if column not in used]

    def lacks(self, *roles: str) -> bool:
        """Neither found nor declined by the user."""
        return all(map(self._is_open, roles))

    @cached_property
    def failed_rows(self) -> pl.Series:
        """Those that are not known to be anything else."""
        role = next((role for role in ("failed", "censored", "type") if role in self.taken), None)
        if not role:
            return pl.repeat(True, self.table.cells.height, eager=True)
        column, failure = self.taken[role], "end" if role == "censored" else "failure"
        others = [word for word in column.words if self.types.meaning(word) not in (failure, None)]
        return ~column.cells.is_in(others).fill_null(False)

    def rows_with(self, column: Column, cells: list[str]) -> pl.Series:
        return self.table.cells[ROW].filter(column.cells.fill_null(BLANK).is_in(cells))

    def moments(self, **columns: Column) -> dict[str, pl.Series]:
        """The dates of the first rows, good enough to judge columns by; none if they cannot be read."""
        top = replace(self.table, cells=self.table.cells.head(_ROWS_COMPARED))
        written = {side: top.cells[column.heading] for side, column in columns.items()}
        for order in (None, "dmy", "mdy"):
            with suppress(InputError):
                return read_dates(top, written, order).columns
        return {}

    def hours_after(self, one: Column, other: Column) -> float:
        """How long the other's dates usually come after this one's."""
        if not (dates := self.moments(start=one, end=other)):
            return 0.0
        lags = (dates["end"] - dates["start"]).dt.total_minutes().to_frame("lag")
        # Where most outages end on their first day, the others tell.
        median, mean = lags.select(pl.median("lag"), mean=pl.mean("lag")).row(0)
        return float(median or mean or 0) / 60

    def _free(self) -> list[Column]:
        free = (column for column in self.unused if column.heading not in self.ignored)
        return sorted(
            free, key=lambda column: (column.rank, "name" not in column.heading.lower(), column.heading)
        )

    def _headed(self, *roles: str) -> list[Column]:
        return [column for column in self._free() if column.role in roles]

    def _take(self, role: str, candidates: list[Column]) -> None:
        if self._is_open(role) and candidates:
            self.taken[role] = candidates[0]

    def _is_open(self, role: str) -> bool:
        return role not in self.given and role not in self.taken

    def _choose(self, role: str, candidates: list[Column], rivals: Iterator[Column]) -> None:
        """The first candidate, with a question if a rival says otherwise."""
        if not (self._is_open(role) and candidates):
            return
        self.taken[role] = candidates[0]
        if rival := next(rivals, None):
            self.in_doubt[role] = rival.heading
            pair = (candidates[0].heading, rival.heading)
            text = (
                f"Both {' and '.join(map(quoted, pair))} could give the {role.replace('_', ' ')}. Which does?"
            )
            offered = dict.fromkeys([*pair, *(other.heading for other in candidates[:6])])
            self.questions.append(
                ask(self.table, text, [as_role(one, role) for one in offered], rival.heading)
            )

    def _choose_one(self, role: str, candidates: list[Column]) -> None:
        filled = [column for column in candidates if not column.is_empty] or candidates
        self._choose(role, filled, (rival for rival in filled[1:] if not rival.cells.equals(filled[0].cells)))

    def _costs(self) -> None:
        if written := self.given.get("cost"):
            self.costs = [self.all[heading] for heading in costs.named(self.table, written)]
        elif self._is_open("cost"):
            headed = [c for c in self._headed("cost") if c.holds_numbers or c.holds_money or c.is_empty]
            in_order = [column for column in self.all.values() if column in headed]
            self.costs, *others = costs.readings(self.table, in_order)
            if others:
                self.in_doubt["cost"] = others[0][0].heading
                choices = list(map(costs.as_cost, [self.costs, *others]))
                text = (
                    "Several columns hold costs, and none is the sum of the others. Which make up the bill?"
                )
                self.questions.append(ask(self.table, text, choices, self.costs[0].heading))
        if self.costs:
            self.taken["cost"] = self.costs[0]

    def _amounts(self) -> None:
        for role in _AMOUNTS:
            fitting = [column for column in self._headed(role) if column.holds_amounts]
            if role == "count":
                # "No" and "Number" may as well number the rows, so they are only asked about.
                self._take(role, [c for c in fitting if c.rank < headings.BY_PATTERN and not c.counts_rows])
            elif role == "duration":
                self._take(role, fitting)
            else:
                self._choose_one(role, fitting)
        self._take(
            "survivors", [column for column in self._headed("survivors") if column.holds_whole_numbers]
        )
        if "survivors" in self.taken:
            self._choose_one(
                "count", [column for column in self._headed("count") if column.holds_whole_numbers]
            )
        if self.taken.keys() & {"duration", "hours", "work_hours"}:
            units = [column for column in self._free() if column.holds_time_units]
            self._take("time_unit", [c for c in units if "unit" in c.heading.lower() or len(c.words[0]) > 1])

    def _dates(self) -> None:
        self._take(
            "commissioned", [c for c in self._headed("commissioned") if c.could_hold_dates or c.holds_years]
        )
        dates = [
            column
            for column in self._free()
            if not headings.is_clerical(column.heading) and self._holds_moments(column)
        ]
        if any(headings.is_actual(column.heading) and not column.is_empty for column in dates):
            dates = [column for column in dates if not headings.is_intended(column.heading)]
        sides = {
            side: [column for column in dates if headings.side_of(column.heading) == side]
            for side in ("start", "end", None)
        }
        self._choose_one("end", sides["end"])
        plain = [column for column in sides[None] if headings.is_plain_moment(column.heading)]
        lone = sides[None] if len(sides[None]) == 1 else []
        self._choose_one("start", sides["start"] or plain or lone)

    def _holds_moments(self, column: Column) -> bool:
        if column.role not in ("start", "end"):
            return column.holds_dates
        if column.holds_numbers and headings.is_plain_time(column.heading):
            # Hours can look like a spreadsheet's serial dates, though not like seconds since 1970.
            return column.could_hold_dates and (bool(self._headed("end")) or (column.values > 1e8).all())
        return column.could_hold_dates and (column.holds_dates or column.rank < headings.BY_PATTERN)

    def _times_of_day(self) -> None:
        """By their headings, or else by the bare dates that they follow."""
        if "start" not in self.taken:
            return
        times = [c for c in self._free() if c.holds_times_of_day and not headings.is_clerical(c.heading)]
        order = list(self.all.values())
        # Where a column of times is neither named nor beside a date, the order of columns tells nothing.
        dates = [self.taken[side] for side in ("start", "end") if side in self.taken]
        placed = [
            column
            for column in times
            if headings.side_of(column.heading) or order[order.index(column) - 1] in dates
        ]
        is_orderly = len(placed) >= min(len(times), len(dates))
        for side in ("start", "end"):
            date = self.taken.get(side, self.taken["start"])
            if date.has_times_of_day:
                continue
            named = [column for column in times if headings.side_of(column.heading) == side]
            if side in self.taken and not named and not headings.is_plain_moment(date.heading):
                named = [column for column in times if column.heading.startswith(f"{date.heading} ")]
            if headings.is_actual(date.heading):
                named = [column for column in named if not headings.is_intended(column.heading)]
            after = order[order.index(date) + 1 :][:1] if side in self.taken and is_orderly else []
            beside = [column for column in after if column in times and not headings.side_of(column.heading)]
            lone = times if side == "start" and len(times) == 1 and "end" not in self.taken else []
            self._choose_one(f"{side}_time", named or beside or [c for c in lone if c.role != "end"])

    def _outcome(self) -> None:
        """The type of each row, and whether it took place."""
        self._take("cancelled", [column for column in self._headed("cancelled") if column.holds_flags])
        if "start" not in self.taken and self.taken.keys().isdisjoint({"failed", "censored", "type"}):
            for role in ("censored", "failed"):
                self._choose_one(role, [column for column in self._headed(role) if self._is_outcome(column)])
        known = {
            column: share
            for column in self._free()
            if column.words and (share := column.share(self.types.named)) >= 0.5
            if column.role in ("type", "status", "failed", "") or share > 0.9
            # A lone letter is a type only under such a heading: units are called C and F too.
            if column.role in ("type", "status", "failed") or self._spells_types(column)
            if not headings.is_descriptive(column.heading)
        }
        if any(column.role == "type" for column in known):
            known = {column: share for column, share in known.items() if column.role != "mode"}
        typed = sorted(known, key=lambda column: (-round(known[column], 1), column.role != "type"))
        if self.taken.keys().isdisjoint({"failed", "censored"}):
            self._choose("type", typed, (other for other in typed[1:] if self._disagree(typed[0], other)))
            self._take("type", [c for c in self._headed("type") if c.rank < headings.BY_PATTERN])
        if "start" not in self.taken and self.taken.keys().isdisjoint({"failed", "censored", "type"}):
            self._choose_one("failed", [column for column in self._headed("status") if column.holds_flags])
        statuses = [
            column
            for column in self._free()
            if any(map(words.is_cancelled, column.words))
            if column.role == "status"
            or column.share(lambda w: words.is_cancelled(w) or words.stands(w)) > 0.9
        ]
        self._take("status", statuses)

    def _spells_types(self, column: Column) -> bool:
        longest = max(map(len, column.words))
        return longest > 2 or (
            longest == 2 and {"failure", "planned"} <= set(map(self.types.named, column.words))
        )

    def _is_outcome(self, column: Column) -> bool:
        return column.share(self.types.meaning) >= 0.5

    def _disagree(self, one: Column, other: Column) -> bool:
        pairs = pl.DataFrame({"one": one.cells, "other": other.cells}).drop_nulls().unique().rows()
        return any(len({self.types.named(word) for word in pair} - {None}) > 1 for pair in pairs)

    def _machines(self) -> None:
        def naming(*roles: str) -> list[Column]:
            found = (c for c in self._headed(*roles) if not (c.is_empty or c.holds_dates or c.holds_measures))
            return [column for column in found if not ("start" in self.taken and column.counts_rows)]

        self._take("site", naming("site"))
        units, kinds = naming("unit"), naming("equipment")
        # "System" and "Item" may as well say what failed.
        if any(not column.names_parts for column in units):
            units, kinds = ([c for c in found if not c.names_parts] for found in (units, kinds))
        if "start" not in self.taken and not (units or kinds):
            # With one row for each, an id names a life; one that repeats names a unit with its events.
            units = [
                column for column in naming("event_id") if column.cells.drop_nulls().is_duplicated().any()
            ]
        if self._is_open("unit") and not units:
            self._take("unit", kinds)
            if self._is_open("unit") and "site" in self.taken and "site" not in self.given:
                self.taken["unit"] = self.taken.pop("site")
        if units:
            first = units[0]
            finer = (other for other in (*units[1:], *kinds) if not self._follows(first, other))
            coarser = (other for other in units[1:] if other.rank < headings.BY_PATTERN and other.varies)
            rivals = [*finer, *(other for other in coarser if not other.decides(first))]
            self._choose("unit", units, iter(rivals))
        if unit := self.taken.get("unit"):
            kinds = [kind for kind in naming("equipment") if self._follows(unit, kind)]
            # A number for each unit is no kind of unit.
            numbered = [k for k in kinds if k.varies and k.decides(unit) and k.share(_ends_in_a_digit) > 0.9]
            makes = [make for make in self._headed("make") if make.varies and self._follows(unit, make)]
            kinds = [*(kind for kind in kinds if kind not in numbered), *makes]
            self._take("equipment", sorted(kinds, key=lambda kind: not kind.varies))

    def _follows(self, unit: Column, other: Column) -> bool:
        """Whether each unit has one value in the other column."""
        if site := self.taken.get("site"):
            unit = Column(unit.heading, site.cells.fill_null("") + "/" + unit.cells)
        return unit.decides(other)

    def _versions(self) -> None:
        self._take("latest", [column for column in self._headed("latest") if column.holds_flags])
        if "latest" in self.taken or "start" not in self.taken:
            return
        versions = [column for column in self._headed("version") if column.holds_numbers and column.varies]
        recurring = [column for column in self._headed("event_id") if column.cells.is_duplicated().any()]
        if (versions or "version" in self.taken) and (recurring or "event_id" in self.taken):
            self._take("version", versions)
            self._choose_one("event_id", recurring)

    def _lengths(self) -> None:
        """Without dates, a table holds lives, event times or repair times."""
        times = [c for c in self._free() if headings.is_plain_time(c.heading) and c.holds_amounts]
        self._take("hours", times)
        if not self.taken.keys().isdisjoint({"failed", "type", "censored"}):
            for role in ("running_hours", "duration"):
                if self._is_open("hours") and role in self.taken:
                    self.taken["hours"] = self.taken.pop(role)


def _ends_in_a_digit(word: str) -> bool:
    return word[-1].isdigit()
