"""The sheets of an xlsx file. fastexcel reads a copy, mended of what it would pass over or abort on."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import fastexcel
import polars as pl

from twin.files.workbooks import grid
from twin.files.workbooks.archive import Archive
from twin.files.workbooks.grid import Area, Layout, Sheet, SizeBudget, Survey
from twin.files.workbooks.xlsx_places import as_series, column_index, placed

_MOMENT = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d"
_STRINGS, _STYLES = "xl/sharedStrings.xml", "xl/styles.xml"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def read(archive: Archive, is_wanted: Callable[[str], bool], budget: SizeBudget) -> list[Sheet]:
    book = archive.tree("xl/workbook.xml")

    def is_set(element: str, flag: str) -> bool:
        return any(found.get(flag) in ("1", "true") for found in book.iterfind("{*}" + element))

    links = archive.tree("xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
    surveys: dict[str, Survey] = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), "")]
        if is_wanted(title := sheet.get("name", "")):
            part = "xl/" + target.removeprefix("/").removeprefix("xl/")
            surveys[part] = Survey(title, sheet.get("state", "visible") == "visible")
    if not surveys:
        return []
    is_1904, buffer = is_set("workbookPr", "date1904"), io.BytesIO()
    filled: list[tuple[Survey, Layout]] = []
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        strings = _SharedStrings(archive, copy, budget)
        if _STYLES in archive:
            _write(copy, _STYLES, archive.pieces(_STYLES))
        for part, survey in surveys.items():
            mend = _survey(archive, part, survey, is_set("calcPr", "fullCalcOnLoad"))
            if found := placed(partial(_mended, archive, part, mend), survey.title, budget):
                layout, pieces = found
                _write(copy, f"xl/worksheets/{len(filled)}.xml", map(strings.counted, pieces))
                survey.dotted_text |= strings.dotted_text
                filled.append((survey, layout))
        _write_index(copy, len(filled), is_1904)
    try:
        return list(_loaded(buffer.getvalue(), filled, is_1904))
    except BaseException as error:
        # A panic of the library is no Exception, and its class cannot be imported.
        if isinstance(error, fastexcel.FastExcelError) or type(error).__name__ == "PanicException":
            raise ValueError(str(error)) from None
        raise


def _loaded(content: bytes, filled: list[tuple[Survey, Layout]], is_1904: bool) -> Iterator[Sheet]:
    book = fastexcel.read_excel(content)

    def load(place: int, dtype: fastexcel.DType) -> pl.DataFrame:
        return book.load_sheet(place, header_row=None, skip_rows=0, dtypes=dtype).to_polars()

    for place, (survey, (rows, columns)) in enumerate(filled):
        sheet = book.load_sheet(place, header_row=None, skip_rows=0, dtypes="string")
        if not (cells := sheet.to_polars()).is_empty():
            first = sheet.available_columns()[0].absolute_index
            layout = Layout(rows[: cells.height], columns[first : first + cells.width])
            day_zero = grid.DAY_ZERO_1904 if is_1904 else grid.DAY_ZERO_1900
            del sheet  # It holds every cell a second time.
            yield survey.sheet(_exact(cells, partial(load, place)), layout, day_zero)


def _mended(archive: Archive, part: str, mend: Callable[[bytes], bytes]) -> Iterator[bytes]:
    return map(mend, archive.pieces(part, b"row>"))


def _write(copy: zipfile.ZipFile, part: str, pieces: Iterable[bytes]) -> None:
    with copy.open(part, "w") as file:
        file.writelines(pieces)


def _write_index(copy: zipfile.ZipFile, count: int, is_1904: bool) -> None:
    """The copy lists only the sheets that were checked."""

    def links(kind: str, targets: list[str]) -> str:
        each = (
            f'<Relationship Id="r{n}" Type="{_LINKS}/{kind}" Target="{to}"/>' for n, to in enumerate(targets)
        )
        return f"<Relationships>{''.join(each)}</Relationships>"

    sheets = "".join(f'<sheet name="{n}" sheetId="{n + 1}" r:id="r{n}"/>' for n in range(count))
    book = f'<workbookPr date1904="{is_1904:d}"/><sheets>{sheets}</sheets>'
    copy.writestr("xl/workbook.xml", f'<workbook xmlns:r="{_LINKS}">{book}</workbook>')
    copy.writestr("_rels/.rels", links("officeDocument", ["xl/workbook.xml"]))
    copy.writestr(
        "xl/_rels/workbook.xml.rels", links("worksheet", [f"worksheets/{n}.xml" for n in range(count)])
    )


class _SharedStrings:
    """Copies the texts that cells refer to by number, and weighs what those references come to."""

    def __init__(self, archive: Archive, copy: zipfile.ZipFile, budget: SizeBudget) -> None:
        self.budget, self.lengths = budget, pl.Series(dtype=pl.Int64)
        self.dotted_text: set[str] = set()
        if _STRINGS.lower() in archive:
            _write(copy, _STRINGS, map(self._noted, archive.pieces(_STRINGS.lower(), b"si>")))

    def _noted(self, piece: bytes) -> bytes:
        self.dotted_text |= _dotted_text(piece)
        texts = as_series(piece).str.extract_all(r"(?s)si\s*/>|.*?</(?:[\w.-]+:)?si>")[0]
        self.lengths.append(texts.str.len_bytes().cast(pl.Int64))
        # fastexcel makes room for as many as are declared.
        return re.sub(rb"uniqueCount(?=\s*=\s*[\"'])", b"declared", piece)

    def counted(self, piece: bytes) -> bytes:
        cells = as_series(piece).str.extract_all(r"""["']s["'][^<>]*>\s*<(?:[\w.-]+:)?v>\d+""")[0]
        numbers = cells.str.extract(r"(\d+)$").cast(pl.Int64, strict=False)
        self.budget.take(0, int(self.lengths.gather(numbers.filter(numbers < len(self.lengths))).sum()))
        return piece


def _dotted_text(piece: bytes) -> set[str]:
    opening = r'<(?:\w+:)?t(?: [^<>]*)?>|"str"[^<>]*>(?:<f[^<]*</f>)?<v>'
    found = as_series(piece).str.extract_all(rf"(?:{opening})\s*{grid.DOTTED}\s*<")[0]
    return set(found.str.extract(rf"({grid.DOTTED})\s*<$"))


def _exact(cells: pl.DataFrame, load_as: Callable[[fastexcel.DType], pl.DataFrame]) -> pl.DataFrame:
    """As text, fastexcel gives a duration as a date and a number to nine decimals.

    Asking for another type parses the sheet again, so that is done only where a cell calls for it.
    """

    def holding(pattern: str) -> list[str]:
        return [column.name for column in cells if column.str.contains(pattern).any()]

    if names := holding(r"^(18|19[0-4])\d+-\d\d-\d\d \d\d:"):
        spans = load_as("duration")
        cells = cells.with_columns(_clock_text(spans[name]).fill_null(cells[name]) for name in names)
    if names := holding(small := r"^-?0\.000\d+$"):
        values = load_as("float")
        cells = cells.with_columns(
            pl.when(pl.col(name).str.contains(small)).then(values[name].cast(pl.String)).otherwise(name)
            for name in names
        )
    # A series of times filled down a column drifts, so that 13:00 is held as 12:59:59.999.
    for name in holding(rf"^{_MOMENT}\.\d+$|^[\d-]{{10}}T[\d:]{{8}}$"):
        written = pl.col(name).str.extract(rf"^({_MOMENT}(?:\.\d+)?)$").str.replace("T", " ")
        moment = written.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False).dt.round("1s")
        cells = cells.with_columns(moment.dt.strftime("%Y-%m-%d %H:%M:%S").fill_null(pl.col(name)))
    return cells


