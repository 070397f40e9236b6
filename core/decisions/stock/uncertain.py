"""Demand as a random quantity, with a gamma law of the forecast's mean and variance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.columns import Columns
from core.decisions.stock.projection import Projection
from core.decisions.stock.safety import DRIFT, Risk
from core.decisions.stock.usage import Usage
from core.model import DAYS

CERTAIN = 1e-3  # of the mean; demand with a smaller deviation is treated as if it had this one
STAGES = 3  # a lead time is cut at no more than this many of its deliveries, the last ones


class Beyond(NamedTuple):
    """What lies beyond a stock S."""

    chance: ndarray  # P(X > S)
    units: ndarray  # E(X − S)⁺
    squares: ndarray  # E((X − S)⁺)²


@dataclass
class Uncertain(Columns):
    """The units that are demanded in some time, for each item."""

    mean: ndarray
    variance: ndarray

    def beyond(self, stock: ndarray) -> Beyond:
        """Return the tail of the law. `stock` is by item, or a matrix with a column for each item."""
        from scipy.special import gammaincc, gammaln  # SciPy takes longer to load than most plans take to solve

        mean, shape, scale = self._law()
        x = np.maximum(stock / scale, 1e-300)
        chance, step = gammaincc(shape, x), np.exp(shape * np.log(x) - x - gammaln(shape + 1))
        gap = mean - stock
        squares = (gap * gap + mean * scale) * chance + mean * step * (gap + scale)
        return Beyond(chance, np.maximum(gap * chance + mean * step, 0.0), np.maximum(squares, 0.0))

    def quantile(self, share: ndarray) -> ndarray:
        """Return the stock that is enough with this chance."""
        from scipy.special import gammaincinv

        _, shape, scale = self._law()
        return scale * gammaincinv(shape, share)

    def _law(self) -> tuple[ndarray, ndarray, ndarray]:
        mean = np.maximum(self.mean, 1e-9)
        scale = np.maximum(self.variance / mean, CERTAIN**2 * mean)
        return mean, mean / scale, scale


def demand_between(usage: Usage, risk: Risk, start: ndarray, end: ndarray) -> Uncertain:
    """Return the demand between two times, for a usage of all items that starts today."""
    time = end - start
    mean = np.maximum(usage.sold(end) - usage.sold(start), 0.0)
    variance = np.nan_to_num(risk.deviation) ** 2 * time * np.where(risk.measured, 1 + time / DRIFT, 1.0)
    if usage.outlook is not None:
        by_forecast = usage.outlook.forecast.variance(start * DAYS, end * DAYS)
        variance = np.where(risk.of_forecast, by_forecast, variance)
    return Uncertain(mean, np.where(mean > 0, variance, 0.0))


@dataclass
class LeadTime(Columns):
    """What the lead time takes from the stock. It takes less than is demanded where customers do not wait."""

    demand: Uncertain
    taken: Uncertain
    linked: ndarray  # the share of a rise in the rate of sale that shows in what is taken

    def and_then(self, later: Uncertain, whole: Uncertain) -> Uncertain:
        """Add the `later` demand to what is taken. `whole` is the demand of both times together."""
        covariance = np.maximum(whole.variance - self.demand.variance - later.variance, 0.0) / 2
        return Uncertain(
            self.taken.mean + later.mean, self.taken.variance + later.variance + 2 * self.linked * covariance
        )


def over_lead_time(projection: Projection, risk: Risk, lead_time: ndarray) -> LeadTime:
    """Follow the stock from one delivery to the next, losing the sales that it cannot serve."""
    usage, coming, waits, size = projection.usage, projection.deliveries, projection.waits, len(lead_time)
    zero = np.zeros(size)
    if (waits == 1).all():
        demand = demand_between(usage, risk, zero, lead_time)
        return LeadTime(demand, demand, np.ones(size))
    coming = coming.take(coming.days / DAYS < lead_time[coming.item] - 1e-9)
    to_come = np.searchsorted(coming.item, coming.item, "right") - np.arange(len(coming.item))
    so_far, start = LeadTime(Uncertain(zero, zero), Uncertain(zero, zero), zero), zero
    for stage in range(min(to_come.max(initial=0), STAGES), -1, -1):
        end = lead_time.copy() if stage == 0 else zero.copy()
        end[coming.item[to_come == stage]] = coming.days[to_come == stage] / DAYS
        supply = np.maximum(projection.at_start + coming.take(to_come > stage).total(size), 0.0)
        later, whole = demand_between(usage, risk, start, end), demand_between(usage, risk, zero, end)
        wanted = so_far.and_then(later, whole)
        lost = wanted.beyond(supply)
        mean = np.clip(wanted.mean - lost.units, 0.0, supply)
        variance = wanted.variance - lost.squares - 2 * (supply - wanted.mean) * lost.units - lost.units**2
        linked = (1 - lost.chance) * (so_far.linked * so_far.demand.mean + later.mean) / np.maximum(whole.mean, 1e-300)
        so_far, start = LeadTime(whole, Uncertain(mean, np.maximum(variance, 0.0)), linked), end
    demand, served = so_far.demand, so_far.taken
    served = served.but(mean=np.minimum(served.mean, demand.mean - projection.unserved(lead_time)))
    taken = Uncertain(
        served.mean + waits * (demand.mean - served.mean), served.variance + waits * (demand.variance - served.variance)
    )
    return LeadTime(demand, taken, so_far.linked + waits * (1 - so_far.linked))
