"""The sheets of an .xlsx file.

Calamine reads the values, quickly. It gives a blank both for an error and for a formula that
was never calculated, and it allots memory for the whole rectangle up to the farthest cell, so
the sheet's XML is looked over first.
"""

import io
import re
from collections.abc import Callable
from functools import cached_property, partial

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string
from python_calamine import CalamineWorkbook

from workbooks.files.grid import Grid
from workbooks.files.limits import check_extent, damaged
from workbooks.files.package import Package
from xlfuncs.cells import column_letters

_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")
_FORMULA = re.compile(rb"f[ >/](?<=[<:]..)")  # a search that starts with a rare letter is many times quicker
_NO_VALUE = re.compile(
    rb"""<(?:\w+:)?c(?![^<>]*\bt=["']str)\b[^<>]*>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)(?!\s*<(?:\w+:)?v>[^<])"""
)
_FILLED = rb"""r=["']%s["'][^<>]*(?<!/)>"""  # the start of a cell that has content
_WIDE = re.compile(_FILLED % rb"([A-Z]{2,})\d+")
_DEEP = re.compile(_FILLED % rb"[A-Z]+(\d{6,})")
_STYLED = rb"""r=["']%s(\d{1,9})["'][^<>]*?\ss\s*=\s*["'](\d+)"""
_ADDRESS_NOT_FIRST = re.compile(rb"""c\s(?<=[<:]..)(?!r=["'])""", re.DOTALL)
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s/>])([^<>]*)>")
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Z]{0,3})(\d{1,9})["']""")
_NARROW = 26  # columns


def _with_addresses_first(xml: bytes) -> bytes:
    """Start every cell with its address, as the searches above expect. A file may put it later, or leave it out."""
    row = column = 0

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        stated = _ADDRESS.search(tag[2])
        if tag[1] == b"row":
            row, column = int(stated[2]) if stated else row + 1, 0
            return tag[0]
        column = column_index_from_string(stated[1].decode()) if stated and stated[1] else column + 1
        address = b' r="%s%d"' % (column_letters(column - 1).encode(), int(stated[2]) if stated else row)
        return tag[0][: tag.end(1) - tag.start()] + address + _ADDRESS.sub(b"", tag[2]) + b">"

    return _ROW_OR_CELL.sub(addressed, xml) if _ADDRESS_NOT_FIRST.search(xml) else xml


class XlsxBook:
    def __init__(self, package: Package) -> None:
        self.package, self.recalculated = package, False
        self.sheets = {entry.name: entry.visible for entry in package.sheets if entry.is_grid}

    def _is_uncalculated(self, xml: bytes) -> bool:
        """Detect formulas that were saved with no value, or with 0 and a request to recalculate on loading."""
        if self.recalculated or not _FORMULA.search(xml):
            return False
        settings = self.package.book.find("{*}calcPr")
        return (settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")) or bool(_NO_VALUE.search(xml))

    @cached_property
    def _codes(self) -> list[str]:
        """The number format of each cell style."""
        for styles in map(self.package.xml, self.package.linked(self.package.book_part, "styles")):
            codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
            codes |= {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
            return [codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
        return []

    def _formats(self, xml: bytes, column: int, matters: Callable[[str], bool]) -> list[tuple[int, str]]:
        codes = {b"%d" % style: code for style, code in enumerate(self._codes) if matters(code)}
        cells = re.findall(_STYLED % column_letters(column).encode(), xml) if codes else []
        return [(int(row) - 1, codes[style]) for row, style in cells if style in codes]

    def grid(self, sheet: str, name: str) -> Grid:
        part = next(entry.part for entry in self.package.sheets if entry.name == sheet)
        rows = filled = 0
        for piece in self.package.pieces(part):  # before any of it is held
            rows, filled = rows + piece.count(b"</row>") + piece.count(b":row>"), filled + piece.count(b"c>")
            check_extent(name, rows, 1, filled)
        xml = _with_addresses_first(self.package.read(part))
        columns = max((column_index_from_string(m[1][:3].decode()) for m in _WIDE.finditer(xml)), default=_NARROW)
        if columns > _NARROW:
            check_extent(name, 1, columns)
        rows = max((int(match[1][:12]) for match in _DEEP.finditer(xml)), default=0)
        check_extent(name, rows, columns)
        if self._is_uncalculated(xml):
            from workbooks.recalc import recalculate  # loads the formula engine

            recalculate(self.package, {})
            self.recalculated = True
            return self.grid(sheet, name)
        shown = {part: _ERROR_TYPE.sub(rb"\1str\2", xml)} if b't="e"' in xml or b"t='e'" in xml else {}
        data = self.package.packed(shown, compress=False) if shown or self.package.changed else self.package.data
        try:
            cells = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(sheet)
            values, merged = cells.to_python(skip_empty_area=False), cells.merged_cell_ranges or []
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException:  # a panic in the reader is no Exception
            raise damaged(self.package.name) from None
        return Grid.of_rows(values, name, merged, partial(self._formats, xml))
