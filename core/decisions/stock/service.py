"""Safety stock by weighing what one more unit costs against what it saves.

An order of today serves the time from its delivery until the next order's. Let Y be what the lead time and that time
take from the stock. An item is ordered, in lots of Q, while its position is below a level s. Each unit of one more lot
is needed with the chance p = [E(Y − s)⁺ − E(Y − s − Q)⁺] / Q. Otherwise it is kept for a time w. So the lot pays if

    p · (the cost of a lost sale)  ≥  (1 − p) · (the cost of keeping) · w

With `fill_rate` at `best`, a lost sale costs its margin and `lost_sale_cost`. With a stated fill rate, it costs that
share of its price at which the items that ask for the rate are expected to serve it, by value.
docs/mathematics/ordering.md has the evidence.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, Columns, full
from core.decisions.stock.levels import cost_of_keeping
from core.decisions.stock.safety import Risk
from core.decisions.stock.uncertain import CERTAIN, Uncertain
from core.decisions.stock.usage import Usage
from core.model import Items

RUNGS = np.array([-3.0, -1.8, -1.0, -0.45, 0.0, 0.4, 0.8, 1.3, 1.9, 2.7, 3.8, 5.5, 9.0])  # deviations above the mean
BELOW = np.array(
    [1.0, 0.2, 0.03, 0.003]
)  # the rungs under the mean lie at least these shares of a gap's sales under it
LINGERS = 0.4  # the share of the next gap for which spare stock, while it lasts, is still more than is wanted
SLOW_RISK = 0.03  # the share of its whole time to sell that is added, for the chance that sales fade meanwhile
FALLS_AWAY = 2.0  # sales have fallen away once spare stock takes this many times as long to sell
UNSEEN = 1.5  # times the surprises of the forecast's trials, which knew the seasons and so understate those to come
LEAST_AIM = 0.4  # surprises never cut the shortage that is allowed to less than this share of it
_HALVINGS = 16
_DEAREST = 25.0  # the logarithm of a cost of a lost sale, in prices, that is as good as infinite


@dataclass
class Stakes(Columns):
    """What is won and lost on each item."""

    value: ndarray  # its price, or else its cost: its weight in a fill rate
    margin: ndarray  # the cost of a lost sale
    keeping: ndarray  # the cost of a unit in stock for a year
    write_off: ndarray  # the most that a unit can lose by lying unsold; inf where its cost is not known

    @classmethod
    def of(cls, items: Items, unit_cost: ndarray) -> Self:
        """Take the items' fixed prices. With no price, a lost sale costs `lost_sale_cost`, or else the unit's cost."""
        price, penalty = full(items.max_price, len(unit_cost)), items.lost_sale_cost
        priced = (price > 0) & (price < inf)
        value = np.where(priced, price, np.where(unit_cost > 0, unit_cost, 1.0))
        margin = np.where(priced, price - unit_cost + penalty, np.where(penalty > 0, penalty, value))
        keeping = full(cost_of_keeping(items, unit_cost), len(unit_cost))
        return cls(value, margin, keeping, np.where(unit_cost > 0, unit_cost, inf))


@dataclass
class Exposure(Columns):
    """The demand that each item's stock has to meet before the next delivery."""

    taken: Uncertain  # Y
    before: Uncertain  # the demand of the lead time
    waits: ndarray  # the share of the customers who wait at an empty shelf
    carried: ndarray  # the share of the lead time's shortage that is counted in Y
    sales: ndarray  # the demand from this delivery until the next
    gap: ndarray
    pace: ndarray  # the yearly rate for which the spare stock is sized: that of the gap, or of all the time in Y
    lot: ndarray  # Q
    afterwards: Usage  # from the next delivery on
    relief: Column = 1.0  # the share of the shortage that is left once earlier lost sales are allowed for

    def short_with(self, stock: ndarray) -> ndarray:
        """Return the units that are expected to find the shelf empty between the two deliveries."""
        short = self.taken.beyond(stock).units - self.carried * self.before.beyond(stock).units
        return np.clip(short, 0.0, self.sales)


