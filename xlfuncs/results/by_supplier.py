"""Each supplier's joint plan in one row, beside ordering its items one by one."""

import numpy as np
from numpy import nan, ndarray

from core.decisions.joint.records import JointPlan, Sourcing
from core.model import DAYS, Plan
from xlfuncs.cells import objects
from xlfuncs.results.table import Results, Source

SHOWN = (
    "supplier", "status", "items", "order_every_days", "smallest_order", "discount", "freight", "profit", "cost",
    "saving", "gap_bound", "note",
)  # fmt: skip


def by_supplier(items: Results, sourcing: Sourcing, joint: JointPlan, names: list[str], reasons: ndarray) -> Results:
    """`items` are the joint plan's results. Only the items that have a plan are counted, on both sides."""
    rounds, count, supplier = joint.rounds, len(names), sourcing.supplier
    rows = np.flatnonzero((joint.multiple > 0) & ~items.failed)
    missing = np.flatnonzero(items.failed & (supplier >= 0))

    def total(column: ndarray) -> ndarray:
        return np.bincount(supplier[rows], column[rows], count).astype(float)

    def cost(plan: Plan) -> ndarray:
        return total(np.where(np.isnan(items["cost"]), nan, plan.purchases + plan.relevant_cost))

    planned, left_out = np.bincount(supplier[rows], minlength=count), np.bincount(supplier[missing], minlength=count)
    failed, first_missing = (planned == 0) & (left_out > 0), np.zeros(count, np.intp)
    first_missing[supplier[missing[::-1]]] = missing[::-1]
    status, notes = np.where(total(items["profit"]) < 0, "loss", "ok").astype(object), reasons.copy()
    status[failed], notes[failed] = items["status"][first_missing[failed]], items["note"][first_missing[failed]]
    for number in np.flatnonzero(~failed & (left_out > 0)).tolist():
        notes[number] += f"; {left_out[number]:,} of its items {'has' if left_out[number] == 1 else 'have'} no plan"
    gap = np.zeros(count)
    gap[supplier[rows]] = items["gap_bound"][rows]
    with np.errstate(all="ignore"):
        saving = total(joint.plan.profit - joint.one_by_one.profit)
        sources: dict[str, Source] = {
            "supplier": objects([name or "(no supplier)" for name in names]),
            "status": status,
            "items": planned.astype(float),
            "order_every_days": rounds.order_every * DAYS,
            "orders_per_year": 1 / rounds.order_every,
            "smallest_order": rounds.smallest_order,
            "average_order": total(sourcing.list_cost * joint.plan.quantity / joint.multiple),
            "tier": rounds.tier - np.searchsorted(sourcing.tiers.supplier, np.arange(count)) + 1.0,
            "discount": sourcing.tiers.discount[rounds.tier],
            "freight": rounds.freight,
            "profit": total(items["profit"]),
            "cost": cost(joint.plan),
            "one_by_one_orders": total(1 / joint.one_by_one.cycle),
            "one_by_one_profit": total(items["profit"]) - saving,
            "one_by_one_cost": cost(joint.one_by_one),
            "saving": saving,
            "gap_bound": gap,
            "note": notes,
        }
    return Results(sources, SHOWN, failed, labels={"supplier"})
