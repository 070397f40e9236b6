"""The first sheet of the orders workbook. Its totals follow the quantities on the suppliers' sheets."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from core.decisions.invoices import running_total
from workbooks.files.xml_text import ESCAPE_LOOKALIKE, FORBIDDEN, fitted
from workbooks.reports.input_sheets import sources_sentence
from workbooks.reports.order_layout import NOT_READY, SEND
from workbooks.reports.order_sheet import LiveOrder
from workbooks.reports.orders_text import (
    action_and_reason,
    headline,
    more_headlines,
    other_notices,
    sentence,
    service,
    supplier_name,
    warnings,
)
from workbooks.reports.page import Formula, ReportPage, width_for
from workbooks.reports.rows_xml import LINE
from workbooks.reports.stock_sheets import pointers
from workbooks.reports.style import COUNT, DATE, MONEY
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import Cell
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.notes import long_date
from xlfuncs.results.purchase_orders import PurchaseOrder, days_after

OVERVIEW = "Overview"
# Besides what Excel forbids, XlsxWriter trips over a ! and over a word that it takes for a function, such as SORT(.
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\!]|(?<=\w)(?=\()")
_LONGEST_NAME = 31  # of a sheet
_TYPED_OVER = (
    "Quantities have been typed over. The totals follow them; for new notes, cash and PDFs, "
    "give this workbook to tradecredit orders."
)


def sheet_names(orders: Sequence[PurchaseOrder], reserved: Sequence[str]) -> list[str]:
    """Name each order's sheet after its supplier, within Excel's rules for sheet names."""
    names, taken = [], {name.casefold() for name in (*reserved, "History")}  # Excel keeps that one for itself
    for order in orders:
        name = ESCAPE_LOOKALIKE.sub(" ", FORBIDDEN.sub(" ", _NOT_IN_A_NAME.sub(" ", supplier_name(order))))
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


def overview(formats: ReportBook, today: TodaysOrders, live: Mapping[int, LiveOrder]) -> None:
    """Write the sheet. `live` has the sheet of each order that has one, by its place in `today.orders`."""
    sums = width_for(float(np.nansum([order.goods for order in today.orders])), 13)
    page = ReportPage(formats, OVERVIEW, (26, 14, sums, 7, sums, sums - 2, 11, sums, 13, 60, 11), 10)
    page.title(f"Orders for {long_date(today.day)}")
    page.say(f"From {sources_sentence(today.inputs)}", "remark")
    for warning in warnings(today):
        page.say(warning, "alert")
    page.next()
    top, page.row = page.row, page.row + 1  # the headline needs the rows of the suppliers, so it is written after them
    first = _suppliers(page, today, live)
    end, last, page.row = page.row, first + len(today.orders) - 1, top
    page.say(_live_headline(today, first, last) if live else headline(today), "lead")
    if live:
        page.say(Formula(f'=IF(SUM(K{first}:K{last})>0,"{_TYPED_OVER}","")', ""), "alert")
    page.row = end
    if today.cash:
        page.section("The cash limit")
        page.say(today.cash.paragraph)
    _cash(page, today)
    page.listing(
        "Service and what it costs", service(today) or ["No service target is set, so there is no safety stock."]
    )
    page.listing("What else to look at", pointers(today))
    page.listing("Notes on the input", other_notices(today), "remark")
    page.sheet.print_area(0, 0, page.row - 1, page.printed - 1)


def _live_headline(today: TodaysOrders, first: int, last: int) -> Formula:
    def count(status: str) -> tuple[str, str]:
        number = f'COUNTIF(B{first}:B{last},"{status}")'
        return number, f'{number}&IF({number}=1," order"," orders")'

    (ready, ready_words), (short, short_words) = count(SEND), count(NOT_READY)
    is_priced = not any(np.isnan(order.total) for order in today.orders)
    total = f'&", for "&FIXED(H{last + 1},2)' if is_priced else ""
    text = f'=IF({ready}=0,"No order to send today",{ready_words}&" to send today"{total})&"."'
    text += f'&IF({short}=0,""," "&{short_words}&" due but below the minimum.")'
    for piece in re.findall(".{1,120}", "".join(f" {more}" for more in more_headlines(today))):  # Excel allows 255
        text += '&"{}"'.format(piece.replace('"', '""'))
    return Formula(text, headline(today))


def _suppliers(page: ReportPage, today: TodaysOrders, live: Mapping[int, LiveOrder]) -> int:
    """Write a row for each supplier, and their total. Return the number of the first."""
    page.section("Suppliers")
    numbers = {"Supplier": "", "What to do": "", "Order on": DATE, "Lines": COUNT}
    numbers |= dict.fromkeys(("Goods", "Discount", "Freight", "Total"), MONEY) | {"Delivery": DATE, "Note": ""}
    formats = list(numbers.values())
    if live:
        page.put(10, "Typed over", "header", "right")
    page.cells(list(numbers), formats, "header")
    first = page.row + 1
    for index, order in enumerate(today.orders):
        action, why = action_and_reason(order, today)
        cells: list[Cell] = [action, days_after(today.day, order.days), *[None] * 6]
        if sheet := live.get(index):
            page.sheet.write_url(page.row, 1, f"internal:{sheet.prefix}A1", None, action, "Go to the order")
            page.put(10, sheet.typed_over, "remark", number="#,##0;;")
            cells = [sheet.status, cells[1], *sheet.sums, max(order.deliveries)]
        page.cells([supplier_name(order), *cells, sentence(why)], formats, "ruled")
    if live:
        for status, style in ((SEND, "good"), (NOT_READY, "bad")):
            rule = {"type": "cell", "criteria": "==", "value": f'"{status}"', "format": page.formats(style)}
            page.sheet.conditional_format(f"B{first}:B{page.row}", rule)
        sums = []
        for place, letter in enumerate("DEFGH"):
            text = f'=SUMIF(B{first}:B{page.row},"{SEND}",{letter}{first}:{letter}{page.row})'
            parts = [sheet.sums[place] for sheet in live.values() if sheet.status.value == SEND]
            total = running_total([0, *(part.value for part in parts if part)])[-1]
            sums.append(Formula(text, total) if all(parts) else None)
        page.cells(["To send today", None, None, *sums, None, None], formats, "total")
    return first


def _cash(page: ReportPage, today: TodaysOrders) -> None:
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
