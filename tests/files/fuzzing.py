"""Seeded damage to our own logs, workbooks and scenarios. Each must give an answer or a refusal.

`python -m tests.files.fuzzing read|answer SEED` plays one case again, and shows its fault.
"""

import csv
import faulthandler
import random
import re
import subprocess
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import twin
from tests.files import books
from twin.scenario.loading import workbook

ROOT = Path(__file__).parents[2]
SECONDS, MEGABYTES = 120, 1000
NUMBERS = [
    "0", "-1", "1", "2", "0.5", "1e-300", "1e-9", "1e12", "1e308", "1e999", "nan", "65535", "1048576",
    "4294967295", "9" * 20,
]  # fmt: skip
CELLS = [
    *NUMBERS, "", " ", "#N/A", '"', "'", "1,5", "1.234", "6000+", "25:61", "²", "٣", "故障", "x" * 5000,
    "^.*$", "*", "a/b", "a.b", "{0}", "[", "\n", "0000-00-00", "0001-01-01", "9999-12-31 23:59", "1899-12-30",
    "2024-02-30", "31/12/99", "2024-03-01T00:00+99:99", "2024-03-01T00:00Z", "P99999999999D", "all",
    "failure", "planned", "running", "end", "row", "unit", "start", "hours", "count", "duration", "cost",
    "running hours",
]  # fmt: skip
VALUES = [
    *NUMBERS,
    "",
    "[]",
    "{}",
    "[[1]]",
    "{a: 1}",
    "null",
    "true",
    "x",
    "*a",
    "0 h",
    "1e308 yr",
    "-5 %",
    "²",
]
LIVES = ["unit,hours,failed,count"]
LIVES += (f"u{n},{n * 731 % 4000 + 50},{n % 3 > 0},{n % 2 + 1}" for n in range(20))
ORDERS = ["unit,date,duration,cause,cost,running hours"]
ORDERS += (f"K{n % 2},{n + 1}.03.{2000 + n},{n % 7 + 2},seal,{900 + n},{n * 3000}" for n in range(20))


@cache
def logs():
    sample = (ROOT / "scenarios/gk1-station-c-log.csv").read_text("utf-8-sig").splitlines()[1:60]
    return [list(csv.reader(lines)) for lines in (sample, sample, LIVES, ORDERS)]


@cache
def scenarios():
    return [path.read_text("utf-8") for path in sorted(ROOT.glob("scenarios/*.yaml"))]


@cache
def plant_book():
    return books.zipped(books.unzipped(workbook.write(twin.load("mixed-station").document.data)))


def with_bytes_changed(content, rng):
    for _ in range(rng.randint(1, 4)):
        at, length = rng.randrange(len(content) + 1), rng.choice([0, 1, 1, 4, 200])
        new = rng.choice([rng.randbytes(length), b"\xff" * length, b"", content[at : at + length] * 50])
        content = content[:at] + new + content[at + length :]
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.1 else content


def with_one_replaced(pattern, written, choices, rng):
    if not (found := list(re.finditer(pattern, written))):
        return written
    match = rng.choice(found)
    return written[: match.start()] + rng.choice(choices) + written[match.end() :]


def with_cells_changed(rows, rng):
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(1, 3)):
        column, cell = rng.randrange(len(rows[0])), rng.choice(CELLS)
        match rng.randrange(8):
            case 0:
                rows = rows[: rng.randint(1, 4)]
            case 1:
                rows += [list(rng.choice(rows))] * rng.choice([1, 30])
            case 2:
                rows = [[*row, row[column]] for row in rows]
            case 3:
                rows[1:] = [[*row[:column], cell[:50], *row[column + 1 :]] for row in rows[1:]]
            case 4:
                rows[0][column] = cell
            case _:
                rng.choice(rows)[column] = cell
    return [list(line) for line in zip(*rows, strict=True)] if rng.random() < 0.05 else rows


def with_a_part_changed(content, rng):
    parts = books.unzipped(content)
    name = rng.choice([name for name in parts if re.search("sheet|content|Strings|styles|workbook", name)])
    written = parts[name].decode()
    match rng.randrange(4):
        case 0:
            parts[name] = with_bytes_changed(parts[name], rng)
        case 1:
            places = ["XFD1048576", "A1048576", "XFD1", "A0", "zz99", "ZZZZZZZ9", "A4294967295", ""]
            parts[name] = with_one_replaced(r'(?<=[":])[A-Z]+\d+(?=")', written, places, rng)
        case 2:
            parts[name] = with_one_replaced(r'(?<=[">])[\d.]+(?=["<])', written, NUMBERS, rng)
        case _:
            parts[name] = with_one_replaced(r' [\w:-]+="[^"]*"|<[^<>]*>', written, [""], rng)
    return books.zipped(parts)


