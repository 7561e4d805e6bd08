"""The separator and the records of a CSV file's text."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from twin.errors import InputError, Problem
from twin.files.cell_text import DATE, NUMERIC

TOP_ROWS = 40
"""The headings are looked for among these."""
LONGEST_LINE = 5_000_000


def lines_of(written: str, start: int = 0) -> Iterator[str]:
    return (found[0] for found in re.compile(r"[^\n]*\n|[^\n]+").finditer(written, start))


def records_of(
    written: str, separator: str, name: str, start: int = 0, number: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """From the offset `start`, where line `number` begins."""

    def lines() -> Iterator[str]:
        for line in lines_of(written, start):
            if len(line) > LONGEST_LINE:
                raise InputError(Problem(f"has a line of more than {LONGEST_LINE:,} letters", name, number))
            yield line

    reader = csv.reader(lines(), delimiter=separator, strict=True, skipinitialspace=separator != "\t")
    lines_before = number - 1
    try:
        for cells in reader:
            last = lines_before + reader.line_num
            if last > number and _holds_a_row(cells, separator):
                message = f"a quote opens here and closes on line {last}, taking in the rows between"
                raise InputError(Problem(message, name, number))
            yield number, cells
            number = last + 1
    except csv.Error as error:
        message = "a quoted cell is not closed, or goes on after its quote"
        if "field limit" in str(error):
            message = f"a cell is longer than {csv.field_size_limit():,} letters, or its quote is not closed"
        raise InputError(Problem(message, name, number)) from None


def _holds_a_row(cells: list[str], separator: str) -> bool:
    """Two stray quotes, as in 6" pipe, make one cell of all that lies between them."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(len(cells) - 1, 2) and DATE.search(line) for line in lines)


def separator_of(written: str, is_heading: Callable[[str], bool]) -> str:
    # A sideways table has long lines, and its headings at the start of each.
    starts = (
        line if len(line) < 20_000 else line[:20_000] + '"' * (line.count('"', 0, 20_000) % 2) + "\n"
        for line in islice(lines_of(written), 400)
    )
    head = "".join(starts)[:130_000]
    if declared := re.match(r'"?sep=([^\n"])', head):
        return declared[1]

    def merit(separator: str) -> tuple[int, int]:
        rows = [row for row in islice(csv.reader(lines_of(head), delimiter=separator), 200) if row]
        width, count = max(Counter(map(len, rows)).items(), key=lambda item: item[1], default=(1, 0))
        # A lone column of decimal commas is not two columns: its heading has no comma.
        headed = any(
            len(row) >= width and not any(NUMERIC.fullmatch(cell.strip()) for cell in row) for row in rows
        )
        known = max((sum(map(is_heading, row)) for row in rows[:TOP_ROWS]), default=0)
        return known - (width > 1 and not headed), count * (width > 1)

    return max("\t;,|", key=merit)
