"""Turns sales into each item's history of periods and yearly demand. See docs/mathematics/model.md for the reasons."""

import math
from dataclasses import dataclass

import numpy as np
from numpy import nan, ndarray

from core.columns import Columns, spans
from core.model import DAYS

USUAL_LINES, USUAL_SHARE = 4, 0.6  # a period's price is one that so many of its lines paid, and such a share of them
USUAL_UNITS = 0.3  # and that such a share of its units sold at, since a few dear singles can outvote the trade
LATEST_LINES = 25  # unless the last period was all at one price, the latest is the commonest among so many lines
MIXED = 0.12  # where more of its lines paid the usual price of another period, an item has two prices at once
BULK = 12  # units; in a vote for the latest price, a line counts for its units up to this
LATE, STOPPED = 0.1, 0.01  # a silence less likely than this is no chance: before the first sale, and after the last
LEAST_SILENCE = 27.5 / DAYS  # years


@dataclass
class SaleLines(Columns):
    """Rows of sales, in the order of time. A return is negative, and a price that is not known is NaN."""

    item: ndarray
    period: ndarray
    units: ndarray
    price: ndarray


@dataclass
class History(Columns):
    """One row per item and period, grouped by item and in time order within each. No period's units are negative."""

    item: ndarray
    units: ndarray
    price: ndarray  # the usual one; NaN until one is known
    years: ndarray  # the period's length
    age: ndarray  # years from its end to the end of the history
    size: int  # items

    def total(self, values: ndarray | None = None) -> ndarray:
        return np.bincount(self.item, values, self.size)

    def rates(self, within: ndarray | None = None) -> tuple[ndarray, ndarray]:
        """Return each item's units a year in these periods, and the standard deviation of a year's units."""
        part = self if within is None else self.take(within)
        with np.errstate(all="ignore"):
            rate = part.total(part.units) / part.total(part.years)
            squares = part.total((part.units - rate[part.item] * part.years) ** 2 / part.years)
            squares = np.where(squares < 1e-20 * rate**2, 0.0, squares)  # rounding, where sales are steady
            return rate, np.sqrt(squares / np.where(part.total() > 1, part.total() - 1, nan))


@dataclass
class SalesRate(Columns):
    """One row per item."""

    rate: ndarray  # units a year
    sd: ndarray  # of a year's units
    price: ndarray  # the latest usual one
    years: ndarray  # that it is measured over
    late: ndarray  # it started after the history did
    silence: ndarray  # years since its last sale
    stopped: ndarray  # that is longer than its rate of sale can explain


def _commonest(group: ndarray, price: ndarray, size: int, votes: ndarray | None = None) -> tuple[ndarray, ndarray]:
    """Return each group's commonest price and its count. A tie goes to the higher, since bulk buyers pay less."""
    prices = np.unique(price)
    keys = group * len(prices) + np.searchsorted(prices, price)
    pairs, counts = np.unique(keys, return_counts=True)
    if votes is not None:
        counts = np.bincount(np.searchsorted(pairs, keys), votes)
    groups, codes = np.divmod(pairs, max(len(prices), 1))
    commonest, count = np.full(size, nan), np.zeros(size, counts.dtype)
    np.maximum.at(count, groups, counts)
    top = counts == count[groups]
    commonest[groups[top]] = prices[codes[top]]  # of several values for one place, the last is kept
    return commonest, count


def _period_prices(lines: SaleLines, row: ndarray, size: int, by_vote: bool) -> ndarray:
    priced = (lines.price > 0) & ((lines.units > 0) if by_vote else (lines.units >= 0))
    row, price, weight = row[priced], lines.price[priced], lines.units[priced] + 1e-9
    commonest, count = _commonest(row, price, size)
    total = np.bincount(row, minlength=size)
    if by_vote:
        enough = np.bincount(row, weight * ((price == commonest[row]) - USUAL_UNITS), size) >= 0
        return np.where((count >= USUAL_LINES) & (count >= USUAL_SHARE * total) & enough, commonest, nan)
    with np.errstate(all="ignore"):
        mean = np.bincount(row, weight * price, size) / np.bincount(row, weight, size)
    return np.where(count == total, commonest, mean)


def in_order(keys: ndarray) -> ndarray:
    """Return the order of a stable sort. Small whole numbers are sorted by radix, several times faster."""
    return np.argsort(keys.astype(np.uint16) if keys.max(initial=0) < 2**16 else keys, kind="stable")


def _carried_forward(price: ndarray, item: ndarray) -> ndarray:
    source = np.maximum.accumulate(np.where(np.isnan(price), 0, np.arange(len(price))))
    return np.where(item[source] == item, price[source], nan)


