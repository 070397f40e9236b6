"""Today's orders as a workbook: an overview for the buyer, and a sheet to send to each supplier that is due."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from core.decisions.invoices import running_total
from core.decisions.stock.safety import WEEK
from workbooks.files.xml_text import ESCAPE_LOOKALIKE, FORBIDDEN, fitted
from workbooks.reports.orders_text import (
    action_and_reason,
    headline,
    long_date,
    sentence,
    service,
    stopped_items,
    supplier_name,
)
from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import COUNT, MONEY, ready_to_print
from workbooks.reports.tables import lines_needed, write_text
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import Cell
from xlfuncs.notices import Audience, worded
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.notes import amount
from xlfuncs.results.purchase_orders import PurchaseOrder, days_after

OVERVIEW = "Overview"
DATE = "d mmm yyyy"
_LONGEST_NAME = 31  # of a sheet
_BESIDE = 8  # the first column to the right of an order


class _Sheet:
    """A sheet that is written from the top down. Rows grow to fit their text."""

    def __init__(self, formats: ReportBook, name: str, widths: Sequence[float], printed: int) -> None:
        self.formats, self.widths, self.printed, self.row = formats, widths, printed, 0
        self.lines = 1  # that the current row needs
        self.sheet = formats.book.add_worksheet(name)
        self.sheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        ready_to_print(self.sheet)

    def put(self, column: int, cell: Cell, *styles: str, number: str = "", last: int | None = None) -> None:
        """Write a cell in the current row, merged up to the column `last`."""
        if isinstance(cell, dt.date):
            number = DATE
        style = self.formats("wrap" if isinstance(cell, str) else "top", *styles, number=number)
        if last is not None and last > column:
            self.sheet.merge_range(self.row, column, self.row, last, "", style)
        if isinstance(cell, str) and cell:
            write_text(self.sheet, self.row, column, cell, style)
            width = sum(self.widths[column : (last or column) + 1]) - 1 - 2 * ("indent" in styles)
            self.lines = max(self.lines, lines_needed(cell, width / (1.2 if cell.isupper() else 1)))
        else:
            self.sheet.write(self.row, column, None if cell == "" or cell != cell else cell, style)

    def next(self, height: float = LINE) -> None:
        self.sheet.set_row(self.row, min(height * self.lines, 409))
        self.row, self.lines = self.row + 1, 1

    def say(self, text: str, *styles: str, height: float = LINE) -> None:
        self.put(0, text, *styles, last=self.printed - 1)
        self.next(height)

    def section(self, title: str) -> None:
        self.next()
        self.say(title, "section", height=19)

    def cells(self, cells: Sequence[Cell], numbers: Sequence[str], *styles: str) -> None:
        """Write a row of a table. A column with no number format holds text."""
        for column, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
            side = "right" if number else "indent" if column else "left"
            self.put(column, cell, *styles, side, number=number)
        self.next(LINE + 1)


def _room_for(largest: float, least: int) -> int:
    return max(len(f"{largest:,.2f}") + 2, least)


def sheet_names(orders: Sequence[PurchaseOrder], reserved: Sequence[str]) -> list[str]:
    """Name each order's sheet after its supplier, within Excel's rules for sheet names."""
    names, taken = [], {name.casefold() for name in (*reserved, "History")}  # Excel keeps that one for itself
    for order in orders:
        name = ESCAPE_LOOKALIKE.sub(" ", FORBIDDEN.sub(" ", re.sub(r"[\[\]:*?/\\]", " ", supplier_name(order))))
        stem = " ".join(name.split()).strip("' ") or "Order"
        name, copy = _cut(stem, _LONGEST_NAME), 1
        while name.casefold() in taken:
            copy += 1
            name = f"{_cut(stem, _LONGEST_NAME - len(f' ({copy})'))} ({copy})"
        taken.add(name.casefold())
        names.append(name)
    return names


def _cut(name: str, length: int) -> str:
    """Shorten a name, which may not end in an apostrophe."""
    return fitted(name, length).strip("' ")


def overview(formats: ReportBook, today: TodaysOrders, sheets: dict[int, str]) -> None:
    """Write the first sheet. `sheets` names the sheet of each order that has one, by its place in `today.orders`."""
    sums = _room_for(float(np.nansum([order.goods for order in today.orders])), 13)
    page = _Sheet(formats, OVERVIEW, (26, 14, sums, 7, sums, sums - 2, 11, sums, 13, 60), 10)
    page.say(f"Orders for {long_date(today.day)}", "title", height=24)
    sources, currency = "; ".join(table.name for table in today.inputs.tables.values()), today.inputs.currency
    page.say(f"From {sources}. Amounts are in {currency}." if currency else f"From {sources}.", "remark")
    page.next()
    page.say(headline(today), "lead")
    _suppliers(page, today, sheets)
    _cash(page, today)
    page.section("Service and what it costs")
    for text in service(today) or ["No service target is set, so there is no safety stock."]:
        page.say(text)
    for text in stopped_items(today):
        page.say(f"{text} See the sheet Attention.")
    if today.results.notices:
        page.section("Notes on the input")
        for notice in worded(today.results.notices, Audience.TERMINAL):
            page.say(notice, "remark")


def _suppliers(page: _Sheet, today: TodaysOrders, sheets: dict[int, str]) -> None:
    page.section("Suppliers")
    headers = (
        "Supplier",
        "What to do",
        "Order on",
        "Lines",
        "Goods",
        "Discount",
        "Freight",
        "Total",
        "Delivery",
        "Note",
    )
    numbers = ("", "", DATE, COUNT, MONEY, MONEY, MONEY, MONEY, DATE, "")
    page.cells(headers, numbers, "header")
    for index, order in enumerate(today.orders):
        action, why = action_and_reason(order, today)
        figures: list[Cell] = [None] * 6
        if len(order.lines):
            figures = [len(order.lines), order.goods, order.discount, order.freight, order.total, max(order.deliveries)]
        row, name = page.row, supplier_name(order)
        page.cells([name, action, days_after(today.day, order.days), *figures, sentence(why)], numbers, "ruled")
        if index in sheets:
            target = f"internal:'{sheets[index].replace(chr(39), chr(39) * 2)}'!A1"
            style = page.formats("wrap", "ruled", "indent", "bad" if order.shortfall else "good")
            page.sheet.write_url(row, 1, target, style, action, "Go to the order")
    if ready := today.ready:
        sums = [
            running_total([getattr(order, name) for order in ready])[-1]
            for name in ("goods", "discount", "freight", "total")
        ]
        lines = sum(len(order.lines) for order in ready)
        page.cells(["To send today", None, None, lines, *sums, None, None], numbers, "total")


def _cash(page: _Sheet, today: TodaysOrders) -> None:
    dues = sorted((due.day, supplier_name(order), due.amount, due.what) for order in today.ready for due in order.cash)
    if not dues:
        return
    page.section("Cash that falls due on today's orders")

    def row(cells: Sequence[Cell], style: str) -> None:
        name, day, value, running, what = cells
        page.put(0, name, style, "left")
        page.put(1, day, style, "right")
        page.put(2, value, style, "right", number=MONEY)
        page.put(3, running, style, "right", number=MONEY, last=4)
        page.put(5, what, style, "indent", last=9)
        page.next(LINE + 1)

    row(("Supplier", "Pay on", "Amount", "Running total", "Instalment"), "header")
    for (day, name, value, what), running in zip(dues, running_total([due[2] for due in dues]), strict=True):
        row((name, day, value, running, what), "ruled")


def order_sheet(formats: ReportBook, name: str, order: PurchaseOrder, today: TodaysOrders) -> None:
    """Write the order as the supplier will see it. The buyer's notes go beside it, and on a page of their own."""
    units = _room_for(today.results["to_order"][order.lines].max(), 9)
    widths = (15, 47, units, 11, units, _room_for(order.unit_costs.max(), 9) + 2, _room_for(order.goods, 13))
    page = _Sheet(formats, name, (*widths, 3, 10, 10, 10, 120), len(widths))
    page.sheet.set_portrait()
    page.sheet.set_start_page(1)
    page.sheet.set_footer("&L&A&RPage &P")
    _remarks_beside(page, order, today)
    _heading(page, order, today)
    lines = _Lines(page, order, today)
    lines.write_all()
    _totals(page, order)
    page.next()
    page.put(0, "Signed", "lead", "bottom")
    page.put(1, None, "ruled")
    page.next(2 * LINE)
    _for_the_buyer(page, lines, order, today)
    page.sheet.print_area(0, 0, page.row - 1, page.printed - 1)


