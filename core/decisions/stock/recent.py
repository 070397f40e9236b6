"""What recent sales say of the weeks to come, and where a season may prove that wrong."""

from dataclasses import dataclass

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Columns
from core.decisions.forecast import SalesGrid
from core.decisions.history import History, SaleLines, summarise
from core.decisions.stock.safety import WEEK
from core.model import DAYS

RECENT = 26 * WEEK  # the sales that orders go by
LATEST = 4 * WEEK
COMING = (8 * WEEK, 26 * WEEK)  # the least and most time ahead for which a flat rate is checked against last year
TWOFOLD = 2.0
FEW_UNITS = 2.0  # a difference no larger than this is no season


@dataclass
class Season(Columns):
    """Each item's units a year where they differ twofold from its recent rate; NaN elsewhere."""

    latest: ndarray  # in the latest weeks
    year_ago: ndarray  # in the coming weeks, a year ago

    @property
    def flagged(self) -> ndarray:
        return ~(isnan(self.latest) & isnan(self.year_ago))


def _within(history: History, time: float) -> ndarray:
    """Mark the last period, and those that lie mostly in this much of the end of the history."""
    return (history.age + history.years / 2 < time) | (history.age == 0)


def recent_demand(history: History) -> tuple[ndarray, ndarray]:
    """Return each item's units a year, and their deviation: the whole history's, if only one period is recent."""
    rate, deviation = history.rates(_within(history, RECENT))
    return np.nan_to_num(rate), np.where(isnan(deviation), history.rates()[1], deviation)


def recent_demand_in(sales: SalesGrid) -> tuple[ndarray, ndarray, ndarray]:
    """Return the same from a grid of sales, and mark the items that have stopped selling."""
    (count, periods), (period, item) = sales.units.shape, np.nonzero(sales.units.T > 0)
    lines = SaleLines(item, period, sales.units[item, period].astype(float), np.full(len(item), nan))
    years, in_stock = np.diff(sales.edges) / DAYS, np.where(isnan(sales.units), 0.0, sales.share).ravel()
    history, rates, _ = summarise(lines, np.full(count, periods), years, False, True, in_stock)
    return *recent_demand(history), rates.stopped


def launch_share(sales: SalesGrid, lead_days: ndarray, value: ndarray) -> float:
    """Return the share of the last year's sales, by value, that new items made before a first order could arrive."""
    first_sold = (sales.units > 0).argmax(axis=1)
    first = int(np.searchsorted(sales.edges, max(sales.edges[-1] - DAYS, sales.edges[0] + RECENT * DAYS)))
    if first >= len(sales.edges) - 1:
        return 0.0
    units, new = np.nan_to_num(sales.units[:, first:]), np.flatnonzero(first_sold >= first)
    arrives = (sales.edges[first_sold + 1] + lead_days)[new, None]
    too_soon = np.clip((arrives - sales.edges[first:-1]) / np.diff(sales.edges[first:]), 0.0, 1.0)
    return float((units[new] * too_soon).sum(axis=1) @ value[new] / max(units.sum(axis=1) @ value, 1e-300))


def season(history: History, rate: ndarray, ahead: ndarray) -> Season:
    """Compare this rate with the latest weeks and with last year.

    `ahead` is the time, from now, that each item's order has to cover.
    """
    since = 1 - (history.age + history.years / 2)  # from a year before the end to the middle of the period

    def if_unlike(periods: ndarray, least: float) -> ndarray:
        other, years = history.rates(periods)[0], history.total(history.years * periods)
        twofold = np.maximum(other, rate) >= TWOFOLD * np.minimum(other, rate) * (1 - 1e-9)
        return np.where(twofold & (years >= least) & (abs(other - rate) * years > FEW_UNITS), other, nan)

    coming = (since > 0) & (since < ahead[history.item])
    return Season(if_unlike(_within(history, LATEST), 0.0), if_unlike(coming, 1.5 * WEEK))
