"""The sheets of xlsx, xls and ods files as text, in memory that follows the cells that are filled."""

import lzma
import struct
import zipfile
import zlib
from collections.abc import Callable
from xml.etree import ElementTree
from xml.parsers import expat

from twin.errors import InputError, Problem
from twin.files.text import is_workbook as is_workbook
from twin.files.workbooks import ods, xls, xlsx
from twin.files.workbooks.archive import Archive
from twin.files.workbooks.grid import UNCALCULATED as UNCALCULATED
from twin.files.workbooks.grid import Area as Area
from twin.files.workbooks.grid import Sheet as Sheet
from twin.files.workbooks.grid import SizeBudget, UnreadableError

_DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, ElementTree.ParseError, expat.ExpatError, struct.error,
    LookupError, EOFError, NotImplementedError, ValueError, OverflowError, OSError,
)  # fmt: skip


def read_sheets(content: bytes, name: str, is_wanted: Callable[[str], bool] = bool) -> list[Sheet]:
    """Every sheet that is not empty, or those whose titles are wanted. Each title is offered once."""
    try:
        return _sheets(content, is_wanted)
    except UnreadableError as error:
        raise InputError(Problem(str(error), name)) from None
    except _DAMAGE as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(Problem(f"is not a workbook that can be read: {reason}", name)) from None


def _sheets(content: bytes, is_wanted: Callable[[str], bool]) -> list[Sheet]:
    if not content.startswith(b"PK"):
        return xls.read(content, is_wanted, SizeBudget(len(content)))
    archive = Archive(content)
    if "xl/workbook.xml" in archive:
        return xlsx.read(archive, is_wanted, SizeBudget(archive.size))
    if "content.xml" in archive:
        return ods.read(archive, is_wanted, SizeBudget(archive.size))
    if "xl/workbook.bin" in archive:
        raise UnreadableError("is an xlsb file, whose error cells cannot be seen; save it as xlsx")
    raise ValueError("it is an archive of other files")
