"""Invoice lines as weekly sums. A spreadsheet hands every cell to each formula, so many lines make a slow planner."""

import datetime as dt

import numpy as np

from workbooks.templates.planner.contents import Rows
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.notices import NoticeKind

MOST_LINES = 2_000  # up to this many are kept as they are
HEADERS = ("Date", "Item code", "Quantity sold (units)", "Unit price", "Week share")
SUMMED = NoticeKind(
    "summed_to_weeks", "The planner holds the {count:#line} of {table} as weekly sums, which keeps it quick."
)


def can_be_summed(sold: SalesHistory, lines: int) -> bool:
    """Days out of stock would be lost in the sums, so sales that state any are kept as they are."""
    is_summed = sold.periods is not None and sold.periods.is_summed
    return is_summed and lines > MOST_LINES and sold.ledger.in_stock is None and all(sold.names)


def weekly_sums(sold: SalesHistory) -> Rows:
    """Return a row for each item and week with sales, net of returns and at that week's usual price.

    An item's last row has its latest price. One that sold nothing keeps a row, and so do the first and the last week.
    """
    history, periods = sold.history, sold.periods
    assert periods is not None
    count = len(periods.share)
    week = np.arange(len(history.item)) - np.bincount(history.item).cumsum()[history.item] + count
    kept, price = history.units > 0, history.price.copy()
    last_sale = np.full(history.size, -1)
    last_sale[history.item[kept]] = np.flatnonzero(kept)
    price[last_sale[last_sale >= 0]] = sold.demand.price[last_sale >= 0]
    starts = sold.demand.few[history.item] & (week == 0)  # so that it is still measured over the whole history
    price[starts] = sold.demand.price[history.item[starts]]
    kept |= starts | (last_sale[history.item] < 0) & (week == count - 1)
    kept[[week.argmin(), week.argmax()]] = True
    rows = np.flatnonzero(kept)
    mondays = [dt.date.fromordinal(day).isoformat() for day in periods.edges.tolist()]
    share = periods.share[week[rows]]
    columns = (
        [mondays[number] for number in week[rows].tolist()],
        [sold.names[item] for item in history.item[rows].tolist()],
        history.units[rows].tolist(),
        np.where(np.isnan(price[rows]), np.array(None), price[rows]).tolist(),
        np.where(np.isin(week[rows], (0, count - 1)), share, np.array(None)).tolist(),
    )
    return Rows(HEADERS, columns)
