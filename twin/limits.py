"""Stated limits: input beyond them is refused at once."""

FILE_BYTES = 10_000_000
VALUES = 100_000
NESTING = 50
UNITS = 20_000
# Beyond this, a float no longer tells apart times a few milliseconds from each other.
HOURS = 10_000 * 8760.0
EVENTS_PER_REPLICATION = 20_000_000
POLICIES = 50
# Units times calendar years, for the indices by year.
UNIT_YEARS = 200_000
# A pipeline's length in km; its stations, deliveries or sections; and the changes of one demand.
LINE_KM, LINE_PARTS, LINE_STEPS = 20_000, 200, 2_000_000
TABLE_BYTES = 200_000_000
RECORDS = 5_000_000
# A table is held as a rectangle, which may have this many cells for each that is filled, and so many more.
EMPTY_PER_FILLED, EMPTY_CELLS = 20, 5_000_000
