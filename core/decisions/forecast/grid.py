"""Sales as a matrix of items by periods. Days are counted as `date.toordinal` counts them."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.columns import Rows

YEAR = 365.25  # days
MONTH = YEAR / 12
BLOCK = 1024  # items
_EPOCH = dt.date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class SalesGrid:
    """A row for each item and a column for each period. The periods are weeks or months, or several of either."""

    units: ndarray  # never negative; NaN where they are unknown, as in a week out of stock
    edges: ndarray  # each period's first day, and then the day after the last period
    share: ndarray | float = 1.0  # the part of each period that was seen: by period, or by item and period

    @property
    def step(self) -> float:
        """The mean length of a period, in days."""
        return float(self.edges[-1] - self.edges[0]) / max(len(self.edges) - 1, 1) or 7.0

    @property
    def in_months(self) -> bool:
        return self.step > 28 or bool((np.diff(self.edges) % 7).any())

    def columns(self, periods: slice) -> "SalesGrid":
        """Return a view of a run of periods."""
        first, last, _ = periods.indices(len(self.edges) - 1)
        share = self.share[..., periods] if isinstance(self.share, ndarray) else self.share
        return SalesGrid(self.units[:, periods], self.edges[first : last + 1], share)

    def before(self, day: float) -> "SalesGrid":
        """Return the periods that were over when that day began."""
        return self.columns(slice(int(np.searchsorted(self.edges[1:], day, "right"))))

    def take(self, rows: Rows) -> "SalesGrid":
        by_item = isinstance(self.share, ndarray) and self.share.ndim == 2
        return SalesGrid(self.units[rows], self.edges, np.asarray(self.share)[rows] if by_item else self.share)

    def edges_between(self, first_day: float, last_day: float) -> ndarray:
        """Return the edges of the periods that cover these days, were the history to go on."""
        end = int(self.edges[-1])
        steps = np.arange((first_day - end) // self.step - 2, (last_day - end) // self.step + 4).astype(np.int64)
        if self.in_months:
            month = np.datetime64(end - _EPOCH, "D").astype("datetime64[M]")
            starts = (month + steps * round(self.step / MONTH)).astype("datetime64[D]")
            edges = end + (starts - month.astype("datetime64[D]")).astype(np.int64)
        else:
            edges = end + steps * round(self.step)
        return edges[np.searchsorted(edges, first_day, "right") - 1 : np.searchsorted(edges, last_day) + 1]

    def edges_from(self, today: int, days: float) -> ndarray:
        """Return the edges of a forecast's periods. Weeks are counted from today; months keep to the calendar."""
        if self.in_months:
            return np.maximum(self.edges_between(today, today + days), today)
        return today + round(self.step) * np.arange(np.ceil(days / self.step) + 1, dtype=np.int64)


def middles(edges: ndarray) -> ndarray:
    return (edges[:-1] + edges[1:]) / 2


def overlap(first: ndarray, end: ndarray, edges: ndarray) -> ndarray:
    """Return the share of each period (a column) that lies in each run of days (a row). `end` is the day after."""
    days = np.minimum(end[:, None], edges[1:]) - np.maximum(first[:, None], edges[:-1])
    return (np.maximum(days, 0) / np.diff(edges)).astype(np.float32)


def ratio(above: ndarray, below: ndarray) -> ndarray:
    """Divide amounts that are never negative, so that nothing over nothing is nothing."""
    return above / np.maximum(below, 1e-12)


def fading(age: ndarray, half_life: float) -> ndarray:
    """Return weights that halve with each half-life of age, and are zero for what has not yet happened."""
    return np.where(age >= 0, 0.5 ** (np.abs(age) / half_life), 0).astype(np.float32)


def blocks(size: int) -> list[slice]:
    """Split rows into blocks whose working arrays stay small."""
    return [slice(first, first + BLOCK) for first in range(0, max(size, 1), BLOCK)]
