"""Times of year: the feasts that items' names state, and the runs of days that a buyer states."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from dateutil.easter import easter
from numpy import ndarray

PEAK = 14  # days before a feast in which its goods sell best
OFF_SEASON = 0.03  # their sales long before it, as a share of that peak


def _years_round(days: ndarray) -> range:
    first, last = (dt.date.fromordinal(int(min(day, dt.date.max.toordinal()))).year for day in (days.min(), days.max()))
    return range(max(first - 1, dt.MINYEAR), min(last + 1, dt.MAXYEAR) + 1)


@dataclass(frozen=True)
class Feast:
    name: str
    words: tuple[str, ...]  # that state it in a name, in lower case
    date_in: Callable[[int], dt.date]
    run_up: float  # days; sales rise to the peak as a bell curve with this standard deviation

    def days_until(self, days: ndarray) -> ndarray:
        """Return the days from each of these to the next feast, which is 0 on the feast itself."""
        dates = np.array([self.date_in(year).toordinal() for year in _years_round(days)])
        return (dates[np.minimum(np.searchsorted(dates, days), len(dates) - 1)] - days) % 400

    def holds(self, days: ndarray) -> ndarray:
        """Mark the days of its season."""
        return self.days_until(days) <= PEAK + 2.5 * self.run_up

    def at_peak(self, days: ndarray) -> ndarray:
        """Mark the days on which its goods sell best."""
        return self.days_until(days) <= PEAK

    def usual_sales(self, days: ndarray) -> ndarray:
        """Return each day's sales as a share of the peak's, for a business whose own sales do not show them."""
        return OFF_SEASON + np.exp(-0.5 * (np.maximum(self.days_until(days) - PEAK, 0) / self.run_up) ** 2)


@dataclass(frozen=True)
class Months:
    """A season of runs of days. Each run has a first and a last (month, day), and may pass the new year."""

    name: str
    runs: tuple[tuple[tuple[int, int], tuple[int, int]], ...]

    def holds(self, days: ndarray) -> ndarray:
        """Mark the days of the season."""
        dates = np.datetime64("0001-01-01") + (days.astype(np.int64) - 1)
        months = dates.astype("datetime64[M]")
        place = 100 * (months.astype(np.int64) % 12 + 1) + (dates - months).astype(np.int64) + 1
        inside = np.zeros(len(days), bool)
        for run in self.runs:
            first, last = (100 * month + day for month, day in run)
            inside |= (place >= first) & (place <= last) if first <= last else (place >= first) | (place <= last)
        return inside


Season = Feast | Months
ALL_YEAR = Months("all year", (((1, 1), (12, 31)),))

_CHRISTMAS = (
    "christmas", "xmas", "advent", "nativity", "reindeer", "snowman", "snowmen", "mistletoe", "tinsel", "bauble",
    "baubles", "weihnachten", "adventskalender", "noël", "navidad", "natale", "kerst",
)  # fmt: skip
FEASTS = (
    Feast("Christmas", _CHRISTMAS, lambda year: dt.date(year, 12, 25), 50),
    Feast("Easter", ("easter", "ostern", "pâques", "paques", "pascua", "pasqua", "pasen"), easter, 35),
    Feast("Halloween", ("halloween", "hallowe"), lambda year: dt.date(year, 10, 31), 25),  # and Hallowe'en
    Feast("Valentine's Day", ("valentine", "valentines", "valentinstag"), lambda year: dt.date(year, 2, 14), 16),
)


def by_period(of_day: Callable[[ndarray], ndarray], edges: ndarray) -> ndarray:
    """Return the mean over each period of a function of the day."""
    running = np.concatenate(([0.0], np.cumsum(of_day(np.arange(edges[0], edges[-1] + 1)))))
    return (np.diff(running[edges - edges[0]]) / np.diff(edges)).astype(np.float32)