@dataclass(frozen=True)
class Ladder:
    """A row for each of several levels, and a column for each item."""

    level: ndarray
    worth: ndarray  # the logarithm of the cost of a lost sale at which that level just pays
    short: ndarray  # the units short between two deliveries, on average over the lot

    @classmethod
    def of(cls, exposure: Exposure, stakes: Stakes) -> Self:
        taken, lot = exposure.taken, exposure.lot
        deviation = np.sqrt(taken.variance)
        above = RUNGS[:, None] * deviation
        above[: len(BELOW)] = np.minimum(above[: len(BELOW)], -BELOW[:, None] * exposure.sales)
        level = np.maximum(taken.mean + above, 0.0)
        low, high = taken.beyond(level), taken.beyond(level + lot)
        chance = np.clip((low.units - high.units) / lot, 1e-12, 1 - 1e-12)
        saves, short = chance, (low.squares - high.squares) / (2 * lot)
        if exposure.carried.any():
            # Where the shelf is empty already, a unit goes to someone who waited, and serves no sale from stock.
            low, high = exposure.before.beyond(level), exposure.before.beyond(level + lot)
            short -= exposure.carried * (low.squares - high.squares) / (2 * lot)
            saves = np.maximum(chance - exposure.waits * (low.units - high.units) / lot, 1e-12)
            saves = np.maximum.accumulate(saves[::-1])[::-1]
        spare = np.maximum(level - taken.mean, 0.0) + (deviation + lot) / 2
        most_wasted = stakes.write_off + stakes.keeping * exposure.gap
        wasted = np.clip(stakes.keeping * _time_kept(exposure, spare), 1e-6 * stakes.value, most_wasted)
        worth = np.maximum.accumulate(np.log(wasted * (1 - chance) / saves))
        return cls(level, worth, np.clip(short * exposure.relief, 0.0, exposure.sales))

    def rung(self, worth: ndarray) -> ndarray:
        """Return the place on the ladder, with a fraction, up to which stock pays. It is -1 if none does."""
        return _place(self.worth, worth)

    def at(self, column: ndarray, rung: ndarray) -> ndarray:
        """Return a column of the ladder at these places."""
        item, below = np.arange(len(rung)), np.clip(rung.astype(np.intp), 0, len(column) - 2)
        return column[below, item] + np.maximum(rung - below, 0.0) * (column[below + 1, item] - column[below, item])


def _place(rising: ndarray, value: ndarray) -> ndarray:
    """Return where each value lies in its column of a matrix that rises from row to row; -1 if below all of it."""
    item, passed = np.arange(len(value)), np.count_nonzero(rising <= value, axis=0)
    below = np.clip(passed - 1, 0, len(rising) - 2)
    low, high = rising[below, item], rising[below + 1, item]
    return np.where(passed > 0, below + np.clip((value - low) / np.maximum(high - low, 1e-300), 0.0, 1.0), -1.0)


def _time_kept(exposure: Exposure, spare: ndarray) -> ndarray:
    """Return w, the time for which a unit that was not needed is kept in vain.

    At a steady rate that is little more than the gap, since the next order is smaller by that unit. Where sales fall
    away there is no next order to make smaller, and the unit waits until it sells: perhaps until the next season.
    """
    steady = spare / np.maximum(exposure.pace, 1e-300)
    every = np.tile(np.arange(spare.shape[1]), len(spare))
    selling = exposure.afterwards.take(every).lasts(spare.ravel()).reshape(spare.shape)
    selling = np.minimum(selling, 100.0)
    lingering = LINGERS * np.minimum(selling, exposure.gap) + SLOW_RISK * selling
    return exposure.gap + lingering + np.maximum(selling - FALLS_AWAY * steady, 0.0)


