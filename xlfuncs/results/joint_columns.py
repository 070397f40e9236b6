"""The columns of a joint plan: by item, and in one row for each supplier."""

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


def add_rounds(results: Results, sourcing: Sourcing, joint: JointPlan) -> None:
    """Add how often orders go. An item that is planned alone is on every one of its own orders."""
    alone = (joint.multiple == 0) & (joint.plan.cycle > 0)
    every = np.where(alone, joint.plan.cycle, sourcing.by_item(joint.rounds.order_every, nan))
    results.add("multiple", joint.multiple + alone)
    results.add("order_every", every)
    results.add("order_every_days", every * DAYS)
    place = results.shown.index("cycle_days")
    results.shown = [*results.shown[:place], "order_every_days", "multiple", *results.shown[place:]]


def show_suppliers_tier(results: Results, sourcing: Sourcing, joint: JointPlan) -> None:
    """Where a supplier has tiers by value, show the one that its orders reach in place of the item's own."""
    tier, counts, value = joint.rounds.tier, np.bincount(sourcing.tiers.supplier), results.own("threshold_value")
    tiered = (joint.multiple > 0) & sourcing.by_item(counts > 1, False)
    number, start = tier - (counts.cumsum() - counts) + 1.0, sourcing.tiers.start[tier]
    results.sources["tier"] = np.where(tiered, sourcing.by_item(number, nan), results["tier"])
    results.sources[value] = np.where(tiered, sourcing.by_item(np.where(start > 0, start, nan), nan), results[value])


def by_supplier(items: Results, sourcing: Sourcing, joint: JointPlan, names: list[str], reasons: ndarray) -> Results:
    """Set each supplier's plan beside ordering its items one by one. Only the items that have a plan are counted."""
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
