"""Today's orders: what to send to whom now, from the stock on hand and on order."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from core.decisions.stock.orders import Orders, Shelves, can_be_ordered, todays_orders
from core.decisions.stock.recent import Season
from core.decisions.stock.safety import Risk
from core.model import DAYS, Fault
from core.search.engine import Progress
from xlfuncs.cells import Cells, objects
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.functions.joint import Solved, plan_catalogue
from xlfuncs.functions.plan import item_names
from xlfuncs.intake.inputs import Inputs, read_inputs
from xlfuncs.intake.items.service import service_notices
from xlfuncs.intake.items.stock import NEEDED, Stocktake, take_stock
from xlfuncs.intake.terms.purchasing import read_purchasing
from xlfuncs.results.joint_notes import OUT_OF_STEP
from xlfuncs.results.levels import WILD
from xlfuncs.results.notes import FAULTS
from xlfuncs.results.order_notes import line_notes, owed, review_notes, whole_notes
from xlfuncs.results.purchase_orders import PurchaseOrder, purchase_orders
from xlfuncs.results.table import Results

SHOWN = ("supplier", "item", "to_order", "packs", "unit_cost", "line_value", "due_days", "note")


@worksheet_function(
    items="The items table, with its header row. It needs on_hand, and a lead time here or from the supplier.",
    suppliers="The suppliers' conditions, with a header row: lead time, freight, minimum order value and so on.",
    sales="Past sales, with a header row. The last 26 weeks give the demand that is not stated, and how it varies.",
)
def PLAN_ORDERS(
    items: Cells,
    terms: Cells = None,
    suppliers: Cells = None,
    sales: Cells = None,
    output: Cells = None,
    settings: Cells = None,
) -> Cells:
    """What to order from each supplier today, in whole packs, and when the other orders fall due.

    >>> items = [["supplier", "demand", "case_pack", "on_hand"], ["Acme", 3650, 12, 95], ["Bolt", 3650, 12, 300]]
    >>> settings = [["unit_cost", 8], ["order_cost", 60], ["holding_rate", "25%"], ["lead_time", "9 days"]]
    >>> PLAN_ORDERS(items, None, None, None, "to_order, packs, due_days", settings)
    [[468.0, 39, 0.0], [0.0, 0, 21.0]]
    """
    inputs = read_inputs(settings, needs=NEEDED, joint=True, items=items, terms=terms, suppliers=suppliers, sales=sales)
    return plan_orders(inputs).results.spill(output)


@dataclass
class TodaysOrders:
    """The results by item, and the same by supplier."""

    inputs: Inputs
    results: Results
    planned: Orders
    risk: Risk
    suppliers: list[str]
    reasons: ndarray  # each note, but for what it says of review and of the whole order
    review: ndarray  # why a line should be checked, or empty

    @cached_property
    def day(self) -> dt.date:
        return self.inputs.settings.today

    @cached_property
    def orders(self) -> list[PurchaseOrder]:
        try:
            return purchase_orders(self.planned, self.suppliers, ~self.inputs.tables["items"].blank, self.day)
        except OverflowError:
            raise ValueError("A date would fall after the year 9999. Check today and the payment terms.") from None

    @property
    def ready(self) -> list[PurchaseOrder]:
        return [order for order in self.orders if len(order.lines) and not order.shortfall]

    @property
    def items(self) -> Results:
        """The results without the blank rows."""
        return self.results.take(np.flatnonzero(~self.inputs.tables["items"].blank))

    @property
    def failed(self) -> ndarray:
        return np.flatnonzero(self.results.failed & ~self.inputs.tables["items"].blank)

    def line_note(self, row: int) -> str:
        """For a line that stands under its order's own remarks."""
        return "; ".join(filter(None, [self.reasons[row], self.review[row]]))

    def missing(self, order: PurchaseOrder) -> ndarray:
        """The supplier's rows that could not be planned."""
        return order.rows[self.results.failed[order.rows]]


