"""A workbook's defined names and tables, turned into plain references."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from openpyxl.utils import column_index_from_string

from workbooks.files.package import LAST_COLUMN, LAST_ROW, Package, Place, address_of, corners
from xlfuncs.cells import column_letters

FORMAT_NAME = "tradecredit_format"  # the defined name that marks a workbook as one of the templates
_PART = re.compile(r"\[((?:'.|[^\[\]'])*)\]|(?<=[,:]) *([^\[\]:, ][^\[\]:]*)")  # XlsxWriter leaves a column bare
_STRUCTURED = re.compile(r"([^\[\]!]*)\[(.*)\]", re.DOTALL)
_AREA = re.compile(r"([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?|([A-Z]{1,3}):([A-Z]{1,3})|(\d+):(\d+)")


class Unsupported(Exception):
    """Why a formula cannot be evaluated."""


def split_sheet(reference: str) -> tuple[str, str]:
    sheet, _, rest = reference.strip().removeprefix("=").rpartition("!")
    return (sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet), rest


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    def at(sheet: str, place: Place, size: Place = (1, 1)) -> "Area":
        return Area(sheet, *place, min(place[0] + size[0] - 1, LAST_ROW), min(place[1] + size[1] - 1, LAST_COLUMN))

    @staticmethod
    def around(areas: Sequence["Area"]) -> "Area":
        sheets, tops, lefts, bottoms, rights = zip(*areas, strict=True)
        return Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights))

    @staticmethod
    def shared_by(areas: Sequence["Area"]) -> "Area | None":
        sheets, tops, lefts, bottoms, rights = zip(*areas, strict=True)
        shared = Area(sheets[0], max(tops), max(lefts), min(bottoms), min(rights))
        return shared if min(shared.size) > 0 else None

    @property
    def first(self) -> Place:
        return self.top, self.left

    @property
    def size(self) -> Place:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def is_whole_columns(self) -> bool:
        return self.top == 1 and self.bottom == LAST_ROW

    def __str__(self) -> str:
        """Spell the area as a formula does."""
        return _spelt(self)


@lru_cache(maxsize=1 << 14)
def _spelt(area: Area) -> str:
    if area.is_whole_columns:
        cells = f"{column_letters(area.left - 1)}:{column_letters(area.right - 1)}"
    elif area.left == 1 and area.right == LAST_COLUMN:
        cells = f"{area.top}:{area.bottom}"
    elif area.top == area.bottom and area.left == area.right:
        cells = address_of(area.top, area.left)
    else:
        cells = f"{address_of(area.top, area.left)}:{address_of(area.bottom, area.right)}"
    return "'{}'!{}".format(area.sheet.replace("'", "''"), cells)


@lru_cache(maxsize=1 << 14)
def _area_in(reference: str) -> Area | None:
    sheet, cells = split_sheet(reference)
    if not (match := _AREA.fullmatch(cells.replace("$", "").upper())):
        return None
    letters = match[1] or match[5] or "A", match[3] or match[1] or match[6] or "XFD"
    digits = match[2] or match[7] or 1, match[4] or match[2] or match[8] or LAST_ROW
    (left, right), (top, bottom) = sorted(map(column_index_from_string, letters)), sorted(map(int, digits))
    return Area(sheet, top, left, bottom, right) if top >= 1 and bottom <= LAST_ROW and right <= LAST_COLUMN else None


@dataclass
class _Table:
    sheet: str
    first: Place
    last: Place
    columns: list[str]
    header_rows: int
    total_rows: int


class References:
    def __init__(self, package: Package) -> None:
        self._sheets = {entry.name.casefold(): entry.name for entry in package.sheets}
        self._names: dict[tuple[str | None, str], tuple[str, str]] = {}  # by scope and name: as spelt, and its text
        scopes = {str(index): entry.name for index, entry in enumerate(package.sheets)}
        for name in package.book.iterfind("{*}definedNames/{*}definedName"):
            spelt = name.get("name", "")
            self._names[scopes.get(name.get("localSheetId", "")), spelt.casefold()] = spelt, name.text or ""
        self._tables: dict[str, _Table] = {}
        for entry in package.sheets:
            for table in map(package.xml, package.linked(entry.part, "table")):
                columns = [column.get("name", "") for column in table.iterfind("{*}tableColumns/{*}tableColumn")]
                self._tables[(table.get("displayName") or table.get("name", "")).casefold()] = _Table(
                    entry.name,
                    *corners(table.get("ref", "")),
                    [column.replace("_x000a_", "\n").casefold() for column in columns],
                    int(table.get("headerRowCount", "1")),
                    int(table.get("totalsRowCount", "0")),
                )

    @cached_property
    def is_template(self) -> bool:
        return self.definition(FORMAT_NAME) is not None

    def sheet_called(self, name: str) -> str | None:
        return self._sheets.get(name.casefold())

    def area(self, reference: str, sheet: str) -> Area | None:
        """Resolve a reference such as A1, Items!$A$1:$B$9, A:B or 1:2, as seen from a sheet."""
        found = _area_in(reference)
        return found and Area(self.sheet_called(found.sheet) or found.sheet or sheet, *found[1:])

    def definition(self, reference: str, sheet: str | None = None) -> str | None:
        """Return what a defined name stands for, seen from a sheet. With no sheet, a name that only one has will do."""
        scope, name = split_sheet(reference)
        name, scopes = name.casefold(), [self.sheet_called(scope) if scope else sheet, None]
        if sheet is None and len(owners := [owner for owner, other in self._names if other == name]) == 1 and not scope:
            scopes += owners
        return next((self._names[s, name][1] for s in scopes if (s, name) in self._names), None)

    def single_cell_names(self) -> list[str]:
        return [
            name for name, text in self._names.values() if re.fullmatch(r".*!\$[A-Z]+\$\d+", text) and ":" not in text
        ]

    def table_area(self, reference: str, sheet: str, place: Place) -> str | None:
        """Resolve a reference such as Items, Items[#All] or Items[[#This Row],[demand]]; None if it is not one."""
        match = _STRUCTURED.fullmatch(reference)
        name, inside = (match[1], match[2]) if match else (reference, "")
        table = self._tables.get(name.casefold()) if name else self._table_at(sheet, place)
        if table is None:
            return None
        this_row, inside = inside.startswith("@"), inside.removeprefix("@")
        parts = (
            list(map("".join, _PART.findall(inside))) if inside.lstrip().startswith("[") else [inside] * bool(inside)
        )
        bands = {part.casefold() for part in parts if part.startswith("#")} | ({"#this row"} if this_row else set())
        top, bottom = table.first[0] + table.header_rows, table.last[0] - table.total_rows
        spans = {"#all": (table.first[0], table.last[0]), "#data": (top, bottom), "#this row": (place[0], place[0])}
        spans |= {"#headers": (table.first[0], top - 1), "#totals": (bottom + 1, table.last[0])}
        try:
            rows = [row for band in bands or {"#data"} for row in spans[band]]
            names = [re.sub("'(.)", r"\1", part).casefold() for part in parts if not part.startswith("#")]
            columns = [table.first[1] + table.columns.index(name) for name in names] or [table.first[1], table.last[1]]
        except (KeyError, ValueError):
            raise Unsupported(f"{reference} names no part of its table") from None
        if any(spans[band][0] > spans[band][1] for band in bands) or (
            "#this row" in bands and not top <= place[0] <= bottom
        ):
            return "#REF!"
        return str(Area(table.sheet, min(rows), min(columns), max(rows), max(columns)))

    def _table_at(self, sheet: str, place: Place) -> _Table | None:
        for table in self._tables.values():
            if table.sheet == sheet and all(
                a <= x <= b for a, x, b in zip(table.first, place, table.last, strict=True)
            ):
                return table
        return None
