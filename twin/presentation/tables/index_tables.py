"""The IEEE 762 indices as tables of text."""

from collections.abc import Iterator

import polars as pl

from twin.presentation.tables.summary import Figures, TextTable
from twin.presentation.wording import amount, number
from twin.results.indices import INDICES

_LABELS = {name: index.label for name, index in INDICES.items()}
_MOST_ROWS = 30
_MOST_SUBJECTS = 10


def by_subject(figures: Figures) -> Iterator[TextTable]:
    def least_available_first(names: list[str]) -> list[str]:
        return sorted(names, key=lambda name: figures.mean(name, "availability_factor"))

    equipment = figures.scenario.units
    # A lone unit's figures are those of its equipment.
    units = [unit for own in equipment.values() if len(own) > 1 for unit in own]
    for kind, names in (("equipment", list(equipment)), ("unit", units)):
        title = f"Indices by {kind}, least available first"
        yield figures.text_table(title, kind.capitalize(), least_available_first(names), _LABELS)


def by_year(indices: pl.DataFrame) -> Iterator[TextTable]:
    """From a wide `indices` table. Where it has the subject `all`, that one stands for the rest."""
    if "all" in indices["subject"]:
        indices = indices.filter(subject="all")
    if "policy" in indices.columns and indices["policy"].n_unique() > 1:
        for (policy,), own in indices.group_by("policy", maintain_order=True):
            yield _years(f"Indices by year under {policy}", own)
    elif indices.height:
        yield _years("Indices by year", indices)


def _years(title: str, indices: pl.DataFrame) -> TextTable:
    subjects = indices["subject"].unique(maintain_order=True).to_list()[:_MOST_SUBJECTS]
    shown = indices.filter(pl.col("subject").is_in(subjects))
    shown = shown.filter(pl.col("year").rank("dense") <= _MOST_ROWS // len(subjects))
    if shown.height < indices.height:
        title += f" ({shown.height} of {indices.height:,} rows; twin report exports all)"
    rows = [
        [
            row["subject"],
            str(row["year"]),
            number(row["hours"]),
            *(amount({"unit": index.unit, "mean": row[name]}, digits=3) for name, index in INDICES.items()),
        ]
        for row in sorted(shown.to_dicts(), key=lambda row: (subjects.index(row["subject"]), row["year"]))
    ]
    return TextTable(title, ["Name", "Year", "Unit-hours", *_LABELS.values()], rows, words=2)
