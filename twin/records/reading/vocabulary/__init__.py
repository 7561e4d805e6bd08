"""The words of records, in one file for each language or maintenance system.

Entries are separated by commas, and a * stands for the rest of a word. Letter case, punctuation and Latin
accents do not matter. A file has any of these sections:

- `headings`: whole headings, by role. Of columns that say the same, the one listed earlier is taken.
- `in_headings`: words within a heading, by what they suggest.
- `types`, `type_stems`: whole cells, and words within a cell, by the type that they name.
- `cells`: other words within a cell, such as statuses and the names of parts.
- `time_units`: by their symbols.
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

from twin.files.cell_text import plain

_SOURCES = ("english", "maximo", "sap", "ukrainian", "spanish", "portuguese", "german", "french", "russian")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Plain, and without the accents that exports often drop."""
    bare = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFD", plain(text)))
    return unicodedata.normalize("NFC", bare)


@cache
def _sections() -> dict[str, dict[str, list[str]]]:
    merged: dict[str, dict[str, list[str]]] = {}
    for source in _SOURCES:
        for name, lists in tomllib.loads((files(__name__) / f"{source}.toml").read_text("utf-8")).items():
            for key, written in lists.items():
                merged.setdefault(name, {}).setdefault(key, []).extend(
                    "*".join(map(folded, spelling.split("*")))
                    for entry in written.split(",")
                    for spelling in dict.fromkeys([entry, entry.translate(_UMLAUTS)])
                )
    return merged


def entries(section: str) -> dict[str, list[str]]:
    return _sections()[section]


def any_of(section: str, *keys: str) -> str:
    """A regular expression for these lists."""
    return "|".join(entry.replace("*", r"\w*") for key in keys for entry in entries(section)[key])


@cache
def pattern(section: str, *keys: str) -> re.Pattern[str]:
    """Finds any of their entries, as whole words of a folded text."""
    return re.compile(rf"\b(?:{any_of(section, *keys)})\b")
