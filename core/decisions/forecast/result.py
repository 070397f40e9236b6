"""The forecast of a catalogue: mean sales by period, and the uncertainty of their sum over any time."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy import ndarray

from core.columns import Column, Columns, Rows
from core.decisions.forecast.spread import HIGH, LOW, percentile


class SeasonSource(IntEnum):
    """Where most of an item's season comes from."""

    NONE = 0  # its sales show none
    TOO_SHORT = 1  # the history is under a year
    BUSINESS = 2
    GROUP = 3  # a category, or a word in its name
    OWN = 4
    FEAST = 5  # its name states one
    STATED = 6
    LIKE = 7
    FLAT = 8  # its demand is stated, and nothing else is


@dataclass
class ForecastReasons(Columns):
    """Why each item's forecast is what it is."""

    source: ndarray
    which: ndarray  # the place of its group in `Groups.names`, or of its feast in `FEASTS`; else -1
    sales: ndarray  # the periods in which it sold
    periods: ndarray  # for which it has been on sale
    launched: ndarray  # it came on sale after the history began
    unknown: ndarray  # periods of the last year, since its launch, that were not counted
    bulk: ndarray  # the period's units, where capping one lowered the rate by a tenth or more; else 0
    bulk_day: ndarray  # that period's first day
    change: ndarray  # its rate of sale now, as a multiple of its long mean, the season apart
    stopped: ndarray  # it has been silent for longer than chance explains
    borrowed: ndarray  # it is new, and takes its level from the items that it sells like


@dataclass(frozen=True)
class Forecast:
    """Times are in days from today. Each is one number, one for each item, or a matrix with a row for each item."""

    edges: ndarray  # today, and then the day after each period
    mean: ndarray  # units, by item and period
    noise: ndarray  # each item's ratio of variance to mean, were its rate of sale known
    doubt: ndarray  # the squared relative error of each item's rate that comes of having seen few sales
    drift: tuple[ndarray, ndarray]  # some times, and the relative error that all items' rates have by then
    surprise: float  # the share of units that sell in bursts which the variance does not foresee
    reasons: ForecastReasons
    years: float  # of the history from which seasons were learnt; 0 if it was too short
    whole: bool  # sales are of whole units

    def take(self, rows: Rows) -> "Forecast":
        mean, noise, doubt = self.mean[rows], self.noise[rows], self.doubt[rows]
        return replace(self, mean=mean, noise=noise, doubt=doubt, reasons=self.reasons.take(rows))

    def sold_by(self, days: Column) -> ndarray:
        """Return the mean units sold from today until that many days ahead. The last period's rate goes on."""
        ahead, days = self.edges - self.edges[0], np.maximum(days, 0)
        period = np.minimum(np.searchsorted(ahead, days, "right"), len(ahead) - 1) - 1
        rows = _by_item(np.arange(len(self.mean)), days)
        part_to_come = (ahead[period + 1] - days) / np.diff(ahead)[period]
        running = self.mean[:, : np.max(period, initial=0) + 1].cumsum(axis=1, dtype=float)
        return running[rows, period] - part_to_come * self.mean[rows, period]

    def error(self, days: Column) -> ndarray:
        """Return the relative error of the rate of sale about that many days ahead."""
        return np.sqrt(_by_item(self.doubt, days) + np.interp(days, *self.drift) ** 2)

    def variance(self, start: Column, end: Column) -> ndarray:
        """Return the variance of the units sold between two times."""
        mean = np.maximum(self.sold_by(end) - self.sold_by(start + 0 * end), 0)
        return _by_item(self.noise, mean) * mean + (self.error((start + end) / 2) * mean) ** 2

    def range(self, start: Column, end: Column) -> tuple[ndarray, ndarray]:
        """Return the 10th and 90th percentiles of the units sold between two times, by a gamma law."""
        mean, variance = np.maximum(self.sold_by(end) - self.sold_by(start + 0 * end), 0), self.variance(start, end)
        low, high = (percentile(mean, variance, chance) for chance in (LOW, HIGH))
        if self.whole:
            low, high = low.round(), high.round()
        return np.minimum(low, mean), np.maximum(high, mean)


def _by_item(values: ndarray, like: Column) -> ndarray:
    return values[:, None] if np.ndim(like) == 2 else values
