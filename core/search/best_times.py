"""The best stock and shortage times of each lane: with the order free, fixed, or fixed with its price.

Each search returns every local maximum, since a constraint may rule out the highest. A `share` is T1/T.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.columns import Column, Columns, Mask, best_per, choose, clipped, full, larger, smaller, some, used
from core.model import REACH
from core.search.early_stop import can_stop_early, can_stop_here
from core.search.lanes import Lanes
from core.search.objective import Point
from core.search.roots import ALONE, Data, Function, find_peaks, find_root

COARSE, FINE = 10, 96  # how many cycles are tried, spaced by ratio from the textbook one to the longest
SHARES = np.array([0.0, 0.5, 1.0])[:, None]
MANY_SHARES = np.r_[0.0, 2.0 ** np.arange(-10, 0), 0.75, 1.0][:, None]
TRADES = np.linspace(0, 1, 9)[:, None] ** 2
FLOOR = 1e-7  # one more cycle is tried, this many times the shortest of the others
AT_ONCE = 8192  # points of a grid that are evaluated together, few enough to stay in the cache
NO_STOCK = 1e-14  # stands for a share of zero where nothing would be ordered at all


class Peaks(NamedTuple):
    lane: ndarray
    share: Column
    cycle: ndarray
    vanishing: Mask = False  # ever shorter cycles would be ever better


@dataclass
class _AtCycle(Columns):
    """Lanes with a fixed cycle, whose best share is to be found."""

    lanes: Lanes
    T: Column

    def share_range(self) -> tuple[Column, Column]:
        return choose(self.lanes.stock.B > 0, 0.0, NO_STOCK), smaller(1.0, self.lanes.bounds.max_stock_time / self.T)

    def slope(self, share: Column) -> Column:
        lanes = self.lanes
        slope = Point(lanes, share, self.T).share_slope()
        # arcsinh keeps the zeros, and makes the exponential growth that decay gives a slope nearly linear.
        return np.arcsinh(slope / (lanes.costs.c + lanes.costs.h * self.T + 1e-100)) if lanes.stock.decays else slope

    def unsold(self, share: Column) -> ndarray:
        return _unsold(self.lanes, share * self.T, self.T)


@dataclass
class _AtShare(Columns):
    """Lanes with a fixed share, whose cycle is to be found."""

    lanes: Lanes
    share: Column

    def unsold(self, T: Column) -> ndarray:
        return _unsold(self.lanes, self.share * T, T)


def _peaks_on(grid: ndarray, slope: Function[Data], data: Data) -> tuple[ndarray, ndarray]:
    return find_peaks(slope, data, grid, np.array([full(slope(data, points), len(points)) for points in grid]))


def best_share(lanes: Lanes, T: Column) -> Column:
    """Find the best share for the cycles T, whose last axis runs over the lanes."""
    if not lanes.stock.backorders:
        return 1.0
    shape, cycles = np.shape(T), np.ravel(T)
    if len(shape) == 2:
        lanes = lanes.take(np.tile(np.arange(shape[1]), shape[0]))
    # Where most of the stock would spoil, or the average cost varies, there can be more than one peak.
    many_peaks = full((lanes.costs.premium != 0) | (lanes.stock.total_decay(cycles) > 1), len(cycles))
    subset, best = _AtCycle(lanes, cycles), np.empty(len(cycles))
    for rows, shares in ((np.flatnonzero(~many_peaks), SHARES), (np.flatnonzero(many_peaks), MANY_SHARES)):
        if len(rows):
            best[rows] = _best_of(shares, subset if len(rows) == len(cycles) else subset.take(rows), len(rows))
    return best.reshape(shape)[()]


def _best_of(shares: ndarray, subset: _AtCycle, size: int) -> ndarray:
    least, most = subset.share_range()
    lane, share = _peaks_on(least + shares * (most - least), _AtCycle.slope, subset)
    best = np.empty(size)
    best[lane] = share
    if len(lane) > size:
        rivals = np.flatnonzero(np.bincount(lane)[lane] > 1)
        among = subset.take(lane[rivals])
        winners = best_per(lane[rivals], Point(among.lanes, share[rivals], among.T).value(), size)
        best[winners >= 0] = share[rivals[winners[winners >= 0]]]
    return best


def _cycle_slope(lanes: Lanes, T: Column) -> ndarray:
    # Dividing by √T straightens the textbook slope, A − d·h·T²/2, at its zero.
    return Point(lanes, best_share(lanes, T), T).cycle_slope() / np.sqrt(T)


def _shortest_likely(lanes: Lanes) -> Column:
    """Return a little less than the textbook cycle would be if every cost of waiting applied at once."""
    stock, costs, unit, bounds = lanes.stock, lanes.costs, lanes.unit, lanes.bounds
    p = bounds.nearest_price(lanes.demand.best_price(unit.outlay / unit.takings))
    d = lanes.demand.at(p)
    if lanes.holds_order:
        T = 0.5 * lanes.quantity / d
    else:
        on_cost = costs.h + stock.alpha * costs.c + unit.financed + unit.delay + 2 * lanes.rent
        on_price, fixed = (costs.Ie_price + larger(-stock.g, 0.0)) * p, costs.A + larger(costs.premium, 0.0)
        T = choose(fixed > 0, np.sqrt(fixed / (d * (on_cost + on_price))), 1e-3 * bounds.max_cycle)
    if stock.decays:
        T = smaller(T, 0.5 / (stock.alpha + np.sqrt(stock.beta)))
    return larger(np.fmin(T, 0.4 * bounds.max_cycle), bounds.min_cycle)


def _cycle_grid(floor: ndarray, shortest: ndarray, longest: ndarray, count: int) -> ndarray:
    """Return a column for each lane: the floor, and then `count` cycles in a constant ratio."""
    grid = np.empty((count + 1, len(floor)))
    grid[1], grid[2:] = shortest, (longest / shortest) ** (1 / (count - 1))
    np.cumprod(grid[1:], axis=0, out=grid[1:])
    grid[0], grid[-1] = floor, longest
    return grid


def _may_hide_a_peak(grid: ndarray, slopes: ndarray) -> ndarray:
    """Find the lanes whose slope heads for zero and turns back, or is still heading for it at the end."""
    size = abs(slopes) * np.sqrt(grid)
    rising = slopes > 0
    same, nearing = rising[1:] == rising[:-1], size[1:] < 0.999 * size[:-1]
    nearing &= same
    turns = (nearing[:-1] & same[1:] & ~nearing[1:]).any(axis=0) | nearing[-1]
    return np.flatnonzero(turns & (grid[-1] > 1.15 * grid[-2]))


def _scan(lanes: Lanes, grid: ndarray, to_beat: ndarray) -> ndarray:
    """Return the slope at each cycle of the grid, or NaN once no longer cycle can be the best."""
    if grid.size <= AT_ONCE:
        return _cycle_slope(lanes, grid)
    if not can_stop_early(lanes) or lanes.size < AT_ONCE // 16:
        rows = max(AT_ONCE // lanes.size, 1)
        return np.concatenate([_cycle_slope(lanes, grid[step : step + rows]) for step in range(0, len(grid), rows)])
    slopes, subset, to_beat = np.full(grid.shape, np.nan), np.arange(lanes.size), to_beat.copy()
    slopes[0] = _cycle_slope(lanes, grid[0])
    for step in range(1, len(grid)):
        T = grid[step, subset]
        point = Point(lanes, best_share(lanes, T), T)
        slopes[step, subset] = slope = point.cycle_slope() / np.sqrt(T)
        going = np.flatnonzero(np.logical_not(can_stop_here(lanes, point, slope, to_beat)))
        if not len(going):
            break
        if len(going) < len(subset):
            lanes, subset = lanes.take(going), subset[going]
    return slopes


def best_cycles(lanes: Lanes, to_beat: ndarray) -> Peaks:
    """Find every peak. One below `to_beat`, a value that its item is known to reach, may be left out."""
    min_cycle, longest = lanes.bounds.min_cycle, full(lanes.bounds.max_cycle, lanes.size)
    if not some(min_cycle < lanes.bounds.max_cycle):
        return Peaks(np.arange(lanes.size), best_share(lanes, longest), longest)
    shortest = np.minimum(_shortest_likely(lanes), longest)
    floor = np.minimum(larger(FLOOR * shortest, min_cycle), longest)
    few = lanes.size <= ALONE  # a fine grid then costs next to nothing, and saves steps in placing each peak
    grid = _cycle_grid(floor, shortest, longest, FINE if few else COARSE)
    slopes = _scan(lanes, grid, to_beat)
    lane, T = find_peaks(_cycle_slope, lanes, grid, slopes)
    if not few and len(doubtful := _may_hide_a_peak(grid, slopes)):
        closer, grid = lanes.take(doubtful), _cycle_grid(floor[doubtful], shortest[doubtful], longest[doubtful], FINE)
        more, places = find_peaks(_cycle_slope, closer, grid, _scan(closer, grid, to_beat))
        keep = ~np.isin(lane, doubtful)
        lane, T = np.concatenate((lane[keep], doubtful[more])), np.concatenate((T[keep], places))
    share = best_share(lanes.take(lane), T) if lanes.stock.backorders else 1.0
    return Peaks(lane, share, T, (T <= floor[lane]) & (floor > min_cycle)[lane])


def _unsold(lanes: Lanes, T1: Column, T: Column) -> ndarray:
    """Return a number that is positive while the cycle is too short to sell the lanes' fixed order."""
    return np.log(2 / (1 + lanes.demand.a * lanes.stock.ordered(T1, T) / lanes.quantity))


