"""The sheets of .xls and .ods files. Calamine reads both, but turns their error cells into blanks."""

import io
from itertools import product

import xlrd
from lxml import etree

from workbooks.files.formats import listed_formats
from workbooks.files.grid import Area, Grid
from workbooks.files.limits import check_extent, damaged, protected
from workbooks.files.package import Element, Package
from xlfuncs.cells import Cell

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


class XlsBook:
    def __init__(self, data: bytes, name: str) -> None:
        try:
            self.book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        except Exception as problem:  # xlrd lets whatever a damaged file causes through
            raise (protected if "encrypted" in str(problem) else damaged)(name) from None
        self.sheets = {sheet.name: not sheet.visibility for sheet in self.book.sheets()}

    def _value(self, cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            return xlrd.xldate_as_datetime(cell.value, self.book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def grid(self, sheet: str, name: str) -> Grid:
        cells = self.book.sheet_by_name(sheet)
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in cells.merged_cells]
        known = {key: number.format_str or "" for key, number in self.book.format_map.items()}
        styles = {index: known.get(style.format_key, "") for index, style in enumerate(self.book.xf_list)}
        codes = {c: [(r, styles.get(x.xf_index, "")) for r, x in enumerate(cells.col(c))] for c in range(cells.ncols)}
        return Grid.of_rows(
            [list(map(self._value, row)) for row in cells.get_rows()], name, merged, listed_formats(codes)
        )


class OdsBook:
    def __init__(self, package: Package) -> None:
        if b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise protected(package.name)
        self.name, content = package.name, package.xml("content.xml")
        self.tables = {table.get(f"{_TABLE}name", ""): table for table in content.iter(f"{_TABLE}table")}
        hidden = content.xpath("//*[*/@*[local-name()='display']='false']/@*[local-name()='name']")
        self.sheets = {name: table.get(f"{_TABLE}style-name") not in hidden for name, table in self.tables.items()}

    def _count(self, element: Element, what: str) -> int:
        text = element.get(f"{_TABLE}number-{what}", "1")
        if not text.isdecimal() or len(text) > 9:
            raise damaged(self.name)
        return int(text)

    @staticmethod
    def _value(cell: Element) -> Cell:
        text = "\n".join(etree.tostring(p, method="text", encoding=str, with_tail=False) for p in cell.iterfind("{*}p"))
        number = cell.get(f"{_OFFICE}value")
        if number is None or text.startswith(("#", "Err:")):
            return (
                cell.get(f"{_OFFICE}date-value")
                or text
                or (f"{_TABLE}formula" in cell.attrib and not len(cell) and "#N/A")
                or None
            )
        try:
            return float(number)
        except ValueError:
            return text

    @staticmethod
    def _code(cell: Element) -> str:
        """Make up a number format that would show the cell as it was saved."""
        shown = "".join(cell.itertext()).strip()
        if cell.get(f"{_OFFICE}value-type") == "percentage":
            return "0%"
        return "0" * len(shown) if shown.isdigit() and shown[0] == "0" else f'0"{shown.strip("0123456789,. ")}"'

    def grid(self, sheet: str, name: str) -> Grid:
        codes: dict[int, list[tuple[int, str]]] = {}
        rows: list[list[Cell]] = []
        merged: list[Area] = []
        top = 0
        for element in self.tables[sheet].iter(f"{_TABLE}table-row"):
            row: list[Cell] = []
            left, repeats = 0, self._count(element, "rows-repeated")
            for cell in element:
                count = self._count(cell, "columns-repeated")
                if (value := self._value(cell)) is not None:
                    check_extent(name, top + repeats, left + count)
                    row += [None] * (left - len(row)) + [value] * count
                    if type(value) is float and (code := self._code(cell)) != '0""':
                        for r, c in product(range(top, top + repeats), range(left, left + count)):
                            codes.setdefault(c, []).append((r, code))
                    last = top + self._count(cell, "rows-spanned") - 1, left + self._count(cell, "columns-spanned") - 1
                    merged += [((top, left), last)] * (last != (top, left))
                left += count
            if row:
                rows += [[]] * (top - len(rows)) + [row] * repeats
            top += repeats
        return Grid.of_rows(rows, name, merged, listed_formats(codes))
