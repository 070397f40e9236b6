"""Turns sales into each item's history of periods and yearly demand. See docs/mathematics/model.md for the reasons."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy import nan, ndarray

from core.columns import Columns, spans
from core.decisions.returns import Returns, match_returns, net_of
from core.model import DAYS

USUAL_LINES, USUAL_SHARE = 4, 0.6  # a period's price is one that so many of its lines paid, and such a share of them
USUAL_UNITS = 0.3  # and that such a share of its units sold at, since a few dear singles can outvote the trade
LATEST_LINES = 25  # unless the last period was all at one price, the latest is the commonest among so many lines
MIXED = 0.12  # where more of its lines paid the usual price of another period, an item has two prices at once
BULK = 12  # units; in a vote for the latest price, a line counts for its units up to this
LATE, STOPPED = 0.1, 0.01  # a silence less likely than this is no chance: before the first sale, and after the last
LEAST_SILENCE = 27.5 / DAYS  # years
BLOCK = 250_000  # periods, of all items together, that are worked on at once
FEW = 2  # so few sales do not make a rate


@dataclass
class SaleLines(Columns):
    """Rows of sales, sorted by item and period. A return is negative, and a price that is not known is NaN."""

    item: ndarray
    period: ndarray
    units: ndarray
    price: ndarray


@dataclass
class History(Columns):
    """One row per item and known period, grouped by item and in time order within each. No units are negative."""

    item: ndarray
    units: ndarray
    price: ndarray  # the usual one; NaN until one is known
    years: ndarray  # the period's length, less any time out of stock
    age: ndarray  # years from its end to the end of the item's last known period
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
    few: ndarray  # it has had only one or two sales, so it is measured over the whole history


@dataclass
class Ledger:
    """Every period of every item, with the returns kept apart so that the history can be cut at any period."""

    sold: ndarray  # before returns
    returns: Returns
    in_stock: ndarray | None  # the share of the period; None if nothing was ever out of stock


def _commonest(group: ndarray, price: ndarray, size: int, votes: ndarray | None = None) -> tuple[ndarray, ndarray]:
    """Return each group's commonest price and its count. A tie goes to the higher, since bulk buyers pay less."""
    differs = np.ones(len(group), bool)  # lines in a row at one price are counted together, which is much quicker
    differs[1:] = (group[1:] != group[:-1]) | (price[1:] != price[:-1])
    runs = np.flatnonzero(differs)
    votes = np.diff(runs, append=len(group)) if votes is None else np.bincount(differs.cumsum() - 1, votes)
    prices = np.unique(price[runs])
    keys = group[runs] * len(prices) + np.searchsorted(prices, price[runs])
    pairs = np.unique(keys, return_counts=True)[0]  # that sorts them, which here is several times quicker than hashing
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


def _latest_prices(lines: SaleLines, prices: ndarray, row: ndarray, size: int, by_vote: bool) -> ndarray:
    sales = np.flatnonzero((lines.price > 0) & (lines.units > 0))
    counts = np.bincount(lines.item[sales], minlength=size)
    ends, looked_at = counts.cumsum(), np.minimum(counts, LATEST_LINES)
    recent = sales[spans(ends - looked_at, looked_at)[1]]
    # Beside a price that several lines paid, a line that is alone in its price counts once.
    _, kind, alike = np.unique((lines.item + 1j * lines.price)[recent], return_inverse=True, return_counts=True)
    has_usual = np.bincount(lines.item[recent], alike[kind] >= USUAL_LINES)[lines.item[recent]] > 0
    votes = np.minimum(lines.units[recent], np.where(has_usual & (alike[kind] == 1), 1, BULK))
    latest = _commonest(lines.item[recent], lines.price[recent], size, votes)[0]
    last_row = row[sales[ends[counts > 0] - 1]]
    closing = np.full(size, nan)  # the last period's price
    closing[counts > 0] = prices[last_row]
    if by_vote:
        first = np.searchsorted(row[sales], last_row)
        last = lines.take(sales[spans(first, ends[counts > 0] - first)[1]])
        closing[last.item[last.price != closing[last.item]]] = nan
    return np.where(np.isnan(closing), latest, closing)


def _chance_of_silence(selling: ndarray, quiet: ndarray, silent: ndarray) -> ndarray:
    """Return the chance that `silent` periods in a row sell nothing, by a beta-binomial law."""
    lgamma, a, b = np.vectorize(math.lgamma, otypes=[float]), np.maximum(selling, 1), quiet + 1
    return np.exp(lgamma(b + silent) + lgamma(a + b) - lgamma(b) - lgamma(a + b + silent))


def _prices(
    lines: SaleLines, row: ndarray, item: ndarray, size: int, by_vote: bool, dated: bool
) -> tuple[ndarray, ndarray]:
    """Return the usual price in each period of each item, and each item's latest."""
    if not (lines.price > 0).any():
        return np.full(len(item), nan), np.full(size, nan)
    prices = _period_prices(lines, row, len(item), by_vote)
    usual = _carried_forward(prices, item) if dated else prices
    latest = _latest_prices(lines, prices, row, size, by_vote)
    if by_vote:
        mixed = _has_two_prices(lines, prices, usual, item, row, size)
        usual = np.where(mixed[item] & ~np.isnan(usual), latest[item], usual)
    return usual, latest


