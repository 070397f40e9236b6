"""Prices today's order quantities as orders that a supplier's items share, to set beside the joint plan."""

import numpy as np
from numpy import inf, ndarray

from core.columns import some
from core.decisions.joint.records import JointPlan, Sourcing
from core.decisions.joint.terms import on_terms
from core.model import DAYS, REACH, Items, Plan, Tiers
from core.search.engine import solve

SAME_ROUND = 1e-6  # times between orders that differ by this share are the same
MINOR = 0.02  # of a supplier's purchases; items this small are not taken to call for orders of their own


def _share_up_to(supplier: ndarray, cycle: ndarray, purchases: ndarray) -> ndarray:
    """Return the share of its supplier's purchases that each item makes with those that are ordered more often."""
    order, total = np.lexsort((cycle, supplier)), np.bincount(supplier, purchases)
    running = np.empty(len(order))
    running[order] = purchases[order].cumsum()
    return (running - (total.cumsum() - total)[supplier]) / total[supplier]


@np.errstate(all="ignore")
def on_shared_orders(items: Items, tiers: Tiers, sourcing: Sourcing, joint: JointPlan, changed: ndarray) -> Plan:
    """Return the joint plan with the items in the mask `changed` held to the price and order that `items` state.

    A supplier's order goes as often as its most frequent item of any size, though at most daily. Its tier and
    freight are those that the items on every order reach. The other items keep their planned orders.
    """
    plan, size = joint.plan.take(np.arange(len(changed))), len(sourcing.suppliers.order_cost)
    if some(lead_time := np.nan_to_num(sourcing.lead_time)[tiers.row]):
        tiers = tiers.but(lead_time=lead_time)
    is_affected = np.bincount(sourcing.supplier[changed], minlength=size) > 0
    rows = np.flatnonzero(sourcing.by_item(is_affected, False) & (joint.multiple > 0))
    if not len(rows):
        return plan
    supplier, rounds = sourcing.supplier[rows], joint.rounds
    planned = {"price": plan.price, "order": plan.quantity}
    kept = {
        f"{end}_{name}": np.where(changed, getattr(items, f"{end}_{name}"), column)
        for name, column in planned.items()
        for end in ("min", "max")
    }
    items = items.but(**kept, case_pack=0.0).take(rows)
    tiers = tiers.but(case_pack=0.0)
    alone = solve(items, tiers.of(rows)[0])
    cycle = np.where((alone.fault == 0) & (alone.cycle > 0), alone.cycle, inf)
    every = np.full(size, inf)
    is_minor = changed[rows] & (_share_up_to(supplier, cycle, plan.purchases[rows]) < MINOR)
    np.minimum.at(every, supplier[~is_minor], cycle[~is_minor])
    every = np.maximum(every, np.fmin(1 / DAYS, rounds.order_every))
    on_every_order = cycle < 1.5 * every[supplier]
    value = np.bincount(supplier, sourcing.list_cost[rows] * np.where(on_every_order, alone.quantity, 0), size)
    as_planned = (abs(every / rounds.order_every - 1) < SAME_ROUND) & (value >= rounds.threshold * (1 - 100 * REACH))
    as_planned &= value <= rounds.smallest_order * (1 + SAME_ROUND)
    tier = np.where(as_planned, rounds.tier, sourcing.tier_reached(np.arange(size), value))
    freight = np.where(as_planned, rounds.freight, sourcing.freight(np.arange(size), value))
    today = solve(items, on_terms(tiers, sourcing.tiers, rows, tier[supplier]))
    purchases = np.where(today.fault == 0, today.purchases, 0.0)
    weight = np.where(np.bincount(supplier, purchases)[supplier] > 0, purchases, today.fault == 0)
    yearly = (sourcing.suppliers.order_cost + freight) / every
    today.ordering = today.ordering + yearly[supplier] * weight / np.bincount(supplier, weight)[supplier]
    plan.put(rows, today)
    return plan
