"""What draws on each item's stock as time passes: sales, which are flat or follow a forecast, and decay.

Every rule of ordering asks only two questions of demand: how much stock a time takes (`over`), and how long a stock
lasts (`lasts`). So a flat rate, a season and a delivery that is still to come all pass through the same rules.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, Columns, full
from core.decisions.forecast import Forecast
from core.model import DAYS, Items
from core.model.bounds import longest_stock
from core.model.spoilage import stretch

_HALVINGS = 36
ROUNDING = 2e-6  # a forecast is good to this share; it is taken off, so that its last digit never costs a pack


@dataclass(frozen=True)
class Outlook:
    """The forecast as running totals, with a row for each item. Times are in years from today."""

    forecast: Forecast
    follows: ndarray  # marks the items whose demand is the forecast; the others have a flat rate
    sell_by: ndarray  # the end of the last selling day; inf where there is none

    @cached_property
    def times(self) -> ndarray:
        return (self.forecast.edges - self.forecast.edges[0]) / DAYS

    @cached_property
    def totals(self) -> ndarray:
        """The units sold by each of the `times`."""
        mean = self.forecast.mean
        totals = np.zeros((len(mean), mean.shape[1] + 1))
        np.cumsum(mean, axis=1, dtype=float, out=totals[:, 1:])
        return totals * (1 - ROUNDING)

    @cached_property
    def later_rate(self) -> ndarray:
        """The yearly rate past the end of the forecast, which is taken to be its mean."""
        return np.where(self.sell_by < inf, 0.0, self.totals[:, -1] / self.times[-1])

    def later(self, days: int) -> Self:
        """Return the same forecast as it is seen that many days from today."""
        forecast, day = self.forecast, self.forecast.edges[0] + days
        first = min(int(np.searchsorted(forecast.edges, day, "right")), len(forecast.edges) - 1) - 1
        edges, mean = forecast.edges[first:].copy(), forecast.mean[:, first:].copy()
        edges[-1] = max(edges[-1], day + 1)
        mean[:, 0] = self.totals[:, first + 1] - self.sold_by(np.arange(len(mean)), np.full(len(mean), days / DAYS))
        mean[:, 0] = np.maximum(mean[:, 0], 0.0)
        edges[0] = day
        return replace(self, forecast=replace(forecast, edges=edges, mean=mean), sell_by=self.sell_by - days / DAYS)

    def averaged(self) -> Self:
        """Return a forecast with no season and no end, in which each item sells at its mean rate over the next year."""
        yearly = self.sold_by(np.arange(len(self.follows)), np.ones(len(self.follows)))
        forecast = replace(self.forecast, edges=self.forecast.edges[0] + np.array([0, DAYS]), mean=yearly[:, None])
        return replace(self, forecast=forecast, sell_by=np.full(len(yearly), inf))

    def sold_by(self, item: ndarray, time: ndarray) -> ndarray:
        """Return the units that these items sell from today until these times."""
        times, within = self.times, np.clip(time, 0.0, self.times[-1])
        period = np.minimum(np.searchsorted(times, within, "right"), len(times) - 1) - 1
        before, after = self.totals[item, period], self.totals[item, period + 1]
        share = np.minimum((within - times[period]) / self._selling_time(item, period), 1.0)
        return before + share * (after - before) + self.later_rate[item] * np.clip(time - times[-1], 0.0, 1e6)

    def time_to_sell(self, item: ndarray, units: ndarray) -> ndarray:
        """Return the time at which these items' sales first pass these units, which are zero or more."""
        times, totals = self.times, self.totals
        low, high = np.zeros(len(item), np.intp), np.full(len(item), len(times) - 1)
        for _ in range((len(times) - 1).bit_length()):
            middle = (low + high) // 2
            passed = totals[item, middle] > units
            low, high = np.where(passed, low, middle), np.where(passed, middle, high)
        before, after, rest = totals[item, low], totals[item, high], units - totals[item, -1]
        with np.errstate(divide="ignore", invalid="ignore"):
            within = times[low] + (units - before) / (after - before) * self._selling_time(item, low)
            later = np.where(self.later_rate[item] > 0, times[-1] + rest / self.later_rate[item], inf)
        return np.where(rest < 0, within, later)

    def _selling_time(self, item: ndarray, period: ndarray) -> ndarray:
        """Return the time over which a period's sales are spread, which ends early on an item's last selling day."""
        return np.maximum(np.minimum(self.times[period + 1], self.sell_by[item]) - self.times[period], 1e-12)


@dataclass(frozen=True)
class Refills:
    """Deliveries that come after a usage starts, sorted by item and time. Stock is needed only until each comes."""

    item: ndarray
    time: ndarray  # from the start of the usage
    total: ndarray  # of this delivery and the item's earlier ones
    peak: ndarray  # the starting stock with which the shelf does not empty before this delivery

    def needed(self, item: ndarray, time: ndarray, used: ndarray) -> ndarray:
        """Return the starting stock that lasts for this time, in which `used` units go out."""
        last = self._last(self.time, item, time)
        return np.where(last >= 0, np.maximum(used - self.total[last], self.peak[last]), used)

    def in_time(self, item: ndarray, stock: ndarray) -> ndarray:
        """Return the units that come before this starting stock has run out."""
        last = self._last(self.peak, item, stock)
        return np.where(last >= 0, self.total[last], 0.0)

    def _last(self, rising: ndarray, item: ndarray, limit: ndarray) -> ndarray:
        """Return each item's last delivery at which a rising column is at most the limit, or -1."""
        last = np.searchsorted(self.item + 1j * rising, item + 1j * np.clip(limit, -1e300, 1e300), "right") - 1
        return np.where((last >= 0) & (self.item[last] == item), last, -1)


