"""Plans each item by itself on its supplier's conditions. The joint plan is measured against this."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.columns import Columns, best_per, larger, spans
from core.decisions.joint.lines import SHORTEST
from core.decisions.joint.records import Sourcing
from core.decisions.joint.terms import Deals, deals_of, on_terms
from core.model import Fault, Items, Plan, Tiers
from core.search.engine import solve


@dataclass
class Singly(Columns):
    plan: Plan  # its `tier` is a place among the item's own tiers
    deals: Deals
    short: ndarray  # the item cannot reach the minimum alone, and is planned without it


def ordered_singly(items: Items, tiers: Tiers, sourcing: Sourcing, rows: ndarray) -> Singly:
    """Find the best plans of these items, each of which has a supplier."""
    suppliers = sourcing.suppliers
    plan, deals = _best_deal(items, tiers, sourcing, rows, deals_of(suppliers, sourcing.tiers))
    short = _misfits(plan) & (suppliers.min_order_value[sourcing.supplier[rows]] > 0)
    if short.any():
        relaxed = deals_of(suppliers.but(min_order_value=0 * suppliers.min_order_value), sourcing.tiers)
        plan_without, deals_without = _best_deal(items, tiers, sourcing, rows[short], relaxed)
        plan.put(np.flatnonzero(short), plan_without)
        for name, column in vars(deals).items():
            column[short] = vars(deals_without)[name]
    endless = (plan.fault == 0) & (plan.cycle > 0) & (plan.cycle <= 2 * SHORTEST)
    plan.fault[endless & (suppliers.order_every[deals.supplier] == 0)] = Fault.FREE_ORDERS
    return Singly(plan, deals, short)


def _misfits(plan: Plan) -> ndarray:
    return (plan.fault == Fault.NO_ORDER_FITS) | (plan.fault == Fault.CYCLE_BOUNDS)


def _best_deal(items: Items, own: Tiers, sourcing: Sourcing, rows: ndarray, deals: Deals) -> tuple[Plan, Deals]:
    first, past = (np.searchsorted(deals.supplier, sourcing.supplier[rows], side) for side in ("left", "right"))
    owner, deal = spans(first, past - first)
    item, deals = rows[owner], deals.take(deal)
    tiers, items = on_terms(own, sourcing.tiers, item, deals.tier), items.take(item)
    least = np.where(deals.threshold > 0, deals.threshold / sourcing.list_cost[item], 0.0)
    alone = items.but(
        order_cost=items.order_cost + deals.fixed_cost,
        min_order=larger(items.min_order, np.minimum(least, 1e100)),
        min_cycle=larger(items.min_cycle, SHORTEST),
    )
    plan = solve(alone, tiers)
    plan.tier = np.where(plan.fault == 0, plan.tier - tiers.edges()[:-1], 0)
    # A deal that is out of reach is passed over. Any other fault is the item's own, and must be told.
    rank = np.where(plan.fault == 0, plan.profit, np.where(_misfits(plan), -1e300, inf))
    best = best_per(owner, rank, len(rows))
    return plan.take(best), deals.take(best)