def _clock_text(spans: pl.Series) -> pl.Series:
    span = pl.first()
    seconds = (span.dt.total_milliseconds().abs() + 500) // 1000
    sign = pl.when(span.dt.total_milliseconds() <= -500).then(pl.lit("-")).otherwise(pl.lit(""))
    minute, second = (part.cast(pl.String).str.zfill(2) for part in (seconds // 60 % 60, seconds % 60))
    written = pl.when(span < grid.LONGEST_DURATION).then(
        pl.format("{}{}:{}:{}", sign, seconds // 3600, minute, second)
    )
    return spans.to_frame().select(written.alias(spans.name)).to_series()


def _survey(
    archive: Archive, part: str, survey: Survey, awaits_calculation: bool
) -> Callable[[bytes], bytes]:
    """Fills in the survey. Gives what turns error cells, which fastexcel reads as empty, into text cells."""
    root = re.search(rb"<(\w+:)worksheet\b", next(archive.pieces(part))[:2000])
    prefix = root[1] if root else b""

    def pattern(source: bytes) -> re.Pattern[bytes]:
        """Here ~ stands for the prefix that some programs give every tag."""
        return re.compile(source.replace(b"~", prefix))

    formula = rb"<~f\b(?:[^<>]*/>|[^<>]*>[^<]*</~f>)\s*+"
    any_formula, no_result = pattern(rb"<~f[ >/]"), pattern(formula + rb"(?!<~v\b[^<>/]*>[^<]|<~is\b)")
    real_result = pattern(formula + rb"<~v\b[^<>/]*>(?!0?<)")
    formula_cell = pattern(
        rb"<~c\b([^<>]*)(?<!/)>\s*" + formula + rb"(<~v\b[^<>]*/>|<~v\b[^<>]*>([^<]*)</~v>)?"
    )
    hidden = pattern(rb"""<~row\b[^<>]*\shidden=["'](?:1|true)""")
    merged = pattern(rb"""<~mergeCell\s[^<>]*ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
    cell_type = re.compile(rb"""\st=["'](\w+)["']""")
    error_type = pattern(rb"""(<~c\b[^<>]*\st=["'])e(?=["'])""")

    def has_errors(piece: bytes) -> bool:
        return b't="e"' in piece or b"t='e'" in piece

    def mark_formula(cell: re.Match[bytes], no_results: bool) -> bytes:
        is_empty_text = cell[2] and cell_type.findall(cell[1]) == [b"str"]
        if is_empty_text or b"inlineStr" in cell[1] or (cell[3] and not no_results):
            return cell[0]
        marked = b'<~c%s t="str"><~v>%s</~v>'.replace(b"~", prefix)
        return marked % (cell_type.sub(b"", cell[1]), grid.UNCALCULATED.encode())

    def mend(piece: bytes, no_results: bool = False) -> bytes:
        if no_results or no_result.search(piece):
            piece = formula_cell.sub(lambda cell: mark_formula(cell, no_results), piece)
        return error_type.sub(rb"\1str", piece) if has_errors(piece) else piece

    has_formulas = has_results = False
    for piece in archive.pieces(part, b"row>"):
        if any_formula.search(piece):
            has_formulas = True
            has_results = has_results or bool(real_result.search(piece))
        if b"inlineStr" in piece or b'"str"' in piece:
            survey.dotted_text |= _dotted_text(piece)
        if b"hidden=" in piece:
            survey.hidden_rows += len(hidden.findall(piece))
        if b"mergeCell" in piece:
            survey.merged += (
                Area(int(top) - 1, int(bottom) - 1, column_index(left), column_index(right))
                for left, top, right, bottom in merged.findall(piece)
            )
    # A program that cannot calculate stores 0 for every formula, and asks for a calculation on opening.
    no_results = awaits_calculation and has_formulas and not has_results
    return partial(mend, no_results=no_results)