@dataclass
class Usage(Columns):
    """One row per item. Stock decays at the rate α + β·t, counted from `start`."""

    rate: ndarray  # units sold in a year; for an item that follows a forecast, its mean over the coming months
    decay_rate: ndarray
    decay_growth: ndarray
    item: ndarray | None = None  # each row's place in the outlook and the refills
    start: Column = 0.0  # in years from today
    outlook: Outlook | None = None
    refills: Refills | None = None

    @classmethod
    def of(cls, items: Items, rate: ndarray, outlook: Outlook | None = None) -> Self:
        size = len(rate)
        decay = full(items.decay_rate, size), full(items.decay_growth, size)
        return cls(rate, *decay, np.arange(size), outlook=outlook)

    @property
    def follows(self) -> ndarray:
        """Marks the rows whose sales follow the forecast."""
        return self.outlook.follows[self.item] if self.outlook else np.zeros(len(self.rate), bool)

    def sold(self, time: Column) -> ndarray:
        """Return the units that sell in this time."""
        if self.outlook is None or self.item is None:
            return self.rate * time
        by_forecast = self.outlook.sold_by(self.item, full(self.start + time, len(self.rate))) - self._sold_before()
        return np.where(self.follows, np.maximum(by_forecast, 0.0), self.rate * time)

    def used(self, time: ndarray) -> ndarray:
        """Return the stock that sells or spoils in this time."""
        alpha, beta = self.decay_rate, self.decay_growth
        if not (alpha.any() or beta.any()):
            return self.sold(time)
        time = self._computable(time)
        stretched = time + stretch(time, 1.0, 0.0, alpha, beta if beta.any() else 0.0).spoiled
        if self.outlook is None:
            return self.rate * stretched
        # A forecast's sales are taken to be spread evenly over the time, as far as their spoilage goes.
        return np.where(self.follows, self.sold(time) * stretched / np.maximum(time, 1e-300), self.rate * stretched)

    def over(self, time: ndarray) -> ndarray:
        """Return the stock that lasts for this time, with the help of the refills."""
        used = self.used(time)
        return used if self.refills is None or self.item is None else self.refills.needed(self.item, time, used)

    def lasts(self, stock: ndarray) -> ndarray:
        """Return the time in which this stock sells or spoils. Stock below zero ran out that long ago."""
        if self.refills is not None and self.item is not None:
            stock = stock + self.refills.in_time(self.item, stock)
        sells, follows = self.rate > 0, self.follows
        time = np.divide(stock, self.rate, out=np.where(stock < 0, -inf, inf), where=sells)
        if self.outlook is not None and self.item is not None:
            by_forecast = self.outlook.time_to_sell(self.item, self._sold_before() + np.maximum(stock, 0.0))
            time = np.where(follows & (stock >= 0), np.maximum(by_forecast - self.start, 0.0), time)
        spoils = (stock > 0) & ((self.decay_rate > 0) | (self.decay_growth > 0))
        if len(rows := np.flatnonzero(spoils & sells & ~follows)):
            time[rows] = self.take(rows)._lasts_with_decay(stock[rows])
        if len(rows := np.flatnonzero(spoils & follows & (time < inf))):
            time[rows] = self.take(rows)._lasts_by_halving(stock[rows], time[rows])
        return time

    def _sold_before(self) -> Column:
        if self.outlook is None or self.item is None or np.ndim(self.start) == 0:
            return 0.0
        return self.outlook.sold_by(self.item, np.asarray(self.start))

    def _lasts_with_decay(self, stock: ndarray) -> ndarray:
        alpha, beta, unspoiled = self.decay_rate, self.decay_growth, stock / self.rate
        time = np.divide(np.log1p(alpha * unspoiled), alpha, out=unspoiled.copy(), where=alpha > 0)
        if not beta.any():
            return time
        time = self._computable(time)
        for _ in range(50):  # Newton's method on the logarithm, which is nearly straight
            used = self.used(time)
            step = np.log(used / stock) * used / (self.rate * np.exp(time * (alpha + beta * time / 2)))
            time = np.maximum(time - step, time / 4)
            if (abs(step) <= 1e-11 * time).all():
                break
        return time

    def _lasts_by_halving(self, stock: ndarray, unspoiled: ndarray) -> ndarray:
        low, high = np.zeros(len(stock)), self._computable(unspoiled)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            gone = self.used(middle) > stock
            low, high = np.where(gone, low, middle), np.where(gone, middle, high)
        return high

    def _computable(self, time: ndarray) -> ndarray:
        with np.errstate(divide="ignore"):
            return np.minimum(time, longest_stock(self.decay_rate, self.decay_growth))
