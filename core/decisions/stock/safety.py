"""Safety stock: what is kept above expected demand, so that a service target is met.

Over a time t, demand X has the mean μ = rate·t. The stock S = μ + safety meets

    a service level α    where P(X ≤ S) = α
    a fill rate β        where E(X − S)⁺ = (1 − β)·Q, for orders of Q units

With a stated deviation σ, X is normal with the variance σ²·t. With one measured from sales, X is gamma, and its
variance is σ²·t·(1 + t / 5 weeks), since the rate is itself a forecast. That is for a flat rate. Stock
for a forecast is set in `service`, and docs/mathematics/ordering.md has the evidence for both.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import inf, nan, ndarray

from core.columns import Column, Columns, Mask
from core.model import DAYS

WEEK = 7 / DAYS
DRIFT = 5 * WEEK  # over this time, the error in the rate weighs as much as chance does
MOST_COVER = 26 * WEEK  # of sales; a history never calls for more safety stock than this
WILD = 2.0  # a history is wild where a week's deviation is more than this many times a week's sales

Tail = Callable[[ndarray], tuple[ndarray, ndarray]]  # from safety stock to P(X > S) and E(X − S)⁺


@dataclass
class Risk(Columns):
    """How uncertain each item's demand is, and the service that is asked for. NaN where either is not known."""

    deviation: ndarray  # σ, of a year's demand
    measured: ndarray  # it comes from sales
    service_level: ndarray
    fill_rate: ndarray
    best: Mask = False  # it is to have the stock at which one more unit costs what it saves
    of_forecast: Mask = False  # its demand varies as the forecast's errors do, whatever its `deviation`
    for_backlog: Mask = True  # safety stock is to cover the swings of a backlog too, if customers wait
    surprise: Column = 0.0  # the share of past sales that lay further above the forecast than its law foresaw

    @classmethod
    def none(cls, size: int) -> "Risk":
        return cls(np.full(size, nan), np.zeros(size, bool), np.full(size, nan), np.full(size, nan))

    @property
    def has_target(self) -> ndarray:
        return (self.service_level > 0) | (self.fill_rate > 0) | self.best

    @property
    def is_weighed(self) -> ndarray:
        """Marks the items whose safety stock is set in `service`, and not by the formulas here."""
        return (self.has_target & self.of_forecast) | self.best

    def is_wild(self, rate: ndarray, safety: ndarray) -> ndarray:
        """Whether sales have been too erratic for the target to be relied on, with this safety stock."""
        erratic = (self.deviation > WILD * rate * WEEK**0.5) | (safety / MOST_COVER >= rate * (1 - 1e-9))
        return self.measured & self.has_target & ~self.is_weighed & (rate > 0) & erratic


def safety_stock(risk: Risk, rate: ndarray, time: ndarray, quantity: ndarray) -> ndarray:
    """The least stock, zero or more, that meets each target over this time, where `quantity` is ordered at once.

    Ten a day, with a daily deviation of four, over nine days, at a service level of 95%:

    >>> one = np.ones(1)
    >>> risk = Risk(4 * DAYS**0.5 * one, one < 0, 0.95 * one, nan * one)
    >>> safety_stock(risk, 3650 * one, 9 / DAYS * one, 100 * one).round(1)
    array([19.7])
    """
    safety = np.zeros(len(rate))
    uncertain = risk.has_target & ~risk.is_weighed & (risk.deviation > 0) & (rate > 0) & (time > 0)
    for law, rows in ((_normal, uncertain & ~risk.measured), (_gamma, uncertain & risk.measured)):
        if rows.any():
            part = risk.take(rows)
            allowed = np.where(part.fill_rate > 0, (1 - part.fill_rate) * quantity[rows], inf)
            safety[rows] = law(part, rate[rows], time[rows], allowed)
    return safety


def _normal(risk: Risk, rate: ndarray, time: ndarray, allowed: ndarray) -> ndarray:
    from scipy.special import ndtr, ndtri  # SciPy takes longer to load than most plans take to solve

    sd = risk.deviation * np.sqrt(time)

    def tail(safety: ndarray) -> tuple[ndarray, ndarray]:
        z = safety / sd
        chance = ndtr(-z)
        return chance, sd * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * chance)

    return _raised_to_fill(np.fmax(sd * ndtri(risk.service_level), 0.0), tail, allowed)


def _gamma(risk: Risk, rate: ndarray, time: ndarray, allowed: ndarray) -> ndarray:
    from scipy.special import gammaincc, gammaincinv

    mean, variance = rate * time, risk.deviation**2 * time * (1 + time / DRIFT)
    shape, scale = mean * mean / variance, variance / mean

    def tail(safety: ndarray) -> tuple[ndarray, ndarray]:
        stock = mean + safety
        chance = gammaincc(shape, stock / scale)
        return chance, mean * gammaincc(shape + 1, stock / scale) - stock * chance

    for_level = np.fmax(scale * gammaincinv(shape, risk.service_level) - mean, 0.0)
    return np.minimum(_raised_to_fill(for_level, tail, allowed), MOST_COVER * rate)


def _raised_to_fill(safety: ndarray, tail: Tail, allowed: ndarray) -> ndarray:
    """The least safety stock from this one up at which no more than `allowed` units go short.

    The shortage is convex and falls at the rate P(X > S), so Newton's method climbs to the root and never passes it.
    """
    for _ in range(60):
        chance, short = tail(safety)
        over = (short > allowed * (1 + 1e-10)) & (chance > 0)
        if not over.any():
            break
        safety = safety + np.divide(short - allowed, chance, out=np.zeros(len(safety)), where=over)
    return safety
