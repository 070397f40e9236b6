"""What a discount is worth in days of credit, and days of credit as a discount."""

from collections.abc import Callable

import numpy as np
from numpy import nan, ndarray
from scipy.optimize import elementwise

from core.columns import Column, at
from core.model import Items, Tiers
from core.search.engine import solve

MOST_DISCOUNT = 0.99
MOST_CREDIT = 3.0  # years

Change = Callable[[Tiers, Column], Tiers]


def discounted(tiers: Tiers, discount: Column) -> Tiers:
    """Make every tier cheaper by this share. Thresholds stay at the same quantities."""
    kept = 1 - at(discount, tiers.row)
    return tiers.but(unit_cost=tiers.unit_cost * kept, premium=tiers.premium * kept)


def extended(tiers: Tiers, years: Column) -> Tiers:
    """Make every tier's credit longer by this many years."""
    return tiers.but(supplier_credit=tiers.supplier_credit + at(years, tiers.row))


def best_profit(items: Items, tiers: Tiers) -> ndarray:
    """Return each item's best yearly profit, or NaN if it has no plan."""
    plan = solve(items, tiers)
    return np.where(plan.fault == 0, plan.profit, nan)


def equivalent(items: Items, tiers: Tiers, change: Change, most: float, base: ndarray, target: ndarray) -> ndarray:
    """Find how much of a change lifts the best profit from `base` to `target`; NaN if `most` is not enough."""

    def shortfall(amount: ndarray, rows: ndarray) -> ndarray:
        rows = rows.astype(int)
        if not len(rows):
            return amount
        return best_profit(items.take(rows), change(tiers.of(rows)[0], amount)) - target[rows]

    amount = np.where(target <= base, 0.0, nan)
    rows = np.flatnonzero(target > base)
    for top in (most / 8, most):  # most answers are small, and the far end may have no plan
        if len(rows):
            bracket = np.zeros(len(rows)), np.full(len(rows), top)
            found = elementwise.find_root(shortfall, bracket, args=(rows,), tolerances={"xatol": 1e-13, "xrtol": 1e-11})
            amount[rows[found.success]] = found.x[found.success]
            rows = rows[~found.success]
    return amount
