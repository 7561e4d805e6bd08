"""What a link has seen, kept as a historian's export, so that one reader judges both."""

import csv
import datetime
import io
import threading
from collections.abc import Mapping
from pathlib import Path

from twin.files.writing import refusing_unwritable

BAD = "Bad"
SIMULATED = "Simulated plant"
"""The tag of the row that marks a recording as not of a real plant."""


class Recording:
    """Rows of time, tag and value, by this machine's clock."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        self.latest: dict[str, str] = {}
        """Of each tag that has ever had a good reading."""
        self.heard: datetime.datetime | None = None
        """When the server last answered."""
        with refusing_unwritable(path), path.open("a+b") as file:
            file.seek(0)
            kept = file.read()
            # A power cut may have left half a row.
            file.truncate(whole := kept.rfind(b"\n") + 1)
            file.write(b"" if whole else b"Time,Tag,Value\n")
        last = None
        for row in csv.reader(io.StringIO(kept[:whole].decode(errors="replace").replace("\0", ""))):
            try:
                time, tag, value = row
                last = datetime.datetime.fromisoformat(time).astimezone()
            except ValueError:
                continue
            self.latest[tag], self.heard = value, self.heard if value == BAD else last
        if last:
            # Nobody watched between that row and now.
            self.lose(last + datetime.timedelta(seconds=1))

    def add(self, values: Mapping[str, str], time: datetime.datetime | None = None) -> None:
        stamp = (time or datetime.datetime.now()).astimezone().isoformat(" ", "seconds")
        values = {tag: value for tag, value in values.items() if value != BAD or tag in self.latest}
        with self._lock, refusing_unwritable(self.path):
            with self.path.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows((stamp, *pair) for pair in values.items())
            self.latest = self.latest | values

    def lose(self, time: datetime.datetime | None = None) -> None:
        self.add({tag: BAD for tag, value in self.latest.items() if value != BAD and tag != SIMULATED}, time)

    def content(self) -> bytes:
        with self._lock:
            return self.path.read_bytes()
