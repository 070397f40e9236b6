"""Today's orders as a workbook, as lines to import, and on the screen."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import BinaryIO

import numpy as np
from numpy import nan

from core.search.engine import Progress
from workbooks.files.typed_over import ALL_ITEMS
from workbooks.reports.cash import DEFERRED_SHEET, cash_limit_lines, deferred_sheet
from workbooks.reports.chase import TO_CHASE, chase_lines, chase_sheet
from workbooks.reports.flat import write_flat
from workbooks.reports.input_sheets import left_out, write_sources
from workbooks.reports.order_document import Company, order_document
from workbooks.reports.order_files import OrderFiles, order_files
from workbooks.reports.order_sheet import OrderSheet
from workbooks.reports.orders_sheets import OVERVIEW, overview, sheet_names
from workbooks.reports.orders_text import (
    action_and_reason,
    headline,
    sentence,
    service,
    stopped_items,
    supplier_name,
    warnings,
)
from workbooks.reports.report import Report, as_notes, failure_messages
from workbooks.reports.stock_sheets import EXCESS, REVIEW, excess_sentence, write_stock_sheets
from workbooks.reports.style import exact_money
from workbooks.reports.tables import results_sheet
from workbooks.reports.text_table import column_lines, printable
from workbooks.reports.writer import new_book
from xlfuncs.cells import objects
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.terms.sold_as import Sellers
from xlfuncs.notices import Notice
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.planning.sending import SupplierOrder, supplier_order
from xlfuncs.results.notes import counted, long_date
from xlfuncs.results.purchase_orders import PurchaseOrder, days_after
from xlfuncs.results.table import Results

ATTENTION = "Attention"
_OTHER_SHEETS = (
    OVERVIEW,
    ALL_ITEMS,
    ATTENTION,
    DEFERRED_SHEET,
    TO_CHASE,
    REVIEW,
    EXCESS,
    "How it was read",
    "Settings",
    *(kind.sheet for kind in KINDS.values()),
)
_FIRST = ("item", "description", "supplier", "on_hand", "on_order", "reorder_point", "to_order", "due_days", "note")


@dataclass
class OrdersReport(Report):
    today: TodaysOrders
    company: Company = Company()
    _of_files: list[Notice] = field(default_factory=list, init=False)  # what came up in writing a folder

    @cached_property
    def _sellers(self) -> Sellers:
        return Sellers(self.today.inputs)

    def as_sent(self, order: PurchaseOrder) -> SupplierOrder:
        return supplier_order(self.today, order, self._sellers)

    def order_files(self, order: PurchaseOrder, number: str) -> OrderFiles:
        """Write one order as a PDF and a .csv."""
        sent = self.as_sent(order)
        return order_files(
            order_document(sent, self.today.results, number, self.today.day, self.company), sent.converted
        )

    def files(self, progress: Progress) -> Iterator[tuple[str, bytes]]:
        """Yield two files for each order that is due. On one day, a supplier always gets the same number."""
        suppliers = sorted((order.supplier for order in self.today.orders), key=str.casefold)
        places = {name: place for place, name in enumerate(suppliers, 1)}
        due, notices = [order for order in self.today.orders if len(order.lines)], []
        for order in due:
            parts = self.company.order_prefix, f"{self.today.day:%Y%m%d}", f"{places[order.supplier]:02}"
            files = self.order_files(order, "-".join(filter(None, parts)))
            name = f"{files.name} (below the minimum)" if order.shortfall else files.name
            yield from ((f"{name}.pdf", files.pdf), (f"{name}.csv", files.csv))
            notices += files.notices
        self._of_files = notices

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        """Write a workbook; or the ordered lines as .csv; or a record for every item as .json."""
        if suffix == ".xlsx":
            _write_workbook(file, self, progress)
        else:
            write_flat(file, suffix, order_lines(self.today) if suffix == ".csv" else self.today.items, progress)

    def text(self) -> Iterator[str]:
        for order in self.today.orders:
            if len(order.lines):
                yield from map(printable, _order_text(order, self))
        yield from map(printable, cash_limit_lines(self.today.cash))
        yield from map(printable, chase_lines(self.today))
        yield from map(printable, _overview_lines(self.today))

    def warnings(self) -> list[str]:
        return warnings(self.today)

    def messages(self, written: bool) -> Iterator[str]:
        today = self.today
        yield from as_notes(notice for notice in today.results.notices if not notice.urgent)
        yield from as_notes(self._of_files)
        yield from failure_messages(today.results, today.failed, today.inputs.tables["items"].lines)
        for order in today.orders if written else ():
            if len(order.lines) and (order.shortfall or len(today.missing(order))):
                yield f"{supplier_name(order)}: {action_and_reason(order, today)[1]}"
        if today.cash and written:
            yield today.cash.paragraph

    @property
    def headline(self) -> str:
        return headline(self.today)

    @property
    def complete(self) -> bool:
        return not len(self.today.failed)


def _write_workbook(file: BinaryIO, report: OrdersReport, progress: Progress) -> None:
    today = report.today
    due = {place: order for place, order in enumerate(today.orders) if len(order.lines)}
    names = zip(due.items(), sheet_names(list(due.values()), _OTHER_SHEETS), strict=True)
    sheets = {place: OrderSheet(name, report.as_sent(order), today, report.company) for (place, order), name in names}
    results = today.results
    actions = objects(results.cells("action"))
    not_ordered = (np.flatnonzero(actions == word) for word in ("sold out", "out of season", "stopped"))
    attention = np.concatenate([today.failed, *not_ordered])
    results.notices += left_out(today.inputs)
    with new_book(file, progress) as formats:
        overview(formats, today, {place: sheet.live for place, sheet in sheets.items()})
        for sheet in sheets.values():
            sheet.write(formats)
        deferred_sheet(formats, today.cash)
        chase_sheet(formats, today)
        write_stock_sheets(formats, today)
        if len(attention):
            columns = ("item", "description", "supplier", "status", "on_hand", "note")
            listed = replace(results, sources={name: results[name] for name in columns})
            results_sheet(formats, ATTENTION, listed.take(attention), columns)
        results_sheet(formats, ALL_ITEMS, today.items, _FIRST)
        write_sources(formats, today.inputs)


def order_lines(today: TodaysOrders) -> Results:
    """List the lines that are ordered, by supplier, with their dates."""
    lines = today.results.take(np.concatenate([order.lines for order in today.orders]))
    for name in ("to_order", "packs", "case_pack", "due_days"):
        lines.add(name, lines[name].astype(object))
    lines.add("order_date", objects([today.day.isoformat()] * len(lines)))
    lines.add("delivery_date", objects([day.isoformat() for order in today.orders for day in order.deliveries]))
    return lines


def _overview_lines(today: TodaysOrders) -> Iterator[str]:
    if later := [order for order in today.orders if not len(order.lines)]:
        days = [days_after(today.day, order.days) for order in later]
        yield from column_lines(
            supplier=objects(list(map(supplier_name, later))),
            due_days=np.array([order.days if day else nan for order, day in zip(later, days, strict=True)]),
            order_on=objects([day and day.isoformat() for day in days]),
            note=objects([action_and_reason(order, today)[1] or "nothing to order" for order in later]),
        )
        yield ""
    yield from (*service(today), *stopped_items(today), *excess_sentence(today))


def _order_text(order: PurchaseOrder, report: OrdersReport) -> Iterator[str]:
    today, sent = report.today, report.as_sent(order)
    invoice, currency = sent.invoice, f" {sent.currency}" if sent.rate != 1 else ""
    action, why = action_and_reason(order, today)
    yield f"{supplier_name(order)}: {action.lower()}, {counted(len(order.lines), 'line')}. {sentence(why)}"
    rows, results = order.lines, today.results
    notes = list(map(today.line_note, rows.tolist()))
    named = {name: results[name][rows] for name in ("item", "description", "packs", "to_order")}
    yield from column_lines(**named, unit_cost=_exact_costs(sent.prices), amount=invoice.amounts, note=objects(notes))
    if not np.isnan(order.total):
        discount = f", discount {invoice.discount:,.2f}" if invoice.discount else ""
        sums = f"Goods {invoice.goods:,.2f}{discount}, freight {invoice.freight:,.2f}, total {invoice.total:,.2f}"
        home = f", which is {order.total:,.2f} in {today.inputs.currency or 'your currency'}" if currency else ""
        yield f"{sums}{currency}{home}. Payment terms: {order.terms}."
    if not order.shortfall:
        yield from (f"Pay {due.amount:,.2f} on {long_date(due.day)}. {sentence(due.what)}" for due in order.cash)
    yield ""


def _exact_costs(costs: np.ndarray) -> np.ndarray:
    """Spell out costs that have parts of a cent, so that units times cost still comes to the amount."""
    if np.allclose(costs, costs.round(2), rtol=0, atol=1e-9, equal_nan=True):
        return costs
    return objects([exact_money(cost, ",") for cost in costs.tolist()])
