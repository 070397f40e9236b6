"""Today's orders as a workbook, as lines to import, and on the screen."""

from collections.abc import Sequence
from dataclasses import replace
from typing import BinaryIO, TextIO

import numpy as np
from numpy import nan

from core.search.engine import Progress
from workbooks.reports.input_sheets import left_out, write_sources
from workbooks.reports.orders_sheets import OVERVIEW, order_sheet, overview, sheet_names
from workbooks.reports.orders_text import left_alone, long_date, sentence, service, standing, supplier_name
from workbooks.reports.printed import print_table
from workbooks.reports.tables import results_sheet
from workbooks.reports.writer import new_book
from xlfuncs.cells import objects
from xlfuncs.functions.orders import TodaysOrders
from xlfuncs.results.notes import counted
from xlfuncs.results.purchase_orders import PurchaseOrder, days_after
from xlfuncs.results.table import Results

ALL_ITEMS, ATTENTION = "All items", "Attention"
_OTHER_SHEETS = (OVERVIEW, ALL_ITEMS, ATTENTION, "How it was read", "Settings", "Items", "Terms", "Suppliers", "Sales")
_FIRST = ("item", "description", "supplier", "on_hand", "on_order", "reorder_point", "to_order", "due_days", "note")


def write_orders(file: BinaryIO, today: TodaysOrders, progress: Progress | None = None) -> None:
    due = {place: order for place, order in enumerate(today.orders) if len(order.lines)}
    names = dict(zip(due, sheet_names(list(due.values()), _OTHER_SHEETS), strict=True))
    results = today.results
    actions = objects(results.cells("action"))
    attention = np.concatenate([today.failed, *(np.flatnonzero(actions == word) for word in ("sold out", "stopped"))])
    results.notices += left_out(today.inputs)
    with new_book(file, progress) as formats:
        overview(formats, today, names)
        for place, order in due.items():
            order_sheet(formats, names[place], order, today)
        if len(attention):
            columns = ("item", "description", "supplier", "status", "on_hand", "note")
            listed = replace(results, sources={name: results[name] for name in columns})
            results_sheet(formats, ATTENTION, listed.take(attention), columns)
        results_sheet(formats, ALL_ITEMS, today.items, _FIRST)
        write_sources(formats, today.inputs)


def order_lines(today: TodaysOrders) -> Results:
    """A row for each line that is ordered, by supplier, with its dates. Whole numbers are written as such."""
    lines = today.results.take(np.concatenate([order.lines for order in today.orders]))
    for name in ("to_order", "packs", "case_pack", "due_days"):
        lines.add(name, lines[name].astype(object))
    lines.add("order_date", objects([today.day.isoformat()] * len(lines)))
    lines.add("delivery_date", objects([day.isoformat() for order in today.orders for day in order.deliveries]))
    return lines


def print_orders(out: TextIO, today: TodaysOrders) -> None:
    for order in today.orders:
        if len(order.lines):
            _print_order(out, order, today)
    if later := [order for order in today.orders if not len(order.lines)]:
        days = [days_after(today.day, order.days) for order in later]
        _print(
            out,
            supplier=objects(list(map(supplier_name, later))),
            due_days=np.array([order.days if day else nan for order, day in zip(later, days, strict=True)]),
            order_on=objects([day and day.isoformat() for day in days]),
            note=objects([standing(order, today)[1] or "nothing to order" for order in later]),
        )
        out.write("\n")
    _say(out, [*service(today), *left_alone(today)])


def _print_order(out: TextIO, order: PurchaseOrder, today: TodaysOrders) -> None:
    action, why = standing(order, today)
    _say(out, [f"{supplier_name(order)}: {action.lower()}, {counted(len(order.lines), 'line')}. {sentence(why)}"])
    rows, results = order.lines, today.results
    notes = list(map(today.line_note, rows.tolist()))
    named = {name: results[name][rows] for name in ("item", "description", "packs", "to_order")}
    _print(out, **named, unit_cost=_exact(order.unit_costs), amount=order.amounts, note=objects(notes))
    if not np.isnan(order.total):
        discount = f", discount {order.discount:,.2f}" if order.discount else ""
        sums = f"Goods {order.goods:,.2f}{discount}, freight {order.freight:,.2f}"
        _say(out, [f"{sums}, total {order.total:,.2f}. Payment terms: {order.terms}."])
    if not order.shortfall:
        _say(out, [f"Pay {due.amount:,.2f} on {long_date(due.day)}. {sentence(due.what)}" for due in order.cash])
    out.write("\n")


def _exact(costs: np.ndarray) -> np.ndarray:
    """Costs with parts of a cent are given as text, so that units times cost still comes to the amount."""
    if np.allclose(costs, costs.round(2), rtol=0, atol=1e-9, equal_nan=True):
        return costs
    texts = ["" if np.isnan(cost) else f"{cost:,.6f}" for cost in costs.tolist()]
    return objects([text[:-4] + text[-4:].rstrip("0") for text in texts])


def _print(out: TextIO, **columns: np.ndarray) -> None:
    print_table(out, Results(dict(columns), list(columns), np.zeros(len(columns["note"]), bool)))


def _say(out: TextIO, lines: Sequence[str]) -> None:
    out.writelines("".join(c if c.isprintable() else " " for c in line).rstrip() + "\n" for line in lines)
