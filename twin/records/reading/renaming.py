"""A log's own names for units, modes and tasks, read as a plant's."""

from collections.abc import Mapping

import polars as pl

from twin.errors import InputError, quoted, unknown

NAMED = ("unit", "mode", "task")


def renamed(
    rows: pl.DataFrame, units: pl.DataFrame, names: Mapping[str, str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A name holds wherever the log has it, in any letter case; `unit:NAME` and the like hold only there."""
    written = {role: set(rows[role].drop_nulls().unique()) for role in NAMED if role in rows.columns}
    written["unit"] |= set(units["unit"])
    changes: dict[str, dict[str, str]] = {role: {} for role in written}
    for given, new in names.items():
        if not new.strip():
            raise InputError(f"--rename: {quoted(given)} needs a new name")
        only, _, rest = given.partition(":")
        roles, old = ([only], rest) if rest and only in written else (list(written), given)
        found = [(r, name) for r in roles for name in written[r] if name.casefold() == old.strip().casefold()]
        if not found:
            raise InputError("--rename: " + unknown("name", old, {n for r in roles for n in written[r]}))
        for role, name in found:
            changes[role][name] = new.strip()
    columns = {role: pl.col(role).replace(own) for role, own in changes.items() if own}
    units = units.with_columns(columns.get("unit", pl.col("unit"))).unique("unit", maintain_order=True)
    return rows.with_columns(**columns), units
