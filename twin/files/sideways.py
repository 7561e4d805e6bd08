"""Whether a table lies sideways, with its headings down a column, judged by the kinds of its cells."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from twin.files.cell_text import kind_of, plain


class Corner(NamedTuple):
    """Where the first heading of a sideways table stands, counted from 0."""

    row: int
    column: int


def _misfits(lines: Iterable[Iterable[str]]) -> int:
    """How many cells are of another kind than most in their line."""
    counts = (Counter(kind_of(cell) for cell in line if cell) for line in lines)
    return sum(count.total() - max(count.values(), default=0) for count in counts)


def sideways_corner(top: Sequence[Sequence[str | None]], is_heading: Callable[[str], bool]) -> Corner | None:
    """None unless headings run down the first column, and the table makes less sense as it stands."""
    grid = [[(cell or "").strip() for cell in row] for row in top]
    filled = [[at for at, cell in enumerate(row) if cell] for row in grid]
    if (left := min((places[0] for places in filled if len(places) > 1), default=None)) is None:
        return None
    labels = [row[left] if len(row) > left else "" for row in grid]
    values = [row[left + 1 :] for row in grid]
    counts = [sum(map(bool, row)) for row in values]
    known = [bool(label) and is_heading(label) for label in labels]
    full = [at for at, count in enumerate(counts) if count > max(counts) / 2]

    def is_words(at: int) -> bool:
        return all(kind_of(cell) == "word" for cell in values[at] if cell)

    if not any(known[at] and not is_words(at) for at in full):
        return None
    first = full[0]
    while first and known[first - 1] and counts[first - 1]:
        first -= 1
    numbering = [cell for cell in values[first] if cell] == list(map(str, range(counts[first])))
    first += numbering and not known[first]
    rows = [at for at in range(first, len(grid)) if counts[at]]
    headings = [plain(labels[at]) for at in rows if known[at]]
    if len(set(headings)) < len(headings) or any(
        kind_of(labels[at]) != "word" for at in rows if not known[at]
    ):
        return None

    def advantage(start: int) -> int:
        """A field holds one kind of value: above 0 if, from here down, rows do so better than columns."""
        below = [values[at] for at in rows if at >= start]
        return _misfits(zip_longest(*below, fillvalue="")) - _misfits(below)

    word_rows = [at for at in rows[:-1] if at in full and is_words(at)]
    for at in word_rows:
        cells = [plain(cell) for cell in values[at] if cell]
        across = len({plain(cell) for cell in values[at] if cell and is_heading(cell)})
        could_head = across and len(set(cells)) == len(cells)
        if across > 2 or (could_head and advantage(at + 1) <= 0):
            return None
    under_words = word_rows[:1] == rows[:1] and not numbering
    lead = advantage(first + under_words)
    # Words above figures are an ordinary table too, so a small one is left as it stands.
    too_few_records = under_words and max(counts) < (2 if len(headings) > 1 else 7)
    if (lead < 0 and -lead > 0.1 * sum(counts)) or (lead <= 0 and too_few_records):
        return None
    return Corner(first, left)