def _remarks_beside(page: _Sheet, order: PurchaseOrder, today: TodaysOrders) -> None:
    """Write the buyer's remarks where they are seen on opening the sheet, and are not printed."""
    write_text(page.sheet, 0, _BESIDE, "For the buyer, and not printed", page.formats("section"))
    if why := action_and_reason(order, today)[1]:
        style = page.formats("alert" if len(today.missing(order)) else "lead")
        write_text(page.sheet, 1, _BESIDE, sentence(why), style)


def _heading(page: _Sheet, order: PurchaseOrder, today: TodaysOrders) -> None:
    """Write the head of the order. What the files do not say is left as a line to write on."""
    page.say("Purchase order", "title", height=24)
    if order.shortfall:
        page.say(sentence(order.note), "alert")
    for label, value in (
        ("Supplier", order.supplier),
        ("Order date", long_date(today.day)),
        ("Delivery by", " to ".join(map(long_date, sorted({min(order.deliveries), max(order.deliveries)})))),
        ("Payment terms", order.terms),
        *([("Currency", today.inputs.currency)] if today.inputs.currency else []),
        ("Order number", ""),
        ("Ordered by", ""),
        ("Deliver to", ""),
    ):
        page.put(0, label, "lead", "top" if value else "bottom")
        page.put(1, value, "indent" if value else "ruled", last=page.printed - 1 if value else None)
        page.next(LINE if value else LINE + 4)
    page.next()


