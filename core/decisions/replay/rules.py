"""The rules of ordering that a replay compares: ours, and a buyer's weeks of cover."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.decisions.forecast import SalesGrid
from core.decisions.replay.simulation import RUN, Past, Rule
from core.decisions.stock.needs import packs_down, packs_up
from core.decisions.stock.orders import Orders
from core.decisions.stock.projection import Stock
from core.model import DAYS, REACH

RECENT = 8 * RUN  # the days of sales by which a buyer's rule goes
FEWEST_PERIODS = 3  # and it goes by at least this many periods, where they are months
MOST_COVER = 52 * RUN  # days; no order is stretched past this to reach a minimum
_HALVINGS = 12

OrderDay = Callable[[int, Stock], Orders]  # from the week's number and the stock at its start to that day's orders


def is_order_day(orders: Orders, week: int) -> ndarray:
    """Mark the items whose supplier takes an order in this week: always, unless it has a round of several weeks."""
    return week % np.maximum((orders.supply.step / RUN).round(), 1) == 0


def our_rule(order_day: OrderDay) -> Rule:
    """Send each order that is ready to send."""

    def rule(week: int, stock: Stock) -> ndarray:
        orders = order_day(week, stock)
        ready = orders.totals.shortfall[orders.lines.supplier] == 0
        return np.where(ready & is_order_day(orders, week), orders.lines.quantity, 0.0)

    return rule


def recent_rate(sales: SalesGrid) -> ndarray:
    """Return each item's units a day in the latest weeks, leaving out those out of stock or before its first sale."""
    periods = max(round(RECENT / sales.step), FEWEST_PERIODS)
    recent = sales.columns(slice(-periods, None))
    started = (sales.units[:, :-periods] > 0).any(axis=1, keepdims=True) | np.maximum.accumulate(recent.units > 0, 1)
    days = (started * ~np.isnan(recent.units) * recent.share * np.diff(recent.edges)).sum(axis=1)
    return np.nansum(recent.units, axis=1, dtype=float) / np.maximum(days, 1.0)


@dataclass(frozen=True)
class WeeksOfCover:
    """Orders up to so many weeks of recent sales beyond the lead time, within the same terms as our orders keep.

    An order below the supplier's minimum waits, unless an item would run out for it. Then every line is lengthened.
    """

    past: Past
    terms: Orders  # the first day's, for their packs, limits and calendars
    rates: ndarray  # recent units a day, with a row for each week and a column for each item
    weeks: float

    def __call__(self, week: int, stock: Stock) -> ndarray:
        supply, sourcing, rate = self.terms.supply, self.terms.sourcing, self.rates[week]
        supplier, least_value = supply.supplier, sourcing.suppliers.min_order_value * (1 - REACH)
        position = stock.on_hand + stock.deliveries.total(len(rate))
        closures, today = supply.closures.later(RUN * week), np.zeros(len(rate))
        is_open = is_order_day(self.terms, week) & (closures.next_open(supplier, today, today + 1) == 0)
        step = np.maximum(supply.step, RUN)
        until_next = closures.next_open(supplier, step, step)
        least, most = supply.least, np.where(is_open, packs_down(supply.max_order, supply.pack), 0.0)

        def covering(days: ndarray) -> ndarray:
            level = rate * (self.past.lead_days + np.minimum(days, supply.shelf_life * DAYS))
            packs = packs_up(level - position, supply.pack)
            return np.where(packs > 0, np.minimum(np.maximum(packs, least), most), 0.0)

        def by_supplier(values: ndarray) -> ndarray:
            return np.bincount(supplier, values, len(least_value))

        def reaches_minimum(quantity: ndarray) -> ndarray:
            return by_supplier(quantity * sourcing.list_cost) >= least_value

        cover = RUN * self.weeks + until_next - step
        quantity = covering(cover)
        urgent = by_supplier((quantity > 0) & (position < rate * (self.past.lead_days + until_next) * (1 - REACH))) > 0
        if (stretched := urgent & ~reaches_minimum(quantity)).any():
            low, high = np.zeros(len(least_value)), np.where(stretched, float(MOST_COVER), 0.0)
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                enough = reaches_minimum(covering(np.maximum(cover, middle[supplier])))
                low, high = np.where(enough, low, middle), np.where(enough, middle, high)
            quantity = covering(np.maximum(cover, high[supplier]))
        return np.where(reaches_minimum(quantity)[supplier], quantity, 0.0)
