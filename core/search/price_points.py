"""The best plan whose price is on a grid, by branch and bound.

The best plan within a range of prices is at least as good as any of its price points. So take each item's most
promising range. If its best price is a point, no other can beat it. If not, cut out the gap between two points in which
that price lies, and search the ranges on either side. Nothing is assumed of how profit varies with price.
"""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.columns import at, best_per, full
from core.model import REACH
from core.model.bounds import PriceGrid
from core.search.best_order import Candidates, best_plans
from core.search.lanes import Lanes

MOST_CUTS = 200  # for one item; only a pack that must sell out in a narrow range of cycles needs more than a few


@dataclass
class _Ranges(Candidates):
    """The best plan of a lane between two price points."""

    lowest: ndarray
    highest: ndarray


def _search_ranges(lanes: Lanes, lane: ndarray, lowest: ndarray, highest: ndarray) -> _Ranges:
    """Find the best plan in each of these ranges, and drop those that have none."""
    lane, lowest, highest = (column[lowest <= highest] for column in (lane, lowest, highest))
    lanes = lanes.take(lane)
    bounds = lanes.bounds.but(min_price=lowest, max_price=highest)
    best = best_plans(lanes.but(item=np.arange(lanes.size), bounds=bounds), lanes.size)
    return _Ranges(**vars(best.among(lane)), lowest=lowest[best.lane], highest=highest[best.lane])


def best_on_grid(lanes: Lanes, grid: PriceGrid, items: int) -> Candidates:
    """Do what `best_plans` does, for lanes whose price bounds are points of their grid."""
    lowest, highest = full(lanes.bounds.min_price, lanes.size), full(lanes.bounds.max_price, lanes.size)
    ranges, finished = _search_ranges(lanes, np.arange(lanes.size), lowest, highest), []
    for cuts in range(MOST_CUTS + 1):
        item, points = lanes.item[ranges.lane], grid.take(ranges.lane)
        n = points.at_most(ranges.price)
        below, above = np.clip(points.point(n), ranges.lowest, ranges.highest), points.point(n + 1)
        on_grid = ranges.price <= below * (1 + 2 * REACH)
        eligible = on_grid | (cuts < MOST_CUTS)  # in the end, settle for the best point found
        top = best_per(item, np.where(eligible, ranges.value, -np.inf), items)
        top = top[top >= 0]
        finished.append(ranges.but(price=below).take(top[on_grid[top]]))
        cut = top[~on_grid[top]]
        if not len(cut):
            break
        lowest, highest = np.append(ranges.lowest[cut], at(above, cut)), np.append(below[cut], ranges.highest[cut])
        waiting = np.isin(item, item[cut])
        waiting[cut] = False
        halves = _search_ranges(lanes, np.tile(ranges.lane[cut], 2), lowest, highest)
        ranges = _Ranges.joined([ranges.take(waiting), halves])
    best = _Ranges.joined(finished)
    return best.take(np.argsort(lanes.item[best.lane]))
