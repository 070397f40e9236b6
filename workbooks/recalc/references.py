"""A workbook's defined names and tables, turned into plain references."""

import re
from dataclasses import dataclass
from functools import cached_property

from workbooks.files.package import Package, Place, address_of, corners

FORMAT_NAME = "tradecredit_format"  # the defined name that marks a workbook as one of the templates
_PART = re.compile(r"\[((?:'.|[^\[\]'])*)\]|(?<=[,:]) *([^\[\]:, ][^\[\]:]*)")  # XlsxWriter leaves a column bare
_STRUCTURED = re.compile(r"([^\[\]!]*)\[(.*)\]", re.DOTALL)


class Unsupported(Exception):
    """Why a formula cannot be evaluated."""


def split_sheet(reference: str) -> tuple[str, str]:
    sheet, _, rest = reference.strip().removeprefix("=").rpartition("!")
    return (sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet), rest


def area_on(sheet: str, first: Place, last: Place) -> str:
    quoted = sheet.replace("'", "''")
    return f"'{quoted}'!{address_of(*first)}" + f":{address_of(*last)}" * (first != last)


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

    def definition(self, reference: str, sheet: str | None = None) -> str | None:
        """What a defined name stands for, seen from a sheet. From none, a name that only one sheet has will do."""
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
        """The cells of a reference such as Items, Items[#All] or Items[[#This Row],[demand]]; None if it is not one."""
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
        return area_on(table.sheet, (min(rows), min(columns)), (max(rows), max(columns)))

    def _table_at(self, sheet: str, place: Place) -> _Table | None:
        for table in self._tables.values():
            if table.sheet == sheet and all(
                a <= x <= b for a, x, b in zip(table.first, place, table.last, strict=True)
            ):
                return table
        return None
