"""Values changes to a supplier's terms. Each scenario is a small catalogue, and all are planned in one search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import Columns, full
from core.decisions.joint.plan import solve_joint
from core.decisions.joint.records import JointPlan, Sourcing, Suppliers, ValueTiers
from core.decisions.joint.terms import with_credit
from core.model import DAYS, Items, Tiers
from core.model.payment import Payment
from core.search.engine import Progress

MOST_DISCOUNT = 0.99
CLOSE = 0.002  # money a year; a discount that matches a profit this closely is taken as exact
MOST_STEPS = 8

Record = TypeVar("Record", bound=Columns)


@dataclass(frozen=True)
class Scenario:
    """Items that each have a supplier. Supplier 0 is the one whose terms are in question."""

    items: Items
    tiers: Tiers
    sourcing: Sourcing

    def _with_tiers(self, **changes: ndarray) -> Self:
        """Change some columns of the first supplier's tiers by value."""
        tiers = self.sourcing.tiers
        columns = {name: np.where(tiers.supplier == 0, new, getattr(tiers, name)) for name, new in changes.items()}
        return replace(self, sourcing=replace(self.sourcing, tiers=tiers.but(**columns)))

    def discounted(self, extra: float) -> Self:
        """Add to the discount of every tier. Thresholds are at list cost, so they stay where they are."""
        return self._with_tiers(discount=np.minimum(self.sourcing.tiers.discount + extra, MOST_DISCOUNT))

    def without_freight(self) -> Self:
        return self._with_tiers(freight=0 * self.sourcing.tiers.freight)

    def with_tier_from(self, tier: int, start: float) -> Self:
        """Let a tier start sooner, though never before the one below it."""
        starts = self.sourcing.tiers.start.copy()
        starts[tier] = max(start, starts[tier - 1])
        return self._with_tiers(start=starts)

    def with_more_credit(self, days: float) -> Self:
        """Move every day of payment later, whether the supplier's terms or the items' own state it."""
        by_value, net = self.sourcing.tiers, self.tiers.take(full(self.tiers.way == 0, len(self.tiers.row)))
        credit, payment = _later(by_value.supplier_credit, by_value.payment, days)
        own = _later(full(net.supplier_credit, len(net.row)), full(net.payment, len(net.row)), days)
        return replace(self._with_tiers(supplier_credit=credit, payment=payment), tiers=with_credit(net, *own))

    def with_shorter_lead(self, years: float) -> Self:
        lead_time = np.maximum(self.sourcing.lead_time - years, 0.0)
        return replace(self, sourcing=replace(self.sourcing, lead_time=lead_time))


def _later(credit: ndarray, payments: ndarray, days: float) -> tuple[ndarray, ndarray]:
    later: dict[Payment | None, Payment | None] = {one: one and one.extended(days) for one in set(payments.tolist())}
    moved = np.array([later[payment] for payment in payments.tolist()], object)
    each = zip(moved.tolist(), credit.tolist(), strict=True)
    return np.array([payment.net.credit if payment else years + days / DAYS for payment, years in each]), moved


def _stacked(parts: Sequence[Record], sizes: Sequence[int]) -> Record:
    """Put records one under another. A single value that all of them share stays a single value."""
    columns = {}
    for name, first in vars(parts[0]).items():
        each = [vars(part)[name] for part in parts]
        is_shared = all(type(column) is not ndarray and column == first for column in each)
        columns[name] = first if is_shared else np.concatenate(list(map(full, each, sizes)))
    return parts[0].but(**columns)


@dataclass(frozen=True)
class Solved:
    """The scenarios as one catalogue, and its joint plan."""

    items: Items
    sourcing: Sourcing
    joint: JointPlan
    first_item: ndarray  # of each scenario, and then the number of items
    supplier: ndarray  # each scenario's first supplier

    def total(self, values: ndarray) -> ndarray:
        """Add up a column of the items by scenario, without those that have no plan."""
        return np.add.reduceat(np.where(self.unplanned, 0.0, values), self.first_item[:-1])

    @property
    def unplanned(self) -> ndarray:
        is_short = self.sourcing.by_item(self.joint.rounds.short, False) & (self.joint.multiple > 0)
        return (self.joint.plan.fault > 0) | is_short

    @property
    def profit(self) -> ndarray:
        return self.total(self.joint.plan.profit)

    @property
    def list_purchases(self) -> ndarray:
        """What the first supplier's items cost in a year, before its discount."""
        rounds, tiers = self.joint.rounds, self.sourcing.tiers
        is_first = np.isin(self.sourcing.supplier, self.supplier)
        return self.total(self.joint.plan.purchases * is_first) / (1 - tiers.discount[rounds.tier[self.supplier]])

    @property
    def order_value(self) -> ndarray:
        """The first supplier's average order, at list cost."""
        joint, is_first = self.joint, np.isin(self.sourcing.supplier, self.supplier)
        return self.total(is_first * self.sourcing.list_cost * joint.plan.quantity / np.maximum(joint.multiple, 1))


def solve_scenarios(scenarios: Sequence[Scenario], progress: Progress | None = None) -> Solved:
    sourcings = [scenario.sourcing for scenario in scenarios]
    sizes = [len(sourcing.supplier) for sourcing in sourcings]
    first_item = np.cumsum([0, *sizes])
    first_supplier = np.cumsum([0, *(len(sourcing.suppliers.order_cost) for sourcing in sourcings)])[:-1]
    items = _stacked([scenario.items for scenario in scenarios], sizes)
    own = [one.tiers.but(row=one.tiers.row + first) for one, first in zip(scenarios, first_item, strict=False)]
    numbered = list(zip(sourcings, first_supplier, strict=True))
    sourcing = Sourcing(
        Suppliers.joined([one.suppliers for one in sourcings]),
        ValueTiers.joined([one.tiers.but(supplier=one.tiers.supplier + first) for one, first in numbered]),
        np.concatenate([one.supplier + first for one, first in numbered]),
        np.concatenate([one.list_cost for one in sourcings]),
        np.concatenate([one.lead_time for one in sourcings]),
    )
    joint = solve_joint(items, _stacked(own, [len(tiers.row) for tiers in own]), sourcing, progress)
    return Solved(items, sourcing, joint, first_item, first_supplier)


@np.errstate(all="ignore")
def even_discounts(scenarios: Sequence[Scenario], profit: ndarray, purchases: ndarray, target: ndarray) -> ndarray:
    """Find the extra discount that lifts each scenario's profit to its target, or NaN if there is none.

    Newton's method: a further point of discount earns that share of the `purchases`, which are at list cost.
    """
    profit, purchases = profit.copy(), purchases.copy()
    discount, low, high = np.zeros(len(profit)), np.zeros(len(profit)), np.full(len(profit), inf)
    for _ in range(MOST_STEPS):
        if not len(rows := np.flatnonzero((abs(target - profit) > CLOSE) & (purchases > 0) & (low < MOST_DISCOUNT))):
            break
        low[rows] = np.where(profit < target, discount, low)[rows]
        high[rows] = np.where(profit > target, discount, high)[rows]
        step = discount + (target - profit) / purchases
        discount[rows] = np.minimum(np.where((low < step) & (step < high), step, (low + high) / 2), MOST_DISCOUNT)[rows]
        solved = solve_scenarios([scenarios[row].discounted(discount[row]) for row in rows.tolist()])
        profit[rows], purchases[rows] = solved.profit, solved.list_purchases
    is_reached = (abs(target - profit) <= CLOSE) | (high < inf) | (abs(target - profit) <= 1e-5 * purchases)
    return np.where(is_reached & ~isnan(target), discount, nan)