def _has_two_prices(
    lines: SaleLines, voted: ndarray, usual: ndarray, item: ndarray, row: ndarray, size: int
) -> ndarray:
    """Mark the items whose trade and retail prices take turns to win the vote, which is no change of price."""
    levels = np.unique((item + 1j * voted)[~np.isnan(voted)])
    sold = (lines.price > 0) & (lines.units > 0)
    other = sold & (lines.price != usual[row]) & ~np.isnan(usual[row])
    other[other] = np.isin((lines.item + 1j * lines.price)[other], levels)
    return np.bincount(lines.item[other], minlength=size) > MIXED * np.bincount(lines.item[sold], minlength=size)


def _net_of_returns(units: ndarray, item: ndarray) -> ndarray:
    """Take a period's excess of returns off the sales before it, as far back as is needed."""
    for owner in np.unique(item[units < 0]).tolist():
        own = slice(*np.searchsorted(item, [owner, owner + 1]))
        kept = np.minimum.accumulate(units[own].cumsum()[::-1])[::-1]
        units[own] = np.diff(np.maximum(kept, 0), prepend=0)
    return units


def _latest_prices(lines: SaleLines, prices: ndarray, row: ndarray, size: int, by_vote: bool) -> ndarray:
    sales = np.flatnonzero((lines.price > 0) & (lines.units > 0))
    sales = sales[in_order(lines.item[sales])]
    item = lines.item[sales]
    to_come = np.bincount(item, minlength=size).cumsum()[item] - np.arange(len(sales))
    recent = sales[to_come <= LATEST_LINES]
    # Beside a price that several lines paid, a line that is alone in its price counts once.
    _, kind, counts = np.unique((lines.item + 1j * lines.price)[recent], return_inverse=True, return_counts=True)
    has_usual = np.bincount(lines.item[recent], counts[kind] >= USUAL_LINES)[lines.item[recent]] > 0
    votes = np.minimum(lines.units[recent], np.where(has_usual & (counts[kind] == 1), 1, BULK))
    latest = _commonest(lines.item[recent], lines.price[recent], size, votes)[0]
    closing = np.full(size, nan)  # the last period's price
    closing[item] = prices[row[sales]]
    if by_vote:
        last_row = np.zeros(size, np.intp)
        last_row[item] = row[sales]
        closing[item[(row[sales] == last_row[item]) & (lines.price[sales] != closing[item])]] = nan
    return np.where(np.isnan(closing), latest, closing)


def _chance_of_silence(selling: ndarray, quiet: ndarray, silent: ndarray) -> ndarray:
    """Return the chance that `silent` periods in a row sell nothing, by a beta-binomial law."""
    lgamma, a, b = np.vectorize(math.lgamma, otypes=[float]), np.maximum(selling, 1), quiet + 1
    return np.exp(lgamma(b + silent) + lgamma(a + b) - lgamma(b) - lgamma(a + b + silent))


def summarise(
    lines: SaleLines, periods: ndarray, years: ndarray, by_vote: bool, dated: bool
) -> tuple[History, SalesRate]:
    """Sum lines to periods. Item i has `periods[i]` of them. With `by_vote`, each line is one sale at its own price."""
    size = len(periods)
    item, period = spans(np.zeros(size, np.intp), periods)
    row = (periods.cumsum() - periods)[lines.item] + lines.period
    units = _net_of_returns(np.bincount(row, lines.units, len(item)), item)
    prices = _period_prices(lines, row, len(item), by_vote)
    ends = np.concatenate(([0.0], years.cumsum()))

    sold = np.flatnonzero(units > 0)
    selling, first, last = np.bincount(item[sold], minlength=size), np.zeros(size, np.intp), np.full(size, -1)
    last[item[sold]] = period[sold]
    first[item[sold[::-1]]] = period[sold[::-1]]
    late = (selling > 0) & ((1 - selling / np.maximum(periods - first, 1)) ** first < LATE)
    silence, silent = ends[periods] - ends[last + 1], periods - 1 - last
    unlikely = _chance_of_silence(selling, last + 1 - first - selling, silent) < STOPPED
    stopped = (selling > 0) & unlikely & (silence > LEAST_SILENCE) & (silent > 1)

    usual = _carried_forward(prices, item) if dated else prices
    latest = _latest_prices(lines, prices, row, size, by_vote)
    if by_vote:
        mixed = _has_two_prices(lines, prices, usual, item, row, size)
        usual = np.where(mixed[item] & ~np.isnan(usual), latest[item], usual)
        varies = np.bincount(lines.item, (lines.price > 0) & (lines.price != latest[lines.item]), size) > 0
        usual = np.where(~varies[item] & (period >= first[item]), latest[item], usual)
    history = History(item, units, usual, years[period], ends[periods[item]] - ends[period + 1], size)
    history = history.take(~late[item] | (period >= first[item]) | ~np.isnan(usual))
    return history, SalesRate(*history.rates(), latest, history.total(history.years), late, silence, stopped)
