"""Reads back what a buyer has changed in an orders workbook: a quantity typed over, or a line added or deleted."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from workbooks.files.source import Source
from xlfuncs.cells import Cell, is_blank, quoted, text_of
from xlfuncs.intake.tables.table import Table

if TYPE_CHECKING:  # a run on text files does not load the reader of workbooks
    from workbooks.files.xlsx import XlsxBook

ORDER_LINES = "tradecredit_order"  # each supplier's sheet gives this name to its column of quantities
CODE, UNITS = "Code", "Units"  # headers on those sheets
ALL_ITEMS = "All items"  # the sheet that has what was planned
_COLUMN_RANGE = re.compile(r"!\$([A-Z])\$(\d{1,7})(?::\$[A-Z]\$(\d{1,7}))?$")


def _lines(source: Source, book: "XlsxBook") -> Iterator[tuple[str, Cell]]:
    """Yield the code and the units of every line of every order. A cleared cell is 0."""
    for name in book.package.book.iterfind("{*}definedNames/{*}definedName"):
        place, found = name.get("localSheetId", ""), _COLUMN_RANGE.search(name.text or "")
        if name.get("name") == ORDER_LINES and found and place.isdecimal() and int(place) < len(book.package.sheets):
            sheet, rows = book.package.sheets[int(place)].name, slice(int(found[2]) - 1, int(found[3] or found[2]))
            columns = book.grid(sheet, source.title_of(sheet)).columns
            for units in columns[ord(found[1]) - ord("A") :][:1]:
                for code, cell in zip(columns[0][rows], units[rows], strict=True):
                    yield text_of(code), 0 if is_blank(cell) else cell


def _planned(source: Source, book: "XlsxBook") -> Iterator[tuple[str, Cell]]:
    """Yield the code and the units of every line as it was planned."""
    grid = book.grid(ALL_ITEMS, source.title_of(ALL_ITEMS)) if ALL_ITEMS in book.sheets else None
    columns = {column[0]: column[1:] for column in reversed(grid.columns)} if grid else {}
    if "Item" not in columns or "To order" not in columns:
        raise ValueError(
            f"{source.name} has lost its sheet {ALL_ITEMS}, which shows what was planned. Use another copy."
        )
    return ((text_of(code), units) for code, units in zip(columns["Item"], columns["To order"], strict=True) if units)


def _changes(source: Source, book: "XlsxBook") -> dict[str, Cell]:
    book.recalculated = True  # the formulas on these sheets are not needed
    lines, changes = list(_lines(source, book)), {}
    both: dict[str, tuple[list[Cell], list[Cell]]] = defaultdict(lambda: ([], []))
    for side, found in enumerate([lines, _planned(source, book)] if lines else []):
        for code, units in found:
            both[code][side].extend([units] if units else [])
    for code, (now, planned) in both.items():
        if sorted(map(text_of, now)) != sorted(map(text_of, planned)):
            if not code or max(len(now), len(planned)) > 1:
                raise ValueError(
                    f"{source.name} has a changed quantity for the code {quoted(code)}, which does not name one line "
                    "alone. Undo the change, and give the quantity in a column order_now on the sheet Items."
                )
            changes[code] = now[0] if now else 0
    return changes


def with_typed_quantities(source: Source, items: Table) -> tuple[Table, int]:
    """Put the changed quantities into the column order_now. Return the table, and how many there are."""
    if not source.has_saved_settings or not (typed := _changes(source, cast("XlsxBook", source.book))):
        return items, 0
    codes = items.text("item")
    if unknown := sorted(typed.keys() - set(codes)):
        raise ValueError(f"{source.name} orders {quoted(unknown[0])}, which is not on its sheet Items. Check the code.")
    index = items.known["order_now"][0] if "order_now" in items.known else len(items.headers)
    before = items.columns[index] if index < len(items.headers) else [None] * items.size
    headers, columns = list(items.headers), list(items.columns)
    headers[index : index + 1] = ["order_now"]
    columns[index : index + 1] = [[typed.get(code, cell) for code, cell in zip(codes, before, strict=True)]]
    units = [*items.units, ""][: len(headers)] if items.units else ()
    return replace(items, headers=headers, columns=columns, units=units), len(typed)
