"""Today's orders as a row for each item."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, nan, ndarray

from core.columns import full
from core.decisions.joint.records import JointPlan, Sourcing
from core.decisions.stock.orders import Orders, can_be_ordered
from core.decisions.stock.recent import Season
from core.model import DAYS, Fault
from xlfuncs.cells import objects
from xlfuncs.problems import Problems
from xlfuncs.results.joint import OUT_OF_STEP
from xlfuncs.results.notes import FAULTS
from xlfuncs.results.table import Results

SHOWN = ("supplier", "item", "to_order", "packs", "unit_cost", "line_value", "due_days", "note")


@dataclass(frozen=True)
class OrderFacts:
    """What is known of each item, apart from its order."""

    item: ndarray
    description: ndarray
    supplier: ndarray
    on_hand: ndarray
    on_order: ndarray
    stopped: ndarray  # it has stopped selling
    season: Season

    @property
    def sold_out(self) -> ndarray:
        return self.stopped & (self.on_hand <= 0)


def order_statuses(problems: Problems, sourcing: Sourcing, joint: JointPlan, orders: Orders) -> tuple[ndarray, ndarray]:
    """Return each row's status, and why it has no plan."""
    fault, needs = np.where(can_be_ordered(sourcing, joint), Fault.NONE, joint.plan.fault), orders.needs
    unfit = needs.unfit & (fault == 0) & (orders.lines.rate > 0)
    fault[unfit] = np.where(needs.least > orders.supply.max_order, Fault.NO_ORDER_FITS, Fault.CYCLE_BOUNDS)[unfit]
    status, why = objects(["ok"] * len(fault)), objects([""] * len(fault))
    for code in np.unique(fault[fault > 0]):
        status[fault == code], why[fault == code] = FAULTS[Fault(code)]
    why[joint.out_of_step & (fault > 0)] = OUT_OF_STEP
    for row, message in problems.items():
        status[row], why[row] = "invalid", message
    return status, why


def order_results(
    orders: Orders, facts: OrderFacts, status: ndarray, note: ndarray, deviation: ndarray, review: ndarray
) -> Results:
    lines, needs, totals = orders.lines, orders.needs, orders.totals.take(orders.lines.supplier)
    value = (lines.quantity * lines.unit_cost).round(10)
    goods = np.bincount(lines.supplier, np.where(lines.quantity > 0, value, 0.0))[lines.supplier]
    cases = [facts.sold_out, facts.stopped, lines.quantity == 0, totals.shortfall > 0]
    columns = {
        "supplier": facts.supplier,
        "item": facts.item,
        "to_order": lines.quantity.round(10),
        "packs": (lines.quantity / needs.pack).round(),
        "unit_cost": lines.unit_cost,
        "line_value": value,
        "due_days": np.where(needs.days < inf, needs.days.round(6), nan),
        "note": note,
        "status": status,
        "description": facts.description,
        "action": np.select(cases, ["sold out", "stopped", "wait", "short"], "order").astype(object),
        "case_pack": needs.pack,
        "top_up": lines.top_up + lines.for_break,
        "on_hand": facts.on_hand,
        "on_order": facts.on_order,
        "demand": lines.rate,
        "lead_time_days": (orders.supply.lead_time * DAYS).round(6),
        "safety_stock": needs.safety_stock,
        "reorder_point": needs.reorder_point,
        "order_up_to": needs.order_up_to,
        "safety_stock_cost": needs.safety_stock * lines.keeping,
        "latest_demand": facts.season.latest,
        "last_year_demand": facts.season.year_ago,
        "order_total": goods + totals.freight,
        "order_freight": totals.freight,
        "order_shortfall": totals.shortfall,
        "demand_sd": deviation,
        "review": np.where(review == "", np.array(None), review),
    }
    labels = {"supplier", "item", "description"}
    sources = {name: full(column, len(status)) for name, column in columns.items()}
    return Results(dict(sources), SHOWN, status != "ok", labels=labels, description="description")