def _ledger(lines: SaleLines, first_cell: ndarray, in_stock: ndarray | None) -> tuple[SaleLines, ndarray, Ledger]:
    """Part the sales from the returns. Return the sales, each one's cell, and the ledger."""
    is_return = lines.units < 0
    back = lines.take(np.flatnonzero(is_return))
    sales = lines.take(~is_return) if len(back.item) else lines
    cell, own_cell = first_cell[sales.item] + sales.period, first_cell[back.item] + back.period
    own_cell[own_cell >= first_cell[back.item + 1]] = -1  # it came after the last period
    returns = Returns(back.item, back.period, -back.units, own_cell)
    if len(back.item):
        returns = match_returns(returns, first_cell, cell, sales.units)
    return sales, cell, Ledger(np.bincount(cell, sales.units, first_cell[-1]).astype(float), returns, in_stock)


def _activity(history: History, few: ndarray) -> tuple[ndarray, ndarray, ndarray, ndarray]:
    """Return which rows are from an item's first sale on, and each item's `late`, `silence` and `stopped`."""
    item, size, periods = history.item, history.size, np.bincount(history.item, minlength=history.size)
    period, sold = spans(np.zeros(size, np.intp), periods)[1], np.flatnonzero(history.units > 0)
    selling, first, last = np.bincount(item[sold], minlength=size), np.zeros(size, np.intp), np.full(size, -1)
    last[item[sold]] = period[sold]
    first[item[sold[::-1]]] = period[sold[::-1]]
    late = (selling > 0) & ((1 - selling / np.maximum(periods - first, 1)) ** first < LATE) & ~few
    silence, silent = history.total(history.years * (period > last[item])), periods - 1 - last
    unlikely = _chance_of_silence(selling, last + 1 - first - selling, silent) < STOPPED
    return period >= first[item], late, silence, (selling > 0) & unlikely & (silence > LEAST_SILENCE) & (silent > 1)


def summarise(
    lines: SaleLines, periods: ndarray, years: ndarray, by_vote: bool, dated: bool, in_stock: ndarray | None = None
) -> tuple[History, SalesRate, Ledger]:
    """Sum lines to periods. Item i has `periods[i]` of them. With `by_vote`, each line is one sale at its own price.

    `in_stock` has the share of each item's each period in which it could be sold. A return may come one period after
    the last.
    """
    first_cell = np.append(0, periods.cumsum())
    cuts = np.unique(np.append(np.searchsorted(first_cell[:-1], np.arange(0, first_cell[-1] + 1, BLOCK)), len(periods)))
    total, has_prices = int(first_cell[-1]), bool((lines.price > 0).any())
    whole = {name: np.empty(total) for name in ("units", "years", "age", *(["price"] if has_prices else []))}
    item, sold, demands, returns, count = np.empty(total, np.int32), np.empty(total, np.float32), [], [], 0
    for first, end in pairwise(cuts.tolist()):
        own, cells = lines.take(slice(*np.searchsorted(lines.item, [first, end]))), slice(*first_cell[[first, end]])
        share = None if in_stock is None else in_stock[cells]
        history, demand, ledger = _summarise_block(
            own.but(item=own.item - first), periods[first:end], years, by_vote, dated, share
        )
        rows, count, back = slice(count, count + len(history.item)), count + len(history.item), ledger.returns
        item[rows], sold[cells] = history.item + first, ledger.sold
        for name, column in whole.items():
            column[rows] = getattr(history, name)
        demands.append(demand)
        returns.append(back.but(item=back.item + first, cell=back.cell + cells.start))
    columns = {"price": np.broadcast_to(nan, count)} | {name: column[:count] for name, column in whole.items()}
    history = History(item[:count], size=len(periods), **columns)
    return history, SalesRate.joined(demands), Ledger(sold, Returns.joined(returns), in_stock)


def _summarise_block(
    lines: SaleLines, periods: ndarray, years: ndarray, by_vote: bool, dated: bool, in_stock: ndarray | None
) -> tuple[History, SalesRate, Ledger]:
    size = len(periods)
    item, period = spans(np.zeros(size, np.intp), periods)
    lines, row, ledger = _ledger(lines, np.append(0, periods.cumsum()), in_stock)
    units, ends = net_of(ledger.sold, ledger.returns), np.concatenate(([0.0], years.cumsum()))
    usual, latest = _prices(lines, row, item, size, by_vote, dated)
    history = History(item, units, usual, years[period], ends[periods[item]] - ends[period + 1], size)
    if in_stock is not None:
        history = history.but(years=history.years * in_stock).take(in_stock > 0)
        unknown_since = np.zeros(size)
        unknown_since[history.item] = history.age
        history.age = history.age - unknown_since[history.item]
    sales = np.bincount(lines.item, lines.units > 0, size) if by_vote else history.total(history.units)
    few = (sales > 0) & (sales <= FEW) & (history.total(history.units > 0) <= FEW)
    started, late, silence, stopped = _activity(history, few)
    if by_vote:
        varies = np.bincount(lines.item, (lines.price > 0) & (lines.price != latest[lines.item]), size) > 0
        history.price = np.where(~varies[history.item] & started, latest[history.item], history.price)
    if late.any():
        history = history.take(~late[history.item] | started | ~np.isnan(history.price))
    demand = SalesRate(*history.rates(), latest, history.total(history.years), late, silence, stopped, few)
    return history, demand, ledger