def plan_orders(inputs: Inputs, progress: Progress | None = None) -> TodaysOrders:
    """From inputs that were read with `joint`, and with the columns that are `NEEDED`."""
    purchasing = read_purchasing(inputs)
    stock, catalogue = take_stock(purchasing), purchasing.catalogue
    solved = plan_catalogue(purchasing, as_today=True, progress=progress)
    case, plan = solved.case, solved.joint.plan
    bad = case.problems.mask() | ~can_be_ordered(solved.sourcing, solved.joint)
    rate = np.where(bad, 0.0, plan.demand)
    risk, season = stock.risk(rate), stock.season(np.nan_to_num(solved.lead_time) + plan.cycle, bad)
    position = np.where(bad | stock.stopped, 0.0, stock.on_hand + stock.on_order)
    shelves = Shelves(position, stock.shelf_life, ~season.flagged)
    with np.errstate(all="ignore"):
        orders = todays_orders(case.items, case.tiers, solved.sourcing, solved.joint, shelves, risk)
    orders.lines.unit_cost = np.where(case.costed & ~bad, orders.lines.unit_cost, nan).round(10)
    status, why = _faults(solved, orders)
    failed, names = status != "ok", item_names(catalogue)
    reasons = _reasons(solved, stock, orders, season)
    counts, wild = Counter(names.tolist()), risk.is_wild(rate, orders.needs.cycle_safety)
    repeated = np.array([bool(name) and counts[name] > 1 for name in names.tolist()])
    review = review_notes(orders, season, np.where(rate > 0, stock.short_history, nan), wild, repeated)
    missing = failed & ~catalogue.table.blank
    notes = whole_notes(orders, reasons, review, names, missing, np.where(wild, WILD, ""))

    results = _columns(solved, stock, orders, season, np.where(failed, why, notes), status)
    results.add("demand_sd", risk.deviation)
    results.add("review", np.where(review == "", np.array(None), review))
    inputs.remarks += service_notices(catalogue, risk, ~failed & (rate > 0))
    inputs.remarks += [f"{cap} sets how often to order, but today's orders are not held to it" for cap in solved.caps]
    return TodaysOrders(inputs, results.about(inputs), orders, risk, solved.names, reasons, review)


def _faults(solved: Solved, orders: Orders) -> tuple[ndarray, ndarray]:
    """Each row's status, and why it has no plan."""
    joint, needs = solved.joint, orders.needs
    fault = np.where(can_be_ordered(solved.sourcing, joint), Fault.NONE, joint.plan.fault)
    unfit = needs.unfit & (fault == 0) & (orders.lines.rate > 0)
    fault[unfit] = np.where(needs.least > orders.supply.max_order, Fault.NO_ORDER_FITS, Fault.CYCLE_BOUNDS)[unfit]
    status, why = objects(["ok"] * len(fault)), objects([""] * len(fault))
    for code in np.unique(fault[fault > 0]):
        status[fault == code], why[fault == code] = FAULTS[Fault(code)]
    why[joint.out_of_step & (fault > 0)] = OUT_OF_STEP
    for row, message in solved.case.problems.items():
        status[row], why[row] = "invalid", message
    return status, why


def _reasons(solved: Solved, stock: Stocktake, orders: Orders, season: Season) -> ndarray:
    notes = line_notes(orders, stock.on_hand, ~season.flagged)
    notes.set(stock.stopped, "it has stopped selling, so it is not ordered")
    notes.set(
        stock.sold_out, "possibly sold out: it has stopped selling, and none is on hand; to order it, type a demand"
    )
    notes.add(stock.stopped & (stock.on_hand < 0), owed, -stock.on_hand)
    unpriced = isnan(solved.catalogue.get("price")) & (solved.case.items.min_price < solved.case.items.max_price)
    notes.add(unpriced, "; it has no price today, so its demand is that at its best price")
    for row, remark in stock.remarks.items():
        notes.texts[row] += f"; {remark}"
    return notes.texts


def _columns(
    solved: Solved, stock: Stocktake, orders: Orders, season: Season, note: ndarray, status: ndarray
) -> Results:
    catalogue, lines, needs = solved.catalogue, orders.lines, orders.needs
    totals, size = orders.totals.take(lines.supplier), catalogue.size
    value = (lines.quantity * lines.unit_cost).round(10)
    goods = np.bincount(lines.supplier, np.where(lines.quantity > 0, value, 0.0))[lines.supplier]
    action = np.select(
        [stock.sold_out, stock.stopped, lines.quantity == 0, totals.shortfall > 0],
        ["sold out", "stopped", "wait", "short"],
        "order",
    )
    suppliers = objects([*solved.names, ""])[solved.sourcing.supplier]
    columns = {
        "supplier": suppliers,
        "item": item_names(catalogue),
        "to_order": lines.quantity.round(10),
        "packs": (lines.quantity / needs.pack).round(),
        "unit_cost": lines.unit_cost,
        "line_value": value,
        "due_days": np.where(needs.days < inf, needs.days.round(6), nan),
        "note": note,
        "status": status,
        "description": objects([text or None for text in catalogue.description or [""] * size]),
        "action": action.astype(object),
        "case_pack": needs.pack,
        "top_up": lines.top_up + lines.for_break,
        "on_hand": stock.on_hand,
        "on_order": stock.on_order,
        "demand": lines.rate,
        "lead_time_days": (solved.lead_time * DAYS).round(6),
        "safety_stock": needs.safety_stock,
        "reorder_point": needs.reorder_point,
        "order_up_to": needs.order_up_to,
        "safety_stock_cost": needs.safety_stock * lines.keeping,
        "latest_demand": season.latest,
        "last_year_demand": season.year_ago,
        "order_total": goods + totals.freight,
        "order_freight": totals.freight,
        "order_shortfall": totals.shortfall,
    }
    blank = catalogue.table.blank if catalogue.table.blank.any() else None
    labels = {"supplier", "item", "description"}
    return Results(
        {k: full(v, size) for k, v in columns.items()}, SHOWN, status != "ok", blank, labels, description="description"
    )
