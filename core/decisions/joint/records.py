"""What the joint plan takes and returns. Money by order is at list cost, and time is in years."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy import ndarray

from core.columns import Columns, spans
from core.model import REACH, Plan, Tiers

ALONE = -1  # the supplier of an item that is planned by itself


@dataclass
class Suppliers(Columns):
    """One row per supplier."""

    order_cost: ndarray  # of one whole order
    min_order_value: ndarray
    free_freight_from: ndarray  # inf if freight is never waived
    order_every: ndarray  # zero where the plan chooses it
    lead_time: ndarray  # NaN if none is stated


@dataclass
class ValueTiers(Columns):
    """One row per tier by the value of a whole order, sorted by supplier and start. Each supplier's first is at 0."""

    supplier: ndarray
    start: ndarray
    discount: ndarray
    freight: ndarray
    supplier_credit: ndarray  # NaN leaves each item its own
    payment: ndarray  # a `Payment` or None

    def of(self, suppliers: ndarray) -> tuple[ndarray, ndarray]:
        """List every tier of each of these suppliers (repeats allowed), as (a place in `suppliers`, the tier)."""
        first, past = (np.searchsorted(self.supplier, suppliers, side) for side in ("left", "right"))
        return spans(first, past - first)


@dataclass
class Sourcing:
    """The suppliers' conditions, and which supplier each item is bought from."""

    suppliers: Suppliers
    tiers: ValueTiers
    supplier: ndarray
    list_cost: ndarray  # what a unit adds to the value of an order
    lead_time: ndarray  # the item's own, or else its supplier's; NaN if neither is stated

    def by_item(self, column: ndarray, alone: object) -> ndarray:
        """Give each item its supplier's value of a column, or `alone` if it has no supplier."""
        return np.append(column, np.array([alone], column.dtype))[self.supplier]

    def tier_reached(self, supplier: ndarray, value: ndarray) -> ndarray:
        """Return the tier that prices each order, given its supplier and its value."""
        order, tier = self.tiers.of(supplier)
        reached = np.bincount(order, value[order] >= self.tiers.start[tier] * (1 - REACH), len(supplier))
        return np.searchsorted(self.tiers.supplier, supplier) + reached.astype(np.intp) - 1

    def freight(self, supplier: ndarray, value: ndarray) -> ndarray:
        """Return what each order pays for freight."""
        free = value >= self.suppliers.free_freight_from[supplier] * (1 - REACH)
        return np.where(free, 0.0, self.tiers.freight[self.tier_reached(supplier, value)])


@dataclass
class Rounds(Columns):
    """Each supplier's plan. `order_every` is NaN for a supplier with nothing to order."""

    order_every: ndarray  # T
    tier: ndarray  # a row of the ValueTiers
    freight: ndarray  # on each order
    smallest_order: ndarray  # the value of the items that are on every order
    threshold: ndarray  # the value that this must reach, for the tier, the freight and the minimum
    rebate: ndarray  # μ: prices are set as if what is on every order cost this share less
    gap: ndarray  # no plan earns more than this much more a year
    short: ndarray  # no plan reaches the minimum, so this is the best plan without it

    @classmethod
    def empty(cls, tier: ndarray) -> Self:
        size = len(tier)
        return cls(np.full(size, np.nan), tier, *np.zeros((5, size)), short=np.zeros(size, bool))  # type: ignore[misc]


@dataclass
class JointPlan:
    plan: Plan  # by item; `ordering` includes its share of the order cost and freight
    tiers: Tiers  # by item, the terms that it is bought on; `plan.tier` is a position in these
    multiple: ndarray  # by item, k; zero if it is not ordered
    rounds: Rounds
    one_by_one: Plan  # by item, were it ordered by itself on the same conditions
    out_of_step: ndarray  # by item: it has no plan, since no multiple of its supplier's T suits it
