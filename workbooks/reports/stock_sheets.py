"""The sheets of today's orders that list the lines to review, and the stock that is in excess."""

import numpy as np

from workbooks.reports.orders_text import stopped_items
from workbooks.reports.tables import results_sheet
from workbooks.reports.writer import ReportBook
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.planning.stock_lists import excess_stock, lines_to_review
from xlfuncs.results.notes import counted

REVIEW, EXCESS = "Review", "Excess stock"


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
    for title, results in ((REVIEW, lines_to_review(today)), (EXCESS, excess_stock(today))):
        if len(results):
            results_sheet(formats, title, results, results.shown)
