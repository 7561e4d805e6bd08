"""The zip archive of an xlsx or ods file, unpacked a piece at a time."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from twin import limits
from twin.files.workbooks.grid import UnreadableError

_LONGEST_PIECE = 30_000_000
# Sheets pack to between a fifth and a fiftieth of their size.
_MOST_PACKING = 200


class Archive:
    """Its parts go by their names in small letters."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        entries = self._zip.infolist()
        self._parts = {entry.filename.lower().replace("\\", "/"): entry for entry in entries}
        self.size = sum(entry.file_size for entry in entries)
        """Unpacked. No part is read beyond the size that it declares."""
        most = min(5 * limits.TABLE_BYTES, _LONGEST_PIECE + _MOST_PACKING * len(content))
        if self.size > most:
            raise UnreadableError(
                f"unpacks to {self.size // 10**6:,} MB, more than the limit of {most // 10**6:,} MB "
                "for a file of its size; save the table as CSV"
            )
        if any(entry.flag_bits & 1 for entry in entries):
            raise UnreadableError("is locked with a password; save it without one")
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise ValueError("it is packed in a way that no spreadsheet uses")

    def __contains__(self, part: str) -> bool:
        return part in self._parts

    def pieces(self, part: str, ending: bytes = b">") -> Iterator[bytes]:
        """A part's XML, cut only after an `ending`, since a sheet may unpack to a gigabyte."""
        if part not in self:
            raise ValueError(f"it lacks its part {part}")
        held: list[bytes] = []
        with self._zip.open(self._parts[part]) as file:
            while block := file.read(1 << 20):
                whole, end, rest = block.rpartition(ending)
                if end:
                    yield b"".join([*held, whole, end])
                    held = []
                held.append(rest)
                if sum(map(len, held)) > _LONGEST_PIECE:
                    raise ValueError(f"one row or cell takes more than {_LONGEST_PIECE // 10**6} MB")
        yield b"".join(held)

    def tree(self, part: str) -> ElementTree.Element:
        """Of a part that is always small."""
        if part in self and self._parts[part].file_size > _LONGEST_PIECE:
            raise ValueError(f"its part {part} takes more than {_LONGEST_PIECE // 10**6} MB")
        return ElementTree.fromstring(b"".join(self.pieces(part)))
