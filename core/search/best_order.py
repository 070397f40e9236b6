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
from core.model.demand import CONSTANT, CURVES, DemandCurve
from core.search.best_times import Peaks, best_cycles, times_to_sell
from core.search.closed_form import best_lot, has_closed_form
from core.search.lanes import Lanes
from core.search.objective import Point


@dataclass
class Candidates(Columns):
    """Plans that may be the best, each in one lane."""

    lane: ndarray
    value: ndarray
    price: ndarray
    demand: ndarray
    quantity: ndarray
    share: ndarray
    cycle: ndarray
    vanishing: ndarray  # ever smaller orders would be ever better

    @classmethod
    def at_peaks(cls, lanes: Lanes, peaks: Peaks) -> Self:
        lane, share, T, vanishing = peaks
        point = Point(lanes.take(lane), share, T)
        columns = (point.value(), point.p, point.d, point.quantity, share, T, vanishing)
        return cls(lane, *(full(column, len(lane)) for column in columns))

    def among(self, taken: ndarray) -> Self:
        """Give the lanes back the numbers that they had before these rows were taken."""
        return self.but(lane=taken[self.lane])


def _at_quantity(lanes: Lanes, to_beat: ndarray) -> Candidates:
    """Do steps 2 and 3, for lanes whose order quantity is fixed."""
    if lanes.demand.is_constant:
        return Candidates.at_peaks(lanes, times_to_sell(lanes))
    peaks = Candidates.at_peaks(lanes, best_cycles(lanes, to_beat))
    price = lanes.bounds.take(peaks.lane).nearest_price(peaks.price)
    outside = full(price != peaks.price, len(peaks.lane))
    if not some(outside):
        return peaks
    lanes, p = lanes.take(peaks.lane[outside]), at(price, outside)
    demand = DemandCurve(CURVES[CONSTANT], lanes.demand.at(p))
    pinned = lanes.but(demand=demand, bounds=lanes.bounds.but(min_price=p, max_price=p))
    return Candidates.joined([peaks.take(~outside), _at_quantity(pinned, to_beat).among(peaks.lane[outside])])


def _near_quantity(lanes: Lanes, lane: ndarray, Q: ndarray, to_beat: ndarray) -> Candidates:
    """Do steps 2 and 3 for these lanes, with the order fixed at Q or at the whole packs on either side."""
    if used(lanes.bounds.pack):
        down, up = lanes.bounds.take(lane).whole_packs(Q)
        two = np.flatnonzero(up > down)
        lane, Q = np.append(lane, lane[two]), np.append(down, at(up, two))
    return _at_quantity(lanes.take(lane).but(quantity=Q), to_beat).among(lane)


def _by_search(lanes: Lanes, items: int) -> Candidates:
    """Find every allowed plan that may be its item's best. Each lane must allow some order."""
    low, high, to_beat = lanes.bounds.low, lanes.bounds.high, np.full(items, -np.inf)
    if not some(low < high) and not some(low <= 0):  # the order is stated
        return _at_quantity(lanes.but(quantity=full(low, lanes.size)), to_beat)
    peaks = Candidates.at_peaks(lanes, best_cycles(lanes, to_beat))
    nearest = full(clipped(peaks.quantity, at(low, peaks.lane), at(high, peaks.lane)), len(peaks.lane))
    allowed = (nearest == peaks.quantity) & (at(lanes.bounds.pack, peaks.lane) == 0)
    if not some(~allowed):
        return peaks
    found, item = [peaks.take(allowed)], lanes.item[peaks.lane]
    pending = np.flatnonzero(~allowed & (nearest > 0))
    # The most promising peak of each item goes first, since its result often rules out the rest.
    for best_only in (len(pending) > 64, False):
        np.fmax.at(to_beat, lanes.item[found[-1].lane], found[-1].value)
        pending = pending[~(peaks.value[pending] < to_beat[item[pending]])]
        now = np.ones(len(pending), bool)
        if best_only:
            now = np.isin(np.arange(len(pending)), best_per(item[pending], peaks.value[pending], items))
        if some(now):
            found.append(_near_quantity(lanes, peaks.lane[pending[now]], nearest[pending[now]], to_beat))
        pending = pending[~now]
    return Candidates.joined(found)


def _by_formula(lanes: Lanes, items: int) -> Candidates:
    Q, value = (full(column, lanes.size) for column in best_lot(lanes))
    best = best_per(lanes.item, value, items)
    lane = best[best >= 0]
    Q, p, d = Q[lane], full(at(lanes.bounds.max_price, lane), len(lane)), full(at(lanes.demand.a, lane), len(lane))
    return Candidates(lane, value[lane], p, d, Q, np.ones(len(lane)), Q / d, Q == 0)


def best_plans(lanes: Lanes, items: int) -> Candidates:
    """Find the best plan of each item that has one, in the order of the items."""
    if lanes.demand.is_constant:
        reference = np.empty(items)
        reference[lanes.item] = lanes.margin(lanes.bounds.max_price)
        lanes = lanes.but(baseline=reference[lanes.item])
    if has_closed_form(lanes):
        return _by_formula(lanes, items)
    open_ = np.flatnonzero(full(lanes.bounds.low <= lanes.bounds.high, lanes.size))
    found = _by_search(lanes, items) if len(open_) == lanes.size else _by_search(lanes.take(open_), items).among(open_)
    best = best_per(lanes.item[found.lane], found.value, items)
    return found.take(best[best >= 0])
