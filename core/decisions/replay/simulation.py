"""Past sales, served day by day from the stock that one rule of ordering would have kept."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy import ndarray

from core.decisions.forecast import SalesGrid
from core.decisions.stock.projection import Dated, Stock

RUN = 7  # days from one order day to the next

Rule = Callable[[int, Stock], ndarray]  # from the week's number and the stock at its start to each item's order


@dataclass(frozen=True)
class Past:
    """The weeks that are replayed. Each period's sales are spread evenly over its days."""

    first_day: int  # as an ordinal
    weeks: int
    daily: ndarray  # units a day, with a row for each period and a column for each item
    period: ndarray  # of each day
    lead_days: ndarray  # by item
    counts_from: ndarray  # by item, the first day on which its sales count
    decay: ndarray  # by item, the share of its stock that spoils in a day

    @classmethod
    def of(cls, sales: SalesGrid, weeks: int, lead_days: ndarray, decay: ndarray, known: ndarray) -> Self:
        """Take the last weeks of the sales. `known` marks the items whose demand is stated, and so needs no sales.

        No rule can stock an item before its first sale. So a new item's sales count only from the day on which an
        order could first have arrived.
        """
        first_day, units = int(sales.edges[-1]) - RUN * weeks, np.nan_to_num(sales.units)
        period = np.searchsorted(sales.edges, first_day + np.arange(RUN * weeks), "right") - 1
        daily = np.ascontiguousarray((units / np.diff(sales.edges))[:, period[0] :].T, float)
        first_seen = np.ceil((sales.edges[1:][(units > 0).argmax(axis=1)] - first_day) / RUN) * RUN
        counts_from = np.where((first_seen > 0) & ~known, first_seen + lead_days, 0)
        return cls(first_day, weeks, daily, period - period[0], lead_days, counts_from, decay)

    def wanted(self, day: int) -> ndarray:
        return np.where(day >= self.counts_from, self.daily[self.period[day]], 0.0)

    def left_out(self) -> ndarray:
        """Return each item's units that were sold before its sales count."""
        units = np.zeros(len(self.lead_days))
        for day, period in enumerate(self.period.tolist()):
            units += self.daily[period] * (day < self.counts_from)
        return units


@dataclass(frozen=True)
class Run:
    """What one rule led to, in units. Each matrix has a row for each week and a column for each item."""

    ordered: ndarray
    wanted: ndarray
    lost: ndarray
    stock: ndarray  # on hand, on average over the week
    end_stock: ndarray  # by item

    def fill_rate(self, value: ndarray) -> float:
        """Return the share of the demand that was served, where each item's units have this value."""
        wanted = self.wanted.sum(axis=0) @ value
        return float(1 - self.lost.sum(axis=0) @ value / wanted) if wanted > 0 else 1.0


def simulate(past: Past, start: ndarray, rule: Rule) -> Run:
    """Order by the rule at the start of each week. Deliveries come as a day begins, and unserved sales are lost."""
    size, on_hand, coming = len(start), start.astype(float), Dated.none()
    ordered, wanted, lost, stock = np.zeros((4, past.weeks, size))
    for week in range(past.weeks):
        ordered[week] = rule(week, Stock(on_hand, np.zeros(size), coming))
        rows = np.flatnonzero(ordered[week])
        coming = Dated.joined([coming, Dated(rows, ordered[week, rows], past.lead_days[rows])])
        for day in range(RUN):
            opening = on_hand + coming.take(coming.days == day).total(size)
            demand = past.wanted(RUN * week + day)
            served = np.minimum(opening, demand)
            on_hand = (opening - served) * (1 - past.decay)
            wanted[week] += demand
            lost[week] += np.where(demand - served > 1e-9 * demand, demand - served, 0.0)
            stock[week] += (opening + on_hand) / (2 * RUN)
        coming = coming.take(coming.days >= RUN)
        coming = coming.but(days=coming.days - RUN)
    return Run(ordered, wanted, lost, stock, on_hand)