def case(seed):
    """A file's name and content."""
    rng = random.Random(seed)
    kind = rng.choice(["csv", "csv", "csv", "xlsx", "xls", "ods", "yaml", "yaml", "plant"])
    if kind == "plant":
        return "plant.xlsx", with_a_part_changed(plant_book(), rng)
    if kind == "yaml":
        written = rng.choice(scenarios())
        for _ in range(rng.randint(1, 2)):
            pattern, choices = rng.choice(
                [(r"(?<=[ \[])\d[\d.]*", NUMBERS), (r"(?<=: )[^,{}\[\]\n]+", VALUES), (r"(?m)^.*\n", [""])]
            )
            written = with_one_replaced(pattern, written, choices, rng)
        name, content = "plant.yaml", written.encode()
    elif kind == "csv":
        rows, separator = with_cells_changed(rng.choice(logs()), rng), rng.choice(",;\t")
        encoding = rng.choice(["utf-8", "utf-8", "utf-16", "gbk", "cp1251"])
        name, content = "log.csv", "\n".join(map(separator.join, rows)).encode(encoding, "replace")
    else:
        rows = with_cells_changed(rng.choice(logs())[:25], rng)
        cells = books.placed([[float(c) if c.isdecimal() else c[:200] for c in row] for row in rows])
        if rng.random() < 0.3:
            cells[rng.choice([0, 999, 65535]), rng.choice([0, 255, 16383])] = "x"
        sheets = {"Log": cells} | rng.choice([{}, {"Other": books.placed(rng.choice(logs())[:5])}])
        name, content = f"log.{kind}", getattr(books, kind)(sheets)
        if kind != "xls" and rng.random() < 0.5:
            content = with_a_part_changed(content, rng)
    return name, with_bytes_changed(content, rng) if rng.random() < 0.2 else content


def outcome(seed, depth, folder):
    """At the depth "answer", a log that is read is also fitted. One in ten makes a plant, which is slow."""
    name, content = case(seed)
    (path := Path(folder, name)).write_bytes(content)
    if name.startswith("plant"):
        return "refused" if twin.check(path) else "answered"
    try:
        records = twin.read_log(path, skip_bad_rows=seed % 3 > 0)
        if depth == "answer":
            str(twin.fit(records))
        if depth == "answer" and seed % 10 == 0:
            twin.new_plant(records, need=1, repair_cost=1000, overhaul_cost=5000, lost_output=100)
    except twin.InputError as error:
        return "refused" if str(error) else f"seed {seed}: a refusal with no reason"
    return "answered"


def peak_megabytes():
    with suppress(ImportError):
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (
            20 if sys.platform == "darwin" else 10
        )
    return 0


def play(depth, seeds):
    """In a process of its own, which a case may abort. Prints a line for each."""
    if sys.platform == "linux":
        import resource

        # Spares the machine; threads reserve far more than they use, so the peak is what is judged.
        resource.setrlimit(resource.RLIMIT_DATA, (8 << 30, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    most = max(MEGABYTES, peak_megabytes())  # A child's peak begins at its parent's.
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            faulthandler.dump_traceback_later(SECONDS, exit=True)
            try:
                result = outcome(seed, depth, folder)
            except KeyboardInterrupt:
                raise
            except BaseException as error:  # A library's panic is no Exception.
                traceback.print_exc()
                last = [
                    step
                    for step in traceback.extract_tb(error.__traceback__)
                    if "site-packages" not in step[0]
                ][-1]
                result = ascii(f"seed {seed}: {Path(last[0]).name}:{last[1]}: {error!r:.150}")
            if peak_megabytes() > most:
                sys.exit(f"took {peak_megabytes():.0f} MB")
            print(result, flush=True)


def outcomes(depth, seeds):
    """How often each came out. Any but "answered" and "refused" is a fault."""
    found = Counter()
    while seeds:
        command = [sys.executable, "-m", "tests.files.fuzzing", depth, str(seeds[0]), str(seeds[-1])]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", cwd=ROOT)
        found.update(lines := done.stdout.splitlines())
        if seeds := seeds[len(lines) :]:
            found[f"seed {seeds[0]}: exit {done.returncode}: {done.stderr[-300:]}"] += 1
            seeds = seeds[1:]
    return found


if __name__ == "__main__":
    play(sys.argv[1], range(int(sys.argv[2]), int(sys.argv[-1]) + 1))
