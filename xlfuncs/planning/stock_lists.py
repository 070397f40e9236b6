"""Two lists that go with today's orders: the lines to review, and the stock that is in excess."""

import numpy as np

from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.table import Results

_LABELS = ("item", "description", "supplier")


def lines_to_review(today: TodaysOrders) -> Results:
    """List the lines that are worth checking, the most money in doubt first."""
    amount = np.zeros(len(today.results))  # as on the order, before any discount on the whole of it
    for order in today.orders:
        amount[order.lines] = order.amounts
    doubts = {"amount": amount, "money_in_doubt": today.checks.in_doubt, "why": today.review}
    return _listed(today, today.checks.rows, ("to_order",), doubts)


def excess_stock(today: TodaysOrders) -> Results:
    """List the items with a whole unit or more in excess, the greatest value first."""
    units, cost = today.results.numbers("excess_units"), today.planned.sourcing.list_cost
    value = np.where(cost > 0, units * cost, np.nan)
    rows = np.flatnonzero(units >= 1)
    more = {"excess_units": units, "excess_value": value, "sells_in_a_year": today.planned.projection.usage.sold(1.0)}
    return _listed(today, rows[np.lexsort((-units[rows], -np.nan_to_num(value[rows])))], ("on_hand", "on_order"), more)


def _listed(today: TodaysOrders, rows: np.ndarray, names: tuple[str, ...], more: dict[str, np.ndarray]) -> Results:
    columns = {name: today.results[name] for name in (*_LABELS, *names)} | more
    return Results(dict(columns), list(columns), today.results.failed, labels=set(_LABELS)).take(rows)
