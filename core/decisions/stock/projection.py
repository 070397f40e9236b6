"""Each item's stock projected through time: demand goes out, and open orders come in on their dates."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.columns import Columns
from core.decisions.stock.usage import Refills, Usage
from core.model import DAYS

GRACE = 3 / DAYS  # a delivery so soon after one of today's would come is not worth a second order
TOLERANCE = 1e-9  # in years and in shares of a stock, so that rounding error decides nothing


@dataclass
class Dated(Columns):
    """Lots of stock, each with a day: deliveries, or batches that expire. An item may have any number of them."""

    item: ndarray
    units: ndarray
    days: ndarray  # from today

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))

    def total(self, size: int) -> ndarray:
        """Return each item's units."""
        return np.bincount(self.item, self.units, size).astype(float)

    def in_order(self) -> Self:
        """Return the lots sorted by item, and by day within each."""
        return self.take(np.lexsort((self.days, self.item)))

    def running_total(self) -> ndarray:
        """Return the units of each sorted lot together with those of the item's earlier ones."""
        total = self.units.cumsum()
        return total - (total - self.units)[np.searchsorted(self.item, self.item)]


@dataclass(frozen=True)
class Stock:
    """What there is and what is coming."""

    on_hand: ndarray  # by item, less what is promised; below zero, it is owed to customers
    undated: ndarray  # by item, what is on order with no date, and so is taken to come when it is needed
    deliveries: Dated = field(default_factory=Dated.none)  # one that is overdue has a day below zero
    batches: Dated = field(default_factory=Dated.none)  # the parts of `on_hand` that expire, with their last days


@dataclass(frozen=True)
class Projection:
    """What becomes of each item's stock if nothing more is ordered. Times are in years from today."""

    usage: Usage  # from today, with every delivery as a refill
    at_start: ndarray  # the stock that can be sold now, with what is undated
    owed: ndarray
    expiring: ndarray  # units on hand that will not sell before they expire
    deliveries: Dated  # sorted, and with overdue ones moved to one lead time from today
    waits: ndarray  # the share of the customers who wait at an empty shelf

    @classmethod
    def of(cls, stock: Stock, usage: Usage, lead_time: ndarray, waits: ndarray) -> Self:
        expiring = _unsold_at_expiry(stock, usage)
        at_start, coming = stock.on_hand - expiring + stock.undated, stock.deliveries
        coming = coming.but(days=np.where(coming.days < 0, lead_time[coming.item] * DAYS, coming.days)).in_order()
        usage = with_refills(usage, coming.item, coming.days / DAYS, coming.running_total())
        return cls(usage, at_start, np.maximum(-at_start, 0.0), expiring, coming, waits)

    @property
    def total(self) -> ndarray:
        """All the stock on hand and coming that can be sold, less what is owed."""
        return self.at_start + self.deliveries.total(len(self.at_start))

    def runs_out(self) -> ndarray:
        """Return the time at which the shelf empties; inf if it never does."""
        return np.maximum(self.usage.lasts(self.at_start), 0.0)

    def unserved(self, time: ndarray) -> ndarray:
        """Return the new demand that finds the shelf empty by this time. Deliveries go first to what is owed."""
        coming = self.deliveries
        free = np.maximum(coming.running_total() - self.owed[coming.item], 0.0)
        usage = with_refills(self.usage, coming.item, coming.days / DAYS, free) if self.owed.any() else self.usage
        return np.maximum(usage.over(time) - np.maximum(self.at_start, 0.0), 0.0)

    def time_empty(self, time: ndarray) -> ndarray:
        """Return for how much of this time the shelf is empty."""
        since_it_ran_out, wanted = np.maximum(time - self.runs_out(), 0.0), self.usage.used(time)
        refilled = self.deliveries.take(self.deliveries.days / DAYS < time[self.deliveries.item]).total(len(time)) > 0
        unserved = np.divide(self.unserved(time), wanted, out=np.zeros(len(time)), where=wanted > 0)
        return np.where(refilled, np.minimum(unserved * time, since_it_ran_out), since_it_ran_out)

    def short_by(self, time: ndarray) -> ndarray:
        """Return the units that are short by this time, with those that are owed already."""
        return np.maximum(self.usage.over(time) - self.at_start, 0.0)

    def excess(self) -> ndarray:
        """Return the units, on hand and coming, that will not sell within a year, or before they expire."""
        return np.maximum(self.total - self.usage.sold(1.0), 0.0) + self.expiring

    def too_late(self, lead_time: ndarray, floor: ndarray) -> ndarray:
        """Mark the deliveries that come after an order of today would, and after the stock has fallen to its floor."""
        coming = self.deliveries
        spare = self.at_start + (1 - self.waits) * self.unserved(lead_time) - floor
        before = spare[coming.item] + coming.running_total() - coming.units
        time = coming.days / DAYS
        short = self.usage.take(coming.item).used(time) > before * (1 + TOLERANCE)
        late = short & (time > lead_time[coming.item] + GRACE + TOLERANCE)
        first_late = np.full(len(spare), inf)
        np.minimum.at(first_late, coming.item[late], time[late])
        return time >= first_late[coming.item]

    def by_day(self, item: int, days: int, more: Dated | None = None) -> ndarray:
        """Return one item's stock at the start of each day from today, after that day's deliveries and any `more`."""
        coming = Dated.joined([self.deliveries, more or Dated.none()])
        coming = coming.take((coming.item == item) & (coming.days <= days))
        arrived = np.bincount(np.ceil(coming.days - 1e-6).astype(np.intp), coming.units, days + 1)
        out = np.diff(self.usage.take(np.full(days + 1, item)).used(np.arange(days + 1) / DAYS), prepend=0.0)
        stock, levels = float(self.at_start[item]), []
        for goes, comes in zip(out.tolist(), arrived.tolist(), strict=True):
            served = min(goes, max(stock, 0.0))
            stock += comes - served - self.waits[item] * (goes - served)
            levels.append(stock)
        return np.array(levels)


def with_refills(usage: Usage, item: ndarray, time: ndarray, total: ndarray) -> Usage:
    """Return the usage with these sorted deliveries as its refills. `total` is each item's running total of them."""
    if not len(item):
        return usage.but(refills=None)
    first = np.searchsorted(item, item) == np.arange(len(item))
    short = usage.take(item).used(time) - np.where(first, 0.0, np.roll(total, 1))
    peak = np.maximum.accumulate(item + 1j * short).imag  # complex numbers compare by their real part first
    return usage.but(refills=Refills(item, time, total, peak))


def _unsold_at_expiry(stock: Stock, usage: Usage) -> ndarray:
    """Return each item's units that expire unsold, if the batch that expires first is sold first."""
    batches, unsold = stock.batches.in_order(), np.zeros(len(stock.on_hand))
    if not len(batches.item):
        return unsold
    expired = batches.take(batches.days < 0).total(len(unsold))
    fresh = batches.take(batches.days >= 0)
    promised = np.maximum(batches.total(len(unsold)) - stock.on_hand, 0.0)
    sold = usage.take(fresh.item).sold((fresh.days + 1) / DAYS) + promised[fresh.item]
    np.maximum.at(unsold, fresh.item, fresh.running_total() - sold)
    return unsold + expired
