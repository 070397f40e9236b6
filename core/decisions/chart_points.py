"""The points of a plan's charts: profit against order size, and the stock through a cycle."""

import numpy as np
from numpy import ndarray

from core.columns import full, spans
from core.model import UNDER, Items, Plan, Tiers
from core.model.bounds import order_range, pack_in
from core.model.cycle import StockRates
from core.search.engine import solve_at


def _nearest_possible(items: Items, tiers: Tiers, rows: ndarray, inside: ndarray, wanted: ndarray) -> ndarray:
    """Find the order nearest to `wanted` that has a plan, given that `inside` has one."""
    out = np.flatnonzero(solve_at(items, tiers, rows, wanted).fault > 0)
    found, good, bad = wanted.copy(), inside[out], wanted[out]
    for _ in range(10 if len(out) else 0):
        middle = (good + bad) / 2
        possible = solve_at(items, tiers, rows[out], middle).fault == 0
        good, bad = np.where(possible, middle, good), np.where(possible, bad, middle)
    found[out] = good
    return found


def order_sizes(items: Items, tiers: Tiers, plan: Plan, rows: ndarray, points: int) -> list[ndarray]:
    """Choose up to `points` allowed order sizes, in rising order, for each of these planned items.

    They take in the best order and both sides of each threshold, so that a chart shows the jumps.
    """
    edges, each = tiers.edges(), items.take(tiers.row)
    with np.errstate(all="ignore"):
        low, high = (full(bound, len(tiers.row)) for bound in order_range(each, tiers))
    start, pack, best = full(tiers.start, len(low)), full(pack_in(each, tiers), len(low)), plan.quantity[rows]
    anchor = np.maximum(best, start[edges[rows + 1] - 1] * 0.6)
    first_break = np.minimum.reduceat(np.where(start > 0, start, np.inf), edges[:-1])[rows]
    least = np.minimum.reduceat(np.where(low <= high, low, np.inf), edges[:-1])[rows]
    bottom = np.maximum(np.minimum(0.25 * best, 0.6 * first_break), least)
    top = np.minimum(2.25 * anchor, np.maximum.reduceat(np.where(low <= high, high, 0), edges[:-1])[rows])
    bottom, top = (_nearest_possible(items, tiers, rows, best, end) for end in (bottom, top))
    sizes = []
    for i, row in enumerate(rows):
        lanes = np.arange(edges[row], edges[row + 1])
        lanes = lanes[low[lanes] <= high[lanes]]
        packed = bool(pack[lanes].any())
        marks = np.concatenate((low[lanes], high[lanes], [] if packed else [bottom[i], top[i]]))
        marks = marks[(marks >= bottom[i]) & (marks <= top[i])][: points - 1]
        marks = np.unique(np.append(marks, best[i]))
        grid = bottom[i] + (top[i] - bottom[i]) * (np.arange(points - len(marks)) + 0.5) / max(points - len(marks), 1)
        if packed:
            lane = lanes[np.maximum(np.searchsorted(low[lanes], grid, "right") - 1, 0)]
            unit = np.where(pack[lane] > 0, pack[lane], 1.0)
            grid = np.clip(np.round(grid / unit) * unit, low[lane], high[lane])
            grid = grid[(grid >= bottom[i]) & (grid <= top[i])]
        else:
            grid = grid * np.where(np.isin(grid, marks), 1 - 1e3 * UNDER, 1)
        sizes.append(np.unique(np.concatenate((marks, grid))))
    return sizes


def stock_levels(items: Items, plan: Plan, rows: ndarray, points: int) -> tuple[ndarray, ndarray]:
    """Return `points` times in each plan's cycle, and the stock at each. Backorders count as negative."""
    owner, step = spans(np.zeros(len(rows), int), np.full(len(rows), points))
    plan = plan.take(rows[owner])
    T1, T = plan.stock_time, plan.cycle
    with np.errstate(all="ignore"):
        stock = StockRates.of(items.take(rows[owner]))
        t = T * step / (points - 1)
        empty = np.clip(np.round(T1 / T * (points - 1)), 1, points - 2)  # one point is moved to where stock runs out
        t = np.where((step == empty) & (T1 > 0) & (T1 < T), T1, t)
        left = np.maximum(T1 - t, 0)
        on_hand = left * (1 + stock.g * (t + left / 2)) + stock.stretch(t, left).spoiled  # all that is still to leave
        backlog = stock.B * stock.unmet(T1, np.maximum(t, T1))[0]
        return t, plan.demand * (on_hand - backlog)
