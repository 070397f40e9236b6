"""The sheets of today's orders that list the lines to review, and the stock that is in excess."""

import numpy as np

from workbooks.reports.orders_text import stopped_items
from workbooks.reports.tables import results_sheet
from workbooks.reports.writer import ReportBook
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.notes import counted
from xlfuncs.results.table import Results

REVIEW, EXCESS = "Review", "Excess stock"
_LABELS = ("item", "description", "supplier")


def excess_stock(today: TodaysOrders) -> Results:
    """List the items with a whole unit or more in excess, the greatest value first."""
    units, cost = today.results.numbers("excess_units"), today.planned.sourcing.list_cost
    value = np.where(cost > 0, units * cost, np.nan)
    rows = np.flatnonzero(units >= 1)
    more = {"excess_units": units, "excess_value": value, "sells_in_a_year": today.planned.projection.usage.sold(1.0)}
    return _listed(today, rows[np.lexsort((-units[rows], -np.nan_to_num(value[rows])))], ("on_hand", "on_order"), more)


def excess_sentence(today: TodaysOrders) -> list[str]:
    """Say how much cash lies in excess stock, if any does."""
    if not len(excess := excess_stock(today)):
        return []
    value = np.nansum(excess["excess_value"])
    worth = f" The excess ties up {value:,.0f} of cash." if value else ""
    items = f"{counted(len(excess), 'item')} {'has' if len(excess) == 1 else 'have'}"
    return [f"Excess stock: {items} more than will sell within a year, or while it can be sold.{worth}"]


def pointers(today: TodaysOrders) -> list[str]:
    """Say, for the overview, what the other sheets list."""
    said, rows = [], today.checks.rows
    if len(rows):
        said.append(f"To review: {counted(len(rows), 'line')}, the most money in doubt first. See the sheet {REVIEW}.")
    said += [f"{text} See the sheet {EXCESS}." for text in excess_sentence(today)]
    return said + [f"{text} See the sheet Attention." for text in stopped_items(today)]


def write_stock_sheets(formats: ReportBook, today: TodaysOrders) -> None:
    amount = np.zeros(len(today.results))  # as on the order, before any discount on the whole of it
    for order in today.orders:
        amount[order.lines] = order.amounts
    doubts = {"amount": amount, "money_in_doubt": today.checks.in_doubt, "why": today.review}
    review = _listed(today, today.checks.rows, ("to_order",), doubts)
    for title, results in ((REVIEW, review), (EXCESS, excess_stock(today))):
        if len(results):
            results_sheet(formats, title, results, results.shown)


def _listed(today: TodaysOrders, rows: np.ndarray, names: tuple[str, ...], more: dict[str, np.ndarray]) -> Results:
    columns = {name: today.results[name] for name in (*_LABELS, *names)} | more
    return Results(dict(columns), list(columns), today.results.failed, labels=set(_LABELS)).take(rows)