def weighed_levels(
    now: Exposure, usual: Exposure, stakes: Stakes, risk: Risk, ending: ndarray
) -> tuple[ndarray, float]:
    """Return each item's level s, and the share of sales by value that such levels should serve over a year.

    The cost of a lost sale that meets a fill rate is found for the `usual` demand, that of an average week. So a quiet
    time is not stocked against the swings of the busy one before it. In a busy time, when most is sold, that cost is
    raised until the rate is met then too. Where a season is `ending`, no target calls for more than pays.
    """
    ladder = Ladder.of(usual, stakes)
    worth = _worth_of_fill_rate(ladder, usual, stakes, risk, np.ones(len(ending), bool))
    rung = _chosen_rung(ladder, usual, stakes, risk, worth)
    served = 1 - stakes.value @ _short_at(ladder, usual, rung) / (stakes.value @ usual.sales)

    ladder, busy = Ladder.of(now, stakes), now.sales / now.gap > usual.sales / usual.gap * (1 + 1e-6)
    worth = np.maximum(worth, np.minimum(_worth_of_fill_rate(ladder, now, stakes, risk, busy), _log(stakes.margin)))
    rung = _chosen_rung(ladder, now, stakes, risk, worth)
    rung = np.where(ending & (stakes.margin > 0), np.minimum(rung, ladder.rung(_log(stakes.margin))), rung)
    return np.where(rung < 0, 0.0, ladder.at(ladder.level, rung)), max(float(served - UNSEEN * risk.surprise), 0.0)


def _log(cost: ndarray) -> ndarray:
    return np.log(np.maximum(cost, 1e-30))


def _lowest_rung(ladder: Ladder, stakes: Stakes) -> ndarray:
    """Return the least that a target calls for: the forecast itself, unless no stock at all would pay."""
    forecast = float(np.searchsorted(RUNGS, 0.0))
    return np.where((stakes.margin > 0) & (ladder.rung(_log(stakes.margin)) < 0), -1.0, forecast)


def _chosen_rung(ladder: Ladder, exposure: Exposure, stakes: Stakes, risk: Risk, worth: ndarray) -> ndarray:
    lowest, certain = _lowest_rung(ladder, stakes), exposure.taken.variance <= (CERTAIN * exposure.taken.mean) ** 2
    rung = np.where(risk.best, ladder.rung(_log(stakes.margin)), np.maximum(ladder.rung(worth), lowest))
    rung = np.where(certain & (rung >= 0), np.searchsorted(RUNGS, 0.0), rung)
    if len(rows := np.flatnonzero(risk.service_level > 0)):
        asked = exposure.taken.take(rows).quantile(risk.service_level[rows])
        rung[rows] = np.maximum(rung[rows], _place(ladder.level[:, rows], asked))
    return rung


def _short_at(ladder: Ladder, exposure: Exposure, rung: ndarray) -> ndarray:
    return np.where(rung < 0, exposure.sales, ladder.at(ladder.short, rung))


def _worth_of_fill_rate(ladder: Ladder, exposure: Exposure, stakes: Stakes, risk: Risk, among: ndarray) -> ndarray:
    """Return the log cost of a lost sale at which the items that ask for one fill rate serve it together."""
    target, value, lowest = np.nan_to_num(risk.fill_rate) * among, stakes.value, _lowest_rung(ladder, stakes)
    targets, group = np.unique(target, return_inverse=True)
    unserved = np.maximum(1 - target - UNSEEN * risk.surprise, LEAST_AIM * (1 - target))
    allowed, price = np.bincount(group, unserved * value * exposure.sales), np.log(value)
    low, high = np.full(len(targets), -_DEAREST), np.full(len(targets), _DEAREST)
    for _ in range(_HALVINGS if target.any() else 0):
        middle = (low + high) / 2
        short = _short_at(ladder, exposure, np.maximum(ladder.rung(price + middle[group]), lowest))
        enough = np.bincount(group, value * short) <= allowed
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(target > 0, price + high[group], -inf)
