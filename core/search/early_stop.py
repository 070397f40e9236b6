"""When a scan over ever longer cycles may stop, because no longer one can beat a plan already seen.

The bounds are proven for lanes with no trend and no incremental discount. Other lanes are scanned to the end.
"""

import numpy as np
from numpy import ndarray

from core.columns import Column, Mask, choose, larger, used
from core.search.lanes import Lanes
from core.search.objective import Point


def can_stop_early(lanes: Lanes) -> bool:
    return not (used(lanes.stock.g) or used(lanes.costs.premium))


def _allowed(lanes: Lanes, point: Point) -> Mask:
    if lanes.holds_order:
        return (point.p >= lanes.bounds.min_price) & (point.p <= lanes.bounds.max_price)
    Q = point.quantity
    return (Q >= lanes.bounds.low) & (Q <= lanes.bounds.high) & (lanes.bounds.pack == 0)


def _ceiling(lanes: Lanes, point: Point, value: Column) -> Column:
    """Return an upper bound on the value of any cycle longer than the point's."""
    if not lanes.holds_order:
        return value + lanes.costs.A / point.T  # each later unit earns less, so profit before the order cost only falls
    # At most Q/T units are sold a year, and none earns more than one that costs nothing to hold or keep waiting.
    takings = lanes.unit.takings + lanes.costs.Ie_price * lanes.credit.backlog_bonus
    outlay = lanes.unit.outlay - lanes.unit.delay * lanes.credit.backlog_bonus
    sales = lanes.quantity / point.T
    price, marginal_revenue = lanes.demand.price(sales)
    return choose(marginal_revenue * takings >= outlay, larger(sales * (price * takings - outlay), 0.0), np.inf)


def can_stop_here(lanes: Lanes, point: Point, slope: Column, to_beat: ndarray) -> Mask:
    """Mark the lanes whose scan may stop here, and raise each item's `to_beat` to the best plan seen."""
    if lanes.demand.is_constant and not used(lanes.rent):
        return slope <= 0  # a concave cycle profit over its length has one peak
    value = point.value()
    np.maximum.at(to_beat, lanes.item, np.where(_allowed(lanes, point) & np.isfinite(value), value, -np.inf))
    return (slope <= 0) & (_ceiling(lanes, point, value) < to_beat[lanes.item])
