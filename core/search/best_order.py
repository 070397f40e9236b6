"""The global optimum of each item over its lanes: the steps of docs/mathematics/model.md, "The search".

Between two local maxima a function only dips. So the best plan under a constraint is a peak of
the unconstrained problem, or the allowed point nearest to one. That is applied twice:

1. Find every peak of each lane with the order free.
2. Move a peak whose order is not allowed to the tier's edge or the packs beside it, and find
   every peak with the order held there. A peak already below the item's best is dropped first.
3. Move a peak whose price is then out of bounds to the bound, and find the best times left.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy import ndarray

from core.columns import Columns, at, best_per, clipped, full, some, used
from core.model.demand import CONSTANT, CURVES, Demand
from core.search.best_times import Peaks, best_cycles, times_to_sell
from core.search.closed_form import best_lot, has_closed_form
from core.search.lanes import Lanes
from core.search.objective import Point


@dataclass
class Candidates(Columns):
    """Plans, each in one lane."""

    lane: ndarray
    value: ndarray
    price: ndarray
    demand: ndarray
    quantity: ndarray
    share: ndarray
    cycle: ndarray
    vanishing: ndarray  # ever smaller orders would be ever better

    @classmethod
    def at_peaks(cls, z: Lanes, peaks: Peaks) -> Self:
        lane, share, T, vanishing = peaks
        point = Point(z.take(lane), share, T)
        columns = (point.value(), point.p, point.d, point.quantity, share, T, vanishing)
        return cls(lane, *(full(column, len(lane)) for column in columns))

    def among(self, lanes: ndarray) -> Self:
        """Numbered as they were before these lanes were taken."""
        return self.but(lane=lanes[self.lane])


def _at_quantity(z: Lanes, to_beat: ndarray) -> Candidates:
    """Steps 2 and 3, for lanes that hold their order."""
    if z.demand.is_constant:
        return Candidates.at_peaks(z, times_to_sell(z))
    peaks = Candidates.at_peaks(z, best_cycles(z, to_beat))
    price = z.bounds.take(peaks.lane).nearest_price(peaks.price)
    outside = full(price != peaks.price, len(peaks.lane))
    if not some(outside):
        return peaks
    z, p = z.take(peaks.lane[outside]), at(price, outside)
    pinned = z.but(demand=Demand(CURVES[CONSTANT], z.demand.at(p)), bounds=z.bounds.but(min_price=p, max_price=p))
    return Candidates.joined([peaks.take(~outside), _at_quantity(pinned, to_beat).among(peaks.lane[outside])])


def _near_quantity(z: Lanes, lane: ndarray, Q: ndarray, to_beat: ndarray) -> Candidates:
    """The same, for these lanes with their order held at Q or at the packs on either side."""
    if used(z.bounds.pack):
        down, up = z.bounds.take(lane).whole_packs(Q)
        two = np.flatnonzero(up > down)
        lane, Q = np.append(lane, lane[two]), np.append(down, at(up, two))
    return _at_quantity(z.take(lane).but(quantity=Q), to_beat).among(lane)


def _by_search(z: Lanes, items: int) -> Candidates:
    """Every allowed plan that may be its item's best, of lanes that each allow some order."""
    low, high, to_beat = z.bounds.low, z.bounds.high, np.full(items, -np.inf)
    if not some(low < high) and not some(low <= 0):  # the order is stated
        return _at_quantity(z.but(quantity=full(low, z.size)), to_beat)
    peaks = Candidates.at_peaks(z, best_cycles(z, to_beat))
    nearest = full(clipped(peaks.quantity, at(low, peaks.lane), at(high, peaks.lane)), len(peaks.lane))
    allowed = (nearest == peaks.quantity) & (at(z.bounds.pack, peaks.lane) == 0)
    if not some(~allowed):
        return peaks
    found, item = [peaks.take(allowed)], z.item[peaks.lane]
    pending = np.flatnonzero(~allowed & (nearest > 0))
    # The most promising peak of each item goes first, since its result often rules out the rest.
    for best_only in (len(pending) > 64, False):
        np.fmax.at(to_beat, z.item[found[-1].lane], found[-1].value)
        pending = pending[~(peaks.value[pending] < to_beat[item[pending]])]
        now = np.ones(len(pending), bool)
        if best_only:
            now = np.isin(np.arange(len(pending)), best_per(item[pending], peaks.value[pending], items))
        if some(now):
            found.append(_near_quantity(z, peaks.lane[pending[now]], nearest[pending[now]], to_beat))
        pending = pending[~now]
    return Candidates.joined(found)


def _by_formula(z: Lanes, items: int) -> Candidates:
    Q, value = (full(column, z.size) for column in best_lot(z))
    best = best_per(z.item, value, items)
    lane = best[best >= 0]
    Q, p, d = Q[lane], full(at(z.bounds.max_price, lane), len(lane)), full(at(z.demand.a, lane), len(lane))
    return Candidates(lane, value[lane], p, d, Q, np.ones(len(lane)), Q / d, Q == 0)


def best_plans(z: Lanes, items: int) -> Candidates:
    """The best plan of each item that has one, in the order of the items."""
    if z.demand.is_constant:
        reference = np.empty(items)
        reference[z.item] = z.margin(z.bounds.max_price)
        z = z.but(baseline=reference[z.item])
    if has_closed_form(z):
        return _by_formula(z, items)
    open_ = np.flatnonzero(full(z.bounds.low <= z.bounds.high, z.size))
    found = _by_search(z, items) if len(open_) == z.size else _by_search(z.take(open_), items).among(open_)
    best = best_per(z.item[found.lane], found.value, items)
    return found.take(best[best >= 0])
