"""The best order at a fixed price with no trend, decay, shortage or incremental discount.

It is Goyal's (1985) lot size, extended to the two legs of `Credit` and to a rent. With y = T², the best
cycle solves G(y) = 2·A/d, where G is piecewise linear and rising:

    G(y) = (h + 2·rent)·y + Σ Ie·w·earn·min(y, m²) + Σ Ic·c·pay·(y − m²)⁺
"""

import numpy as np

from core.columns import ABSENT, Column, choose, clipped, larger, smaller, used
from core.model import REACH
from core.search.lanes import Lanes
from core.search.objective import Point


def has_closed_form(lanes: Lanes) -> bool:
    stock, premium = lanes.stock, lanes.costs.premium
    return lanes.demand.is_constant and not (stock.backorders or stock.decays or used(stock.g) or used(premium))


def _free_cycle(lanes: Lanes) -> Column:
    first, second, target = lanes.credit.first, lanes.credit.second, 2 * lanes.costs.A / lanes.demand.a
    holding, earning = lanes.costs.h + 2 * lanes.rent, lanes.costs.Ie_price * lanes.bounds.max_price + lanes.unit.delay
    pieces = (  # of G, until the credit runs out: (slope, width)
        (holding + earning * (first.earn + second.earn), second.m * second.m),
        (holding + earning * first.earn + lanes.unit.financed * second.pay, first.m * first.m - second.m * second.m),
    )
    y = ABSENT
    for slope, width in pieces:
        if used(width):
            y = y + smaller(np.fmax(target / slope, 0.0), width)  # fmax, since a flat piece gives 0/0
            target = target - slope * width
    return np.sqrt(y + np.fmax(target / (holding + lanes.unit.financed), 0.0))


def _value(lanes: Lanes, Q: Column) -> Column:
    """Compute `Point.value`, with a short path for the textbook case of no credit."""
    d = lanes.demand.a
    T = larger(Q / d, 1e-100)
    if used(lanes.credit.first.m) or used(lanes.credit.second.m):
        return Point(lanes, 1.0, T).value()
    holding = (lanes.costs.h + lanes.unit.financed) * Q / 2
    margin = lanes.margin(lanes.bounds.max_price) - lanes.baseline
    return d * margin - lanes.costs.A / T - holding - lanes.rent * Q - lanes.flat_rent


def best_lot(lanes: Lanes) -> tuple[Column, Column]:
    """Return the best order of each lane, and its value, which is -inf if the lane allows no order."""
    d, low, high = lanes.demand.a, lanes.bounds.low, lanes.bounds.high
    least, most = d * lanes.bounds.min_cycle, d * lanes.bounds.max_cycle
    Q = clipped(clipped(d * _free_cycle(lanes), least, most), low, high)

    def value(Q: Column) -> Column:
        fits = (low <= high) & (Q >= least * (1 - REACH)) & (Q <= most * (1 + REACH))
        return choose(fits, _value(lanes, Q), -np.inf)

    if not used(lanes.bounds.pack):
        return Q, value(Q)
    down, up = lanes.bounds.whole_packs(Q)
    below, above = value(down), value(up)
    return choose(above > below, up, down), larger(below, above)
