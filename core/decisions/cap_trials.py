"""Keeps track of the plans tried under caps: the best one that fits, and the lowest bound on any other."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, Columns, at, term
from core.decisions.shadow_prices import Trial
from core.model import Items, Plan, Tiers
from core.search.engine import solve

SPARE = 1e-10  # the share of a cap left unused, so that rounding cannot carry a sum over it

Solver = Callable[[Items, Tiers], Plan]


@dataclass
class Cap(Columns):
    """An order of Q units in a tier uses flat + per_unit·Q; both have one row per tier."""

    limit: float
    per_unit: Column
    flat: Column = 0.0


@dataclass
class TriedOrders(Columns):
    """Orders that were tried: the item, its profit, and how much of each cap it uses (rows × caps)."""

    row: ndarray
    tier: ndarray
    quantity: ndarray
    profit: ndarray
    use: ndarray


class Trials:
    """The state of the search. `free` is the plan without the caps."""

    def __init__(self, items: Items, tiers: Tiers, caps: list[Cap], free: Plan, solver: Solver = solve) -> None:
        self.items, self.tiers, self.caps, self.free, self.solve = items, tiers, caps, free, solver
        self.size = len(free.fault)
        self.limits = np.array([cap.limit for cap in caps])
        self.aims = self.limits * (1 - SPARE)
        self.unbounded = self.orders(free)
        self.best: Plan | None = None  # the best plan seen that fits
        self.fitting = self.over = self.unbounded  # its orders, and the last seen that do not fit
        self.bound, self.rents, self.at_bound = inf, np.zeros(len(caps)), self.unbounded
        self.scale = float(np.abs(free.relevant_cost[free.fault == 0]).sum()) or 1.0
        self.guess = self.scale / np.maximum(self.unbounded.use.sum(axis=0), 1e-300)  # at the rents

    def of(self, rows: ndarray, limits: ndarray) -> tuple["Trials", ndarray]:
        """Start a new search for these items within these limits. Also return their tiers' former positions."""
        tiers, places = self.tiers.of(rows)
        caps = [cap.take(places).but(limit=limit) for cap, limit in zip(self.caps, limits, strict=True)]
        free = self.free.take(rows)
        return Trials(self.items.take(rows), tiers, caps, free.but(tier=np.searchsorted(places, free.tier))), places

    @property
    def gap(self) -> float:
        return max(self.bound - float(self.fitting.profit.sum()), 0.0)

    def orders(self, plan: Plan, row: ndarray | None = None) -> TriedOrders:
        good, Q = plan.fault == 0, plan.quantity
        use = np.stack([at(cap.flat, plan.tier) + at(cap.per_unit, plan.tier) * Q for cap in self.caps], axis=1)
        use[~(good & (Q > 0))] = 0.0
        return TriedOrders(
            np.arange(self.size) if row is None else row, plan.tier, Q, np.where(good, plan.profit, 0.0), use
        )

    def rented(self, rents: ndarray) -> Tiers:
        charged = list(zip(map(term, rents), self.caps, strict=True))
        return self.tiers.but(
            rent=sum(rent * cap.per_unit for rent, cap in charged),
            flat_rent=sum(rent * term(cap.flat) for rent, cap in charged),
        )

    def record(self, plan: Plan, rents: ndarray, is_bound: bool = False) -> Trial:
        """Keep the plan if it is the best that fits. `is_bound` says that no item can do better at these rents."""
        orders = self.orders(plan)
        use, profit = orders.use.sum(axis=0), float(orders.profit.sum())
        if is_bound and (bound := profit + rents @ (self.limits - use)) < self.bound:
            self.bound, self.rents, self.at_bound = float(bound), rents.copy(), orders
        if (use > self.limits).any():
            self.over = orders
        elif self.best is None or (profit > self.fitting.profit.sum() and not (plan.fault > self.free.fault).any()):
            self.best, self.fitting = plan, orders
        return Trial(rents, profit, use, np.where(plan.fault == 0, plan.quantity, 0.0))

    def at_rents(self, rents: ndarray) -> Trial:
        return self.record(self.solve(self.items, self.rented(rents)) if rents.any() else self.free, rents, True)

    def held(self, tier: ndarray, low: Column, high: Column, rents: ndarray) -> Trial:
        """Try a plan in which each item must stay in one tier and within a range of orders."""
        items = self.items.but(min_order=low, max_order=np.maximum(high, 1e-100))
        return self.record(self.solve(items, self.rented(rents).take(tier)).but(tier=tier), rents)
