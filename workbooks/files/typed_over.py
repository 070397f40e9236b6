"""Reads back the quantities that a buyer has typed over in one of our orders workbooks."""

from collections import Counter
from collections.abc import Iterator

from workbooks.files.source import Source
from workbooks.files.xlsx import XlsxBook
from xlfuncs.cells import Cell, is_blank, key_of, quoted, text_of
from xlfuncs.intake.tables.table import Table

ORDER_SHEETS = "tradecredit_order"  # a name that each supplier's sheet defines for itself
CODE, UNITS, PLANNED = "Code", "Units", "Planned"  # the headers on those sheets


def _lines(source: Source) -> Iterator[tuple[str, Cell, float]]:
    """Yield the code, the units and the planned units of every line of every order."""
    if not isinstance(book := source.book, XlsxBook) or not source.has_saved_settings:
        return
    names = book.package.book.iterfind("{*}definedNames/{*}definedName")
    book.recalculated = True  # the formulas on these sheets are not needed
    for place in [name.get("localSheetId", "") for name in names if name.get("name") == ORDER_SHEETS]:
        if place.isdecimal() and int(place) < len(book.package.sheets):
            sheet = book.package.sheets[int(place)].name
            rows = iter(zip(*book.grid(sheet, f"{source.name} sheet {sheet}").columns, strict=True))
            headers = next((row for row in rows if {CODE, UNITS, PLANNED} <= set(row)), None)
            for row in rows if headers else ():
                code, units, planned = (row[headers.index(header)] for header in (CODE, UNITS, PLANNED))  # type: ignore[union-attr]
                if type(planned) not in (int, float):
                    break  # the lines have ended
                yield text_of(code), units, planned


def with_typed_quantities(source: Source, items: Table) -> tuple[Table, int]:
    """Put the typed quantities into the column order_now. Return the table, and how many there are."""
    lines = list(_lines(source))
    typed = {key_of(code): 0 if is_blank(units) else units for code, units, planned in lines if units != planned}
    counts = Counter(key_of(code) for code, *_ in lines)
    if unclear := [code for code, *_ in lines if key_of(code) in typed and (not code or counts[key_of(code)] > 1)]:
        raise ValueError(
            f"{source.name} has a quantity typed for {quoted(unclear[0])}, which does not name one line alone. "
            "Give it in a column order_now on the Items sheet, and put the planned quantity back."
        )
    if not typed:
        return items, 0
    index = items.known["order_now"][0] if "order_now" in items.known else len(items.headers)
    before = items.columns[index] if index < len(items.headers) else [None] * items.size
    keys = list(map(key_of, items.text("item")))
    cells = [typed.get(key, cell) for key, cell in zip(keys, before, strict=True)]
    headers, columns = list(items.headers), list(items.columns)
    headers[index : index + 1], columns[index : index + 1] = ["order_now"], [cells]
    units = [*items.units, ""][: len(headers)] if items.units else ()
    return items.revised(headers=headers, columns=columns, units=units), len(typed.keys() & set(keys))