class _Lines:
    """The table of an order's lines."""

    def __init__(self, page: _Sheet, order: PurchaseOrder, today: TodaysOrders) -> None:
        self.page, self.today = page, today
        names = ("item", "description", "packs", "case_pack", "to_order")
        columns = [
            column.tolist()
            for column in (*(today.results[name][order.lines] for name in names), order.unit_costs, order.amounts)
        ]
        self.cells = dict(zip(order.lines.tolist(), zip(*columns, strict=True), strict=True))
        units = COUNT if all(pack.is_integer() for pack in columns[3]) else "#,##0.0##"
        in_cents = np.allclose(order.unit_costs, order.unit_costs.round(2), rtol=0, atol=1e-9)
        self.numbers = ("", "", COUNT, units, units, MONEY if in_cents else f"{MONEY}0###", MONEY)

    def write_all(self) -> None:
        page, today, results = self.page, self.today, self.today.results
        for place, header in enumerate(("On hand", "On order", "A week", "Why"), _BESIDE):
            page.put(place, header, "header", "indent" if header == "Why" else "right")
        page.sheet.repeat_rows(page.row)
        headers = ("Code", "Description", "Packs", "Pack size", "Units", "Unit cost", "Amount")
        page.cells(headers, self.numbers, "header")
        for row, cells in self.cells.items():
            page.put(_BESIDE, results["on_hand"][row], "remark", number=COUNT)
            page.put(_BESIDE + 1, results["on_order"][row], "remark", number=COUNT)
            page.put(_BESIDE + 2, results["demand"][row] * WEEK, "remark", number="#,##0.0")
            style = page.formats("top", "indent", "wary" if today.review[row] else "remark")
            write_text(page.sheet, page.row, _BESIDE + 3, today.line_note(row), style)
            page.cells(cells, self.numbers, "ruled")

    def write_with_note(self, row: int, note: str) -> None:
        """Write an item, as its order line if it has one, with a note under it."""
        labels = (self.today.results[name][row] for name in ("item", "description"))
        self.page.cells(self.cells.get(row) or (*labels, *[None] * 5), self.numbers)
        self.page.put(0, None, "ruled")
        self.page.put(1, sentence(note), "remark", "indent", "ruled", last=self.page.printed - 1)
        self.page.next()


def _totals(page: _Sheet, order: PurchaseOrder) -> None:
    discount = f"Discount of {amount(100 * order.discount_rate)}%" if order.discount_rate else "Discount"
    for label, value, styles in (
        ("Goods", order.goods, ()),
        (discount, 0.0 - order.discount, ()),
        ("Freight", order.freight, ()),
        ("Total", order.total, ("total",)),
    ):
        page.put(3, label, *styles, "right", last=5)
        page.put(6, value, *styles, number=MONEY)
        page.next(LINE + 1)


def _for_the_buyer(page: _Sheet, lines: _Lines, order: PurchaseOrder, today: TodaysOrders) -> None:
    results, largest_first = today.results, order.lines[np.argsort(-order.amounts, kind="stable")]
    passed_over = np.setdiff1d(order.rows[~results.failed[order.rows]], order.lines)
    lists = (
        ("Missing from this order, since they could not be planned", today.missing(order), results["note"]),
        ("Lines for review, the largest first", largest_first[today.review[largest_first] != ""], today.review),
        ("Not ordered, but for review", passed_over[today.review[passed_over] != ""], today.review),
    )
    if not any(len(rows) for _, rows, _ in lists):
        return
    page.sheet.set_h_pagebreaks([page.row])
    page.say("For the buyer: do not send this page, or those after it", "alert")
    for title, rows, notes in lists:
        if len(rows):
            page.section(title)
        for row in rows.tolist():
            lines.write_with_note(row, notes[row])