def _cycle_to_sell(lanes: Lanes, share: Column) -> Column:
    """Find the cycle that uses up the order at this share, or else the longest allowed."""
    stock, bounds = lanes.stock, lanes.bounds
    simple = lanes.quantity / (lanes.demand.a * (share + stock.B * (1 - share)))
    if not (used(stock.g) or stock.decays):
        return smaller(simple, bounds.max_cycle)
    top = smaller(smaller(choose(stock.g < 0, 2 * simple, simple), bounds.max_cycle), bounds.max_stock_time / share)
    T, subset = np.array(top, ndmin=1), _AtShare(lanes, share)
    unsold = subset.unsold(T)
    over = np.flatnonzero(unsold < 0)
    zero = np.zeros(len(over))
    T[over] = find_root(_AtShare.unsold, subset.take(over), zero, T[over], zero + np.log(2), unsold[over])
    return T.reshape(np.shape(simple))[()]


def _share_to_sell(lanes: Lanes, T: Column) -> ndarray:
    """Find the share at which a cycle T uses up the order, or comes nearest to it."""
    subset = _AtCycle(lanes, T)
    least, most = (full(bound, lanes.size) for bound in subset.share_range())
    at_least, at_most = subset.unsold(least), subset.unsold(most)
    share = np.where(at_least > 0, most, least)
    rows = np.flatnonzero((at_least > 0) & (at_most < 0))
    share[rows] = find_root(_AtCycle.unsold, subset.take(rows), least[rows], most[rows], at_least[rows], at_most[rows])
    return share


def _trade_slope(lanes: Lanes, share: Column) -> Column:
    return Point(lanes, share, _cycle_to_sell(lanes, share)).trade_slope()


def times_to_sell(lanes: Lanes) -> Peaks:
    """Find the best times for a fixed price and order. A lane may have no peak."""
    lane, share = np.arange(lanes.size), np.ones(lanes.size)
    if lanes.stock.backorders:
        least, most = _share_to_sell(lanes, lanes.bounds.max_cycle), share
        if used(shortest := lanes.bounds.min_cycle):
            most = np.where(_unsold(lanes, shortest, shortest) < -REACH, _share_to_sell(lanes, shortest), 1.0)
        lane, share = _peaks_on(least + TRADES * (most - least), _trade_slope, lanes)
        lanes = lanes.take(lane)
    T = full(clipped(_cycle_to_sell(lanes, share), lanes.bounds.min_cycle, lanes.bounds.max_cycle), lanes.size)
    fits = abs(_unsold(lanes, share * T, T)) <= 10 * REACH
    return Peaks(lane[fits], share[fits], T[fits])
