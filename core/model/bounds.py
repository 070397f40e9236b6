"""The prices, orders and cycles that an item's rules allow in a tier."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, Columns, at, choose, clipped, full, larger, smaller, some, term, used
from core.model.items import REACH, UNDER, Items
from core.model.tiers import Tiers, reached

MAX_SPOILAGE = 200.0  # stock is never held past α·t + β·t²/2 = 200, beyond which the sums overflow


@dataclass
class Bounds(Columns):
    min_price: Column
    max_price: Column
    low: Column  # the smallest and largest order
    high: Column
    pack: Column
    min_cycle: Column
    max_cycle: Column
    max_stock_time: Column

    @classmethod
    def of(cls, items: Items, tiers: Tiers) -> Self:
        """Work out the bounds. `items` has one row per tier, and one value of `backorders`."""
        stock_time, cycle = longest_stock(items.decay_rate, items.decay_growth), longest_cycle(items)
        cycles = term(items.min_cycle), cycle if items.backorders else smaller(cycle, stock_time)
        orders = *order_range(items, tiers), pack_in(items, tiers)
        return cls(items.min_price, items.max_price, *orders, *cycles, stock_time)

    def nearest_price(self, p: Column) -> Column:
        return clipped(p, self.min_price, self.max_price)

    def whole_packs(self, Q: Column) -> tuple[Column, Column]:
        """Return the allowed orders just below and just above Q, which lies between `low` and `high`."""
        pack = self.pack
        down, up = larger(np.floor(Q / pack) * pack, self.low), smaller(np.ceil(Q / pack) * pack, self.high)
        return choose(pack > 0, down, Q), choose(pack > 0, up, Q)


def pack_in(items: Items, tiers: Tiers) -> Column:
    """Return the case pack that applies in each tier. `items` has one row per tier."""
    return choose(tiers.case_pack > 0, tiers.case_pack, items.case_pack)


def order_range(items: Items, tiers: Tiers) -> tuple[Column, Column]:
    """Return the smallest and largest order in a tier that the item's bounds and pack allow."""
    low, high = tiers.start, tiers.end * (1 - UNDER)
    least, most, pack = items.min_order, items.max_order, pack_in(items, tiers)
    if used(least):
        low = choose(least >= low * (1 - REACH), least, low)
        high = choose((least > high) & (least < tiers.end * (1 - REACH)), least, high)
    if some(most < inf):
        low = choose((most < low) & (most >= low * (1 - REACH)), most, low)
        high = smaller(high, most)
    if used(pack):
        top = smaller(np.ceil(tiers.end * (1 - REACH) / pack) - 1, np.floor(most * (1 + REACH) / pack))
        low = choose(pack > 0, larger(np.ceil(low * (1 - REACH) / pack), 1.0) * pack, low)
        high = choose(pack > 0, top * pack, high)
    return low, high


def in_whole_packs(items: Items, tiers: Tiers, rows: ndarray, Q: ndarray) -> ndarray:
    """Round each order for these items to the pack of the tier that it falls in."""
    pack = np.array(full(at(items.case_pack, rows), len(rows)), float)
    if used(tiers.case_pack):
        theirs = tiers.of(rows)[0]
        packed = np.flatnonzero(reached(theirs, Q[theirs.row]) & (theirs.case_pack > 0))
        pack[theirs.row[packed]] = at(theirs.case_pack, packed)
    return np.where(pack > 0, np.round(Q / np.where(pack > 0, pack, 1.0)) * pack, Q)


def longest_cycle(items: Items) -> Column:
    """Return `max_cycle`, or the time at which a falling trend ends demand if that is sooner."""
    g = items.demand_trend
    return smaller(items.max_cycle, 1 / larger(-g, 1e-300)) if some(g < 0) else items.max_cycle


def longest_stock(alpha: Column, beta: Column) -> Column:
    if not (used(alpha) or used(beta)):
        return inf
    return 2 * MAX_SPOILAGE / (alpha + np.sqrt(alpha * alpha + 2 * MAX_SPOILAGE * beta))


@dataclass
class PriceGrid(Columns):
    """The allowed prices: ending + n·step, for n = 0, 1, …, except a price of zero."""

    step: Column
    ending: Column

    def point(self, n: Column) -> Column:
        price = self.ending + n * self.step
        as_typed = np.round(price, 8)  # 13.95, where the sum gives 13.950000000000001
        return choose(np.abs(as_typed - price) <= 1e-15 * price, as_typed, price)

    def at_most(self, p: Column) -> Column:
        """Return the n of the highest price point that is not above p."""
        return np.floor((p * (1 + REACH) - self.ending) / self.step)

    def at_least(self, p: Column) -> Column:
        """Return the n of the lowest price point that is not below p."""
        return larger(np.ceil((p * (1 - REACH) - self.ending) / self.step), choose(self.ending > 0, 0.0, 1.0))
